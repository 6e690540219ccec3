//! The quick parse: the newest position for each hash, in one table or two.
//!
//! Its time goes to cache misses and mispredicted branches. So where any candidate is likely, all of
//! them are measured at once, and the best is picked without a branch.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use hc_block::Symbol;

use super::rating::{Rating, stride};
use super::worth::LiteralPrices;
use crate::format::{MIN_MATCH, Match};
use crate::kernel::{Key, Loops, Table, Text, View, reaches};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The bytes that the first table hashes. Short inputs take fewer, and cheap literals one more.
    pub(crate) key_bytes: u32,
    /// It has at most `2^bits` entries.
    pub(crate) bits: u32,
    /// The same for a table with a longer key, or 0 for none.
    pub(crate) long_bits: u32,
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

    pub(crate) fn reset(&mut self, len: usize) {
        self.short.reset(len, self.effort.bits);
        if self.effort.long_bits > 0 {
            self.long.reset(len, self.effort.long_bits);
        }
    }

    fn tables<S: Symbol>(&mut self, text: Text<'_, S>, literals: &LiteralPrices) -> Tables<'_> {
        let width = size_of::<S>() as u32;
        let (short, long) = match width {
            // A short input has few long repeats, and its offsets are cheap.
            1 if text.len() <= 1 << 14 => (self.effort.key_bytes.min(5), 8),
            1 if text.len() <= 1 << 18 => (self.effort.key_bytes.min(6), 8),
            1 => (self.effort.key_bytes + u32::from(literals.are_cheap()), 8),
            _ => (3 * width, 4 * width),
        };
        let long = (self.effort.long_bits > 0).then(|| self.long.view(Key::of_bytes(long)));
        Tables { short: self.short.view(Key::of_bytes(short)), long }
    }

    /// Inserts every `step`th position.
    pub(crate) fn remember<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        range: Range<usize>,
        step: usize,
        literals: &LiteralPrices,
    ) {
        let Tables { short, long } = self.tables(text, literals);
        for mut table in [short].into_iter().chain(long) {
            for at in range.clone().step_by(step) {
                // No CPU foresees long steps across pages.
                text.prefetch(at + 32 * step);
                table.insert(text, at);
            }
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
        match self.tables(text, literals) {
            tables @ Tables { long: Some(_), .. } => loops.run(
                #[inline(always)]
                move || search::<S, false>(tables, text, block, literals, matches),
            ),
            tables => loops.run(
                #[inline(always)]
                move || search::<S, true>(tables, text, block, literals, matches),
            ),
        }
    }
}

struct Tables<'a> {
    short: View<'a, 1>,
    long: Option<View<'a, 1>>,
}

impl Tables<'_> {
    /// Inserts `at`, and returns the likeliest offset there.
    #[inline(always)]
    fn probe<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) -> usize {
        let near = self.short.replace(text, at);
        let Some(long) = &mut self.long else { return near };
        let far = long.replace(text, at);
        select(reaches(at, far), far, near)
    }

    #[inline(always)]
    fn prefetch<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) {
        self.short.prefetch(text, at);
        if let Some(long) = &mut self.long {
            long.prefetch(text, at);
        }
    }

    /// Inserts a few of the positions that a match covers, from `start` on.
    #[inline(always)]
    fn cover<S: Symbol>(&mut self, text: Text<'_, S>, start: usize, end: usize) {
        let start = start.min(end - 1);
        self.short.insert(text, start);
        if let Some(long) = &mut self.long {
            long.insert(text, start);
            long.insert(text, end - 2);
        }
        self.short.insert(text, end - 1);
    }
}

/// With two tables, a match at the next position may beat one here. With one, the two positions are
/// probed together, and only the first hit is measured.
#[inline(always)]
fn search<S: Symbol, const IN_PAIRS: bool>(
    mut tables: Tables<'_>,
    text: Text<'_, S>,
    block: Range<usize>,
    literals: &LiteralPrices,
    matches: &mut Vec<Match>,
) {
    // It tells the compiler too.
    assert!(tables.long.is_none() == IN_PAIRS);
    let stop = block.end.min(text.roomy()).saturating_sub(1);
    let (mut at, mut anchor) = (block.start.max(1), block.start);
    let (mut last, mut before_last) = (1, 1);
    // A recent offset must match for this many symbols, which is four or eight bytes.
    let least = if size_of::<S>() == 1 { 4 } else { 2 };
    let least_mask = u64::MAX >> (64 - 8 * least * size_of::<S>());

    while at < stop {
        let offset = tables.probe(text, at);
        let next = if IN_PAIRS { tables.probe(text, at + 1) } else { 0 };
        let is_hit = reaches(at, offset);
        if !IN_PAIRS && at + 2 < stop {
            // Both arrive while the branch below is being mispredicted.
            text.prefetch(at - select(is_hit, offset, 0));
            tables.prefetch(text, at + 2);
        }
        let repeats = (text.word(at + 1) ^ text.word(at + 1 - last)) & least_mask == 0;
        if !(is_hit | reaches(at + 1, next) | repeats) {
            at += usize::from(IN_PAIRS) + stride(at - anchor);
            continue;
        }

        let recent = |late: usize, offset: usize, age: u32| {
            let len = text.short_len(at + late, offset);
            select(len >= least, Rating::recent(late, len, offset, age), Rating::NONE)
        };
        let new = |late: usize, offset: usize| {
            let is_hit = reaches(at + late, offset);
            let offset = select(is_hit, offset, last);
            select(
                is_hit,
                Rating::new(late, text.short_len(at + late, offset), offset),
                Rating::NONE,
            )
        };
        let found = if IN_PAIRS {
            new(usize::from(!is_hit), select(is_hit, offset, next))
        } else {
            new(0, offset).max(new(1, tables.probe(text, at + 1)))
        };
        let best = recent(1, last, 0).max(recent(0, before_last, 1)).max(found);

        let (mut end, offset) = (at + best.reach(), best.offset());
        if best.reach() >= Text::<S>::GLANCE {
            end += text.match_len(end, offset, block.end.max(end));
        }
        let (start, end) = (at + 1 - text.len_before(at + 1, offset, anchor), end.min(block.end));
        let is_recent = (offset == last) | (offset == before_last);
        if end < start + MIN_MATCH as usize
            || !literals.cost_more(text, start..end, offset, is_recent)
        {
            at += 1 + stride(at - anchor);
            continue;
        }
        matches.push(Match::new(start..end, offset));
        (last, before_last) = (offset, select(offset == last, before_last, last));
        if end < stop {
            tables.cover(text, at + 2, end);
        }
        (at, anchor) = (end, end);
    }
}
