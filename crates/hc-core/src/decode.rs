//! From bits to symbols.

use alloc::vec::Vec;

use crate::{BitReader, Symbol};

/// What a window of 64 bits starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lookup {
    /// A codeword.
    Found {
        /// Its symbol.
        symbol: u32,
        /// Its length.
        length: u8,
    },
    /// No codeword, as happens in an incomplete code.
    Invalid {
        /// The fewest bits of the window that begin no codeword. With fewer at hand, the stream
        /// needs more. A code whose free space lies above all its codewords, such as the canonical
        /// one, may always say 0: the zeros that pad a window never lead there.
        length: u8,
    },
}

/// A decoder of a prefix code.
///
/// An implementation gives [`lookup`](Self::lookup). The other methods see to bit orders and to
/// the end of the input: a call that fails consumes nothing of the codeword it failed on.
pub trait Decode {
    /// The codeword that `window` starts with, from its most significant bit.
    fn lookup(&self, window: u64) -> Lookup;

    /// Reads one symbol.
    ///
    /// # Errors
    /// [`DecodeError::NeedMore`] if the input ends inside a codeword or before it, and
    /// [`DecodeError::Invalid`] if no further input could make it one.
    #[inline]
    fn decode(&self, reader: &mut BitReader<'_>) -> Result<u32, DecodeError> {
        match self.lookup(reader.peek()) {
            Lookup::Found { symbol, length } => reader.skip(length.into()).map(|()| symbol),
            Lookup::Invalid { length } if u64::from(length) > reader.remaining() => {
                Err(DecodeError::NeedMore)
            }
            Lookup::Invalid { .. } => Err(DecodeError::Invalid { position: reader.position() }),
        }
    }

    /// Fills `symbols`.
    ///
    /// # Errors
    /// As [`decode`](Self::decode), or [`DecodeError::TooWide`], with the number of symbols read
    /// before. The reader stands right after those; the rest of `symbols` holds no meaning.
    fn decode_into<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode>
    where
        Self: Sized,
    {
        fill(self, reader, symbols, 0)
    }

    /// Reads `count` symbols. Memory grows with what is read, so `count` may be unchecked input,
    /// except for a code whose lone symbol takes no bits.
    ///
    /// # Errors
    /// As [`decode_into`](Self::decode_into).
    fn decode_vec<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        count: usize,
    ) -> Result<Vec<S>, PartialDecode>
    where
        Self: Sized,
    {
        const STEP: usize = 1 << 16;
        let mut symbols = Vec::new();
        while symbols.len() < count {
            let done = symbols.len();
            symbols.resize(done + STEP.min(count - done), S::default());
            self.decode_into(reader, &mut symbols[done..])
                .map_err(|partial| PartialDecode::new(done + partial.decoded, partial.cause))?;
        }
        Ok(symbols)
    }
}

impl<D: Decode + ?Sized> Decode for &D {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        (**self).lookup(window)
    }
}

/// Fills `symbols` from index `done` on: quickly while nothing is amiss, then with every check.
#[inline]
pub(crate) fn fill<S: Symbol>(
    decoder: &impl Decode,
    reader: &mut BitReader<'_>,
    symbols: &mut [S],
    mut done: usize,
) -> Result<(), PartialDecode> {
    reader.slide(|window| {
        let slot = symbols.get_mut(done)?;
        let Lookup::Found { symbol, length } = decoder.lookup(window) else { return None };
        *slot = S::from_u32(symbol)?;
        done += 1;
        Some(length)
    });
    for (decoded, slot) in symbols.iter_mut().enumerate().skip(done) {
        let mut ahead = reader.clone();
        *slot = decoder
            .decode(&mut ahead)
            .and_then(|symbol| S::from_u32(symbol).ok_or(DecodeError::TooWide { symbol }))
            .map_err(|cause| PartialDecode { decoded, cause })?;
        *reader = ahead;
    }
    Ok(())
}

/// Why bits could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The input ends too early. If no more is to come, it is truncated.
    #[error("the input is truncated: more bits are needed")]
    NeedMore,
    /// The bits begin no codeword.
    #[error("the bits at position {position} begin no codeword")]
    Invalid {
        /// Where they start, in bits.
        position: u64,
    },
    /// The symbol does not fit the type asked for.
    #[error("symbol {symbol} does not fit the output's type; decode into a wider one")]
    TooWide {
        /// The symbol.
        symbol: u32,
    },
    /// The symbol has no entry in the [`Alphabet`](crate::Alphabet).
    #[error("symbol {symbol} is outside the alphabet, which does not belong to this code")]
    OutsideAlphabet {
        /// The symbol.
        symbol: u32,
    },
    /// Padding could be read as a codeword, so the bytes alone do not say where the message ends.
    #[error(
        "this code can read padding as a symbol; store the number of symbols and decode that many"
    )]
    AmbiguousEnd,
    /// What follows the last codeword is not the format's padding.
    #[error("the bits from position {position} on are not valid padding")]
    Padding {
        /// Where they start, in bits.
        position: u64,
    },
}

/// Decoding in bulk stopped early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("after {decoded} symbols, {cause}")]
pub struct PartialDecode {
    decoded: usize,
    cause: DecodeError,
}

impl PartialDecode {
    /// Decoding stopped for `cause` after `decoded` symbols.
    pub fn new(decoded: usize, cause: DecodeError) -> Self {
        Self { decoded, cause }
    }

    /// The number of symbols that were read.
    pub fn decoded(&self) -> usize {
        self.decoded
    }

    /// What stopped the next one.
    pub fn cause(&self) -> DecodeError {
        self.cause
    }
}

impl From<PartialDecode> for DecodeError {
    fn from(partial: PartialDecode) -> Self {
        partial.cause
    }
}
