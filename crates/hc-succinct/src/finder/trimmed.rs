//! Many small fusion trees over codewords without their leading ones.

use alloc::vec::Vec;

use hc_core::{Error, QSource};

use super::LengthFinder;
use super::array::First;
use crate::bits::{Bits, BitsBuilder, Word};
use crate::fusion::{PackedTree, WholeKeys};

/// A sketched key ends in its number, since lengths without codewords repeat a key.
const NUMBER_BITS: u32 = 6;

/// The trimmed fusion trees of Grabowski and Köppl's Theorem 1.1 (section 4).
///
/// A codeword is a run of ones and a *tail*, which in a complete code has at most lg σ bits
/// (Lemma 4.1). The entries of `First` whose runs are equal form a group, and each group has a
/// fusion tree over its tails, as wide as the longest. A window's own run names the one tree to
/// search. Short keys are their own sketches, and one subtraction compares a word of them.
/// `First` is not stored: it is read back from the trees by appendix A's select.
///
/// # Size
///
/// A complete code has O(σ / 2ᵗ) groups with tails of t bits or more (Lemma 4.2), so the trees
/// take O(ℓmax lg lg σ + σ / lg σ) bits, as in the paper. The directory takes O(ℓmax lg ℓmax) more,
/// which here is at most 5 bytes a length. Together that is the paper's o(ℓmax lg σ + σ) wherever
/// ℓmax = o(σ / lg σ).
///
/// Tails may be longer in an incomplete code. Answers and time stay the same, and only the bound on
/// space is lost.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TrimmedFusion {
    /// A [`Group`] for each run from 0 and two empty ones, the run of each length, and the trees.
    bits: Bits,
    /// One more than the longest run in `First`.
    groups: u8,
    max_length: u8,
}

/// The entries of `First` that start with the same number of ones.
#[derive(Clone, Copy)]
struct Group {
    /// Where its tree starts: all fields take under 2¹⁴ bits.
    offset: u16,
    /// The bits of its keys, from the 0 that ends the run to the last that is set in any.
    width: u8,
    is_sketched: bool,
    /// Its keys stand for the lengths after this one. It is the answer if all are too great.
    before: u8,
}

impl Group {
    const BITS: u32 = 32;

    fn pack(self) -> u32 {
        let [low, high] = self.offset.to_le_bytes();
        u32::from_le_bytes([self.before, self.width << 1 | u8::from(self.is_sketched), low, high])
    }

    #[inline]
    fn unpack(packed: u32) -> Self {
        let [before, shape, ..] = packed.to_le_bytes();
        Self {
            offset: (packed >> 16) as u16,
            width: shape >> 1,
            is_sketched: shape & 1 == 1,
            before,
        }
    }

    #[inline]
    fn key(self, run: u32, window: u64) -> u64 {
        window.wrapping_shl(run) >> (64 - self.width)
    }

    #[inline]
    fn window(self, run: u32, key: u64) -> u64 {
        !(!(key << (64 - self.width)) >> run)
    }
}

impl LengthFinder for TrimmedFusion {
    fn new(q_source: &QSource) -> Result<Self, Error> {
        let (first, max_length) = (First::new(q_source)?, q_source.max_length());
        let windows = Vec::from_iter((1..=max_length).filter_map(|length| first.get(length)));
        let groups = windows.last().map_or(0, |last| last.leading_ones() + 1);
        let directory_bits = (groups + 2) * Group::BITS + u32::from(max_length) * u8::BITS;

        let (mut bits, mut trees) = (BitsBuilder::default(), BitsBuilder::default());
        // The lengths below the shortest share its entry, and need no key.
        let mut before = q_source.iter().next().map_or(0, |(shortest, _)| shortest - 1);
        for run in 0..groups + 2 {
            let rest = &windows[before.into()..];
            let members = &rest[..rest.partition_point(|window| window.leading_ones() == run)];
            let ends = members.iter().map(|window| 64 - window.trailing_zeros());
            let width = ends.map(|end| end - run).fold(1, u32::max);
            let group = Group {
                offset: (directory_bits as usize + trees.len()) as u16,
                width: width as u8,
                is_sketched: members.len() > WholeKeys::capacity(width),
                before,
            };
            let keys = members.iter().map(|&window| u128::from(group.key(run, window)));
            if group.is_sketched {
                let numbered = keys.zip(0..).map(|(key, number)| key << NUMBER_BITS | number);
                PackedTree::write(&mut trees, &Vec::from_iter(numbered), width + NUMBER_BITS);
            } else {
                keys.for_each(|key| trees.push(key, width));
            }
            bits.push(group.pack(), Group::BITS);
            before += members.len() as u8;
        }
        windows.iter().for_each(|window| bits.push(window.leading_ones(), u8::BITS));
        bits.append(trees);
        Ok(Self { bits: bits.finish(), groups: groups as u8, max_length })
    }

    #[inline]
    fn length(&self, window: u64) -> u8 {
        let run = window.leading_ones().min(self.groups.into());
        let (group, len) = self.group(run);
        let key = group.key(run, window);
        let rank = if group.is_sketched {
            self.sketched_rank(group, len, key)
        } else {
            self.whole_keys(group, len).rank(key)
        };
        group.before + rank as u8
    }

    #[inline]
    fn first(&self, length: u8) -> Option<u64> {
        let shorter = length.checked_sub(1).filter(|&shorter| shorter < self.max_length)?;
        let runs = (usize::from(self.groups) + 2) * Group::BITS as usize / 8;
        let run = self.bits.word_at::<u64>(runs + usize::from(shorter)) as u8;
        let (group, len) = self.group(run.into());
        let index = shorter.saturating_sub(group.before).into();
        let key = if group.is_sketched {
            (self.sketched(group, len).select(index) >> NUMBER_BITS).low_word()
        } else {
            self.whole_keys(group, len).select(index)
        };
        Some(group.window(run.into(), key))
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.bits.heap_bytes()
    }
}

impl TrimmedFusion {
    /// The group of a run, and the number of its keys.
    #[inline]
    fn group(&self, run: u32) -> (Group, usize) {
        let pair: u64 = self.bits.word_at((run * Group::BITS / 8) as usize);
        let [group, next] = [pair, pair >> Group::BITS].map(|packed| Group::unpack(packed as u32));
        (group, usize::from(next.before - group.before))
    }

    #[inline]
    fn whole_keys(&self, group: Group, len: usize) -> WholeKeys<'_> {
        WholeKeys { bits: &self.bits, offset: group.offset.into(), len, width: group.width.into() }
    }

    #[inline]
    fn sketched(&self, group: Group, len: usize) -> PackedTree<'_> {
        let width = u32::from(group.width) + NUMBER_BITS;
        PackedTree { bits: &self.bits, offset: group.offset.into(), len, width }
    }

    /// Out of line, so that the usual case is small enough to join its caller's loop.
    #[inline(never)]
    fn sketched_rank(&self, group: Group, len: usize, key: u64) -> usize {
        self.sketched(group, len).rank(u128::from(key) << NUMBER_BITS | u128::ones(NUMBER_BITS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the tests and the gate rely on to reach both kinds of tree.
    #[test]
    fn only_many_long_tails_after_one_run_are_sketched() {
        let sketched = |counts: &[u32]| {
            let finder = TrimmedFusion::new(&QSource::new(counts).unwrap()).unwrap();
            (0..finder.groups).filter(|&run| finder.group(run.into()).0.is_sketched).count()
        };
        let zipf = Vec::from_iter((0..28).map(|level| (1 << level) / 12));
        assert_eq!(sketched(&zipf), 0);
        assert_eq!(sketched(&[&[0; 4][..], &[1; 26]].concat()), 1);
    }
}
