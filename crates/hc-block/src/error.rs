//! What can go wrong.

/// Why a table could not be made, or a block not coded.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// A codeword is longer than 64 bits.
    #[error("a codeword has {length} bits: build the lengths with a limit of at most 64")]
    TooLong { length: u8 },
    /// More than 2²⁴ symbols have codewords.
    #[error("{symbols} symbols have codewords, and a table holds at most 16,777,216")]
    TooManySymbols { symbols: usize },
    /// A symbol with a codeword does not fit the table's type.
    #[error("symbol {symbol} has a codeword, but does not fit {bits} bits")]
    SymbolTooWide { symbol: u32, bits: u32 },
    /// The table has no codeword for a symbol of the input.
    #[error("symbol {symbol} has no codeword")]
    UnknownSymbol { symbol: u32 },
    /// The block does not fit the buffer.
    #[error("the block needs more than the buffer's {room} bytes")]
    OutputTooSmall { room: usize },
    /// The input does not hold as many symbols as were asked for.
    #[error("the block is shorter than its symbols need")]
    Truncated,
    /// A stored table is cut short, damaged, or larger than was allowed.
    #[error("the stored table cannot be read: {reason}")]
    InvalidTable { reason: &'static str },
    /// A part does not lie within the symbols that were encoded.
    #[error("the part ends at symbol {end}, and there are {len}")]
    OutOfRange { end: usize, len: usize },
    /// No such kernel exists, or this CPU cannot run it.
    #[error("there is no kernel {name:?} for this CPU")]
    UnavailableKernel { name: String },
}

/// A broken rule of the format, found by code that does not know where in the input it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damage(pub &'static str);

impl From<Damage> for Error {
    fn from(Damage(reason): Damage) -> Self {
        Self::InvalidTable { reason }
    }
}
