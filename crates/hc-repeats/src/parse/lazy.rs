//! The lazy parse: several candidates for each hash, and a match waits while the next is better.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use hc_block::Symbol;

use super::rating::{Rating, stride};
use super::worth::LiteralPrices;
use crate::format::{MIN_MATCH, Match};
use crate::kernel::{Key, Loops, Table, Text, View, reaches};

/// How far ahead buckets are fetched.
const AHEAD: usize = 12;
/// A match of this length is taken at once.
const ENOUGH: usize = 256;
/// Of a longer match, only so many positions at each end are inserted.
const ENDS: usize = 24;
/// The table with the shorter key has at most `2^SHORT_BITS` entries.
const SHORT_BITS: u32 = 18;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The buckets have at most `2^bits` entries.
    pub(super) bits: u32,
    /// The candidates of a bucket that are measured.
    pub(super) tries: usize,

    /// The later positions that may take a match's place.
    pub(super) patience: usize,
}

#[derive(Debug)]
pub(super) struct Lazy {
    effort: Effort,
    short: Table<1>,
    long: Table<16>,
}

impl Lazy {
    pub(super) fn new(effort: Effort) -> Self {
        Self { effort, short: Table::default(), long: Table::default() }
    }

    pub(super) fn reset(&mut self, len: usize) {
        self.short.reset(len, SHORT_BITS);
        self.long.reset(len, self.effort.bits);
    }

    fn search<'a, S: Symbol>(
        &'a mut self,
        text: Text<'a, S>,
        range: Range<usize>,
        literals: &LiteralPrices,
    ) -> Search<'a, S> {
        let width = size_of::<S>() as u32;
        let [short, long] = match width {
            // A short input has few long repeats, and its offsets are cheap.
            1 if text.len() <= 1 << 18 => [4, 6],
            1 => [5, 7 + u32::from(literals.are_cheap())],
            _ => [2 * width, 3 * width],
        };
        let (short, long) =
            (self.short.view(Key::of_bytes(short)), self.long.view(Key::of_bytes(long)));
        Search {
            effort: self.effort,
            text,
            short,
            long,
            inserted: range.start,
            end: range.end,
            recent: [1; 3],
        }
    }

    pub(super) fn remember<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        range: Range<usize>,
        literals: &LiteralPrices,
    ) {
        let mut search = self.search(text, range.clone(), literals);
        range.for_each(|at| search.insert(at));
    }

    pub(super) fn parse<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        let search = self.search(text, block, literals);
        loops.run(
            #[inline(always)]
            move || search.parse(literals, matches),
        );
    }
}

struct Search<'a, S> {
    effort: Effort,
    text: Text<'a, S>,
    short: View<'a, 1>,
    long: View<'a, 16>,
    /// The first position that is neither inserted nor passed over.
    inserted: usize,
    end: usize,
    recent: [usize; 3],
}

impl<S: Symbol> Search<'_, S> {
    #[inline(always)]
    fn parse(mut self, literals: &LiteralPrices, matches: &mut Vec<Match>) {
        let (text, stop) = (self.text, self.end.min(self.text.roomy()));
        let (mut at, mut anchor) = (self.inserted.max(1), self.inserted);

        while at < stop {
            let mut best = self.best(at);
            let (len, offset) = (best.reach(), best.offset());
            let is_recent = self.recent.contains(&offset);
            if len < MIN_MATCH as usize
                || !literals.cost_more(text, at..at + len, offset, is_recent)
            {
                at += stride((at - anchor) / 2);
                self.inserted = at;
                continue;
            }
            let mut late = 1;
            while late <= self.effort.patience
                && late < best.reach()
                && best.reach() < ENOUGH
                && at + late < stop
            {
                let next = self.best(at + late);
                // Each literal that the later match leaves costs it three bits.
                if next.worth() > best.worth() + 3 * late {
                    (best, at, late) = (next, at + late, 0);
                }
                late += 1;
            }
            let (mut end, offset) = (at + best.reach(), best.offset());
            if best.reach() == ENOUGH {
                end += text.match_len(end, offset, self.end);
            }
            matches.push(Match::new(at - text.len_before(at, offset, anchor)..end, offset));
            let [last, second, third] = self.recent;
            if offset != last {
                self.recent = [offset, last, select(offset == second, third, second)];
            }
            (at, anchor) = (end, end);
        }
        self.insert_up_to(stop);
    }

    /// The best match at `at`, up to [`ENOUGH`]. It inserts all up to there.
    #[inline(always)]
    fn best(&mut self, at: usize) -> Rating {
        self.insert_up_to(at);
        let (text, most) = (self.text, (self.end - at).min(ENOUGH));
        let least = if size_of::<S>() == 1 { 3 } else { 2 };
        let new_bits = |offset: usize| (offset | 1).ilog2() + 2;
        let mut best = Rating::NONE;
        let mut rate = |offset: usize, bits: u32| {
            let mut len = text.short_len(at, offset);
            if len == Text::<S>::GLANCE {
                len = text.match_len(at, offset, at + most);
            }
            let len = len.min(most);
            best =
                best.max(select(len >= least, Rating::recent(0, len, offset, bits), Rating::NONE));
        };
        (0..).zip(self.recent).for_each(|(age, offset)| rate(offset, age));
        let near = self.short.replace(text, at);
        let near = select(reaches(at, near), near, self.recent[0]);
        rate(near, new_bits(near));
        for offset in self.long.candidates(text, at).take(self.effort.tries) {
            rate(offset, new_bits(offset));
        }
        self.fetch_ahead(at);
        self.long.insert(text, at);
        self.inserted = at + 1;
        best
    }

    #[inline(always)]
    fn insert_up_to(&mut self, end: usize) {
        let mut at = self.inserted;
        while at < end {
            if at == self.inserted + ENDS {
                at = at.max(end - ENDS);
            }
            self.insert(at);
            at += 1;
        }
    }

    #[inline(always)]
    fn insert(&mut self, at: usize) {
        self.fetch_ahead(at);
        self.short.insert(self.text, at);
        self.long.insert(self.text, at);
    }

    #[inline(always)]
    fn fetch_ahead(&mut self, at: usize) {
        let ahead = (at + AHEAD).min(self.text.roomy() - 1);
        self.short.prefetch(self.text, ahead);
        self.long.prefetch(self.text, ahead);
    }
}
