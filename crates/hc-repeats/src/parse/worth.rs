//! What the quick and the lazy parse know of prices.

use hc_block::Symbol;

use crate::kernel::Text;

/// Prices count eighths of a bit.
pub(crate) const BIT: u32 = 8;

/// The base-2 logarithm of a positive number as a price, less than a tenth of a bit too low.
#[inline(always)]
pub(crate) fn log2(value: u64) -> u32 {
    let zeros = value.leading_zeros();
    let fraction = (value << zeros >> 59) as usize & 15;
    (63 - zeros) * BIT + [0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7, 8][fraction]
}

/// About what a match costs: its token, and its offset's class and extra bits.
#[inline(always)]
pub(crate) fn match_price(offset: usize, is_recent: bool) -> u32 {
    (10 + std::hint::select_unpredictable(is_recent, 0, (offset | 1).ilog2())) * BIT
}

/// The price of each symbol as a literal.
#[derive(Debug, Default)]
pub(crate) struct LiteralPrices {
    /// In bits. Unless they are the caller's, symbols share them modulo their number.
    bits: Vec<u8>,
    are_given: bool,
    counts: Vec<u32>,
    /// Of the block's symbols.
    mean: u32,
}

impl LiteralPrices {
    /// For a symbol that the caller has not priced.
    const UNKNOWN: u8 = 24;

    pub(crate) fn reset(&mut self) {
        self.bits.clear();
        self.are_given = false;
    }

    pub(crate) fn set(&mut self, bits: &[u8]) {
        self.bits.clear();
        self.bits
            .extend(bits.iter().map(|&bits| if bits == 0 { Self::UNKNOWN } else { bits.min(64) }));
        self.are_given = true;
    }

    pub(crate) fn are_given(&self) -> bool {
        self.are_given
    }

    /// Samples what is not given: each block of bytes, and wider symbols once for all.
    pub(crate) fn prepare<S: Symbol>(&mut self, text: Text<'_, S>, block: std::ops::Range<usize>) {
        if !self.are_given && size_of::<S>() == 1 {
            self.count(text, block.clone(), 1 << 10, 256);
        } else if !self.are_given && self.bits.is_empty() {
            self.count(text, 0..text.len(), 1 << 17, text.len().next_power_of_two().min(1 << 16));
        }
        let places = block.clone().step_by((block.len() / 256) | 1);
        let count = places.len().max(1) as u32;
        self.mean = places.map(|at| self.of(text.symbol(at))).sum::<u32>() / count;
    }

    fn count<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        range: std::ops::Range<usize>,
        samples: usize,
        slots: usize,
    ) {
        const RUN: usize = 16;
        crate::buffer::refill(&mut self.counts, slots);
        let (end, mut total) = (range.end, 1);
        for start in range.clone().step_by(RUN * (range.len() / samples).max(1)) {
            for at in start..end.min(start + RUN) {
                self.counts[text.symbol(at) as usize & (slots - 1)] += 1;
                total += 1;
            }
        }
        let all = log2(2 * total) + BIT / 2;
        let bits = |&count: &u32| ((all - log2((2 * count).max(1).into())) / BIT).max(1) as u8;
        self.bits.clear();
        self.bits.extend(self.counts.iter().map(bits));
    }

    #[inline(always)]
    pub(crate) fn of(&self, symbol: u32) -> u32 {
        let mask = if self.are_given { usize::MAX } else { self.bits.len().wrapping_sub(1) };
        u32::from(self.bits.get(symbol as usize & mask).copied().unwrap_or(Self::UNKNOWN)) * BIT
    }

    /// Whether the `len` symbols at `at` cost more as literals than a match does, whose offset
    /// takes `offset_bits`.
    #[inline(always)]
    pub(crate) fn exceed<S: Symbol>(
        &self,
        text: Text<'_, S>,
        at: usize,
        len: usize,
        price: u32,
    ) -> bool {
        if size_of::<S>() == 1 || len > 4 {
            return len as u32 * self.mean > price;
        }
        let symbols = &text.glance(at)[..4 * size_of::<S>()];
        let symbols =
            symbols.chunks_exact(size_of::<S>()).map(|bytes| Text::<S>::new(bytes).symbol(0));
        symbols.enumerate().map(|(i, symbol)| self.of(symbol) * u32::from(i < len)).sum::<u32>()
            > price
    }
}
