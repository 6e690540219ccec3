//! Why a code cannot be built.

use crate::{Arity, MaryCode};

/// Why a code cannot be built, extended or converted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The arity is out of range.
    #[error("the arity must be from 2 to 65536, not {arity}")]
    Arity {
        /// The arity asked for.
        arity: u32,
    },
    /// A forest of no trees was asked for.
    #[error("a forest needs at least one tree")]
    NoTrees,
    /// Every string of digits begins with a codeword already.
    #[error(
        "the code is complete, so it cannot be extended: \
         reserve a codeword when building a code that is to grow"
    )]
    Complete,
    /// The reserved codeword is not free, or is all that is free.
    #[error("there is no room to reserve a codeword of length {length}: reserve {least} or more")]
    CannotReserve {
        /// The length asked for.
        length: u8,
        /// The least length that can be reserved.
        least: u16,
    },
    /// The length limit leaves too few codewords.
    #[error(
        "{symbols} symbols need a codeword, but there is room for only {room} \
         within the length limit of {max_length}"
    )]
    LimitTooSmall {
        /// How many symbols need a codeword.
        symbols: usize,
        /// How many codewords are free within the limit.
        room: u64,
        /// The limit.
        max_length: u8,
    },
    /// The lengths need more trees than there are.
    #[error("the Kraft sum of the lengths exceeds the number of trees, {trees}")]
    Overfull {
        /// The number of trees.
        trees: u32,
    },
    /// One codeword equals another, or begins it.
    #[error("the codeword of symbol {prefix} is a prefix of the codeword of symbol {symbol}")]
    NotPrefixFree {
        /// The symbol whose codeword is the shorter, or the earlier of two equal ones.
        prefix: u32,
        /// The other symbol.
        symbol: u32,
    },
    /// A codeword has a digit that the arity does not allow.
    #[error("the codeword of symbol {symbol} has the digit {digit}, but the arity is {arity}")]
    Digit {
        /// The symbol.
        symbol: u32,
        /// The digit.
        digit: u16,
        /// The arity of the code.
        arity: Arity,
    },
    /// A codeword is in a tree that the forest does not have.
    #[error("symbol {symbol} is in tree {tree}, but there are only {trees}, numbered from 0")]
    Tree {
        /// The symbol.
        symbol: u32,
        /// Its tree.
        tree: u32,
        /// The number of trees.
        trees: u32,
    },
    /// A codeword is empty, which only a forest allows.
    #[error("the codeword of symbol {symbol} is empty")]
    EmptyCodeword {
        /// The symbol.
        symbol: u32,
    },
    /// A codeword is longer than [`MaryCode::MAX_LENGTH`], or than 64 bits for [`hc_core::Code`].
    #[error("the codeword of symbol {symbol} has {length} digits, over the limit of {max_length}")]
    TooLong {
        /// The symbol.
        symbol: u32,
        /// The length of its codeword.
        length: usize,
        /// The greatest length allowed.
        max_length: u8,
    },
    /// Symbols and inner nodes are numbered by `u32`.
    #[error("a code holds at most {} symbols, and as many inner nodes", MaryCode::MAX_SYMBOLS)]
    TooManySymbols,
    /// The job needs one tree of a certain arity.
    #[error("this needs one tree of arity {needed}, but the code has {trees} of arity {arity}")]
    WrongKind {
        /// The arity needed.
        needed: Arity,
        /// The arity of the code.
        arity: Arity,
        /// The number of its trees.
        trees: u32,
    },
}
