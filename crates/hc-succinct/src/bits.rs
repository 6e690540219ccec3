//! Fields of any width, packed end to end.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::{BitAnd, BitXor, Not, Shl, Shr};

/// A read loads a whole word, which may reach this far past the last field.
pub(crate) const PADDING: usize = size_of::<u128>();

/// An unsigned integer that fields are read into.
pub(crate) trait Word:
    Copy
    + Ord
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const ZERO: Self;
    const ONE: Self;
    /// The widest field that one load covers, wherever in a byte it starts.
    const WIDEST_FIELD: u32;

    fn load(bytes: &[u8], start: usize) -> Self;
    fn wrapping_mul(self, other: Self) -> Self;
    fn most_significant_bit(self) -> Option<u32>;
    fn low_word(self) -> u64;

    /// The lowest `count` bits set; `count` is less than the word's width.
    #[inline]
    fn ones(count: u32) -> Self {
        !(!Self::ZERO << count)
    }
}

macro_rules! impl_word {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            const WIDEST_FIELD: u32 = Self::BITS - 7;

            #[inline]
            fn load(bytes: &[u8], start: usize) -> Self {
                Self::from_le_bytes(*bytes[start..].first_chunk().expect("fields are padded"))
            }

            #[inline]
            fn wrapping_mul(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline]
            fn most_significant_bit(self) -> Option<u32> {
                self.checked_ilog2()
            }

            #[inline]
            fn low_word(self) -> u64 {
                self as u64
            }
        }
    )*};
}
impl_word!(u64, u128);

/// The bits that hold every number up to `largest`: at least one.
pub(crate) fn width_of(largest: u64) -> u32 {
    (largest | 1).ilog2() + 1
}

/// Finished fields. Whoever wrote them knows their offsets and widths.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Bits(Box<[u8]>);

impl Bits {
    /// The field of `width` bits that starts at bit `offset`.
    #[inline]
    pub(crate) fn field<W: Word>(&self, offset: usize, width: u32) -> W {
        debug_assert!(width <= W::WIDEST_FIELD);
        self.bits_from::<W>(offset) & W::ones(width)
    }

    /// At least the widest field that starts at bit `offset`.
    #[inline]
    pub(crate) fn bits_from<W: Word>(&self, offset: usize) -> W {
        self.word_at::<W>(offset / 8) >> (offset % 8) as u32
    }

    #[inline]
    pub(crate) fn word_at<W: Word>(&self, byte: usize) -> W {
        W::load(&self.0, byte)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.len()
    }
}

/// Fields being written.
#[derive(Debug, Default)]
pub(crate) struct BitsBuilder {
    bytes: Vec<u8>,
    len: usize,
}

impl BitsBuilder {
    /// The offset that the next field will have.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn push(&mut self, value: impl Into<u128>, width: u32) {
        let (value, start) = (value.into(), self.len / 8);
        debug_assert!(width <= u128::WIDEST_FIELD && value >> width == 0);
        self.bytes.resize(start + PADDING, 0);
        let word = u128::load(&self.bytes, start) | (value << (self.len % 8));
        self.bytes[start..].copy_from_slice(&word.to_le_bytes());
        self.len += width as usize;
    }

    /// Appends all of `other` to a whole number of bytes.
    pub(crate) fn append(&mut self, mut other: Self) {
        debug_assert!(self.len.is_multiple_of(8));
        self.bytes.truncate(self.len / 8);
        self.bytes.append(&mut other.bytes);
        self.len += other.len;
    }

    pub(crate) fn finish(mut self) -> Bits {
        self.bytes.resize(self.len / 8 + PADDING, 0);
        Bits(self.bytes.into())
    }
}

/// For each rank and each byte, the position of the set bit that has so many set bits below it.
static SELECT_IN_BYTE: [[u8; 256]; 8] = {
    let mut table = [[0; 256]; 8];
    let mut byte = 0_usize;
    while byte < 256 {
        let (mut rest, mut rank) = (byte, 0);
        while rest != 0 {
            table[rank][byte] = rest.trailing_zeros() as u8;
            (rest, rank) = (rest & (rest - 1), rank + 1);
        }
        byte += 1;
    }
    table
};

/// The lowest bit of each byte.
const LOW: u64 = 0x0101_0101_0101_0101;

/// Replaces each byte by the number of its set bits.
#[inline(always)]
pub(crate) fn byte_counts(word: u64) -> u64 {
    let pairs = word - ((word >> 1) & (0x55 * LOW));
    let nibbles = (pairs & (0x33 * LOW)) + ((pairs >> 2) & (0x33 * LOW));
    (nibbles + (nibbles >> 4)) & (0x0f * LOW)
}

/// The sum must be below 256.
#[inline(always)]
pub(crate) fn sum_of_bytes(word: u64) -> u32 {
    (word.wrapping_mul(LOW) >> 56) as u32
}

/// The position of the set bit of `word` that has `rank` set bits below it, given the word's
/// [`byte_counts`].
///
/// A parallel comparison finds the byte (Vigna, *Broadword Implementation of Rank/Select
/// Queries*), and a table the bit. It has no branch.
#[inline(always)]
pub(crate) fn select_in_word(word: u64, byte_counts: u64, rank: u32) -> u32 {
    debug_assert!(rank < word.count_ones());
    let byte_sums = byte_counts.wrapping_mul(LOW);
    let past_rank = (byte_sums + (0x7f - u64::from(rank)) * LOW) & (0x80 * LOW);
    let skipped = past_rank.trailing_zeros() & 0x38;

    let rank_in_byte = rank.wrapping_sub(((byte_sums << 8) >> skipped) as u32) % 8;
    skipped + u32::from(SELECT_IN_BYTE[rank_in_byte as usize][usize::from((word >> skipped) as u8)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_every_width_come_back_from_every_offset() {
        let mut random = fastrand::Rng::with_seed(1);
        let widths = (0..=u128::WIDEST_FIELD).cycle().take(1000);
        let fields: Vec<_> = widths.map(|width| (random.u128(..1 << width), width)).collect();
        let mut builder = BitsBuilder::default();
        fields.iter().for_each(|&(value, width)| builder.push(value, width));
        let bits = builder.finish();

        let mut offset = 0;
        for (value, width) in fields {
            assert_eq!(bits.field::<u128>(offset, width), value);
            if width <= u64::WIDEST_FIELD {
                assert_eq!(u128::from(bits.field::<u64>(offset, width)), value);
            }
            offset += width as usize;
        }
    }

    #[test]
    fn select_finds_every_set_bit() {
        let mut random = fastrand::Rng::with_seed(2);
        let sparse = (0..2000).map(|_| random.u64(..) & random.u64(..));
        for word in sparse.flat_map(|word| [word, !word]).chain([1, 1 << 63, u64::MAX]) {
            for (bit, rank) in (0..64).filter(|bit| (word >> bit) & 1 == 1).zip(0..) {
                assert_eq!(select_in_word(word, byte_counts(word), rank), bit);
            }
        }
    }
}
