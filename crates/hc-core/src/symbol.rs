//! The integer types that data comes in.

use core::fmt::{Debug, Display};
use core::hash::Hash;

/// A symbol as it lies in memory: `u8`, `u16` or `u32`.
pub trait Symbol:
    Copy + Ord + Hash + Default + Debug + Display + Into<u32> + Send + Sync + 'static + sealed::Sealed
{
    /// The width of the type.
    const BITS: u32;

    /// The symbol as an index into a code.
    #[inline]
    fn to_u32(self) -> u32 {
        self.into()
    }

    /// The symbol with that index, if the type can hold it.
    #[inline]
    fn from_u32(index: u32) -> Option<Self> {
        let symbol = Self::from_low_bits(index);
        (symbol.to_u32() == index).then_some(symbol)
    }

    /// The symbol in the low [`BITS`](Self::BITS) bits of `index`.
    fn from_low_bits(index: u32) -> Self;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! impl_symbol {
    ($($int:ty),*) => {$(
        impl sealed::Sealed for $int {}

        impl Symbol for $int {
            const BITS: u32 = <$int>::BITS;

            #[inline]
            fn from_low_bits(index: u32) -> Self {
                index as $int
            }
        }
    )*};
}

impl_symbol!(u8, u16, u32);
