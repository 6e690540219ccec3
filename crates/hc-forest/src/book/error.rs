//! Why a codebook cannot be made.

use alloc::string::String;

use crate::Error;

/// Why a codebook cannot be built, extended or read. Symbols are given by name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BookError {
    /// The code as a whole cannot be built.
    #[error(transparent)]
    Code(#[from] Error),
    /// A symbol is listed twice.
    #[error("the symbol {symbol:?} is listed twice")]
    RepeatedSymbol {
        /// The symbol.
        symbol: String,
    },
    /// One codeword equals another, or begins it.
    #[error("the codeword of {prefix:?} is a prefix of the codeword of {symbol:?}")]
    NotPrefixFree {
        /// The symbol whose codeword is the shorter, or the earlier of two equal ones.
        prefix: String,
        /// The other symbol.
        symbol: String,
    },
    /// A codeword is malformed.
    #[error("the codeword of {symbol:?} {fault}")]
    Codeword {
        /// The symbol.
        symbol: String,
        /// What is wrong, in words.
        fault: String,
    },
    /// A code was given more or fewer names than it has symbols.
    #[error("the code has {symbols} symbols, but {names} names were given")]
    Names {
        /// The number of symbols.
        symbols: usize,
        /// The number of names.
        names: usize,
    },
    /// The stored generations do not fit the entries.
    #[error(
        "the generations must be positive, ascend, and end at the number of entries, {entries}"
    )]
    Generations {
        /// The number of entries.
        entries: usize,
    },
}
