//! What can go wrong.

use std::io;

/// Why a header or a tensor could not be read. No header makes compressing fail.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages explain the fields")]
pub enum Error {
    /// The data starts with no header that is known.
    #[error("neither a safetensors nor a .npy file, nor GGUF, zip or tar")]
    UnknownFormat,
    /// The header is cut short, breaks the rules of its format, or is beyond this crate.
    #[error("the header cannot be read: {reason}")]
    #[non_exhaustive]
    Header { reason: String },
    /// The header has no such name.
    #[error("there is no tensor {name:?}")]
    NoSuchTensor { name: String },
    /// The header has the name, but does not tell which bytes it means, or the file lacks them.
    #[error("the tensor {name:?} cannot be read: {reason}")]
    #[non_exhaustive]
    BadTensor { name: String, reason: &'static str },
    /// The header and the file disagree on where the data lies.
    #[error("{reason}")]
    #[non_exhaustive]
    Extent { reason: String },
    /// The rows are not all in the tensor, or are not one run of whole bytes.
    #[error("rows {start}..{end} of the tensor {name:?} cannot be read: {reason}")]
    #[non_exhaustive]
    BadRows { name: String, start: u64, end: u64, reason: &'static str },
    /// The buffer is longer or shorter than the tensor.
    #[error("the tensor has {needed} bytes, and the buffer {room}")]
    BufferSize { needed: u64, room: u64 },
    /// The source failed, a frame is damaged, or its base is missing or wrong.
    #[error(transparent)]
    Codec(#[from] hc_codec::Error),
}

impl Error {
    pub(crate) fn header(reason: impl ToString) -> Self {
        Self::Header { reason: reason.to_string() }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Codec(error.into())
    }
}
