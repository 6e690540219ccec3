//! A sequence of digits of one to three bits, with rank and select.
//!
//! Digits are stored as bit planes: `WIDTH` words hold 64 of them, so a few logical operations
//! mark the places of one digit. Every 256 places, each digit's count so far is kept in 16 bits,
//! and every 65,536 places in full. Methods take the width as a constant so that the loops over
//! the planes unroll, and queries come in stages so that a batch can run one stage at a time.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::array::from_fn;
use core::hint::select_unpredictable;
use core::ops::Range;

use crate::bits::{byte_counts, select_in_word, sum_of_bytes};

const WORD: usize = u64::BITS as usize;
const BLOCK: usize = 4 * WORD;
const BLOCKS_PER_SUPERBLOCK: usize = (1 << u16::BITS) / BLOCK;
/// Select searches this many counts without a branch.
const WINDOW: usize = 16;
/// The blocks between two hints if a digit is evenly spread; the window has room for luck.
const BLOCKS_PER_HINT: usize = 12;
// Counts near the rank sought must compare rightly modulo 2¹⁶.
const _: () = assert!((WINDOW + BLOCKS_PER_HINT) * BLOCK < i16::MAX as usize);

/// The most bits that a digit takes, with its share of the counts and hints of every digit value.
pub(super) fn bits_per_digit(width: usize) -> f64 {
    let per_block = f64::from(u16::BITS)
        + f64::from(u64::BITS) / BLOCKS_PER_SUPERBLOCK as f64
        + f64::from(u32::BITS) / BLOCKS_PER_HINT as f64;
    width as f64 + f64::from(1 << width) * per_block / BLOCK as f64
}

/// The most bytes that the digits of one width take beyond that: a spare block, and for each
/// digit value a window of counts and the full counts that rounding adds.
pub(super) fn padding_bytes(width: usize) -> usize {
    width * BLOCK / 8 + (((WINDOW + 1) * size_of::<u16>() + 2 * size_of::<u64>()) << width)
}

/// How many hints a digit has for each of its occurrences: at most 1, with 31 binary places.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct HintRate(u32);

impl HintRate {
    const ONE: u64 = 1 << 31;

    /// Rare digits get denser hints, so that those of all digits lie about equally far apart.
    fn new(occurrences: usize, places: usize) -> Self {
        let rate = places as u128 * u128::from(Self::ONE)
            / (occurrences as u128 * (BLOCKS_PER_HINT * BLOCK) as u128);
        Self(rate.min(Self::ONE.into()) as u32)
    }

    #[inline(always)]
    pub(super) fn hint_before(self, rank: usize) -> usize {
        (rank as u64 * u64::from(self.0) / Self::ONE) as usize
    }

    fn first_rank(self, hint: usize) -> usize {
        (hint as u64 * Self::ONE).div_ceil(self.0.into()) as usize
    }
}

/// Digits being written, in any order. Those never written are 0.
pub(super) struct DigitsBuilder {
    planes: Box<[u64]>,
    width: usize,
}

impl DigitsBuilder {
    pub(super) fn new(len: usize, width: usize) -> Self {
        // There is a spare place, so that the end has a rank too.
        let blocks = if len == 0 { 0 } else { len / BLOCK + 1 };
        Self { planes: vec![0; blocks * (BLOCK / WORD) * width].into(), width }
    }

    /// Writes `digits`, a byte each, from `position` on.
    pub(super) fn write<const WIDTH: usize>(&mut self, mut position: usize, mut digits: &[u8]) {
        while !digits.is_empty() {
            let (offset, mut word) = (position % WORD, [0; WORD]);
            let len = digits.len().min(WORD - offset);
            word[offset..][..len].copy_from_slice(&digits[..len]);
            let planes = &mut self.planes.as_chunks_mut::<WIDTH>().0[position / WORD];
            for (bit, plane) in planes.iter_mut().enumerate() {
                for (byte, &eight) in word.as_chunks().0.iter().enumerate() {
                    // The product gathers the lowest bit of each byte in the top one.
                    let bits = (u64::from_le_bytes(eight) >> bit) & 0x0101_0101_0101_0101;
                    *plane |= (bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * byte);
                }
            }
            (position, digits) = (position + len, &digits[len..]);
        }
    }

    pub(super) fn finish<const WIDTH: usize>(self) -> Digits {
        debug_assert_eq!(WIDTH, self.width);
        let blocks = blocks::<WIDTH>(&self.planes);
        if blocks.is_empty() {
            return Digits::default();
        }
        let row = blocks.len() + WINDOW;
        let mut counts = vec![0; row << WIDTH];
        let mut full_counts = vec![0; row.div_ceil(BLOCKS_PER_SUPERBLOCK) << WIDTH];
        for (digit, counts) in counts.chunks_mut(row).enumerate() {
            let mut total = 0;
            for (block, count) in counts.iter_mut().enumerate() {
                *count = total as u16;
                if block.is_multiple_of(BLOCKS_PER_SUPERBLOCK) {
                    full_counts[((block / BLOCKS_PER_SUPERBLOCK) << WIDTH) + digit] = total;
                }
                for planes in blocks.get(block).into_iter().flatten() {
                    total += places_of(digit, planes).count_ones() as usize;
                }
            }
        }
        Digits { planes: self.planes, counts: counts.into(), row, full_counts: full_counts.into() }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Digits {
    planes: Box<[u64]>,
    /// A row for each digit: its count before each block, modulo 2¹⁶.
    counts: Box<[u16]>,
    row: usize,
    /// For each superblock, the count of each digit before it.
    full_counts: Box<[usize]>,
}

/// A rank, all but the counting of some bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Rank {
    pub(super) base: usize,
    marks: [u64; 2],
}

impl Rank {
    #[inline(always)]
    pub(super) fn count(self) -> usize {
        self.base.wrapping_add((self.marks[0].count_ones() + self.marks[1].count_ones()) as usize)
    }
}

/// A digit, by its rank within a block.
#[derive(Clone, Copy, Default)]
pub(super) struct InBlock {
    block: u32,
    rank: u16,
    digit: u8,
}

/// The places of a digit in a block, and how many lie in each byte.
#[derive(Clone, Copy, Default)]
pub(super) struct Places {
    words: [u64; BLOCK / WORD],
    byte_counts: [u64; BLOCK / WORD],
}

impl Places {
    /// The last stage of select.
    #[inline(always)]
    pub(super) fn position(&self, found: InBlock) -> usize {
        let rank = u32::from(found.rank);
        let (mut word, mut skipped, mut total) = (0, 0, 0);
        for &byte_counts in &self.byte_counts[..BLOCK / WORD - 1] {
            total += sum_of_bytes(byte_counts);
            word += usize::from(total <= rank);
            skipped = select_unpredictable(total <= rank, total, skipped);
        }
        let bit = select_in_word(self.words[word], self.byte_counts[word], rank - skipped);
        found.block as usize * BLOCK + word * WORD + bit as usize
    }
}

impl Digits {
    #[inline(always)]
    pub(super) fn get<const WIDTH: usize>(&self, position: usize) -> usize {
        let planes = &self.half_block::<WIDTH>(position)[position / WORD % 2];
        (0..WIDTH).map(|bit| ((planes[bit] >> (position % WORD)) as usize & 1) << bit).sum()
    }

    /// How often `digit` occurs before `position`.
    ///
    /// It counts from the nearer end of the block, so it reads two words of each plane, not four.
    #[inline(always)]
    pub(super) fn rank<const WIDTH: usize>(&self, digit: usize, position: usize) -> Rank {
        let block = (position + BLOCK / 2) / BLOCK;
        let full = self.full_counts[((block / BLOCKS_PER_SUPERBLOCK) << WIDTH) + digit];
        let rest = self.counts[digit * self.row + block].wrapping_sub(full as u16);

        // Counting backward takes off the occurrences from `position` to the block's end. To take
        // off half a block and add back all its other places is the same, and needs no sign.
        let backward = ((position / (BLOCK / 2) % 2) as u64).wrapping_neg();
        let in_high = ((position / WORD % 2) as u64).wrapping_neg();
        let before = (1 << (position % WORD)) - 1;
        let spans = [before | in_high, before & in_high];
        let planes = self.half_block::<WIDTH>(position);
        let marks =
            |word: usize| (places_of(digit, &planes[word]) & (spans[word] ^ backward)) ^ backward;
        let base = (full + usize::from(rest)).wrapping_sub(position & (BLOCK / 2));
        Rank { base, marks: [marks(0), marks(1)] }
    }

    /// The first stage of select: the block of the `digit` that has `rank` others before it,
    /// given the [hints](Self::add_hints) on either side of it.
    #[inline(always)]
    pub(super) fn find_block(&self, digit: usize, rank: usize, hints: &[u32]) -> InBlock {
        let is_passed = |count: u16| {
            #[cfg(test)]
            super::spacing::count_probe();
            (rank as u16).wrapping_sub(count).cast_signed() >= 0
        };
        let (row, first) = (digit * self.row, hints[0] as usize);
        let window = &self.counts[row + first..row + first + WINDOW];
        let mut passed = 0;
        for step in [8, 4, 2, 1] {
            passed += select_unpredictable(is_passed(window[passed + step]), step, 0);
        }
        let mut count = window[passed];
        if passed == WINDOW - 1 {
            let counts = &self.counts[row + first..=row + hints[1] as usize];
            passed = counts.partition_point(|&count| is_passed(count)) - 1;
            count = counts[passed];
        }
        InBlock {
            block: (first + passed) as u32,
            rank: (rank as u16).wrapping_sub(count),
            digit: digit as u8,
        }
    }

    /// The second stage of select.
    #[inline(always)]
    pub(super) fn places<const WIDTH: usize>(&self, found: InBlock) -> Places {
        let planes = &blocks::<WIDTH>(&self.planes)[found.block as usize];
        let words = from_fn(|word| places_of(found.digit.into(), &planes[word]));
        Places { words, byte_counts: words.map(byte_counts) }
    }

    /// For the `ranks` that `digit` has over `places`, appends the blocks of evenly spaced ones
    /// and of the last.
    pub(super) fn add_hints<const WIDTH: usize>(
        &self,
        digit: usize,
        ranks: Range<usize>,
        places: Range<usize>,
        hints: &mut Vec<u32>,
    ) -> HintRate {
        let rate = HintRate::new(ranks.len(), places.len());
        let mut block = places.start / BLOCK;
        let counts = &self.counts[digit * self.row..];
        let mut passed = self.rank::<WIDTH>(digit, block * BLOCK).count();
        let spaced = (0..=rate.hint_before(ranks.len() - 1)).map(|hint| rate.first_rank(hint));
        for rank in spaced.chain([ranks.len() - 1]) {
            loop {
                let inside = usize::from(counts[block + 1].wrapping_sub(counts[block]));
                if ranks.start + rank < passed + inside {
                    break;
                }
                passed += inside;
                block += 1;
            }
            hints.push(u32::try_from(block).expect("fewer than 2⁴⁰ digits"));
        }
        rate
    }

    pub(super) fn plane_bytes(&self) -> usize {
        size_of_val(&*self.planes)
    }

    pub(super) fn count_bytes(&self) -> usize {
        size_of_val(&*self.counts) + size_of_val(&*self.full_counts)
    }

    #[inline(always)]
    fn half_block<const WIDTH: usize>(&self, position: usize) -> &[[u64; WIDTH]; 2] {
        &self.planes.as_chunks().0.as_chunks().0[position / (BLOCK / 2)]
    }
}

#[inline(always)]
fn blocks<const WIDTH: usize>(planes: &[u64]) -> &[[[u64; WIDTH]; BLOCK / WORD]] {
    planes.as_chunks().0.as_chunks().0
}

/// Which of 64 places hold `digit`.
#[inline(always)]
fn places_of<const WIDTH: usize>(digit: usize, planes: &[u64; WIDTH]) -> u64 {
    let flip = |bit: usize| ((digit >> bit) as u64 & 1).wrapping_sub(1);
    (0..WIDTH).fold(u64::MAX, |places, bit| places & (planes[bit] ^ flip(bit)))
}
