//! From lengths to codewords.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use crate::{Codeword, QSource};

/// Which codeword each symbol gets, once the lengths are fixed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Dealing {
    /// Codewords ascend by length, then by symbol. This is the canonical code.
    #[default]
    ShortestFirst,
    /// Codewords ascend from the longest to the shortest, then by symbol, as in zstd.
    LongestFirst,
    /// Each symbol in turn takes the lowest free codeword of its length, as in Vorbis.
    LowestFree,
    /// The code with the smallest skeleton, as hc-skeleton's `SkeletonCode` has it. Each set bit in
    /// the count of a length is a perfect subtree, and these ascend by depth, then by length. The
    /// symbols of a length fill its subtrees from the tallest.
    SmallestSkeleton,
}

/// Hands out the codewords of a q-source of at most 64 bits, one at a time.
pub(crate) struct Dealer {
    /// By length: the next codeword, or under `LowestFree` the one free node of that depth.
    next: [u64; 65],
    /// None where the codewords of each length are consecutive.
    rule: Option<Rule>,
}

enum Rule {
    /// The set of depths that have a free node.
    LowestFree(u128),
    /// By length, the codewords left in each of its subtrees, the tallest last.
    Subtrees(Box<[Vec<RangeInclusive<u64>>]>),
}

impl Dealer {
    pub(crate) fn new(dealing: Dealing, q_source: &QSource) -> Self {
        match dealing {
            Dealing::ShortestFirst => Self { next: q_source.first_codewords(), rule: None },
            Dealing::LongestFirst => {
                let mut next = [0u64; 65];
                for length in (2..=q_source.max_length()).rev() {
                    let end = next[usize::from(length)] + u64::from(q_source.count(length));
                    next[usize::from(length) - 1] = end.div_ceil(2);
                }
                Self { next, rule: None }
            }
            Dealing::LowestFree => Self { next: [0; 65], rule: Some(Rule::LowestFree(1)) },
            Dealing::SmallestSkeleton => {
                Self { next: [0; 65], rule: Some(Rule::Subtrees(subtrees(q_source).into())) }
            }
        }
    }

    /// The next codeword of `length`, of which the q-source must have one left.
    #[inline]
    pub(crate) fn deal(&mut self, length: u8) -> Codeword {
        let depth = usize::from(length);
        let Some(rule) = &mut self.rule else {
            let bits = self.next[depth];
            self.next[depth] = bits.wrapping_add(1);
            return Codeword::trusted(bits, length);
        };
        let free_depths = match rule {
            Rule::Subtrees(left) => return Codeword::trusted(take(&mut left[depth]), length),
            Rule::LowestFree(free_depths) => free_depths,
        };
        // Free nodes lie further left the deeper they are, and Kraft's inequality leaves one that
        // is high enough. Walking down its left edge frees one right child per level.
        let from = (*free_depths & ((2 << depth) - 1)).ilog2() as usize;
        *free_depths ^= (2 << depth) - (1 << from);
        let mut bits = self.next[from];
        for free_node in &mut self.next[from + 1..=depth] {
            bits <<= 1;
            *free_node = bits | 1;
        }
        Codeword::trusted(bits, length)
    }
}

fn subtrees(q_source: &QSource) -> Vec<Vec<RangeInclusive<u64>>> {
    let (mut subtrees, mut prefix) = (vec![Vec::new(); q_source.counts().len() + 1], 0_u64);
    for depth in 0..=q_source.max_length() {
        for (length, count) in q_source.iter().filter(|&(length, _)| length >= depth) {
            let height = length - depth;
            if count.unbounded_shr(height.into()) & 1 == 1 {
                let first = prefix << height;
                subtrees[usize::from(length)].insert(0, first..=first | ((1 << height) - 1));
                prefix = prefix.wrapping_add(1);
            }
        }
        prefix <<= 1;
    }
    subtrees
}

#[cold]
fn take(subtrees: &mut Vec<RangeInclusive<u64>>) -> u64 {
    subtrees.pop_if(|subtree| subtree.is_empty());
    subtrees.last_mut().and_then(Iterator::next).expect("the q-source has a codeword left")
}
