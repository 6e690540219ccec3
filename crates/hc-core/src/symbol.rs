//! The integer types that data comes in.

use core::fmt::{Debug, Display};
use core::hash::Hash;

use crate::{BitReader, BitWriter, Decode, Encode, EncodeError, PartialDecode};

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

/// Symbols of any of the three types, for a call that cannot be generic.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the variants are the types")]
pub enum SymbolSlice<'a> {
    U8(&'a [u8]),
    U16(&'a [u16]),
    U32(&'a [u32]),
}

/// As [`SymbolSlice`], to be filled.
#[derive(Debug)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the variants are the types")]
pub enum SymbolSliceMut<'a> {
    U8(&'a mut [u8]),
    U16(&'a mut [u16]),
    U32(&'a mut [u32]),
}

impl SymbolSlice<'_> {
    /// Gives the symbols to [`Encode::encode`].
    ///
    /// # Errors
    /// As that.
    #[inline]
    pub fn encode(self, code: &impl Encode, writer: &mut BitWriter) -> Result<(), EncodeError> {
        match self {
            Self::U8(symbols) => code.encode(symbols, writer),
            Self::U16(symbols) => code.encode(symbols, writer),
            Self::U32(symbols) => code.encode(symbols, writer),
        }
    }
}

impl SymbolSliceMut<'_> {
    /// Gives the symbols to [`Decode::decode_into`].
    ///
    /// # Errors
    /// As that.
    #[inline]
    pub fn decode(
        self,
        decoder: &impl Decode,
        reader: &mut BitReader<'_>,
    ) -> Result<(), PartialDecode> {
        match self {
            Self::U8(symbols) => decoder.decode_into(reader, symbols),
            Self::U16(symbols) => decoder.decode_into(reader, symbols),
            Self::U32(symbols) => decoder.decode_into(reader, symbols),
        }
    }
}

impl<'a, S: Symbol> From<&'a [S]> for SymbolSlice<'a> {
    #[inline]
    fn from(symbols: &'a [S]) -> Self {
        S::tag_slice(symbols)
    }
}

impl<'a, S: Symbol> From<&'a mut [S]> for SymbolSliceMut<'a> {
    #[inline]
    fn from(symbols: &'a mut [S]) -> Self {
        S::tag_slice_mut(symbols)
    }
}

mod sealed {
    pub trait Sealed: Sized {
        fn tag_slice(symbols: &[Self]) -> super::SymbolSlice<'_>;
        fn tag_slice_mut(symbols: &mut [Self]) -> super::SymbolSliceMut<'_>;
    }
}

macro_rules! impl_symbol {
    ($($int:ty: $variant:ident),*) => {$(
        impl sealed::Sealed for $int {
            #[inline]
            fn tag_slice(symbols: &[Self]) -> SymbolSlice<'_> {
                SymbolSlice::$variant(symbols)
            }

            #[inline]
            fn tag_slice_mut(symbols: &mut [Self]) -> SymbolSliceMut<'_> {
                SymbolSliceMut::$variant(symbols)
            }
        }

        impl Symbol for $int {
            const BITS: u32 = <$int>::BITS;

            #[inline]
            fn from_low_bits(index: u32) -> Self {
                index as $int
            }
        }
    )*};
}

impl_symbol!(u8: U8, u16: U16, u32: U32);
