//! From weights to lengths.

use crate::ranking::Tally;
use crate::{Error, Lengths, Ranking};

/// A way to choose codeword lengths for weights. [`AnyBuilder`](crate::AnyBuilder) holds any of them.
pub trait LengthBuilder {
    /// Why it may fail.
    type Error;

    /// One length per weight. Weight 0 gets length 0, and a lone symbol gets length 1, unless
    /// the builder states that its format needs otherwise.
    ///
    /// # Errors
    /// As the builder states.
    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Self::Error>;
}

/// Lengths of least cost, in linear time.
///
/// Among equal weights, a lower symbol never has the longer codeword. Among optimal codes, this
/// one has the shortest longest codeword. Any weights are fine, even if their sum overflows.
/// The only error is [`Error::TooManySymbols`].
///
/// ```
/// use hc_core::{Huffman, LengthBuilder};
///
/// let lengths = Huffman.lengths(&[5, 1, 0, 1, 2])?;
/// assert_eq!(lengths.as_slice(), [1, 3, 0, 3, 2]);
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Huffman;

impl LengthBuilder for Huffman {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        // No limit at all: subtrees double in weight every two levels, and stay below 2⁹⁶.
        LengthLimited::new(u8::MAX).lengths(weights)
    }
}

/// Lengths of least cost among those within a limit.
///
/// Where [`Huffman`]'s lengths fit, it gives those. Otherwise n symbols and the limit L take
/// O(n (L − lg n + 1)) time and bytes. It fails with [`Error::LimitTooSmall`] if n exceeds 2^L.
///
/// ```
/// use hc_core::{LengthBuilder, LengthLimited};
///
/// let weights = [32, 16, 8, 4, 2, 1, 1];
/// assert_eq!(LengthLimited::new(4).lengths(&weights)?.cost(&weights), 136);
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LengthLimited {
    max_length: u8,
}

impl LengthLimited {
    /// A builder of codewords of at most `max_length` bits.
    pub const fn new(max_length: u8) -> Self {
        Self { max_length }
    }
}

impl LengthBuilder for LengthLimited {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        if let Some(tally) = Tally::new(weights) {
            let q_source = tally.huffman();
            if q_source.max_length() <= self.max_length {
                return Ok(tally.lengths(q_source));
            }
        }
        let mut ranking = Ranking::of(weights)?;
        let q_source = ranking.limited(self.max_length)?;
        Ok(ranking.lengths(&q_source))
    }
}
