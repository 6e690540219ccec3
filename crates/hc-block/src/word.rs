//! The unsigned integers that hold numbers of any type.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{BitAnd, BitOr, BitXor, Not, Shl, Shr};
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::Pod;

mod sealed {
    pub trait Sealed {}
}

/// The bits below a magnitude's highest one that its logarithmic class holds: as many as fit a byte.
pub(crate) const fn precision<T: Word>() -> u32 {
    [6, 3, 2, 1][T::BYTES.ilog2() as usize]
}

/// `u8`, `u16`, `u32` or `u64`. All arithmetic wraps.
///
/// The kernels' `unsafe` code trusts its sizes and its order, so it is sealed.
#[expect(missing_docs, reason = "they do what the integers' own methods do")]
pub trait Word:
    sealed::Sealed
    + Pod
    + Default
    + Debug
    + Ord
    + Hash
    + Send
    + Sync
    + UnwindSafe
    + RefUnwindSafe
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BYTES: usize = size_of::<Self>();
    const BITS: u32 = 8 * Self::BYTES as u32;
    /// How many fill a [`Self::Row`].
    const LANES: usize = 64 / Self::BYTES;
    const ZERO: Self;
    const ONE: Self;

    /// The little-endian form, at any alignment.
    type Bytes: Pod;
    /// 64 bytes of them.
    type Row: Pod + AsRef<[Self]> + AsMut<[Self]>;

    /// The low bits of `value`.
    fn of(value: u64) -> Self;
    fn get(self) -> u64;
    fn load(bytes: Self::Bytes) -> Self;
    fn store(self) -> Self::Bytes;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    /// All ones if the top bit is set, and else zero.
    fn sign(self) -> Self;
    /// To the right, in two's complement.
    fn shift_signed(self, bits: u32) -> Self;
    fn leading_zeros(self) -> u32;

    /// The number itself or, if it is negative, one less than its absolute value.
    #[inline(always)]
    fn magnitude(self) -> Self {
        self ^ self.sign()
    }

    /// The lowest `bits` set, which are fewer than all.
    #[inline(always)]
    fn mask(bits: u32) -> Self {
        (Self::ONE << bits).minus(Self::ONE)
    }

    /// The whole words of `bytes`.
    #[inline(always)]
    fn all(bytes: &[u8]) -> &[Self::Bytes] {
        bytemuck::cast_slice(&bytes[..bytes.len() - bytes.len() % Self::BYTES])
    }
}

macro_rules! words {
    ($($word:ty, $signed:ty;)*) => {$(
        impl sealed::Sealed for $word {}

        impl Word for $word {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            type Bytes = [u8; size_of::<$word>()];
            type Row = [$word; 64 / size_of::<$word>()];

            #[inline(always)]
            fn of(value: u64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn get(self) -> u64 {
                self.into()
            }
            #[inline(always)]
            fn load(bytes: Self::Bytes) -> Self {
                Self::from_le_bytes(bytes)
            }
            #[inline(always)]
            fn store(self) -> Self::Bytes {
                self.to_le_bytes()
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }
            #[inline(always)]
            fn sign(self) -> Self {
                (self as $signed >> (Self::BITS - 1)) as Self
            }
            #[inline(always)]
            fn shift_signed(self, bits: u32) -> Self {
                (self as $signed >> bits) as Self
            }
            #[inline(always)]
            fn leading_zeros(self) -> u32 {
                self.leading_zeros()
            }
        }
    )*};
}

words!(u8, i8; u16, i16; u32, i32; u64, i64;);
