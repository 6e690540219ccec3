//! A code as a short list of runs, which is all that any shape is derived from.

use alloc::vec::Vec;
use core::num::NonZeroU8;

use hc_core::{Codeword, QSource};

use crate::Skeleton;

/// Consecutive codewords of one length that belong to consecutive ranks.
///
/// A *window* is 64 bits of a stream, first bit most significant. A code's runs, from left to
/// right, cover the windows from 0 on without a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    /// The greatest window that starts with one of its codewords.
    pub(crate) last_window: u64,
    pub(crate) ranker: Ranker,
}

impl Run {
    fn new(first: Codeword, count: u32, first_rank: u32) -> Self {
        let last = Codeword::new(first.bits() + u64::from(count - 1), first.length());
        Self {
            last_window: last_window(last),
            ranker: Ranker {
                diff: (first.bits() as u32).wrapping_sub(first_rank),
                length: NonZeroU8::new(first.length()).expect("a q-source starts at length 1"),
            },
        }
    }

    /// The runs of the canonical code, one per length. No length may exceed 64.
    pub(crate) fn canonical(q_source: &QSource) -> Vec<Self> {
        let (mut window, mut rank) = (0u64, 0);
        let runs = q_source.iter().map(|(length, count)| {
            let run = Self::new(Codeword::new(window >> (64 - length), length), count, rank);
            (window, rank) = (run.last_window.wrapping_add(1), rank + count);
            run
        });
        runs.collect()
    }

    /// The runs of a skeleton's code, one per leaf.
    pub(crate) fn of_skeleton(skeleton: &Skeleton) -> Vec<Self> {
        let runs = skeleton.leaves().iter().map(|leaf| {
            let first = Codeword::new(leaf.prefix() << leaf.height(), leaf.length());
            Self::new(first, 1 << leaf.height(), leaf.first())
        });
        runs.collect()
    }

    pub(crate) fn length(&self) -> u8 {
        self.ranker.length()
    }
}

/// What it takes to decode a window of one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ranker {
    /// Klein's `diff`: a codeword minus its rank, modulo 2^32.
    diff: u32,
    /// Never 0, which leaves the decoder's table a niche for its other kind of entry.
    length: NonZeroU8,
}

impl Ranker {
    #[inline]
    pub(crate) fn length(self) -> u8 {
        self.length.get()
    }

    /// The rank of the codeword that `window` starts with.
    #[inline]
    pub(crate) fn rank(self, window: u64) -> usize {
        ((window >> (64 - self.length())) as u32).wrapping_sub(self.diff) as usize
    }
}

/// `prefix` followed by 0, and followed by 1.
pub(crate) fn extensions(prefix: Codeword) -> [Codeword; 2] {
    [0, 1].map(|bit| Codeword::new(prefix.bits() << 1 | bit, prefix.length() + 1))
}

/// The greatest window that starts with `prefix`.
pub(crate) fn last_window(prefix: Codeword) -> u64 {
    prefix.left_aligned() | u64::MAX.unbounded_shr(prefix.length().into())
}
