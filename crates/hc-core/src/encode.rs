//! From symbols to bits.

use crate::{BitWriter, Codeword, Symbol};

/// A code that gives each symbol's codeword.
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
            Some(symbol) => Err(EncodeError { symbol: symbol.to_u32(), position }),
            None => Ok(()),
        }
    }
}

/// This gives `&dyn Encode` the bulk method. It is the trait's own, which calls `codeword`: a
/// faster one of `E` is not used where `&E` stands for the code's type.
impl<E: Encode + ?Sized> Encode for &E {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        (**self).codeword(symbol)
    }
}

/// A symbol has no codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the code has no codeword for symbol {symbol:?}, at position {position}")]
pub struct EncodeError<T = u32> {
    symbol: T,
    position: usize,
}

impl<T> EncodeError<T> {
    /// The error for `symbol`, met at `position` of the input.
    pub fn new(symbol: T, position: usize) -> Self {
        Self { symbol, position }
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
