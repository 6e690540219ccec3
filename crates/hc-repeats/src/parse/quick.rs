//! The quick parse: the newest position for each hash, in one table or two.
//!
//! Its time goes to cache misses and mispredicted branches. So where any candidate is likely, all
//! of them are measured at once, and the best is picked without a branch.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use hc_block::Symbol;

use super::hash::{Key, Table, reaches};
use super::worth::{BIT, LiteralPrices};
use crate::format::Match;
use crate::kernel::{Loops, Text};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// What the first table hashes, if the symbols are bytes.
    pub(crate) key_bytes: u32,
    /// It has at most `2^bits` entries.
    pub(crate) bits: u32,
    /// The same for a table with a longer key, or 0 for none.
    pub(crate) long_bits: u32,
    /// Whether a match at the next position may win.
    pub(crate) looks_ahead: bool,
}

#[derive(Debug)]
pub(crate) struct Quick {
    effort: Effort,
    short: Table<1>,
    long: Table<1>,
}

impl Quick {
    pub(crate) fn new(effort: Effort) -> Self {
        Self { effort, short: Table::default(), long: Table::default() }
    }

    pub(crate) fn reset<S: Symbol>(&mut self, len: usize) {
        let Effort { key_bytes, bits, long_bits, .. } = self.effort;
        let width = size_of::<S>() as u32;
        let (short, long) = if width == 1 { (key_bytes, 8) } else { (3 * width, 4 * width) };
        self.short.reset(len, bits, Key::of_bytes(short));
        if long_bits > 0 {
            self.long.reset(len, long_bits, Key::of_bytes(long));
        }
    }

    /// Inserts every `stride`th position.
    pub(crate) fn remember<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        range: Range<usize>,
        stride: usize,
    ) {
        for table in [&mut self.short, &mut self.long]
            .into_iter()
            .take(1 + usize::from(self.effort.long_bits > 0))
        {
            let mut table = table.view();
            range.clone().step_by(stride).for_each(|at| table.insert(text, at));
        }
    }

    pub(crate) fn parse<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        match (self.effort.long_bits > 0, self.effort.looks_ahead) {
            (true, _) => loops.run(
                #[inline(always)]
                move || self.search::<S, true, true>(text, block, literals, matches),
            ),
            (_, true) => loops.run(
                #[inline(always)]
                move || self.search::<S, false, true>(text, block, literals, matches),
            ),
            _ => loops.run(
                #[inline(always)]
                move || self.search::<S, false, false>(text, block, literals, matches),
            ),
        }
    }

    #[inline(always)]
    fn search<S: Symbol, const LONG: bool, const LAZY: bool>(
        &mut self,
        text: Text<'_, S>,
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        let mut short = self.short.view();
        let mut long = LONG.then(|| self.long.view());
        let stop = block.end.min(text.roomy()).saturating_sub(2);
        let (mut at, mut anchor) = (block.start.max(1), block.start);
        let (mut last, mut before_last) = (1, 1);
        let first_four = u64::MAX >> if size_of::<S>() == 4 { 0 } else { 32 };
        let base = 10;
        let per = 4;
        let bias = 4;
        let skip = 7;
        while at < stop {
            let near = short.replace(text, at);
            let far = long.as_mut().map_or(0, |long| long.replace(text, at));
            let repeats = (text.word(at + 1) ^ text.word(at + 1 - last)) & first_four == 0;
            let offset = select(LONG && reaches(at, far), far, near);
            if !(reaches(at, offset) | repeats) {
                at += 1 + ((at - anchor) >> skip).min(30);
                continue;
            }
            // A candidate as one number: its worth, then how late it starts, its length, its offset.
            let rate = |late: usize, offset: usize, bits: u32| {
                let len = text.short_len(at + late, offset);
                let worth = len * per + 64 - bits as usize - late * bias;
                let worth = select(len >= 3 - (size_of::<S>() > 1) as usize, worth, 0);
                (worth as u64) << 48 | (late as u64) << 40 | (len as u64) << 32 | offset as u64
            };
            let offset = select(reaches(at, offset), offset, last);
            let mut best = rate(0, offset, (offset | 1).ilog2()).max(rate(1, last, 0));
            if LAZY {
                let near = short.replace(text, at + 1);
                let far = long.as_mut().map_or(0, |long| long.replace(text, at + 1));
                let offset = select(LONG && reaches(at + 1, far), far, near);
                let offset = select(reaches(at + 1, offset), offset, before_last);
                best = best.max(rate(1, offset, (offset | 1).ilog2())).max(rate(0, before_last, 1));
            }
            let (start, offset) = (at + (best >> 40 & 1) as usize, best as u32 as usize);
            let mut len = (best >> 32) as u8 as usize;
            if len == Text::<S>::GLANCE {
                len = text.match_len(start, offset, block.end);
            }
            let end = block.end.min(start + len);
            let start = start - text.len_before(start, offset, anchor);
            let bits = select((offset == last) | (offset == before_last), 0, (offset | 1).ilog2());
            if best >> 48 == 0
                || end - start < 2
                || !literals.exceed(text, start, end - start, (base + bits) * BIT)
            {
                at += 1 + usize::from(LAZY) + ((at - anchor) >> skip).min(30);
                continue;
            }
            matches.push(Match {
                start: start as u32,
                len: (end - start) as u32,
                offset: offset as u32,
            });
            (last, before_last) = (offset, select(offset == last, before_last, last));
            if end < stop {
                let inside = (at + 2).min(end - 1);
                short.insert(text, inside);
                short.insert(text, end - 1);
                if let Some(long) = &mut long {
                    long.insert(text, inside);
                    long.insert(text, end - 2);
                } else {
                    short.insert(text, end - 2);
                }
            }
            (at, anchor) = (end, end);
        }
    }
}
