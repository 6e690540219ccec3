//! The trade between a coder's space and its speed.

use crate::Arity;

/// By default the table holds one symbol in this many.
const SYMBOLS_PER_ENTRY: usize = 64;

/// How a [`SuccinctCoder`](crate::SuccinctCoder) trades space for speed. The code is the same.
///
/// ```
/// use hc_succinct::{Arity, Options};
///
/// let smallest = Options::new().arity(Arity::Two).common_symbols(0);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
pub struct Options {
    pub(super) arity: Arity,
    common_symbols: Option<usize>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The arity of the wavelet tree over the lengths. The default is [`Arity::Eight`].
    #[must_use]
    pub fn arity(self, arity: Arity) -> Self {
        Self { arity, ..self }
    }

    /// Keeps up to `count` symbols, those with the shortest codewords, in a table of about
    /// lg σ + 8 bits each. Decoding them skips the wavelet tree, and so does encoding most of the
    /// commonest. The default is one symbol in 64.
    #[must_use]
    pub fn common_symbols(self, count: usize) -> Self {
        Self { common_symbols: Some(count), ..self }
    }

    /// The size of the table for a code with that many `codewords`.
    pub(super) fn table_len(self, codewords: usize) -> usize {
        self.common_symbols.unwrap_or(codewords / SYMBOLS_PER_ENTRY).min(codewords)
    }
}
