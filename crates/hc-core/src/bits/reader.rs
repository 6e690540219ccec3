//! Reading bits.

use super::{BitOrder, Padding, reversed};
use crate::DecodeError;

/// Reads bits from bytes. A clone is a cheap bookmark.
///
/// ```
/// use hc_core::{BitOrder, BitReader, Padding};
///
/// let mut reader = BitReader::new(&[0b0101_1000], BitOrder::MsbFirst);
/// assert_eq!(reader.peek() >> 61, 0b010);
/// assert_eq!(reader.read_bits(5)?, 0b01011);
/// reader.finish(Padding::Zeros)?;
/// # Ok::<(), hc_core::DecodeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct BitReader<'a> {
    bytes: &'a [u8],
    order: BitOrder,
    /// `next <= end <= 8 * bytes.len()`, counting bits in reading order.
    next: u64,
    end: u64,
    /// What `next` was at position 0, modulo 2⁶⁴: that bit may lie in an earlier piece.
    origin: u64,
    marker_missing: bool,
}

impl<'a> BitReader<'a> {
    /// A reader at the first bit of `bytes`.
    ///
    /// A [`BitOrder::Backward`] stream without a marker has no bits, and fails to
    /// [`finish`](Self::finish).
    pub fn new(bytes: &'a [u8], order: BitOrder) -> Self {
        let all = 8 * bytes.len() as u64;
        let (start, end) = match (order, bytes.last()) {
            (BitOrder::Backward, None | Some(0)) => (0, 0),
            (BitOrder::Backward, Some(last)) => (u64::from(last.leading_zeros()) + 1, all),
            _ => (0, all),
        };
        let marker_missing = order == BitOrder::Backward && start == 0;
        Self { bytes, order, next: start, end, origin: start, marker_missing }
    }

    /// A reader of the `unread` last bits of `bytes`, which are at `position` of their stream.
    pub(super) fn resume(bytes: &'a [u8], order: BitOrder, unread: u64, position: u64) -> Self {
        let end = 8 * bytes.len() as u64;
        let next = end - unread;
        Self { bytes, order, next, end, origin: next.wrapping_sub(position), marker_missing: false }
    }

    /// Ends the input after at most `count` more bits, so that padding cannot be read as data.
    #[must_use]
    pub fn take(mut self, count: u64) -> Self {
        self.end = self.next + count.min(self.remaining());
        self
    }

    /// The number of bits read.
    #[inline]
    pub fn position(&self) -> u64 {
        self.next.wrapping_sub(self.origin)
    }

    /// The number of bits left.
    #[inline]
    pub fn remaining(&self) -> u64 {
        self.end - self.next
    }

    /// The next 64 bits, the first most significant in every bit order. Past the end they are 0.
    #[inline]
    pub fn peek(&self) -> u64 {
        if self.remaining() >= 64
            && let Some(window) = self.load()
        {
            return window;
        }
        peek_near_end(self.bytes, self.order, self.next, self.remaining())
    }

    /// Consumes `count` bits.
    ///
    /// # Errors
    /// [`DecodeError::NeedMore`] if fewer are left. Nothing is consumed then.
    #[inline]
    pub fn skip(&mut self, count: u64) -> Result<(), DecodeError> {
        if count > self.remaining() {
            return Err(DecodeError::NeedMore);
        }
        self.next += count;
        Ok(())
    }

    /// Reads a number that [`BitWriter::write_bits`](crate::BitWriter::write_bits) wrote.
    ///
    /// # Errors
    /// [`DecodeError::NeedMore`] if fewer than `count` bits are left, and
    /// [`DecodeError::NumberTooLong`] if `count` exceeds 64. Nothing is consumed then.
    #[inline(always)]
    pub fn read_bits(&mut self, count: u8) -> Result<u64, DecodeError> {
        if self.order != BitOrder::LsbFirst || count > 56 {
            return self.read_from_window(count);
        }
        // A window would have these bits reversed twice.
        let (rest, skipped) = (&self.bytes[(self.next / 8) as usize..], self.next % 8);
        self.skip(count.into())?;
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |high, &byte| high << 8 | u64::from(byte)),
        };
        Ok(word >> skipped & ((1 << count) - 1))
    }

    #[inline]
    fn read_from_window(&mut self, count: u8) -> Result<u64, DecodeError> {
        if count > 64 {
            return Err(DecodeError::NumberTooLong { count });
        }
        let bits = self.peek().unbounded_shr(64 - u32::from(count));
        self.skip(count.into())?;
        Ok(if self.order == BitOrder::LsbFirst { reversed(bits, count) } else { bits })
    }

    /// Fills `bytes`, each as [`read_bits`](Self::read_bits) reads 8 bits. It works at any bit
    /// position. At a byte boundary of a forward stream, it is a plain copy.
    ///
    /// # Errors
    /// [`DecodeError::NeedMore`] if too few bits are left. Nothing is consumed or filled then.
    pub fn read_bytes(&mut self, bytes: &mut [u8]) -> Result<(), DecodeError> {
        if bytes.len() as u64 > self.remaining() / 8 {
            return Err(DecodeError::NeedMore);
        }
        if self.order != BitOrder::Backward && self.next.is_multiple_of(8) {
            bytes.copy_from_slice(&self.unread_bytes()[..bytes.len()]);
            return self.skip(8 * bytes.len() as u64);
        }
        let (words, rest) = bytes.as_chunks_mut();
        for word in words {
            let number = self.read_bits(64)?;
            *word = match self.order {
                BitOrder::LsbFirst => number.to_le_bytes(),
                BitOrder::MsbFirst | BitOrder::Backward => number.to_be_bytes(),
            };
        }
        for byte in rest {
            *byte = self.read_bits(8)? as u8;
        }
        Ok(())
    }

    /// The bytes of the input of which all bits are still to be read, as they are stored: what
    /// follows a stream, or precedes a backward one. It consumes nothing.
    pub fn unread_bytes(&self) -> &'a [u8] {
        let start = self.next.div_ceil(8) as usize;
        let end = start.max((self.end / 8) as usize);
        match self.order {
            BitOrder::Backward => &self.bytes[self.bytes.len() - end..self.bytes.len() - start],
            BitOrder::MsbFirst | BitOrder::LsbFirst => &self.bytes[start..end],
        }
    }

    /// Runs a `step` of several reads, such as a codeword and its extra bits, as if they were one.
    ///
    /// # Errors
    /// Those of `step`. The reader is then back where it was; what else `step` changed stays so.
    #[inline]
    pub fn all_or_nothing<T, E>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let start = self.clone();
        step(self).inspect_err(|_| *self = start)
    }

    /// Skips bits until the number read is a multiple of 8, or none is left.
    pub fn align(&mut self) {
        self.next += (self.position().wrapping_neg() % 8).min(self.remaining());
    }

    /// Checks that only padding is left: at most 7 bits of it, and none in a backward stream.
    ///
    /// # Errors
    /// [`DecodeError::Padding`].
    pub fn finish(&self, padding: Padding) -> Result<(), DecodeError> {
        let left = self.remaining();
        let valid = match self.order {
            BitOrder::Backward => left == 0 && !self.marker_missing,
            _ => left < 8 && self.peek() >> 56 >> (8 - left) == padding.bits(left as u32),
        };
        if valid { Ok(()) } else { Err(DecodeError::Padding { position: self.position() }) }
    }

    /// Consumes bits that are known to be there.
    #[inline]
    pub(crate) fn consume(&mut self, count: u64) {
        debug_assert!(count <= self.remaining());
        self.next += count;
    }

    /// The next 64 bits, if the nine bytes around them exist.
    #[inline]
    fn load(&self) -> Option<u64> {
        let index = (self.next / 8) as usize;
        let bytes = match self.order {
            BitOrder::Backward => self.bytes.get(..self.bytes.len() - index)?.last_chunk()?,
            _ => self.bytes.get(index..)?.first_chunk()?,
        };
        Some(window(bytes, self.order, self.next % 8))
    }
}

/// The 64 bits of `bytes` that follow the first `skipped`, which are fewer than 8.
#[inline]
fn window(bytes: &[u8; 9], order: BitOrder, skipped: u64) -> u64 {
    let (&[ref front @ .., last], &[first, ref back @ ..]) = (bytes, bytes);
    let high_end_first = |word: u64, ninth: u8| word << skipped | u64::from(ninth) << skipped >> 8;
    match order {
        BitOrder::MsbFirst => high_end_first(u64::from_be_bytes(*front), last),
        BitOrder::Backward => high_end_first(u64::from_le_bytes(*back), first),
        BitOrder::LsbFirst => {
            let ninth = u64::from(last) << 56 << (8 - skipped);
            (u64::from_le_bytes(*front) >> skipped | ninth).reverse_bits()
        }
    }
}

/// It takes no reader, so that a decoder's loop can keep its own in registers.
#[cold]
fn peek_near_end(bytes: &[u8], order: BitOrder, next: u64, remaining: u64) -> u64 {
    let unread = bytes.len() - (next / 8) as usize;
    let count = unread.min(9);
    let mut padded = [0; 9];
    match order {
        BitOrder::Backward => padded[9 - count..].copy_from_slice(&bytes[unread - count..unread]),
        _ => padded[..count].copy_from_slice(&bytes[bytes.len() - unread..][..count]),
    }
    window(&padded, order, next % 8) & !u64::MAX.unbounded_shr(remaining.min(64) as u32)
}
