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
        match self.load(self.order, self.next) {
            Some(window) if self.remaining() >= 64 => window,
            _ => self.peek_near_end(),
        }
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
    /// [`DecodeError::NeedMore`] if fewer than `count` bits are left. Nothing is consumed then.
    ///
    /// # Panics
    /// If `count` exceeds 64.
    #[inline]
    pub fn read_bits(&mut self, count: u8) -> Result<u64, DecodeError> {
        assert!(count <= 64, "a number has at most 64 bits");
        let bits = self.peek().unbounded_shr(64 - u32::from(count));
        self.skip(count.into())?;
        Ok(if self.order == BitOrder::LsbFirst { reversed(bits, count) } else { bits })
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

    /// The hot loop of decoders: shows `step` the next 64 bits and consumes as many as it returns,
    /// until it returns `None` or the end of the input is near.
    #[inline(always)]
    pub(crate) fn slide(&mut self, step: impl FnMut(u64) -> Option<u8>) {
        // One copy of the loop per order.
        match self.order {
            BitOrder::MsbFirst => self.slide_in(BitOrder::MsbFirst, step),
            BitOrder::LsbFirst => self.slide_in(BitOrder::LsbFirst, step),
            BitOrder::Backward => self.slide_in(BitOrder::Backward, step),
        }
    }

    /// The bits that will refill the window are loaded while `step` runs, so that only two shifts
    /// lie between one step and the next.
    #[inline(always)]
    fn slide_in(&mut self, order: BitOrder, mut step: impl FnMut(u64) -> Option<u8>) {
        let (mut window, mut next) = (self.peek(), self.next);
        while next + 64 <= self.end
            && let Some(refill) = self.load(order, next + 64)
            && let Some(count) = step(window)
        {
            let count = u32::from(count);
            (window, next) = match count {
                1..64 => (window << count | refill >> (64 - count), next + u64::from(count)),
                0 => (window, next),
                _ => (refill, next + 64),
            };
        }
        self.next = next;
    }

    /// The 64 bits from bit `at` on, if the nine bytes around them exist.
    #[inline(always)]
    fn load(&self, order: BitOrder, at: u64) -> Option<u64> {
        let index = (at / 8) as usize;
        let (word, extra) = if order == BitOrder::Backward {
            let bytes = self.bytes.get(..self.bytes.len().checked_sub(index)?)?;
            let &[extra, ref word @ ..] = bytes.last_chunk::<9>()?;
            (u64::from_le_bytes(*word), extra)
        } else {
            let &[ref word @ .., extra] = self.bytes.get(index..index + 9)?.first_chunk::<9>()?;
            if order == BitOrder::LsbFirst {
                let bits = u128::from(extra) << 64 | u128::from(u64::from_le_bytes(*word));
                return Some(((bits >> (at % 8)) as u64).reverse_bits());
            }
            (u64::from_be_bytes(*word), extra)
        };
        Some(word << (at % 8) | u64::from(extra) << (at % 8) >> 8)
    }

    fn peek_near_end(&self) -> u64 {
        let index = (self.next / 8) as usize;
        let mut bits = 0u128;
        for (i, at) in (index..self.bytes.len()).take(9).enumerate() {
            let byte = match self.order {
                BitOrder::MsbFirst => self.bytes[at],
                BitOrder::LsbFirst => self.bytes[at].reverse_bits(),
                BitOrder::Backward => self.bytes[self.bytes.len() - 1 - at],
            };
            bits |= u128::from(byte) << (120 - 8 * i);
        }
        let past_end = u64::MAX.unbounded_shr(self.remaining().min(64) as u32);
        (bits << (self.next % 8) >> 64) as u64 & !past_end
    }
}
