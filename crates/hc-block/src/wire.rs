//! The primitives of stored forms: varints and bit fields.

#![expect(clippy::missing_errors_doc, reason = "each fails where its field is cut short")]

use hc_core::{BitOrder, BitReader};

use crate::error::Damage;

const CUT_SHORT: Damage = Damage("a field runs past the end of its record");

/// Seven bits a byte, lowest first; the top bit says that more follow.
#[inline]
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Reads what [`put_varint`] wrote, in at most 9 bytes.
#[inline]
pub fn take_varint(bytes: &mut &[u8]) -> Result<u64, Damage> {
    let mut value = 0;
    for shift in (0..63).step_by(7) {
        let [byte] = take_array(bytes)?;
        value |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(Damage("a number is longer than 9 bytes"))
}

/// The first `N` of `bytes`, padded with zeros: a copy of fixed size needs no call.
#[inline(always)]
pub fn window<const N: usize>(bytes: &[u8]) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes))
}

/// A varint that must not exceed `limit`.
#[inline]
pub fn take_size(bytes: &mut &[u8], limit: usize, too_large: Damage) -> Result<usize, Damage> {
    usize::try_from(take_varint(bytes)?).ok().filter(|&size| size <= limit).ok_or(too_large)
}

/// The first `size` of `bytes`.
#[inline]
pub fn take<'a>(bytes: &mut &'a [u8], size: usize) -> Result<&'a [u8], Damage> {
    bytes.split_off(..size).ok_or(CUT_SHORT)
}

/// The first `N` of `bytes`.
#[inline]
pub fn take_array<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], Damage> {
    let (&array, rest) = bytes.split_first_chunk().ok_or(CUT_SHORT)?;
    *bytes = rest;
    Ok(array)
}

/// Appends fields of up to 32 bits, lowest bit first.
pub(crate) struct FieldWriter<'a> {
    out: &'a mut Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl<'a> FieldWriter<'a> {
    pub(crate) fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, pending: 0, pending_bits: 0 }
    }

    /// Writes the low `bits` of `value`.
    #[inline]
    pub(crate) fn put(&mut self, value: u64, bits: u32) {
        self.pending |= (value & ((1 << bits) - 1)) << self.pending_bits;
        self.pending_bits += bits;
        if self.pending_bits >= 32 {
            self.out.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_bits -= 32;
        }
    }

    /// Elias's gamma code for 1 to 2³²: a zero for each bit under the top one, a one, then those bits.
    pub(crate) fn put_gamma(&mut self, value: u64) {
        self.put(0, value.ilog2());
        self.put(1, 1);
        self.put(value, value.ilog2());
    }

    /// Pads the last byte with zeros.
    pub(crate) fn finish(self) {
        self.out.extend_from_slice(
            &self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize],
        );
    }
}

/// Takes from the front of `bytes` what a [`FieldWriter`] wrote, and `read` reads.
#[inline(always)]
pub(crate) fn take_fields(
    bytes: &mut &[u8],
    read: impl FnOnce(&mut BitReader<'_>) -> Result<(), Damage>,
) -> Result<(), Damage> {
    let mut fields = BitReader::new(bytes, BitOrder::LsbFirst);
    read(&mut fields)?;
    *bytes = fields.unread_bytes();
    Ok(())
}

#[inline(always)]
pub(crate) fn take_field(fields: &mut BitReader<'_>, bits: u8) -> Result<u64, Damage> {
    fields.read_bits(bits).map_err(|_| CUT_SHORT)
}

#[inline(always)]
pub(crate) fn take_gamma(fields: &mut BitReader<'_>) -> Result<u64, Damage> {
    let ahead = take_field(&mut fields.clone(), fields.remaining().min(33) as u8)?;
    if ahead == 0 {
        return Err(Damage("a gamma code is cut short, or longer than 65 bits"));
    }
    let bits = ahead.trailing_zeros() as u8;
    fields.skip(u64::from(bits) + 1).map_err(|_| CUT_SHORT)?;
    Ok(1 << bits | take_field(fields, bits)?)
}
