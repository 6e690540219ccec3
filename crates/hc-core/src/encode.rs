//! From symbols to bits.

use core::fmt;

use crate::{BitWriter, Codeword, Convention, Mismatch, Symbol, SymbolSlice};

/// A code that gives each symbol's codeword.
///
/// A reference, `Box`, `Rc` or `Arc` of a code is a code as fast, and so is one of `dyn Encode`.
pub trait Encode {
    /// The codeword of `symbol`, if it has one.
    fn codeword(&self, symbol: u32) -> Option<Codeword>;

    /// Writes the codewords of `symbols`.
    ///
    /// # Errors
    /// At the first symbol without a codeword. Those before it stay written.
    fn encode<S: Symbol>(&self, symbols: &[S], writer: &mut BitWriter) -> Result<(), EncodeError>
    where
        Self: Sized,
    {
        let codeword = |symbol: &S| self.codeword(symbol.to_u32());
        let position = match S::BITS {
            8 => writer.write_while::<S, 4>(symbols, codeword),
            16 => writer.write_while::<S, 3>(symbols, codeword),
            _ => writer.write_while::<S, 2>(symbols, codeword),
        };
        match symbols.get(position) {
            Some(symbol) => Err(EncodeError::new(symbol.to_u32(), position)),
            None => Ok(()),
        }
    }

    /// [`encode`](Self::encode) as references, boxes and `dyn Encode` reach it.
    ///
    /// A code that has its own `encode` implements this as `symbols.encode(self, writer)`.
    ///
    /// # Errors
    /// As `encode`.
    fn encode_slice(
        &self,
        symbols: SymbolSlice<'_>,
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        symbols.encode(&ByCodeword(self), writer)
    }

    /// Checks that this code is one that `convention` gives for its lengths or its table. A code
    /// that cannot tell, as by default, passes.
    ///
    /// # Errors
    /// The rule that the code breaks.
    fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
        let _ = convention;
        Ok(())
    }
}

/// A code with the trait's own bulk method.
struct ByCodeword<'a, E: ?Sized>(&'a E);

impl<E: Encode + ?Sized> Encode for ByCodeword<'_, E> {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        self.0.codeword(symbol)
    }
}

/// A symbol has no codeword, or a [`Convention`] refuses the whole code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EncodeError<T = u32> {
    symbol: T,
    position: usize,
    mismatch: Option<Mismatch>,
}

impl<T: fmt::Debug> fmt::Display for EncodeError<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { symbol, position, mismatch } = self;
        match mismatch {
            Some(mismatch) => mismatch.fmt(f),
            None => {
                write!(f, "the code has no codeword for symbol {symbol:?}, at position {position}")
            }
        }
    }
}

impl<T: fmt::Debug> core::error::Error for EncodeError<T> {}

impl From<Mismatch> for EncodeError {
    fn from(mismatch: Mismatch) -> Self {
        Self { symbol: 0, position: 0, mismatch: Some(mismatch) }
    }
}

impl<T> EncodeError<T> {
    /// The error for `symbol`, met at `position` of the input.
    pub fn new(symbol: T, position: usize) -> Self {
        Self { symbol, position, mismatch: None }
    }

    /// The rule that the code breaks, if that is the cause. Symbol and position are then 0.
    pub fn mismatch(&self) -> Option<Mismatch> {
        self.mismatch
    }

    /// The symbol.
    pub fn symbol(&self) -> &T {
        &self.symbol
    }

    /// Its index in the input, which is the number of symbols written.
    pub fn position(&self) -> usize {
        self.position
    }
}
