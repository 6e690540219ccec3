//! The parallel sort. Only weights move: their symbols are found again when lengths are dealt.

use std::slice::IterMut;

use rayon::prelude::*;

use super::grade::Grades;
use crate::rounding::{Rounding, bit_width};

type SortGrades = Grades<10>;

/// Weights below this are counted, not moved.
pub(super) const LIGHT: usize = SortGrades::EXACT;

/// Neighbouring keys share a bucket up to this size, which sorts well within a core's cache.
const BUCKET: usize = 1 << 14;

/// A bucket above this size is split again, by all threads.
const OVERFULL: usize = 1 << 17;

/// The most bits in a digit of the radix sorts.
const DIGIT_BITS: u32 = 11;

/// The non-zero weights in ascending order.
pub(super) struct Leaves {
    /// `light[w]` leaves have the weight `w`, for each `w` below [`LIGHT`].
    pub(super) light: Vec<usize>,
    pub(super) heavy: Vec<u64>,
}

impl Leaves {
    pub(super) fn sort(weights: &[u64], rounding: Rounding) -> Self {
        let round = |weight| rounding.apply(weight);
        let census = Census::take(weights, SortGrades::COUNT, |w| SortGrades::of(round(w)));
        let mut light = census.totals[..LIGHT].to_vec();
        let mut heavy = vec![0; weights.len() - light.iter().sum::<usize>()];
        light[0] = 0;
        if !heavy.is_empty() {
            sort_buckets(census.distribute(LIGHT, &mut heavy, round, SortGrades::of));
        }
        Self { light, heavy }
    }

    pub(super) fn len(&self) -> usize {
        self.light.iter().sum::<usize>() + self.heavy.len()
    }

    /// The weight of the leaf that `rank` leaves precede, and the ranks of all with that weight.
    pub(super) fn tie_at(&self, rank: usize) -> (u64, std::ops::Range<usize>) {
        let mut lighter = 0;
        for (weight, &count) in (0..).zip(&self.light) {
            if rank < lighter + count {
                return (weight, lighter..lighter + count);
            }
            lighter += count;
        }
        let weight = self.heavy[rank - lighter];
        let start = self.heavy.partition_point(|&other| other < weight);
        let end = self.heavy.partition_point(|&other| other <= weight);
        (weight, lighter + start..lighter + end)
    }
}

/// How often each key occurs in each chunk of some weights, which tells every thread where to
/// write when they are distributed.
struct Census<'a> {
    chunks: Vec<(&'a [u64], Vec<u32>)>,
    totals: Vec<usize>,
}

impl<'a> Census<'a> {
    fn take(weights: &'a [u64], keys: usize, key: impl Fn(u64) -> usize + Sync) -> Self {
        let chunk_len = weights.len().div_ceil(4 * rayon::current_num_threads()).max(keys);
        let count = |chunk: &'a [u64]| {
            let mut counts = vec![0u32; keys];
            chunk.iter().for_each(|&weight| counts[key(weight)] += 1);
            (chunk, counts)
        };
        let chunks: Vec<_> = weights.par_chunks(chunk_len).map(count).collect();
        let mut totals = vec![0; keys];
        totals.par_chunks_mut(LIGHT).enumerate().for_each(|(part, totals)| {
            for (_, counts) in &chunks {
                let counts = &counts[part * LIGHT..];
                totals.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += count as usize);
            }
        });
        Self { chunks, totals }
    }

    /// Moves `value(weight)` into `output` for each weight whose key is at least `first_key`, and
    /// returns the buckets, in ascending order. `key(value(weight))` is the key that was counted.
    fn distribute<'b>(
        &self,
        first_key: usize,
        output: &'b mut [u64],
        value: impl Fn(u64) -> u64 + Sync,
        key: impl Fn(u64) -> usize + Sync,
    ) -> Vec<&'b mut [u64]> {
        // Bucket 0 has no room, and so drops the keys before the first.
        let mut bucket_of = vec![0u16; self.totals.len()];
        let mut sizes = vec![0];
        for (bucket, &total) in bucket_of.iter_mut().zip(&self.totals).skip(first_key) {
            match sizes[1..].last_mut() {
                Some(size) if total == 0 || *size + total <= BUCKET => *size += total,
                _ => sizes.push(total),
            }
            *bucket = (sizes.len() - 1) as u16;
        }

        let shares = self.chunks.par_iter().map(|(_, counts)| {
            let mut shares = vec![0; sizes.len()];
            for (&bucket, &count) in bucket_of.iter().zip(counts).skip(first_key) {
                shares[usize::from(bucket)] += count as usize;
            }
            shares
        });
        let shares: Vec<Vec<usize>> = shares.collect();
        let mut slots: Vec<Vec<IterMut<u64>>> = shares.iter().map(|_| Vec::new()).collect();
        let mut free = &mut *output;
        for bucket in 0..sizes.len() {
            for (slots, shares) in slots.iter_mut().zip(&shares) {
                slots.push(take_front(&mut free, shares[bucket]).iter_mut());
            }
        }

        self.chunks.par_iter().zip(slots).for_each(|((chunk, _), mut slots)| {
            for weight in chunk.iter().map(|&weight| value(weight)) {
                if let Some(slot) = slots[usize::from(bucket_of[key(weight)])].next() {
                    *slot = weight;
                }
            }
        });
        let mut rest = output;
        sizes.into_iter().map(|size| take_front(&mut rest, size)).collect()
    }
}

const _: () = assert!(SortGrades::COUNT <= u16::MAX as usize, "buckets are numbered in a u16");

fn take_front<'a>(slice: &mut &'a mut [u64], len: usize) -> &'a mut [u64] {
    let (front, rest) = std::mem::take(slice).split_at_mut(len);
    *slice = rest;
    front
}

fn sort_buckets(buckets: Vec<&mut [u64]>) {
    buckets.into_par_iter().for_each_init(Vec::new, |scratch, bucket| {
        if bucket.len() > OVERFULL {
            split_and_sort(bucket)
        } else {
            sort_in_cache(bucket, scratch)
        }
    });
}

/// The least of some weights, and the bits of their greatest distance from it.
fn spread(weights: &[u64]) -> (u64, u32) {
    let widen = |(min, max): (u64, u64), &weight: &u64| (min.min(weight), max.max(weight));
    let (min, max) = weights.iter().fold((u64::MAX, 0), widen);
    (min, bit_width(max.saturating_sub(min).into()))
}

/// Sorts weights that crowd into one grade. Each level of recursion settles a digit.
fn split_and_sort(weights: &mut [u64]) {
    let min = weights.par_iter().copied().min().unwrap_or(0);
    let max = weights.par_iter().copied().max().unwrap_or(0);
    if min == max {
        return;
    }
    let shift = bit_width((max - min).into()).saturating_sub(DIGIT_BITS);
    let digit = |weight: u64| ((weight - min) >> shift) as usize;
    let copy: Vec<u64> = weights.par_iter().copied().collect();
    let buckets = Census::take(&copy, 1 << DIGIT_BITS, digit).distribute(0, weights, |w| w, digit);
    drop(copy);
    sort_buckets(buckets);
}

/// Sorts by the two leading digits, which leaves few weights to compare.
fn sort_in_cache(weights: &mut [u64], scratch: &mut Vec<u64>) {
    const DIGITS: usize = 1 << DIGIT_BITS;
    if weights.len() < DIGITS / 4 {
        return weights.sort_unstable();
    }
    let (min, bits) = spread(weights);
    if bits == 0 {
        return;
    }
    let shift = bits.saturating_sub(2 * DIGIT_BITS);
    let prefix = |weight: u64| ((weight - min) >> shift) as usize;
    let low = |weight| prefix(weight) % DIGITS;
    let high = |weight| prefix(weight) / DIGITS % DIGITS;

    let (mut lows, mut highs) = ([0; DIGITS], [0; DIGITS]);
    for &weight in &*weights {
        lows[low(weight)] += 1;
        highs[high(weight)] += 1;
    }
    scratch.resize(weights.len(), 0);
    counting_sort(weights, scratch, &mut lows, low);
    counting_sort(scratch, weights, &mut highs, high);

    let mut next = 1;
    while let Some(offset) = weights[next - 1..].windows(2).position(|pair| pair[0] > pair[1]) {
        let misplaced = next + offset;
        let shared = prefix(weights[misplaced]);
        let shares = |weight: &&u64| prefix(**weight) == shared;
        let start = misplaced - weights[..misplaced].iter().rev().take_while(shares).count();
        next = misplaced + weights[misplaced..].iter().take_while(shares).count();
        weights[start..next].sort_unstable();
    }
}

/// Moves `from` to `to` in the stable order of `digit`, whose values `counts` has counted.
#[inline]
fn counting_sort(from: &[u64], to: &mut [u64], counts: &mut [u32], digit: impl Fn(u64) -> usize) {
    let mut start = 0;
    for count in &mut *counts {
        start += std::mem::replace(count, start);
    }
    for &weight in from {
        let next = &mut counts[digit(weight)];
        to[*next as usize] = weight;
        *next += 1;
    }
}
