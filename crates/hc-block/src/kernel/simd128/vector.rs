//! What the loops ask of an instruction set.

use bytemuck::{Pod, cast};

use crate::kernel::portable;
use crate::word::Word;

/// 16 bytes, which a method with a `W` takes as little-endian lanes of that many.
///
/// A provided method is overridden where an instruction set has a shorter way. The methods are not marked
/// `unsafe`, as the trait is private to this kernel, whose loops run only if it [`Self::is_supported`].
pub(super) trait Vector: Pod {
    /// The kernel's name.
    const NAME: &str;
    /// The most vectors in a [`Self::table`]: 8 or 16.
    const TABLE_ROWS: usize;

    fn is_supported() -> bool;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// Wraps. `W` is 1, 2, 4 or 8.
    fn add<const W: usize>(self, other: Self) -> Self;
    /// Wraps. `W` is 2 or 4.
    fn multiply<const W: usize>(self, other: Self) -> Self;
    /// `W` is 1, 2 or 4.
    fn shift_right<const W: usize>(self, bits: u32) -> Self;
    /// All ones in each lane that is no less than the other's. `W` is 1, 2 or 4.
    fn at_least<const W: usize>(self, other: Self) -> Self;
    fn is_zero(self) -> bool;
    /// The bytes at `indices`, or zero for a negative one. One from 16 on gives any byte.
    fn shuffle(self, indices: Self) -> Self;
    /// The lanes of both in turn. `W` is 1 or 2.
    fn zip<const W: usize>(self, other: Self) -> [Self; 2];
    /// The low byte of each lane, where `W` vectors hold 16. `W` is 1, 2 or 4.
    fn low_bytes<const W: usize>(parts: [Self; W]) -> Self;
    /// A bit for each byte, which is all ones or zero.
    fn bitmap(bytes: [Self; 4]) -> u64;
    /// The entries at `indices`, which are all within a [`Self::table`] of 1, 2, 4, 8 or 16 rows.
    fn look_up<const ROWS: usize>(table: &[Self; ROWS], indices: Self) -> Self;
    /// Closes up the eight bytes of each half, whose values have `height` bits, at most 7.
    fn close_up(self, height: u32) -> Self;

    /// The low `W` bytes of `value` in every lane.
    #[inline(always)]
    fn splat<const W: usize>(value: u64) -> Self {
        match W {
            1 => cast([value as u8; 16]),
            2 => cast([value as u16; 8]),
            4 => cast([value as u32; 4]),
            _ => cast([value; 2]),
        }
    }

    #[inline(always)]
    fn not(self) -> Self {
        self.xor(Self::splat::<1>(0xFF))
    }

    /// [`Self::shuffle`], with a byte of `otherwise` for a negative index. Its lanes are all the same, and
    /// `indices` move whole ones.
    #[inline(always)]
    fn shuffle_or(self, indices: Self, otherwise: Self) -> Self {
        self.xor(otherwise).shuffle(indices).xor(otherwise)
    }

    /// The bytes of `right` at `sources`, and for a negative one the byte of `left` at its complement.
    #[inline(always)]
    fn merge(left: Self, right: Self, sources: Self) -> Self {
        right.shuffle(sources).or(left.shuffle(sources.not()))
    }

    /// `rows` of 16 entries, as [`Self::look_up`] needs them.
    #[inline(always)]
    fn table<const ROWS: usize>(rows: [Self; ROWS]) -> [Self; ROWS] {
        rows
    }

    /// The first 16 fields of `H` bits, at most 8, in a byte each.
    #[inline(always)]
    fn fields<const H: usize>(self) -> Self {
        let mask = Self::splat::<1>((1 << H) - 1);
        match H {
            1 => {
                let own_bits = Self::splat::<8>(0x8040_2010_0804_0201);
                let bits = self.shuffle(cast([[0_u8; 8], [1; 8]])).and(own_bits);
                bits.at_least::<1>(own_bits).and(mask)
            }
            4 => self.zip::<1>(self.shift_right::<2>(4))[0].and(mask),
            8 => self,
            _ => {
                let [even, odd] = const { [raising(H, 0), raising(H, 1)] };
                let even =
                    self.shuffle(cast(even.0)).multiply::<2>(cast(even.1)).shift_right::<2>(8);
                let odd = self.shuffle(cast(odd.0)).multiply::<2>(cast(odd.1));
                even.or(odd.and(Self::splat::<2>(0xFF00))).and(mask)
            }
        }
    }

    /// The ones among the lowest `len` of `bits`, which is a multiple of 4.
    #[inline(always)]
    fn ones_within(bits: u64, len: usize) -> usize {
        bits.unbounded_shl(64 - len as u32).count_ones() as usize
    }

    #[inline(always)]
    fn count_ones(words: &[[u8; 8]]) -> usize {
        portable::count_ones(words)
    }

    /// As `Kernel::begin_join`.
    #[inline(always)]
    fn join<T: Word>(classes: &[u8], low_bits: &[u8], out: &mut [T]) -> (usize, usize) {
        super::numbers::join_by_products(classes, low_bits, out)
    }
}

/// For every second field of `height` bits from number `first` on: the two bytes that hold it, and the
/// power of two that raises it to the upper of them.
const fn raising(height: usize, first: usize) -> ([[u8; 2]; 8], [u16; 8]) {
    let (mut bytes, mut factors, mut lane) = ([[0; 2]; 8], [0; 8], 0);
    while lane < 8 {
        let start = (2 * lane + first) * height;
        bytes[lane] = [(start / 8) as u8, (start / 8 + 1) as u8];
        factors[lane] = 1 << (8 - start % 8);
        lane += 1;
    }
    (bytes, factors)
}
