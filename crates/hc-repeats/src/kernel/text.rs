//! The parsers' view of their input, which checks each read with one comparison.

use std::marker::PhantomData;

use hc_block::Symbol;

use super::baseline::{agreeing, prefetch};

/// The bytes that are compared at once.
pub(crate) const GLANCE: usize = 32;

/// Little-endian symbols at any alignment. Positions and lengths count symbols.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a, S> {
    bytes: &'a [u8],
    /// The positions below this have [`GLANCE`] bytes from them on.
    roomy: usize,
    symbol: PhantomData<S>,
}

impl<'a, S: Symbol> Text<'a, S> {
    const WIDTH: usize = size_of::<S>();
    /// [`GLANCE`], in symbols.
    pub(crate) const GLANCE: usize = GLANCE / Self::WIDTH;

    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        let roomy = (bytes.len() / Self::WIDTH + 1).saturating_sub(Self::GLANCE);
        Self { bytes, roomy, symbol: PhantomData }
    }

    pub(crate) fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    pub(crate) fn len(self) -> usize {
        self.bytes.len() / Self::WIDTH
    }

    /// The first position that is too near the end for a [`glance`](Self::glance).
    #[inline(always)]
    pub(crate) fn roomy(self) -> usize {
        self.roomy
    }

    #[inline(always)]
    pub(crate) fn glance(self, at: usize) -> &'a [u8; GLANCE] {
        assert!(at < self.roomy);
        #[cfg(test)]
        super::tests::count_glance();
        // SAFETY: `at + Self::GLANCE` symbols are in `bytes`, by the definition of `roomy`.
        unsafe { &*self.bytes.as_ptr().add(at * Self::WIDTH).cast() }
    }

    /// The first eight bytes of a glance.
    #[inline(always)]
    pub(crate) fn word(self, at: usize) -> u64 {
        u64::from_le_bytes(self.glance(at).as_chunks().0[0])
    }

    #[inline(always)]
    pub(crate) fn symbol(self, at: usize) -> u32 {
        let mut bytes = [0; 4];
        bytes[..Self::WIDTH].copy_from_slice(&self.bytes[at * Self::WIDTH..][..Self::WIDTH]);
        u32::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub(crate) fn prefetch(self, at: usize) {
        prefetch(self.bytes.as_ptr().wrapping_add(at.wrapping_mul(Self::WIDTH)));
    }

    /// The length of the match at `at`, as far as one glance shows it.
    #[inline(always)]
    pub(crate) fn short_len(self, at: usize, offset: usize) -> usize {
        agreeing(self.glance(at), self.glance(at.wrapping_sub(offset))) / Self::WIDTH
    }

    /// The length of the match at `at`, if it stops at `end`.
    #[inline(always)]
    pub(crate) fn match_len(self, at: usize, offset: usize, end: usize) -> usize {
        let mut next = at;
        while next < self.roomy {
            let len = self.short_len(next, offset);
            if len < Self::GLANCE || next + len >= end {
                return (next + len).min(end) - at;
            }
            next += Self::GLANCE;
        }
        self.last_of_match(next, offset, end) - at
    }

    #[cold]
    fn last_of_match(self, at: usize, offset: usize, end: usize) -> usize {
        (at..end).find(|&at| self.symbol(at) != self.symbol(at - offset)).unwrap_or(end)
    }

    /// By how much the match at `at` can start earlier, but not before `floor`.
    #[inline(always)]
    pub(crate) fn len_before(self, at: usize, offset: usize, floor: usize) -> usize {
        let (step, mut start) = (8 / Self::WIDTH, at);
        while start >= offset + step {
            let differing = self.word(start - step) ^ self.word(start - step - offset);
            let len = differing.leading_zeros() as usize / 8 / Self::WIDTH;
            let len = len.min(start - floor);
            start -= len;
            if len < step {
                break;
            }
        }
        at - start
    }
}
