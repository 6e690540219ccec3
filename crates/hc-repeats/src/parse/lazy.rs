//! The lazy parse: several candidates for each hash, and a match waits while the next is better.

use std::ops::Range;

use hc_block::Symbol;

use super::hash::{Key, Table, View, reaches};
use super::worth::{BIT, LiteralPrices};
use crate::format::Match;
use crate::kernel::{Loops, Text};

/// How far ahead buckets are fetched.
const AHEAD: usize = 12;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    /// The buckets have at most `2^bits` entries in all.
    pub(super) bits: u32,
    /// The candidates of a bucket that are measured.
    pub(super) tries: usize,
    /// The later positions that may take a match's place.
    pub(super) patience: usize,
}

#[derive(Debug)]
pub(super) struct Lazy {
    effort: Effort,
    buckets: Table<16>,
    long: Table<1>,
}

#[derive(Clone, Copy, Default)]
struct Found {
    len: usize,
    offset: usize,
    worth: isize,
}

struct Search<'a, S> {
    text: Text<'a, S>,
    buckets: View<'a, 16>,
    long: View<'a, 1>,
    inserted: usize,
    end: usize,
    tries: usize,
    recent: [usize; 3],
    per: isize,
}

const ENOUGH: usize = 256;

impl<S: Symbol> Search<'_, S> {
    #[inline(always)]
    fn fetch_ahead(&mut self, at: usize) {
        let ahead = (at + AHEAD).min(self.text.roomy() - 1);
        self.buckets.prefetch(self.text, ahead);
        self.long.prefetch(self.text, ahead);
    }

    #[inline(always)]
    fn insert_up_to(&mut self, end: usize) {
        let mut at = self.inserted;
        while at < end {
            if at == self.inserted + 64 {
                at = at.max(end - 32);
            }
            self.fetch_ahead(at);
            self.buckets.insert(self.text, at);
            self.long.insert(self.text, at);
            at += 1;
        }
    }

    #[inline(always)]
    fn best(&mut self, at: usize) -> Found {
        self.insert_up_to(at);
        self.fetch_ahead(at);
        let (text, end, per) = (self.text, self.end, self.per);
        let mut best = 0u64;
        let mut rate = |offset: usize, bits: u32| {
            let mut len = text.short_len(at, offset);
            if len == Text::<S>::GLANCE {
                len = text.match_len(at, offset, end.min(at + ENOUGH));
            }
            let worth = len as u64 * per as u64 + 32 - u64::from(bits);
            let worth =
                std::hint::select_unpredictable(len >= 3 - (size_of::<S>() > 1) as usize, worth, 0);
            best = best.max(worth << 48 | (len as u64) << 32 | offset as u64);
        };
        for (age, offset) in (0..).zip(self.recent) {
            rate(offset, age);
        }
        let far = self.long.replace(text, at);
        let far = std::hint::select_unpredictable(reaches(at, far), far, 1);
        rate(far, (far | 1).ilog2() + 2);
        let mut tries = self.tries;
        self.buckets.candidates(
            text,
            at,
            #[inline(always)]
            |offset| {
                rate(offset, (offset | 1).ilog2() + 2);
                tries -= 1;
                tries > 0
            },
        );
        self.buckets.insert(text, at);
        self.inserted = at + 1;
        Found {
            len: ((best >> 32) as u16 as usize).min(end - at),
            offset: best as u32 as usize,
            worth: (best >> 48) as isize,
        }
    }
}

impl Lazy {
    pub(super) fn new(effort: Effort) -> Self {
        Self { effort, buckets: Table::default(), long: Table::default() }
    }

    pub(super) fn reset<S: Symbol>(&mut self, len: usize) {
        let width = size_of::<S>() as u32;
        let (short, long) = if width == 1 { (5, 8) } else { (2 * width, 4 * width) };
        self.buckets.reset(len, self.effort.bits, Key::of_bytes(short));
        self.long.reset(len, 18, Key::of_bytes(long));
    }

    pub(super) fn remember<S: Symbol>(&mut self, text: Text<'_, S>, range: Range<usize>) {
        let (mut buckets, mut long) = (self.buckets.view(), self.long.view());
        for at in range {
            buckets.insert(text, at);
            long.insert(text, at);
        }
    }

    pub(super) fn parse<S: Symbol>(
        &mut self,
        loops: Loops,
        text: Text<'_, S>,
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        loops.run(
            #[inline(always)]
            move || self.search(text, block, literals, matches),
        );
    }

    #[inline(always)]
    fn search<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        block: Range<usize>,
        literals: &LiteralPrices,
        matches: &mut Vec<Match>,
    ) {
        let Effort { tries, patience, .. } = self.effort;
        let (buckets, long) = (self.buckets.view(), self.long.view());
        let (inserted, end) = (block.start, block.end);
        let mut search =
            Search { text, buckets, long, inserted, end, tries, recent: [1; 3], per: 4 };
        let stop = end.min(text.roomy());
        let (mut at, mut anchor) = (block.start.max(1), block.start);
        let base = 10;
        let bias = 4;
        let bias2 = 3;
        while at < stop {
            let mut found = search.best(at);
            let bits =
                if search.recent.contains(&found.offset) { 0 } else { (found.offset | 1).ilog2() };
            if found.worth == 0
                || found.len < 2
                || !literals.exceed(text, at, found.len, (base + bits) * BIT)
            {
                at += 1 + ((at - anchor) >> 8).min(30);
                search.inserted = at;
                continue;
            }
            let mut late = 1;
            while late <= patience && late < found.len && at + late < stop && found.len < ENOUGH {
                let next = search.best(at + late);
                if next.worth > found.worth + bias + bias2 * (late as isize - 1) && next.len >= 2 {
                    (found, at, late) = (next, at + late, 0);
                }
                late += 1;
            }
            let offset = found.offset;
            let len = if found.len >= ENOUGH { text.match_len(at, offset, end) } else { found.len };
            let start = at - text.len_before(at, offset, anchor);
            (at, anchor) = (at + len, at + len);
            matches.push(Match {
                start: start as u32,
                len: (at - start) as u32,
                offset: offset as u32,
            });
            let [a, b, c] = search.recent;
            if offset != a {
                search.recent = [offset, a, if offset == b { c } else { b }];
            }
        }
        search.insert_up_to(stop);
    }
}
