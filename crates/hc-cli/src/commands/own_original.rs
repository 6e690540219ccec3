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

type Reader<'a> = Box<dyn Read + Send + 'a>;

/// The role of the one of `needed` that `input` is, if any, and all the bytes that come through `reader`.
pub(super) fn role_of<'a>(
    input: &Input,
    mut reader: Reader<'a>,
    needed: &'a [Needed],
) -> io::Result<(Option<&'static str>, Reader<'a>)> {
    for file in needed {
        let is_same;
        (is_same, reader) = file.is_same_as(input, reader)?;
        if is_same {
            return Ok((Some(file.role), reader));
        }
    }
    Ok((None, reader))
}

const PIECE: u64 = 64 << 10;

impl Needed {
    /// Whether `input` is this file, and all the bytes that come through `reader`.
    ///
    /// Two plain files are two, even if they are equal: either survives the other. A pipe or a
    /// compressed file may stand for the very same file, so then the content decides.
    fn is_same_as<'a>(
        &'a self,
        input: &Input,
        mut reader: Reader<'a>,
    ) -> io::Result<(bool, Reader<'a>)> {
        if let (Some(own), Some(other)) = (self.id, input.id())
            && (own == other || self.is_plain)
        {
            return Ok((own == other, reader));
        }
        if self.differs_at_a_glance(input)? {
            return Ok((false, reader));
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

    /// Versions of a file may start alike for long, so this looks at a few places all over a named one.
    fn differs_at_a_glance(&self, input: &Input) -> io::Result<bool> {
        const PLACES: u64 = 16;
        const GLANCE: usize = 4 << 10;
        let Some(size @ PIECE..) = input.size().filter(|_| input.source.path().is_some()) else {
            return Ok(false);
        };
        if size != self.bytes.size()? {
            return Ok(true);
        }
        let [mut ours, mut theirs] = [[0; GLANCE]; 2];
        for place in (1..=PLACES).rev().map(|place| (size - GLANCE as u64) / PLACES * place) {
            self.bytes.fill_at(place, &mut ours)?;
            if input.file.fill_at(place, &mut theirs).is_ok() && ours != theirs {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
