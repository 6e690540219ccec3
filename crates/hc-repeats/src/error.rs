//! What can be wrong with a block's streams.

/// Why streams do not make a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", self.message())]
#[non_exhaustive]
pub enum Error {
    /// A stream is too long for any block of that length, or the block is too long.
    TooLong,
    /// A length or an offset has a class that does not exist.
    UnknownClass,
    /// The tokens need more of a stream than there is, or leave some unused.
    WrongSize,
    /// The literals and matches are more or fewer symbols than the block has.
    WrongLength,
    /// A match starts before the first symbol.
    OffsetTooFar,
}

impl Error {
    /// What `Display` writes, for errors of the caller's that hold only static text.
    pub const fn message(self) -> &'static str {
        match self {
            Self::TooLong => "a stream is longer than its block allows",
            Self::UnknownClass => "a length or an offset has an unknown class",
            Self::WrongSize => "a stream's size does not fit the tokens",
            Self::WrongLength => "the literals and matches do not fill their block exactly",
            Self::OffsetTooFar => "a match reaches back before the start of the data",
        }
    }
}
