//! What literals cost, and whether a match is worth its price.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use hc_block::Symbol;

use crate::buffer::refill;
use crate::kernel::Text;

/// Prices count eighths of a bit.
pub(crate) const BIT: u32 = 8;

/// The base-2 logarithm of a positive number, as a price.
#[inline(always)]
pub(super) fn log2(value: u64) -> u32 {
    let zeros = value.leading_zeros();
    let fraction = (value << zeros >> 59) as usize & 15;
    (63 - zeros) * BIT + [0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7, 8][fraction]
}

/// About what a match costs: its token, and its offset's class and extra bits.
#[inline(always)]
pub(crate) fn match_price(offset: usize, is_recent: bool) -> u32 {
    (10 + select(is_recent, 0, (offset | 1).ilog2())) * BIT
}

/// What the time to decode a match is worth. Wide symbols have few matches for their bytes, and a short
/// input's time goes to its codes' tables.
#[inline(always)]
pub(super) fn time_price<S: Symbol>(text: Text<'_, S>) -> u32 {
    if size_of::<S>() == 1 && text.len() > 1 << 16 { 3 * BIT } else { 0 }
}

/// The price of each symbol as a literal.
#[derive(Debug, Default)]
pub(crate) struct LiteralPrices {
    /// In bits. Symbols share them modulo their number.
    bits: Vec<u8>,
    counts: Vec<u32>,
    /// The mean over the block.
    mean: u32,
    /// The mean over the whole input, once that is known.
    overall: Option<u32>,
}

impl LiteralPrices {
    pub(crate) fn reset(&mut self) {
        self.overall = None;
    }

    /// Whether they are, over the whole input. Then short matches seldom pay, and keys should be longer.
    pub(super) fn are_cheap(&self) -> bool {
        self.overall < Some(6 * BIT)
    }

    /// Gives all bytes one price, where there is no time to sample them.
    pub(super) fn assume_bytes(&mut self) {
        self.mean = 7 * BIT;
    }

    /// Samples the whole input at first, and then each block of bytes.
    pub(crate) fn prepare<S: Symbol>(&mut self, text: Text<'_, S>, block: Range<usize>) {
        let (all, are_bytes) = (0..text.len(), size_of::<S>() == 1);
        if self.overall.is_none() {
            let (samples, slots) = match all.len() {
                len if are_bytes => ((len / 64).clamp(256, 4096), 256),
                len => (1 << 17, len.next_power_of_two().min(1 << 16)),
            };
            self.count(text, all.clone(), samples, slots);
            self.mean = self.mean_of(text, all.clone());
            self.overall = Some(self.mean);
        }
        if block != all {
            if are_bytes {
                self.count(text, block.clone(), 512, 256);
            }
            self.mean = self.mean_of(text, block);
        }
    }

    /// It leaves out runs, which become matches and would make all else look cheap.
    fn mean_of<S: Symbol>(&self, text: Text<'_, S>, range: Range<usize>) -> u32 {
        let (mut sum, mut count) = (8 * BIT, 1);
        for at in (range.start + 1..range.end).step_by((range.len() / 256).max(16) | 1) {
            let symbol = text.symbol(at);
            let counts = u32::from(symbol != text.symbol(at - 1));
            (sum, count) = (sum + counts * self.of(symbol), count + counts);
        }
        sum / count
    }

    /// Prices `slots` symbols, a power of two, by about so many `samples`.
    fn count<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        range: Range<usize>,
        samples: usize,
        slots: usize,
    ) {
        const RUN: usize = 16;
        refill(&mut self.counts, slots);
        let mut total = 1;
        // An odd step, or records of a round size would always show the same fields.
        for start in range.clone().step_by((RUN * (range.len() / samples).max(1)) | 1) {
            let run = start..range.end.min(start + RUN);
            total += run.len() as u32;
            run.for_each(|at| self.counts[text.symbol(at) as usize & (slots - 1)] += 1);
        }
        let all = log2(total.into());
        let whole_bits = |price: u32| ((price + BIT / 2) / BIT).max(1) as u8;
        self.bits.clear();
        self.bits.resize(slots, whole_bits(all + BIT));
        for (bits, &count) in
            self.bits.iter_mut().zip(&self.counts).filter(|(_, count)| **count > 0)
        {
            *bits = whole_bits(all - log2(count.into()));
        }
    }

    #[inline(always)]
    pub(crate) fn of(&self, symbol: u32) -> u32 {
        let slot = symbol as usize & self.bits.len().wrapping_sub(1);
        self.bits.get(slot).map_or(0, |&bits| u32::from(bits) * BIT)
    }

    /// Whether the symbols `range` cost more as literals than as a match. Wide symbols differ much in
    /// price, so those of a short match are added up.
    #[inline(always)]
    pub(super) fn cost_more<S: Symbol>(
        &self,
        text: Text<'_, S>,
        range: Range<usize>,
        offset: usize,
        is_recent: bool,
    ) -> bool {
        const SHORT: usize = 4;
        let (len, price) =
            (range.end - range.start, match_price(offset, is_recent) + time_price(text));
        let by_mean = len as u32 * self.mean;
        if size_of::<S>() == 1 {
            return by_mean > price;
        }
        let first = Text::<S>::new(text.glance(range.start));
        let sum = (0..SHORT).map(|i| select(i < len, self.of(first.symbol(i)), 0)).sum::<u32>();
        sum + by_mean.saturating_sub(SHORT as u32 * self.mean) > price
    }
}
