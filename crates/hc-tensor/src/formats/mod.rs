//! Tells the formats by their first bytes. Each has a `locate`, which says where its header lies,
//! and a `parse`, which reads it.

mod descr;
mod literal;
mod llm_c;
mod npy;
mod safetensors;

use std::ops::Range;

use crate::entries::Entries;
use crate::error::Error;

/// Enough to tell the format and the header's length.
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
}

impl Format {
    /// The format that a file claims by `front`, its first 12 bytes or more. Its header may yet be
    /// unsound, and now and then other data starts as safetensors does.
    pub fn of(front: &[u8]) -> Option<Self> {
        locate(front).map(|(format, ..)| format)
    }

    /// Whether a file is one array, and others of its like may be joined to its end.
    pub(crate) fn is_one_array(self) -> bool {
        self != Self::Safetensors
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

/// What the first bytes of a header claim.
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

    /// Reads the header at the start of `front`, whose data lies from `data_start` on in the file.
    pub(crate) fn parse(&self, front: &[u8], data_start: u64) -> Result<Entries, Error> {
        let header = front.get(..self.text.end);
        let header = header.ok_or_else(|| Error::header("it is shorter than it claims"))?;
        match self.format {
            Format::Safetensors => safetensors::parse(header, self.text.clone()),
            Format::Npy => npy::parse(header, self.text.clone(), data_start).map(Entries::from),
            Format::LlmC => llm_c::parse(header, data_start).map(Entries::from),
        }
    }
}
