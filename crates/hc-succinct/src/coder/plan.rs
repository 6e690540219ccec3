//! How a coder of mixed arity spends its bits.
//!
//! It has a budget, and gives it to whichever wavelet tree and table of common symbols take the
//! fewest steps on a text that the code is optimal for.

use alloc::vec::Vec;

use hc_core::Lengths;

use super::common::CommonSymbols;
use crate::wavelet::Shape;

/// The table holds at most one symbol in this many: room that is still left is saved.
const SYMBOLS_PER_ENTRY: usize = 32;
/// The share of their steps that symbols in the table still take, when encoding misses them.
const TABLED_STEPS: f64 = 0.125;
/// The prices at which trees are sought: bits a symbol for one step less on the mean path.
const PRICES: [f64; 7] = [0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 3.0];

#[derive(Clone, Copy)]
pub(super) enum Budget {
    /// A bit a symbol over the entropy of the lengths.
    Default,
    /// 0.7 bits, with less room for speed where the smallest tree nearly fills that.
    Compact,
}

pub(super) struct Plan {
    pub(super) shape: Shape,
    pub(super) table_len: usize,
}

impl Plan {
    /// The plan for a coder that takes `fixed` bytes beside the heaps of its tree and its table.
    ///
    /// It keeps the [`guarantee`], because the budget does and the smallest tree always fits. That
    /// tree is no larger than a balanced binary one, which a test shows to fit for every ℓmax.
    pub(super) fn new(lengths: &Lengths, fixed: usize, budget: Budget) -> Self {
        let (symbols, counts) = (lengths.len(), counts(lengths));
        let tree_at = |price: f64, steps: &[f64]| {
            let toll = price * symbols as f64 / steps.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            Shape::cheapest(&counts, &steps.iter().map(|steps| toll * steps).collect::<Vec<_>>())
        };
        let most_entries = (symbols / SYMBOLS_PER_ENTRY).min(symbols - counts[0]);
        let typical_steps = steps_per_node(&counts, most_entries / 2);
        let smallest = tree_at(0.0, &typical_steps);

        let (over_entropy, room) = match budget {
            Budget::Default => (1.0, least_room(symbols)),
            Budget::Compact => (0.7, bytes(symbols, 0.5).min(1024)),
        };
        let budget = bytes(symbols, entropy(&counts) + over_entropy)
            .max(fixed + smallest.most_bytes() + room)
            .min(guarantee(symbols, lengths.max_length()));
        let fill = |shape: Shape| {
            let left = budget.checked_sub(fixed + shape.most_bytes())?;
            Some(Self { shape, table_len: CommonSymbols::fit(left, symbols)?.min(most_entries) })
        };
        let faster = PRICES.iter().map_while(|&price| fill(tree_at(price, &typical_steps)));
        (fill(smallest.clone()).into_iter().chain(faster))
            .min_by(|a, b| a.steps(&counts).total_cmp(&b.steps(&counts)))
            .unwrap_or(Self { shape: smallest, table_len: 0 })
    }

    /// The nodes that a symbol of the text visits, on average.
    fn steps(&self, counts: &[usize]) -> f64 {
        let (steps, mut total) = (steps_per_node(counts, self.table_len), 0.0);
        self.shape.for_each_leaf(|length, depth| total += steps[length as usize] * depth as f64);
        total
    }
}

/// How many symbols have each length from 0.
pub(super) fn counts(lengths: &Lengths) -> Vec<usize> {
    let q_source = lengths.q_source();
    let used = q_source.counts().iter().map(|&count| count as usize);
    [lengths.len() - q_source.symbols()].into_iter().chain(used).collect()
}

/// The bytes that [`SuccinctCoder`](crate::SuccinctCoder) promises never to pass.
fn guarantee(symbols: usize, max_length: u8) -> usize {
    let max_length = usize::from(max_length.max(2));
    bytes(symbols, lg(max_length as f64) + 1.0) + 2048 + 128 * max_length
}

/// The bytes that the budget leaves for speed, at least, beside the smallest tree.
fn least_room(symbols: usize) -> usize {
    2048.clamp(bytes(symbols, 0.125), bytes(symbols, 0.5))
}

/// For each length, the chance that a symbol of the text has it and needs the wavelet tree.
fn steps_per_node(counts: &[usize], mut table_len: usize) -> Vec<f64> {
    let mut chance = 1.0;
    let used = counts[1..].iter().map(|&count| {
        let tabled = count.min(table_len);
        table_len -= tabled;
        chance /= 2.0;
        chance * ((count - tabled) as f64 + TABLED_STEPS * tabled as f64)
    });
    [0.0].into_iter().chain(used).collect()
}

fn bytes(symbols: usize, bits_per_symbol: f64) -> usize {
    (symbols as f64 * bits_per_symbol / 8.0) as usize
}

/// In bits a symbol, never too great.
fn entropy(counts: &[usize]) -> f64 {
    let total = counts.iter().sum::<usize>() as f64;
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64 / total);
    shares.map(|share| share * lg(1.0 / share)).sum()
}

/// The binary logarithm of a `number` from 1 to 2⁶⁴, rounded down to 20 binary places. `core` has
/// none, and this one is the same on every platform.
fn lg(number: f64) -> f64 {
    let whole = (number as u64).ilog2();
    let (mut rest, mut logarithm) = (number / (1_u64 << whole) as f64, f64::from(whole));
    for place in 1..=20 {
        rest *= rest;
        if rest >= 2.0 {
            rest /= 2.0;
            logarithm += 1.0 / f64::from(1 << place);
        }
    }
    logarithm
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use hc_core::{Huffman, LengthBuilder};

    use super::*;
    use crate::{Arity, SuccinctCoder};

    /// No counts need a larger Huffman tree than equal ones. Both its bound and the guarantee are
    /// linear in σ, so their constants and slopes settle the matter for all codes.
    #[test]
    fn a_balanced_binary_tree_keeps_the_guarantee() {
        for max_length in 0..=64 {
            let lengths = usize::from(max_length) + 1;
            let tree = |count| Shape::huffman(&vec![count; lengths], Arity::Two).most_bytes();
            // The sorted coder's arrays, the empty table, and the padding of wider digits.
            let fixed = size_of::<SuccinctCoder>() + 12 * lengths + 18 + 768;
            assert!(fixed + tree(1) <= guarantee(0, max_length), "{max_length}");
            let growth = guarantee(lengths << 20, max_length) - guarantee(0, max_length);
            assert!(tree(1 << 20) <= growth, "{max_length}");
        }
    }

    /// Steps stand in for time here.
    #[test]
    fn the_budget_buys_a_shorter_path() {
        let weights: Vec<u64> = (1..=200_000).map(|rank| 4_000_000 / rank).collect();
        let lengths = Huffman.lengths(&weights).unwrap();
        let (plan, counts) = (Plan::new(&lengths, 1000, Budget::Default), counts(&lengths));
        let steps = |plan: Plan| {
            let mut depths = [0; 65];
            plan.shape.for_each_leaf(|length, depth| depths[usize::from(length)] = depth as u64);
            let rare = lengths.as_slice().iter().zip(&weights).skip(plan.table_len);
            let total: u64 = rare.map(|(&length, weight)| depths[length as usize] * weight).sum();
            total as f64 / weights.iter().sum::<u64>() as f64
        };
        let binary = Plan { shape: Shape::huffman(&counts, Arity::Two), ..plan };
        let (ours, binary) = (steps(plan), steps(binary));
        assert!(ours < 0.8 && ours < 0.7 * binary, "{ours} against {binary}");
    }

    #[test]
    fn logarithms_are_rounded_down() {
        for number in [1.0, 1.000_1, 1.999_999, 2.0, 3.0, 27.0, 64.0, 4e9] {
            assert!((0.0..1e-6).contains(&(f64::log2(number) - lg(number))), "{number}");
        }
    }
}
