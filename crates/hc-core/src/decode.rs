//! From bits to symbols.

use alloc::vec::Vec;

use crate::{BitReader, Convention, Mismatch, Symbol, SymbolSliceMut};

/// The most symbols that are allocated for no input at all: Brotli's largest meta-block.
const MOST_REPEATS: usize = 1 << 24;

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
///
/// A reference, `Box`, `Rc` or `Arc` of a decoder is a decoder as fast, and so is one of `dyn Decode`.
pub trait Decode {
    /// The codeword that `window` starts with, from its most significant bit.
    ///
    /// Bits that are not at hand are 0, and the caller discards a codeword that reaches into them.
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
        decode_rest(self, reader, symbols, 0)
    }

    /// Reads `count` symbols. Memory grows with what is read, so `count` may be unchecked input.
    ///
    /// # Errors
    /// As [`decode_into`](Self::decode_into). Where a lone symbol takes no bits the input bounds
    /// nothing, so a `count` above 2²⁴ is [`DecodeError::TooManyRepeats`].
    fn decode_vec<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        count: usize,
    ) -> Result<Vec<S>, PartialDecode>
    where
        Self: Sized,
    {
        const STEP: usize = 1 << 16;
        if count > MOST_REPEATS && matches!(self.lookup(0), Lookup::Found { length: 0, .. }) {
            return Err(PartialDecode::new(0, DecodeError::TooManyRepeats { count }));
        }
        let mut symbols = Vec::new();
        while symbols.len() < count {
            let done = symbols.len();
            symbols.resize(done + STEP.min(count - done), S::default());
            self.decode_into(reader, &mut symbols[done..])
                .map_err(|partial| PartialDecode::new(done + partial.decoded, partial.cause))?;
        }
        Ok(symbols)
    }

    /// [`decode_into`](Self::decode_into) as references, boxes and `dyn Decode` reach it.
    ///
    /// A decoder that has its own `decode_into` implements this as `symbols.decode(self, reader)`.
    ///
    /// # Errors
    /// As `decode_into`.
    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(&ByLookup(self), reader)
    }

    /// Checks that this decoder's code is one that `convention` gives for its lengths or its table.
    /// A decoder that cannot tell, as by default, passes.
    ///
    /// # Errors
    /// The rule that the code breaks.
    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        let _ = convention;
        Ok(())
    }
}

/// A decoder with the trait's own bulk methods.
struct ByLookup<'a, D: ?Sized>(&'a D);

impl<D: Decode + ?Sized> Decode for ByLookup<'_, D> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        self.0.lookup(window)
    }
}

/// [`Decode::decode_into`], of which the first `decoded` symbols are done.
pub(crate) fn decode_rest<S: Symbol>(
    decoder: &impl Decode,
    reader: &mut BitReader<'_>,
    symbols: &mut [S],
    mut decoded: usize,
) -> Result<(), PartialDecode> {
    loop {
        decoded += decode_quickly(decoder, reader, &mut symbols[decoded..]);
        let Some(slot) = symbols.get_mut(decoded) else { break Ok(()) };
        *slot =
            decode_carefully(decoder, reader).map_err(|cause| PartialDecode { decoded, cause })?;
        decoded += 1;
    }
}

/// Takes a group of symbols from each window, until too few are asked for or one is not plainly
/// there: it may be invalid, or reach past the window or the input. Returns how many it took.
#[inline]
fn decode_quickly<S: Symbol>(
    decoder: &impl Decode,
    reader: &mut BitReader<'_>,
    symbols: &mut [S],
) -> usize {
    // Codewords are seldom much longer than their symbols, so a group nearly always fits.
    let group_size = match S::BITS {
        8 => 6,
        16 => 4,
        _ => 3,
    };
    // A local copy stays in registers.
    let (mut local, mut decoded) = (reader.clone(), 0);
    'groups: for group in symbols.chunks_exact_mut(group_size) {
        let (mut window, mut used) = (local.peek(), 0);
        let available = local.remaining().min(63);
        for (taken, slot) in group.iter_mut().enumerate() {
            if let Lookup::Found { symbol, length } = decoder.lookup(window)
                && used + u64::from(length) <= available
                && let Some(symbol) = S::from_u32(symbol)
            {
                *slot = symbol;
                window <<= length;
                used += u64::from(length);
            } else {
                local.consume(used);
                decoded += taken;
                break 'groups;
            }
        }
        local.consume(used);
        decoded += group_size;
    }
    *reader = local;
    decoded
}

fn decode_carefully<S: Symbol>(
    decoder: &impl Decode,
    reader: &mut BitReader<'_>,
) -> Result<S, DecodeError> {
    let mut ahead = reader.clone();
    let symbol = decoder.decode(&mut ahead)?;
    let symbol = S::from_u32(symbol).ok_or(DecodeError::TooWide { symbol })?;
    *reader = ahead;
    Ok(symbol)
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
    /// A number was asked for that no `u64` holds.
    #[error("a number of {count} bits was asked for, and at most 64 are allowed")]
    NumberTooLong {
        /// Its size in bits.
        count: u8,
    },
    /// A symbol that takes no bits was asked for more often than is safe to allocate.
    #[error(
        "{count} repeats of a symbol that takes no bits are more than the {MOST_REPEATS} allowed; \
         decode them into a buffer of your own"
    )]
    TooManyRepeats {
        /// The number asked for.
        count: usize,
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
    /// The decoder's code is not one of the convention that was to read with it.
    #[error(transparent)]
    Mismatch(#[from] Mismatch),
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
