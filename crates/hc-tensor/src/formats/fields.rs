//! The fields of a binary header, of which only the front may have arrived.

use std::fmt::Write;

/// Why a parser has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The header has at least this many bytes.
    Needs(u64),
    Flawed(&'static str),
}

impl Halt {
    /// What is wrong, where no more bytes will come.
    pub(crate) fn reason(self, if_cut: &'static str) -> &'static str {
        if let Self::Flawed(reason) = self { reason } else { if_cut }
    }
}

/// Reads one field after another.
#[derive(Debug)]
pub(super) struct Fields<'a> {
    pub(super) front: &'a [u8],
    pub(super) offset: usize,
    pub(super) is_big_endian: bool,
}

impl<'a> Fields<'a> {
    pub(super) fn little_endian(front: &'a [u8]) -> Self {
        Self { front, offset: 0, is_big_endian: false }
    }

    pub(super) fn bytes(&mut self, length: u64) -> Result<&'a [u8], Halt> {
        let end = length.saturating_add(self.offset as u64);
        let bytes = usize::try_from(end).ok().and_then(|end| self.front.get(self.offset..end));
        bytes.inspect(|bytes| self.offset += bytes.len()).ok_or(Halt::Needs(end))
    }

    /// An unsigned number of up to 8 bytes.
    pub(super) fn number(&mut self, size: u64) -> Result<u64, Halt> {
        let bytes = self.bytes(size)?.iter();
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Ok(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }
}

/// A name as text. A byte that is not UTF-8 is spelt as in `\xe9`, so that such names still differ.
pub(super) fn name(bytes: &[u8]) -> Box<str> {
    let mut name = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        let _ = write!(name, "{}{}", chunk.valid(), chunk.invalid().escape_ascii());
    }
    name.into()
}
