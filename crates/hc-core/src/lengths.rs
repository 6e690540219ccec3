//! The length of each symbol's codeword.

use alloc::vec::Vec;

use crate::QSource;
use crate::error::{Error, check_symbol_count};
use crate::histogram::count_bytes;

/// The codeword length of each symbol, 0 for a symbol that has none.
///
/// Kraft's inequality holds for every value. A length may exceed 64, as with Fibonacci weights;
/// coders refuse that, and [`LengthLimited`](crate::LengthLimited) avoids it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lengths {
    lengths: Vec<u8>,
    q_source: QSource,
}

impl Lengths {
    /// Checks the lengths, in linear time. The code may be incomplete or empty.
    ///
    /// # Errors
    /// [`Error::Overfull`] if no prefix code has these lengths, and [`Error::TooManySymbols`].
    pub fn new(lengths: Vec<u8>) -> Result<Self, Error> {
        check_symbol_count(lengths.len())?;
        let mut counts = [0; 256];
        count_bytes(&lengths, &mut counts);
        let counts = counts.map(|count| count as u32);
        Ok(Self { q_source: QSource::new(&counts[1..])?, lengths })
    }

    /// For lengths that were dealt from `q_source`.
    pub(crate) fn trusted(lengths: Vec<u8>, q_source: QSource) -> Self {
        Self { lengths, q_source }
    }

    /// The lengths, by symbol.
    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        &self.lengths
    }

    /// The lengths, by symbol.
    pub fn into_vec(self) -> Vec<u8> {
        self.lengths
    }

    /// The size of the alphabet, symbols without a codeword included.
    #[inline]
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    /// Whether the alphabet is empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// The length of the longest codeword, or 0 if there is none.
    #[inline]
    pub fn max_length(&self) -> u8 {
        self.q_source.max_length()
    }

    /// The number of codewords of each length.
    #[inline]
    pub fn q_source(&self) -> &QSource {
        &self.q_source
    }

    /// Σ weight × length, in bits. A symbol without a codeword or a weight adds nothing.
    pub fn cost(&self, weights: &[u64]) -> u128 {
        let pairs = weights.iter().zip(&self.lengths);
        pairs.map(|(&weight, &length)| u128::from(weight) * u128::from(length)).sum()
    }
}

impl AsRef<[u8]> for Lengths {
    fn as_ref(&self) -> &[u8] {
        &self.lengths
    }
}

impl TryFrom<Vec<u8>> for Lengths {
    type Error = Error;

    fn try_from(lengths: Vec<u8>) -> Result<Self, Error> {
        Self::new(lengths)
    }
}
