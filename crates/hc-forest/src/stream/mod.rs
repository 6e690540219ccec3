//! Messages as streams of digits.

mod bytes;
mod digits;

pub use bytes::{ByteDecoder, ByteEncoder};
pub use digits::{DigitDecoder, DigitEncoder};

/// Why a message cannot be encoded or decoded.
///
/// The output then holds the result for all of the input before `position`, and nothing more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The message has a symbol that the code lacks.
    #[error("symbol {symbol}, at position {position}, has no codeword")]
    NoCodeword {
        /// The symbol.
        symbol: u32,
        /// Its index in the message.
        position: usize,
    },
    /// The digits end inside a codeword. When more arrive, go on from `position`.
    #[error("the digits end inside the codeword that starts at position {position}")]
    NeedMore {
        /// The index of the codeword's first digit.
        position: usize,
    },
    /// No codeword begins with these digits, whatever follows.
    #[error("the digits at position {position} begin no codeword")]
    Invalid {
        /// The index of the first of these digits.
        position: usize,
    },
    /// A whole message was given to a forest, whose digits do not tell the trees apart.
    #[error("a forest decodes one symbol at a time, in a tree that the caller names")]
    Forest,
}
