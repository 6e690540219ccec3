//! What can go wrong, and where.

use std::io;

pub(crate) use hc_block::raw::Damage;

use crate::{Dtype, Kernel, Symbols};

/// Why data could not be compressed or decompressed. Offsets count bytes of the compressed input.
///
/// The streams wrap it in an [`io::Error`], from which `Error::from` takes it back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// The input is empty, or does not start with the magic number.
    #[error("not an hc frame")]
    NotAFrame,
    /// A frame is followed by bytes that are not a frame.
    #[error("the data from byte {offset} on, after the last frame, is not an hc frame")]
    TrailingData { offset: u64 },
    /// The frame's format version is not one that this library reads.
    #[error("the frame has format version {version}, and this hc reads version 1: upgrade hc")]
    UnsupportedVersion { version: u8 },
    /// The frame uses a flag, a kind of symbol or a form of numbers that this library does not know.
    #[error("unknown {feature} at byte {offset}: the frame is damaged, or needs a newer hc")]
    UnsupportedFeature { offset: u64, feature: &'static str },
    /// The input ends inside a frame.
    #[error("truncated: the input ends inside a frame")]
    Truncated,
    /// Some bytes differ from those written, or stand in another order.
    #[error("damaged: checksum mismatch in the part that starts at byte {offset}")]
    ChecksumMismatch { offset: u64 },
    /// The frame breaks a rule of the format.
    #[error("damaged at byte {offset}: {reason}")]
    Malformed { offset: u64, reason: &'static str },
    /// Never returned: a frame can be read as any type whose size divides its length.
    #[error("the frame holds {stored} symbols, not {requested}: read it as that type, or as u8")]
    WrongSymbols { stored: Symbols, requested: Symbols },
    /// The frame's bytes do not divide into symbols of the requested type.
    #[error("the {length} bytes do not divide into {requested} symbols: read them as u8")]
    PartialSymbol { length: u64, requested: Symbols },
    /// The same for a type that is no [`Symbol`](crate::Symbol).
    #[error("the {length} bytes do not divide into elements of {size}: read them as u8")]
    PartialElement { length: u64, size: usize },
    /// The output exceeds the buffer, or [`DecodeOptions::max_output`](crate::DecodeOptions::max_output).
    #[error("the output needs at least {needed} bytes, and there is room for {room}")]
    OutputTooLarge { needed: u64, room: u64 },
    /// The allocator refused the output.
    #[error("there is no memory for {needed} bytes of output: decompress as a stream")]
    OutOfMemory { needed: u64 },
    /// A range does not lie within the original.
    #[error("the range {start}..{end} is not within the data, whose length is {length}")]
    RangeOutOfBounds { start: u64, end: u64, length: u64 },
    /// The shared table has no codeword for a symbol of the input.
    #[error("symbol {symbol} is not in the codebook")]
    UnknownSymbol { symbol: u32 },
    /// The shared table holds a symbol that the chosen kind cannot express.
    #[error("the codebook holds symbol {symbol}, which does not fit {symbols} symbols")]
    SymbolTooWide { symbol: u32, symbols: Symbols },
    /// [`Symbols::Words`] was asked for together with a shared table.
    #[error("a codebook holds numbers, not words: use it with u8, u16 or u32 symbols")]
    WordsWithSharedTable,
    /// Numbers or a base were asked for together with a shared table.
    #[error("a codebook holds plain symbols: use it with no dtype and no base")]
    NumbersWithSharedTable,
    /// The frame holds differences from a base, and none was given.
    #[error("the frame holds differences from a base, and none was given")]
    #[non_exhaustive]
    MissingBase,
    /// The base lacks bytes that the block at `offset` was written against, or they have changed.
    #[error("the base is not the one that the frame was written against, or it has changed")]
    #[non_exhaustive]
    WrongBase { offset: u64 },
    /// A [chain of bases](crate::SharedBase::chain) is empty, or too long.
    #[error("a chain has 1 to {most} bases, and this one has {links}")]
    #[non_exhaustive]
    ChainLength { links: usize, most: usize },
    /// The last link of a chain holds differences from a base.
    #[error("the base {name} needs a base itself, and none follows it")]
    #[non_exhaustive]
    MissingLink { name: String },
    /// The link `name` is followed by another than its own `base`.
    #[error("{base} is not the base that {name} was written against, or it has changed")]
    #[non_exhaustive]
    WrongLink { name: String, base: String },
    /// A link of a chain cannot be decoded.
    #[error("the base {name}: {error}")]
    #[non_exhaustive]
    InLink { name: String, error: Box<Error> },
    /// The entries of a shared table do not describe a prefix code.
    #[error("the codebook cannot be used: {reason}")]
    InvalidSharedTable { reason: &'static str },
    /// The frame was written with a shared table, and none was given.
    #[error("the frame was written with a codebook of {entries} symbols, and none was given")]
    MissingSharedTable { entries: u32 },
    /// The frame was written with a shared table of which the given one is no extension.
    #[error("the codebook is unrelated to the one that the frame was written with")]
    UnrelatedSharedTable,
    /// The frame was written with an extension of the given table.
    #[error(
        "the codebook is too old: it has {entries} symbols, and the frame was written with an extension of {needed}"
    )]
    OutdatedSharedTable { entries: u32, needed: u32 },
    /// No such kernel exists, or this CPU cannot run it.
    #[error("there is no kernel {name:?} for this CPU, which runs: {}", available_kernels())]
    UnavailableKernel { name: String },
    /// No such kind of symbol exists.
    #[error("unknown kind of symbols {name:?}")]
    UnknownSymbols { name: String },
    /// No such type of numbers exists.
    #[error("unknown dtype {name:?}; there are {}", Dtype::list())]
    UnknownDtype { name: String },
    /// The name of a record lists more fields than are told apart.
    #[error(
        "a record has at most {most} fields; give neighbours of one type a count, as in 32int8"
    )]
    #[non_exhaustive]
    TooManyFields { most: usize },
    /// A [`Search`](crate::Search) has no phrase, an empty one, or one that its elements cannot form.
    #[error("cannot search: {reason}")]
    InvalidSearch { reason: &'static str },
    /// A token of a phrase is no value of the elements' type.
    #[error("token {token} does not fit {dtype}")]
    TokenOutOfRange { token: i128, dtype: Dtype },
    /// A stream is used after it has reported an error.
    #[error("the stream cannot go on after an earlier error")]
    Abandoned,
    /// The underlying reader or writer failed.
    #[error(transparent)]
    Io(io::Error),
}

impl Error {
    pub(crate) fn names_link(&self) -> bool {
        matches!(self, Self::MissingLink { .. } | Self::WrongLink { .. } | Self::InLink { .. })
    }

    /// What a base has failed with. Unless it says whose it is, it must not pass for the frame's own.
    pub(crate) fn of_base(error: io::Error) -> Self {
        let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<Self>());
        if inner.is_some_and(Self::names_link) { error.into() } else { Self::Io(error) }
    }
}

fn available_kernels() -> String {
    Kernel::available().map(Kernel::name).collect::<Vec<_>>().join(", ")
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::Io(error) => return error,
            Error::Truncated => io::ErrorKind::UnexpectedEof,
            Error::RangeOutOfBounds { .. } => io::ErrorKind::InvalidInput,
            _ => io::ErrorKind::InvalidData,
        };
        Self::new(kind, error)
    }
}

/// The one broken rule of a record that a later release may have broken on purpose.
pub(crate) const UNKNOWN_FORM: Damage = Damage("form of numbers");

/// Gives [`Damage`] its place in the input.
pub(crate) trait Locate {
    fn at(self, offset: u64) -> Error;
}

impl Locate for Damage {
    fn at(self, offset: u64) -> Error {
        if self == UNKNOWN_FORM {
            return Error::UnsupportedFeature { offset, feature: self.0 };
        }
        Error::Malformed { offset, reason: self.0 }
    }
}
