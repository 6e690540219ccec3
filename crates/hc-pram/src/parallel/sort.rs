//! The parallel sort. Only weights move: their symbols are found again when lengths are dealt.

use rayon::prelude::*;

use super::census::Census;
use super::grade::{LIGHT, grade};
use crate::rounding::bit_width;

/// A bucket above this size is split again, by all threads.
const OVERFULL: usize = 1 << 17;

/// The bits in a digit of the radix sorts.
const DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << DIGIT_BITS;

/// The non-zero weights in ascending order.
pub(super) struct Leaves {
    /// `light[w]` leaves have the weight `w`, for each `w` below [`LIGHT`].
    pub(super) light: Vec<usize>,
    pub(super) heavy: Vec<u64>,
}

impl Leaves {
    /// Sorts the rounded weights, whose grades `census` has counted.
    pub(super) fn sort(census: &Census<'_>, round: impl Fn(u64) -> u64 + Copy + Sync) -> Self {
        let (light, heavy) = census.totals().split_at(LIGHT);
        let (mut light, mut heavy) = (light.to_vec(), vec![0; heavy.iter().sum()]);
        light[0] = 0;
        if !heavy.is_empty() {
            let if_heavy = move |weight| Some(round(weight)).filter(|&w| w >= LIGHT as u64);
            sort_buckets(census.distribute(LIGHT, &mut heavy, if_heavy, grade));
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

fn sort_buckets(buckets: Vec<&mut [u64]>) {
    buckets.into_par_iter().for_each_init(Vec::new, |scratch, bucket| {
        if bucket.len() > OVERFULL {
            split_and_sort(bucket)
        } else {
            sort_in_cache(bucket, scratch)
        }
    });
}

/// The number of low bits in which some weights differ from `first`.
fn varying_bits(weights: &[u64], first: u64) -> u32 {
    bit_width(weights.iter().fold(0, |varying, weight| varying | (weight ^ first)).into())
}

/// Sorts weights that crowd into one grade. Each level of recursion settles a digit.
fn split_and_sort(weights: &mut [u64]) {
    let chunks = weights.par_chunks(OVERFULL);
    let bits = chunks.map(|chunk| varying_bits(chunk, weights[0])).reduce(|| 0, u32::max);
    if bits == 0 {
        return;
    }
    let shift = bits.saturating_sub(DIGIT_BITS);
    let digit = move |weight: u64| (weight >> shift) as usize % DIGITS;
    let copy: Vec<u64> = weights.par_iter().copied().collect();
    let buckets = Census::take(&copy, DIGITS, digit).distribute(0, weights, Some, digit);
    drop(copy);
    sort_buckets(buckets);
}

/// Sorts by the two leading digits, which leaves few weights to compare.
fn sort_in_cache(weights: &mut [u64], scratch: &mut Vec<u64>) {
    if weights.len() < DIGITS / 4 {
        return weights.sort_unstable();
    }
    let bits = varying_bits(weights, weights[0]);
    if bits == 0 {
        return;
    }
    let shift = bits.saturating_sub(2 * DIGIT_BITS);
    let prefix = |weight: u64| weight >> shift;
    let low = |weight| prefix(weight) as usize % DIGITS;
    let high = |weight| prefix(weight) as usize / DIGITS % DIGITS;

    let (mut lows, mut highs) = ([0; DIGITS], [0; DIGITS]);
    for &weight in &*weights {
        lows[low(weight)] += 1;
        highs[high(weight)] += 1;
    }
    scratch.resize(scratch.len().max(weights.len()), 0);
    let scratch = &mut scratch[..weights.len()];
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
