//! The bytes of a base that numbers are compared with.
//!
//! A block names the bytes of the base that it needs by their places and their checksum.

use std::ops::Range;

use hc_block::raw::{put_varint, take_array, take_size, take_varint};

use super::SharedBase;
use crate::format::checksum;
use crate::types::{Damage, Layout, Locate};
use crate::{Error, ReadAt};

/// Takes a block's reference from `bytes`, and fills `out` with what it names. The block stands at
/// `offset` of the input.
pub(crate) fn fetch_reference(
    base: Option<&SharedBase>,
    bytes: &mut &[u8],
    offset: u64,
    out: &mut [u8],
) -> Result<(), Error> {
    const TOO_LONG: Damage = Damage("a piece of the base is empty, or longer than its block");
    let (base, mut filled) = (base.ok_or(Error::MissingBase)?, 0);
    while filled < out.len() {
        let length = take_size(bytes, out.len() - filled, TOO_LONG);
        let length = length.and_then(|length| if length == 0 { Err(TOO_LONG) } else { Ok(length) });
        let piece = &mut out[filled..][..length.map_err(|damage| damage.at(offset))?];
        match take_varint(bytes).map_err(|damage| damage.at(offset))?.checked_sub(1) {
            None => piece.fill(0),
            Some(start) if start + piece.len() as u64 > base.size().map_err(Error::of_base)? => {
                return Err(Error::WrongBase { offset });
            }
            Some(start) => base.fill_at(start, piece).map_err(Error::of_base)?,
        }
        filled += piece.len();
    }
    let expected = u32::from_le_bytes(take_array(bytes).map_err(|damage| damage.at(offset))?);
    if checksum(0, out) == expected { Ok(()) } else { Err(Error::WrongBase { offset }) }
}

/// The bytes of the base that are like those of some part of the input.
#[derive(Debug, Default)]
pub(crate) struct Excerpt {
    /// As many as the part has: zeros where the base has none.
    pub(crate) bytes: Vec<u8>,
    /// Each a range of `bytes`, and where it starts in the base.
    pieces: Vec<(Range<usize>, Option<u64>)>,
}

impl Excerpt {
    /// Becomes the like of `length` bytes at `position`, and returns whether the base has any of them.
    pub(crate) fn read(
        &mut self,
        base: &SharedBase,
        layout: &Layout,
        position: u64,
        length: usize,
    ) -> Result<bool, Error> {
        let (size, mut filled) = (base.size().map_err(Error::of_base)?, 0);
        self.bytes.resize(length, 0);
        self.pieces.clear();
        while filled < length {
            let here = position + filled as u64;
            let (start, end) = layout.in_base(here);
            let start = start.filter(|&start| start < size);
            let most = (end - here).min(start.map_or(u64::MAX, |start| size - start));
            let range = filled..filled + most.min((length - filled) as u64) as usize;
            filled = range.end;
            match self.pieces.last_mut() {
                Some((last, from)) if from.map(|from| from + last.len() as u64) == start => {
                    last.end = range.end
                }
                _ => self.pieces.push((range, start)),
            }
        }
        for (range, start) in &self.pieces {
            match *start {
                Some(start) => {
                    base.fill_at(start, &mut self.bytes[range.clone()]).map_err(Error::of_base)?
                }
                None => self.bytes[range.clone()].fill(0),
            }
        }
        Ok(self.pieces.iter().any(|(_, start)| start.is_some()))
    }

    /// Appends the reference of the block that holds `block` of the part.
    pub(crate) fn write_reference(&self, block: Range<usize>, out: &mut Vec<u8>) {
        for (range, start) in &self.pieces {
            let (from, to) = (range.start.max(block.start), range.end.min(block.end));
            if from < to {
                put_varint(out, (to - from) as u64);
                put_varint(out, start.map_or(0, |start| start + (from - range.start) as u64 + 1));
            }
        }
        out.extend(checksum(0, &self.bytes[block]).to_le_bytes());
    }
}
