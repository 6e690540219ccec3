//! Tells the formats by their first bytes, and has a parser for each.

mod descr;
mod fields;
mod ggml;
pub(crate) mod gguf;
mod literal;
mod llm_c;
mod member;
mod npy;
mod safetensors;
pub(crate) mod tar;
pub(crate) mod zip;

use std::ops::Range;

pub(crate) use self::fields::Halt;
pub(crate) use self::member::{Content, Member};
use crate::entries::Entries;
use crate::error::Error;

pub(crate) const CUT_HEADER: &str = "it is shorter than it claims";

/// Enough to tell any format but tar, and the length of a header of text.
pub(crate) const PREAMBLE: usize = 12;

/// A kind of file that says where its arrays lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Named tensors after a JSON header.
    Safetensors,
    /// One NumPy array, whose name here is the empty string.
    Npy,
    /// The tokens of a shard of llm.c, which are named and typed as the array of a .npy file is.
    LlmC,
    /// The named tensors of a model for llama.cpp, plain or quantised.
    Gguf,
    /// An archive, such as a .npz or PyTorch's file. The names of its tensors start with their member's.
    Zip,
    /// Likewise.
    Tar,
}

impl Format {
    /// The format that a file claims by `front`, its first 12 bytes or more; a tar shows only in 512.
    /// Its header may yet be unsound, and now and then other data starts as safetensors does.
    pub fn of(front: &[u8]) -> Option<Self> {
        let binary = || {
            let gguf = gguf::byte_order(front).map(|_| Self::Gguf);
            let zip = front.starts_with(zip::LOCAL).then_some(Self::Zip);
            gguf.or(zip).or_else(|| tar::is_header(front).then_some(Self::Tar))
        };
        locate(front).map(|(format, ..)| format).or_else(binary)
    }

    /// Whether it holds other files.
    pub fn is_archive(self) -> bool {
        matches!(self, Self::Zip | Self::Tar)
    }

    /// Whether a file is one array, and others of its like may be joined to its end.
    pub(crate) fn is_one_array(self) -> bool {
        matches!(self, Self::Npy | Self::LlmC)
    }
}

/// The start of a header's text, and its length.
type Text = (usize, u32);

/// The format, the text, and the limit of that.
fn locate(front: &[u8]) -> Option<(Format, Result<Text, Error>, u32)> {
    let front = &front[..front.len().min(PREAMBLE)];
    if let Some(text) = npy::locate(front) {
        Some((Format::Npy, text, npy::MAX_HEADER))
    } else if let Some(text) = safetensors::locate(front) {
        Some((Format::Safetensors, Ok(text), safetensors::MAX_HEADER))
    } else {
        llm_c::locate(front).map(|text| (Format::LlmC, Ok(text), 0))
    }
}

/// What the first bytes of a safetensors, .npy or llm.c header claim.
#[derive(Clone, Debug)]
pub(crate) struct Preamble {
    pub(crate) format: Format,
    /// The part of the header that is text, and so has no zero byte. The header ends with it.
    pub(crate) text: Range<usize>,
}

impl Preamble {
    /// `front` has [`PREAMBLE`] bytes or more, unless the input ends sooner.
    pub(crate) fn of(front: &[u8]) -> Result<Self, Error> {
        let (format, text, limit) = locate(front).ok_or(Error::UnknownFormat)?;
        let (start, length) = text?;
        if length > limit {
            return Err(Error::header(format_args!(
                "it has {length} bytes, over the limit of {limit}"
            )));
        }
        Ok(Self { format, text: start..start + length as usize })
    }

    /// Reads the header at the start of `front`, which lies at `start` of the input.
    pub(crate) fn parse(&self, front: &[u8], start: u64) -> Result<Entries, Error> {
        let header = front.get(..self.text.end).ok_or_else(|| Error::header(CUT_HEADER))?;
        let (text, data_start) = (self.text.clone(), start.saturating_add(header.len() as u64));
        match self.format {
            Format::Safetensors => safetensors::parse(header, text, data_start),
            Format::Npy => npy::parse(header, text, data_start).map(Entries::from),
            _ => llm_c::parse(header, data_start).map(Entries::from),
        }
    }
}
