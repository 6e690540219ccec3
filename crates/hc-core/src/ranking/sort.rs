//! A stable radix sort of symbols by descending weight.
//!
//! The first pass files each weight under its logarithm, as a small float would. That is an exact
//! counting sort for light weights, where the ties are, and spreads the heavy ones evenly however
//! skewed they are. Buckets of heavy weights are then split on their highest differing bits.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;
use core::ops::Range;

use super::Ranking;

/// A bucket of at most this many symbols is left to insertion sort.
const SMALL: usize = 24;

/// The most bits that a later pass splits on.
const MAX_DIGIT_BITS: u32 = 12;

/// Buckets that widen with the weight: 2^`precision` of them for each power of two.
#[derive(Clone, Copy)]
struct LogScale {
    precision: u32,
}

impl LogScale {
    /// Few symbols must not pay for many buckets, nor many symbols write to too many at once.
    fn for_symbols(count: usize) -> Self {
        Self { precision: (count | 1).ilog2().saturating_sub(4).clamp(2, 9) }
    }

    #[inline]
    fn bucket(self, weight: u64) -> usize {
        let shift = ((weight >> self.precision) | 1).ilog2();
        (shift << self.precision) as usize + (weight >> shift) as usize
    }

    /// The buckets below this one hold a single weight each.
    fn first_inexact(self) -> usize {
        2 << self.precision
    }
}

impl Ranking {
    pub(super) fn sort(&mut self, weights: &[u64]) {
        let scale = LogScale::for_symbols(weights.len());
        let bound = weights.iter().fold(0, |bound, weight| bound | weight);
        let buckets = scale.bucket(bound) + 1;

        self.ends.clear();
        self.ends.resize(buckets, 0);
        let ends = self.ends.as_mut_slice();
        for_most_symbols(weights, |_, weight| ends[scale.bucket(weight)] += 1);
        let visited = sizes_to_starts(ends, 0);
        let used = ends[0] as usize;

        resize_for_overwrite(&mut self.symbols, visited);
        resize_for_overwrite(&mut self.weights, visited);
        let (symbols, sorted) = (&mut self.symbols[..visited], &mut self.weights[..visited]);
        for_most_symbols(weights, |symbol, weight| {
            let end = &mut ends[scale.bucket(weight)];
            let rank = *end as usize;
            *end += 1;
            (symbols[rank], sorted[rank]) = (symbol, weight);
        });
        self.symbols.truncate(used);
        self.weights.truncate(used);

        let inexact = self.sort_large_buckets(scale.first_inexact()..buckets, 0);
        self.insertion_sort(0..inexact);
    }

    /// Splits each large one of `buckets`, the last of which starts at rank `start`.
    /// Returns the rank after them.
    fn sort_large_buckets(&mut self, buckets: Range<usize>, mut start: usize) -> usize {
        for bucket in buckets.rev() {
            let end = self.ends[bucket] as usize;
            if end - start > SMALL {
                self.split(start..end);
            }
            start = end;
        }
        start
    }

    /// Orders `ranks` up to groups of at most `SMALL`. Each level of recursion settles 5 bits or more.
    fn split(&mut self, ranks: Range<usize>) {
        let (symbols, weights) =
            (&mut self.symbols[ranks.clone()], &mut self.weights[ranks.clone()]);
        let (least, most) = weights.iter().fold((u64::MAX, 0), |(l, m), &w| (w.min(l), w.max(m)));
        let Some(top_bit) = (most - least).checked_ilog2() else { return };
        let shift = (top_bit + 1).saturating_sub((ranks.len().ilog2() + 1).min(MAX_DIGIT_BITS));
        let digit = |weight: u64| ((weight - least) >> shift) as usize;

        let buckets = self.ends.len()..self.ends.len() + digit(most) + 1;
        self.ends.resize(buckets.end, 0);
        let ends = &mut self.ends[buckets.clone()];
        weights.iter().for_each(|&weight| ends[digit(weight)] += 1);
        sizes_to_starts(ends, ranks.start);

        let (old_symbols, old_weights) = (&mut self.scratch.symbols, &mut self.scratch.words);
        symbols.clone_into(old_symbols);
        weights.clone_into(old_weights);
        for (&symbol, &weight) in old_symbols.iter().zip(old_weights.iter()) {
            let end = &mut ends[digit(weight)];
            let at = *end as usize - ranks.start;
            *end += 1;
            (symbols[at], weights[at]) = (symbol, weight);
        }

        if shift > 0 {
            self.sort_large_buckets(buckets.clone(), ranks.start);
        }
        self.ends.truncate(buckets.start);
    }

    /// Linear, as no symbol is more than `SMALL` places off.
    fn insertion_sort(&mut self, ranks: Range<usize>) {
        let (symbols, weights) = (&mut self.symbols[ranks.clone()], &mut self.weights[ranks]);
        for next in 1..weights.len() {
            let (symbol, weight) = (symbols[next], weights[next]);
            let mut at = next;
            while at > 0 && weights[at - 1] < weight {
                (symbols[at], weights[at]) = (symbols[at - 1], weights[at - 1]);
                at -= 1;
            }
            (symbols[at], weights[at]) = (symbol, weight);
        }
    }
}

/// Visits every symbol in order, except in stretches of weight 0. Other zeros are cheaper to sort
/// and cut off than to test for.
#[inline]
fn for_most_symbols(weights: &[u64], mut visit: impl FnMut(u32, u64)) {
    const STRETCH: usize = 8;
    let mut visit_all = |first: usize, weights: &[u64]| {
        weights.iter().enumerate().for_each(|(i, &weight)| visit((first + i) as u32, weight));
    };
    let (stretches, rest) = weights.as_chunks::<STRETCH>();
    for (i, stretch) in stretches.iter().enumerate() {
        if stretch.iter().fold(0, |any, weight| any | weight) != 0 {
            visit_all(i * STRETCH, stretch);
        }
    }
    visit_all(weights.len() - rest.len(), rest);
}

/// Lays the buckets out from rank `start`, the last first, and returns the rank after them.
fn sizes_to_starts(buckets: &mut [u32], start: usize) -> usize {
    let lay_out = |start: u32, bucket: &mut u32| start + core::mem::replace(bucket, start);
    buckets.iter_mut().rev().fold(start as u32, lay_out) as usize
}

/// Fresh zeroed memory is not touched twice, as it would be by `resize`.
fn resize_for_overwrite<T: Clone + Default>(items: &mut Vec<T>, len: usize) {
    if len > items.capacity() {
        *items = alloc::vec![T::default(); len];
    }
    items.resize(len, T::default());
}
