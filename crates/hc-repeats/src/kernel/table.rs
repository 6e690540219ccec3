//! Hash tables of positions.
//!
//! An entry has a position in its low bits, and more of the hash above. So the entry for here, less
//! an older one, is their distance if those bits agree, and too large to be one if they do not: most
//! false candidates are refused without a look at the text.

use hc_block::Symbol;

use super::Text;
use super::baseline::{at_most, prefetch};

/// Hashes the next few symbols: at most 8 bytes of `u8`, and 16 of wider ones.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Key {
    /// One for each word. Their low zero bits shift out the bytes that are not in the key.
    multipliers: [u64; 2],
}

impl Key {
    pub(crate) fn of_bytes(bytes: u32) -> Self {
        let shifted = |odd: u64, bytes: u32| odd.unbounded_shl(64 - 8 * bytes.min(8));
        let first = shifted(0x9E37_79B1_85EB_CA87, bytes);
        Self { multipliers: [first, shifted(0xD6E8_FEB8_6659_FD93, bytes.saturating_sub(8))] }
    }

    #[inline(always)]
    pub(crate) fn hash<S: Symbol>(self, text: Text<'_, S>, at: usize) -> u64 {
        let words = text.glance(at).as_chunks().0;
        let term = |i: usize| u64::from_le_bytes(words[i]).wrapping_mul(self.multipliers[i]);
        if size_of::<S>() == 1 { term(0) } else { term(0).wrapping_add(term(1)) }
    }
}

/// `WAYS` positions for each hash, the newest first.
#[derive(Debug, Default)]
pub(crate) struct Table<const WAYS: usize> {
    /// The buckets start at the first boundary of a cache line.
    entries: Vec<u32>,
    buckets: usize,
    /// The bits of an entry that hold its position.
    position_mask: u32,
}

impl<const WAYS: usize> Table<WAYS> {
    const LINE: usize = 16;

    /// Empties the table, for `len` positions and at most `2^bits` entries.
    pub(crate) fn reset(&mut self, len: usize, bits: u32) {
        let len = len.next_power_of_two();
        // Buckets fill unevenly, and need room to spare.
        let entries = (len.min(1 << bits) * WAYS.min(2)).clamp(256, 1 << bits);
        crate::buffer::refill(&mut self.entries, entries + Self::LINE);
        (self.buckets, self.position_mask) = (entries / WAYS, (len - 1) as u32);
    }

    #[inline(always)]
    pub(crate) fn view(&mut self, key: Key) -> View<'_, WAYS> {
        let start = self.entries.as_ptr().addr().wrapping_neg() / 4 % Self::LINE;
        let buckets = &mut self.entries[start..].as_chunks_mut().0[..self.buckets];
        assert!(buckets.len() >= 2);
        View { shift: 64 - self.buckets.ilog2(), buckets, key, check_mask: !self.position_mask }
    }
}

/// A table while a block is parsed. It can live in registers.
pub(crate) struct View<'a, const WAYS: usize> {
    buckets: &'a mut [[u32; WAYS]],
    shift: u32,
    key: Key,
    check_mask: u32,
}

impl<const WAYS: usize> View<'_, WAYS> {
    /// The bucket for `at`, and its entry.
    #[inline(always)]
    fn find<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) -> (&mut [u32; WAYS], u32) {
        // The top of a product is its best part, and chooses the bucket. The bits below it check.
        let hash = self.key.hash(text, at);
        let entry = (hash >> 16) as u32 & self.check_mask | at as u32;
        // SAFETY: `view` chose the shift that leaves no more values than there are buckets.
        (unsafe { self.buckets.get_unchecked_mut((hash >> self.shift) as usize) }, entry)
    }

    #[inline(always)]
    pub(crate) fn prefetch<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) {
        prefetch(self.find(text, at).0);
    }

    #[inline(always)]
    pub(crate) fn insert<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) {
        let (bucket, entry) = self.find(text, at);
        let old = *bucket;
        bucket[1..].copy_from_slice(&old[..WAYS - 1]);
        bucket[0] = entry;
    }
}

impl View<'_, 16> {
    /// The offsets that are likely to match at `at`, which is positive, the nearest first.
    #[inline(always)]
    pub(crate) fn candidates<S: Symbol>(
        &mut self,
        text: Text<'_, S>,
        at: usize,
    ) -> impl Iterator<Item = usize> {
        let (bucket, entry) = self.find(text, at);
        let mut hits = at_most(entry - 1, bucket, at as u32 - 1);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let old = bucket.get(hits.trailing_zeros() as usize)?;
                hits &= hits - 1;
                Some(entry.wrapping_sub(*old) as usize)
            },
        )
    }
}

impl View<'_, 1> {
    /// Inserts `at`, and returns the offset of the entry that it replaces. That is likely to match
    /// if it [`reaches`].
    #[inline(always)]
    pub(crate) fn replace<S: Symbol>(&mut self, text: Text<'_, S>, at: usize) -> usize {
        let ([old], entry) = self.find(text, at);
        entry.wrapping_sub(std::mem::replace(old, entry)) as usize
    }
}

/// Whether `offset` leads from `at` to an earlier position.
#[inline(always)]
pub(crate) fn reaches(at: usize, offset: usize) -> bool {
    offset.wrapping_sub(1) < at
}
