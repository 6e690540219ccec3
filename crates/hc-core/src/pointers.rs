//! A pointer to a builder or a coder is one too, and as fast.

use alloc::boxed::Box;
use alloc::rc::Rc;

use crate::{
    BitReader, BitWriter, Codeword, Convention, Decode, DecodeError, Encode, EncodeError,
    LengthBuilder, Lengths, Lookup, Mismatch, PartialDecode, Symbol, SymbolSlice, SymbolSliceMut,
};

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<T: LengthBuilder + ?Sized> LengthBuilder for $pointer {
            type Error = T::Error;

            fn lengths(&self, weights: &[u64]) -> Result<Lengths, T::Error> {
                (**self).lengths(weights)
            }
        }

        impl<T: Encode + ?Sized> Encode for $pointer {
            #[inline]
            fn codeword(&self, symbol: u32) -> Option<Codeword> {
                (**self).codeword(symbol)
            }

            #[inline]
            fn encode<S: Symbol>(
                &self,
                symbols: &[S],
                writer: &mut BitWriter,
            ) -> Result<(), EncodeError> {
                (**self).encode_slice(symbols.into(), writer)
            }

            fn encode_slice(
                &self,
                symbols: SymbolSlice<'_>,
                writer: &mut BitWriter,
            ) -> Result<(), EncodeError> {
                (**self).encode_slice(symbols, writer)
            }

            fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
                (**self).check_writes(convention)
            }
        }

        impl<T: Decode + ?Sized> Decode for $pointer {
            #[inline]
            fn lookup(&self, window: u64) -> Lookup {
                (**self).lookup(window)
            }

            #[inline]
            fn decode(&self, reader: &mut BitReader<'_>) -> Result<u32, DecodeError> {
                (**self).decode(reader)
            }

            #[inline]
            fn decode_into<S: Symbol>(
                &self,
                reader: &mut BitReader<'_>,
                symbols: &mut [S],
            ) -> Result<(), PartialDecode> {
                (**self).decode_slice(reader, symbols.into())
            }

            fn decode_slice(
                &self,
                reader: &mut BitReader<'_>,
                symbols: SymbolSliceMut<'_>,
            ) -> Result<(), PartialDecode> {
                (**self).decode_slice(reader, symbols)
            }

            fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
                (**self).check_reads(convention)
            }
        }
    )*};
}

forward!(&T, &mut T, Box<T>, Rc<T>);
#[cfg(target_has_atomic = "ptr")]
forward!(alloc::sync::Arc<T>);
