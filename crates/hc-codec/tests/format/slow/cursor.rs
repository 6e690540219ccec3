//! "Conventions": integers, varints and bits.

use super::{Refusal, require};

const CUT_SHORT: Refusal = "a field is whole";

/// Reads bytes from front to back, a bit at a time.
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    bits_read: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bits_read: 0 }
    }

    /// The place of the first byte of which no bit was read.
    pub(super) fn place(&self) -> usize {
        self.bits_read.div_ceil(8)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.place() == self.bytes.len()
    }

    /// The bytes read from `start` on.
    pub(super) fn since(&self, start: usize) -> &'a [u8] {
        &self.bytes[start..self.place()]
    }

    /// Skips the bits that fill the current byte.
    pub(super) fn align(&mut self) {
        self.bits_read = 8 * self.place();
    }

    pub(super) fn bytes(&mut self, count: usize) -> Result<&'a [u8], Refusal> {
        let bytes = self.bytes[self.place()..].get(..count).ok_or(CUT_SHORT)?;
        self.bits_read = 8 * (self.place() + count);
        Ok(bytes)
    }

    /// A little-endian integer of `size` bytes.
    pub(super) fn integer(&mut self, size: u32) -> Result<u64, Refusal> {
        self.align();
        self.field(8 * size)
    }

    pub(super) fn varint(&mut self) -> Result<u64, Refusal> {
        let mut value = 0;
        for index in 0..9 {
            let byte = self.integer(1)?;
            value |= (byte & 0x7f) << (7 * index);
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err("a varint has at most 9 bytes")
    }

    pub(super) fn bit(&mut self) -> Result<bool, Refusal> {
        let byte = self.bytes.get(self.bits_read / 8).ok_or(CUT_SHORT)?;
        let bit = byte >> (self.bits_read % 8) & 1;
        self.bits_read += 1;
        Ok(bit == 1)
    }

    pub(super) fn field(&mut self, bits: u32) -> Result<u64, Refusal> {
        (0..bits).try_fold(0, |value, index| Ok(value | u64::from(self.bit()?) << index))
    }

    pub(super) fn gamma(&mut self) -> Result<u64, Refusal> {
        let mut zeros = 0;
        while !self.bit()? {
            zeros += 1;
            require(zeros <= 32, "a gamma has at most 32 zeros")?;
        }
        Ok(1 << zeros | self.field(zeros)?)
    }
}
