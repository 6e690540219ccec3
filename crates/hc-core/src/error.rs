//! Why a code could not be built.

/// Why a code, or a part of one, could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Kraft's sum exceeds 1.
    #[error(
        "no prefix code has these lengths: there are too many codewords of up to {length} bits"
    )]
    Overfull {
        /// The first length at which the codewords run out.
        length: u8,
    },
    /// The limit leaves fewer codewords than there are symbols.
    #[error("{symbols} symbols do not fit a length limit of {max_length}; raise it to {needed}")]
    LimitTooSmall {
        /// The number of symbols with a weight, and 1 more if a codeword is reserved.
        symbols: usize,
        /// The limit that was asked for.
        max_length: u8,
        /// The least limit that works.
        needed: u8,
    },
    /// A codeword is longer than a coder or a format allows.
    #[error(
        "a codeword has {length} bits, and at most {max_length} are allowed; \
         build the code with a length limit of {max_length} or less"
    )]
    TooLong {
        /// The length found.
        length: usize,
        /// The greatest length allowed.
        max_length: u8,
    },
    /// Symbols are numbered by `u32`, and there are more than that.
    #[error("a code holds at most {} symbols", u32::MAX)]
    TooManySymbols,
    /// The value of a codeword has bits set beyond its length.
    #[error("the value {bits:#b} does not fit a codeword of {length} bits")]
    StrayBits {
        /// The value given.
        bits: u64,
        /// The length given.
        length: u8,
    },
    /// The text of a codeword holds something other than `0` and `1`.
    #[error("a codeword is written in 0s and 1s, but this one holds {found:?}")]
    NotBinary {
        /// The first other character.
        found: char,
    },
    /// One codeword begins another, or equals it.
    #[error("not a prefix code: the codeword of symbol {prefix} begins that of symbol {symbol}")]
    NotPrefixFree {
        /// The symbol with the shorter codeword.
        prefix: u32,
        /// The symbol whose codeword starts with it.
        symbol: u32,
    },
    /// The convention requires Kraft's sum to be 1, and it is less.
    #[error("the code leaves codewords unused, and the format requires a complete one")]
    Incomplete,
    /// The convention reserves the codewords that consist of ones only.
    #[error("the code has a codeword of ones only, which the format reserves")]
    AllOnes,
    /// A table does not list one symbol per codeword.
    #[error("the table lists {symbols} symbols for {codewords} codewords")]
    TableSize {
        /// The number of symbols listed.
        symbols: usize,
        /// The number of codewords.
        codewords: usize,
    },
    /// A list names a symbol twice.
    #[error("the symbol at position {position} is listed before")]
    RepeatedSymbol {
        /// The index of the first repetition.
        position: usize,
    },
    /// A table names a symbol that the alphabet lacks.
    #[error("symbol {symbol} is outside the alphabet of {alphabet_size}")]
    OutsideAlphabet {
        /// The symbol.
        symbol: u32,
        /// The number of symbols in the alphabet.
        alphabet_size: usize,
    },
    /// A probability is negative, infinite or NaN.
    #[error("the probability at position {position} is negative, infinite or NaN")]
    NotAProbability {
        /// Its index.
        position: usize,
    },
    /// The counts of a histogram would add up to 2⁶³ or more.
    #[error("the counts add up to more than 63 bits can hold")]
    CountOverflow,
    /// The codewords are not those that the convention deals to any list of symbols.
    #[error("no table gives these codewords; build the code from its lengths under the convention")]
    NoTable,
    /// This type of coder cannot hold the code that the convention gives.
    #[error(transparent)]
    Mismatch(#[from] crate::Mismatch),
    /// The coder needs symbols that are numbered by frequency.
    #[error("symbol {symbol} is out of place: this coder needs lengths that ascend, with no gap")]
    Unsorted {
        /// The first symbol with a codeword that follows a longer one, or a symbol without one.
        symbol: u32,
    },
}

/// Checks that every one of `count` symbols has a `u32` index.
pub(crate) fn check_symbol_count(count: usize) -> Result<(), Error> {
    u32::try_from(count).map(drop).map_err(|_| Error::TooManySymbols)
}

/// Checks a codeword's `length` against a limit.
pub(crate) fn check_length(length: usize, max_length: u8) -> Result<(), Error> {
    if length > usize::from(max_length) {
        return Err(Error::TooLong { length, max_length });
    }
    Ok(())
}
