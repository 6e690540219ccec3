//! Keeps a result from needing its own original: a file that is its own base or codebook.

use std::io::{self, Cursor, Read};
use std::sync::Arc;

use hc_codec::ReadAt;

use crate::files::{FileId, Input};

/// The bytes of a file that results cannot be decoded without.
pub(super) struct Needed {
    /// What it is to them.
    pub(super) role: &'static str,
    pub(super) bytes: Arc<dyn ReadAt>,
    /// Of the file that the bytes came from, unless that is a pipe.
    pub(super) id: Option<FileId>,
    /// Whether that file holds them as they are, and is not compressed.
    pub(super) is_plain: bool,
}

impl Needed {
    /// Whether `input` is this file, and all the bytes that come through `reader`.
    ///
    /// Two plain files are two, even if they are equal: either survives the other. A pipe or a
    /// compressed file may stand for the very same file, so then the content decides.
    pub(super) fn is_same_as<'a>(
        &'a self,
        input: &Input,
        mut reader: impl Read + Send + 'a,
    ) -> io::Result<(bool, Box<dyn Read + Send + 'a>)> {
        const PIECE: u64 = 64 << 10;
        if let (Some(own), Some(other)) = (self.id, input.id())
            && (own == other || self.is_plain)
        {
            return Ok((own == other, Box::new(reader)));
        }
        // What is equal need not be kept, as it can be read again from here.
        let (size, mut equal) = (self.bytes.size()?, 0);
        let (mut piece, mut own) = (Vec::new(), Vec::new());
        while reader.by_ref().take(PIECE).read_to_end(&mut piece)? > 0 {
            own.resize((size - equal).min(piece.len() as u64) as usize, 0);
            self.bytes.fill_at(equal, &mut own)?;
            if own != piece {
                break;
            }
            equal += piece.len() as u64;
            piece.clear();
        }
        let front = hc_codec::Cursor::new(&*self.bytes).take(equal);
        if piece.is_empty() {
            return Ok((equal == size, Box::new(front)));
        }
        Ok((false, Box::new(front.chain(Cursor::new(piece)).chain(reader))))
    }
}
