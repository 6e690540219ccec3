//! A sequence of digits of one to three bits, with rank and select.
//!
//! Digits are stored as bit planes: `WIDTH` words hold 64 of them, so a few logical operations
//! mark the places of one digit. Every 256 places, each digit's count so far is kept in 16 bits,
//! and every 65,536 places in full. Methods take the width as a constant so that the loops over
//! the planes unroll, and queries come in stages so that a batch can run one stage at a time.

use alloc::boxed::Box;
use alloc::vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use crate::bits::select_in_word;

const WORD: usize = u64::BITS as usize;
const BLOCK: usize = 4 * WORD;
const BLOCKS_PER_SUPERBLOCK: usize = (1 << u16::BITS) / BLOCK;
/// Select compares this many counts at once.
const WINDOW: usize = 16;
/// The most blocks between two hints if a digit is evenly spread; the window has room for luck.
const BLOCKS_PER_HINT: usize = 12;
// Counts near the rank sought must compare rightly modulo 2¹⁶.
const _: () = assert!((WINDOW + BLOCKS_PER_HINT) * BLOCK < i16::MAX as usize);

/// Digits being written, in any order. Those never written are 0.
pub(super) struct DigitsBuilder {
    planes: Box<[u64]>,
    width: usize,
}

impl DigitsBuilder {
    pub(super) fn new(len: usize, width: usize) -> Self {
        // There is always a spare place, so that the end has a rank too.
        let words = (len / BLOCK + 1) * (BLOCK / WORD) * width;
        Self { planes: vec![0; words].into(), width }
    }

    #[inline]
    pub(super) fn set<const WIDTH: usize>(&mut self, position: usize, digit: usize) {
        let planes = &mut self.planes.as_chunks_mut::<WIDTH>().0[position / WORD];
        for (bit, plane) in planes.iter_mut().enumerate() {
            *plane |= ((digit >> bit) as u64 & 1) << (position % WORD);
        }
    }

    pub(super) fn finish<const WIDTH: usize>(self) -> Digits {
        debug_assert_eq!(WIDTH, self.width);
        let blocks = blocks::<WIDTH>(&self.planes);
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

#[derive(Debug, Clone, PartialEq, Eq)]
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

/// A digit, by its rank among its places in a word.
#[derive(Clone, Copy, Default)]
pub(super) struct InWord {
    start: usize,
    places: u64,
    rank: u32,
}

impl InWord {
    /// The last stage of select.
    #[inline(always)]
    pub(super) fn position(self) -> usize {
        self.start + select_in_word(self.places, self.rank) as usize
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
    /// given the [`hints`](Self::hints) on either side of it.
    #[inline(always)]
    pub(super) fn find_block(&self, digit: usize, rank: usize, hints: &[u32]) -> InBlock {
        let counts = &self.counts[digit * self.row..];
        let is_passed = |count: &u16| (rank as u16).wrapping_sub(*count).cast_signed() >= 0;
        let mut block = hints[0] as usize;
        let window = &counts[block + 1..][..WINDOW];
        let passed = usize::from(window.iter().map(|c| u16::from(is_passed(c))).sum::<u16>());
        block += passed;
        if passed == WINDOW {
            block += counts[block + 1..hints[1] as usize + 1].partition_point(is_passed);
        }
        let rank = (rank as u16).wrapping_sub(counts[block]);
        InBlock { block: block as u32, rank, digit: digit as u8 }
    }

    /// The second stage of select.
    #[inline(always)]
    pub(super) fn find_word<const WIDTH: usize>(&self, found: InBlock) -> InWord {
        let (block, rank) = (found.block as usize, u32::from(found.rank));
        let planes = &blocks::<WIDTH>(&self.planes)[block];
        let words = planes.map(|planes| places_of(found.digit.into(), &planes));
        let (mut word, mut skipped, mut total) = (0, 0, 0);
        for places in &words[..words.len() - 1] {
            total += places.count_ones();
            word += usize::from(total <= rank);
            skipped = select_unpredictable(total <= rank, total, skipped);
        }
        InWord { start: block * BLOCK + word * WORD, places: words[word], rank: rank - skipped }
    }

    /// For the `ranks` that `digit` has over `places` positions: a shift s, and the block of
    /// every 2ˢ-th of them and of the last. Rare digits get denser hints, so that the hints of
    /// all digits lie about equally far apart.
    pub(super) fn hints<const WIDTH: usize>(
        &self,
        digit: usize,
        ranks: Range<usize>,
        places: Range<usize>,
    ) -> (u8, impl Iterator<Item = u32>) {
        let per_hint = ranks.len() as u64 * (BLOCKS_PER_HINT * BLOCK) as u64 / places.len() as u64;
        let shift = per_hint.max(1).ilog2();
        let mut block = places.start / BLOCK;
        let counts = &self.counts[digit * self.row..];
        let mut passed = self.rank::<WIDTH>(digit, block * BLOCK).count();
        let blocks = ranks.clone().step_by(1 << shift).chain([ranks.end - 1]).map(move |rank| {
            loop {
                let inside = usize::from(counts[block + 1].wrapping_sub(counts[block]));
                if rank < passed + inside {
                    return u32::try_from(block).expect("fewer than 2⁴⁰ digits");
                }
                passed += inside;
                block += 1;
            }
        });
        (shift as u8, blocks)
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
