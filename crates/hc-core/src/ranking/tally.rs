//! Huffman's lengths for a large alphabet with a long, light tail, such as a language's words.
//!
//! Light symbols are never sorted. One pass counts how many have each weight, the code is built on
//! those runs, and a second pass deals the lengths. The result is that of a full [`Ranking`].

use alloc::vec;
use alloc::vec::Vec;

use super::Ranking;
use super::runs::{self, Run};
use crate::{Lengths, QSource};

/// With fewer symbols, ranking them all is as fast.
const LEAST_SYMBOLS: usize = 4096;

/// Weights are light below the number of symbols divided by this, so the counts take little room.
const SYMBOLS_PER_COUNT: usize = 16;
const MOST_COUNTS: usize = 1 << 16;

/// At most one symbol in this many may be heavy.
const SYMBOLS_PER_HEAVY: usize = 8;

/// Weights, the light ones counted and the heavy ones ranked.
pub(crate) struct Tally<'a> {
    weights: &'a [u64],
    /// How many symbols have each light weight.
    light: Vec<u32>,
    heavy_symbols: Vec<u32>,
    /// Its symbols are indices into `heavy_symbols`.
    heavy: Ranking,
}

impl<'a> Tally<'a> {
    /// `None` if the weights are not of the kind that gains, or too many for a code.
    pub(crate) fn new(weights: &'a [u64]) -> Option<Self> {
        if weights.len() < LEAST_SYMBOLS {
            return None;
        }
        let mut light = vec![0; (weights.len() / SYMBOLS_PER_COUNT).min(MOST_COUNTS)];
        let (mut heavy_symbols, mut heavy_weights) = (Vec::new(), Vec::new());
        for (symbol, &weight) in (0..u32::try_from(weights.len()).ok()?).zip(weights) {
            if weight < light.len() as u64 {
                light[weight as usize] += 1;
            } else if heavy_symbols.len() < weights.len() / SYMBOLS_PER_HEAVY {
                heavy_symbols.push(symbol);
                heavy_weights.push(weight);
            } else {
                return None;
            }
        }
        Some(Self { weights, light, heavy_symbols, heavy: Ranking::of(&heavy_weights).ok()? })
    }

    /// As [`Ranking::huffman`].
    pub(crate) fn huffman(&self) -> QSource {
        let mut runs = Vec::new();
        runs::find(self.heavy.weights(), usize::MAX, &mut runs);
        runs.extend(self.light_runs().map(|(weight, count)| Run::leaves(weight as u64, count)));
        QSource::trusted(runs::counts(&mut runs))
    }

    /// As [`Ranking::lengths`].
    pub(crate) fn lengths(&self, q_source: QSource) -> Lengths {
        // Each light weight gets a cursor at its first symbol's rank. Weight 0 and, in the extra
        // slot, the heavy weights have one that gives length 0 for ever.
        let mut cursors = vec![Cursor { length: 0, left: u32::MAX }; self.light.len() + 1];
        let mut cursor = Cursor::START;
        cursor.skip(self.heavy_symbols.len() as u32, &q_source);
        for (weight, count) in self.light_runs() {
            cursors[weight] = cursor;
            cursor.skip(count, &q_source);
        }

        let extra_slot = cursors.len() as u64 - 1;
        let deal = |&weight: &u64| cursors[weight.min(extra_slot) as usize].next(&q_source);
        let mut lengths: Vec<u8> = self.weights.iter().map(deal).collect();
        let mut cursor = Cursor::START;
        for &index in self.heavy.symbols() {
            lengths[self.heavy_symbols[index as usize] as usize] = cursor.next(&q_source);
        }
        Lengths::trusted(lengths, q_source)
    }

    /// Each light weight in use and its number of symbols, heaviest first.
    fn light_runs(&self) -> impl Iterator<Item = (usize, u32)> {
        self.light.iter().copied().enumerate().skip(1).rev().filter(|&(_, count)| count > 0)
    }
}

/// A place in the ascending list of a q-source's lengths.
#[derive(Clone, Copy)]
struct Cursor {
    length: u8,
    /// How many more of `length` follow.
    left: u32,
}

impl Cursor {
    const START: Self = Self { length: 0, left: 0 };

    #[inline]
    fn skip(&mut self, mut count: u32, q_source: &QSource) {
        while count > self.left {
            count -= self.left;
            self.length += 1;
            self.left = q_source.counts()[usize::from(self.length) - 1];
        }
        self.left -= count;
    }

    #[inline]
    fn next(&mut self, q_source: &QSource) -> u8 {
        self.skip(1, q_source);
        self.length
    }
}
