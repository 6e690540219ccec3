//! From lengths to codewords.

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
}

/// Hands out the codewords of a q-source of at most 64 bits, one at a time.
pub(crate) struct Dealer {
    /// By length: the next codeword, or under `LowestFree` the one free node of that depth.
    next: [u64; 65],
    /// Under `LowestFree`, the set of depths that have a free node.
    free_depths: Option<u128>,
}

impl Dealer {
    pub(crate) fn new(dealing: Dealing, q_source: &QSource) -> Self {
        match dealing {
            Dealing::ShortestFirst => Self { next: q_source.first_codewords(), free_depths: None },
            Dealing::LongestFirst => {
                let mut next = [0u64; 65];
                for length in (2..=q_source.max_length()).rev() {
                    let end = next[usize::from(length)] + u64::from(q_source.count(length));
                    next[usize::from(length) - 1] = end.div_ceil(2);
                }
                Self { next, free_depths: None }
            }
            Dealing::LowestFree => Self { next: [0; 65], free_depths: Some(1) },
        }
    }

    /// The next codeword of `length`, of which the q-source must have one left.
    #[inline]
    pub(crate) fn deal(&mut self, length: u8) -> Codeword {
        let depth = usize::from(length);
        let Some(free_depths) = &mut self.free_depths else {
            let bits = self.next[depth];
            self.next[depth] = bits.wrapping_add(1);
            return Codeword::trusted(bits, length);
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
