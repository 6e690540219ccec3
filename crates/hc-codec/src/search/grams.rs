//! Ruling out most places of a text for many keys, with one look-up for every few bytes.
//!
//! A table tells for a *gram* of the text at which offsets no key has it, as in Salmela, Tarhio and
//! Kytöjoki's shift-or with q-grams. The offsets span two strides, so two grams speak of each place.

use hc_block::raw::window;

/// The places that are tested at once.
pub(super) const BATCH: usize = u64::BITS as usize;

const GRAM_SIZE: usize = size_of::<u64>();
const MAX_STRIDE: usize = 4;

#[derive(Debug)]
pub(super) struct Grams {
    /// The bytes from one gram to the next.
    stride: usize,
    gram_mask: u64,
    /// By hash, a bit for each offset that no key has the gram at. The highest is for offset 0.
    absent: Vec<u8>,
    /// Leaves as many bits of a product as number the table's entries.
    shift: u32,
}

impl Grams {
    /// For keys of `key_length` bytes, in a table of `size` bytes, which is a power of two.
    pub(super) fn new(key_length: usize, size: usize) -> Self {
        // A longer stride leaves shorter grams, which rule out less.
        let stride = match key_length {
            ..6 => 1,
            6..13 => 2,
            _ => MAX_STRIDE,
        };
        let gram_length = GRAM_SIZE.min(key_length + 1 - 2 * stride);
        Self {
            stride,
            gram_mask: ((1_u128 << (8 * gram_length)) - 1) as u64,
            absent: vec![u8::MAX >> (8 - 2 * stride); size],
            shift: 64 - size.ilog2(),
        }
    }

    pub(super) fn insert(&mut self, key: &[u8]) {
        for (bit, offset) in (0..2 * self.stride).rev().enumerate() {
            let hash = self.hash(&key[offset..]);
            self.absent[hash] &= !(1 << bit);
        }
    }

    /// A bit for each of the first places of `text` where a key may start.
    #[inline]
    pub(super) fn batch(&self, text: &[u8]) -> u64 {
        match (text.first_chunk(), self.stride) {
            (None, _) => u64::MAX,
            (Some(text), 1) => self.batch_by::<1>(text),
            (Some(text), 2) => self.batch_by::<2>(text),
            (Some(text), _) => self.batch_by::<MAX_STRIDE>(text),
        }
    }

    #[inline(always)]
    fn batch_by<const STRIDE: usize>(&self, text: &[u8; BATCH + MAX_STRIDE + GRAM_SIZE]) -> u64 {
        let absent = |at: usize| u64::from(self.absent[self.hash(&text[at + STRIDE - 1..])]);
        let mut failed = absent(0) >> STRIDE;
        for index in 0..BATCH / STRIDE {
            failed |= absent((index + 1) * STRIDE) << (index * STRIDE);
        }
        !failed
    }

    #[inline(always)]
    fn hash(&self, bytes: &[u8]) -> usize {
        scatter(u64::from_le_bytes(window(bytes)) & self.gram_mask, self.shift)
    }
}

/// Fibonacci hashing, into all but `shift` bits.
#[inline(always)]
pub(super) fn scatter(word: u64, shift: u32) -> usize {
    (word.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> shift) as usize
}
