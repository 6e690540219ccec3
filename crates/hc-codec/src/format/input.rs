//! Compressed input that knows its offset.

use std::io::{self, Read, Seek, SeekFrom};

use hc_block::raw::take_varint;

use super::Directory;
use crate::Error;
use crate::types::Locate;

#[derive(Debug)]
pub(crate) struct Input<R> {
    pub(crate) reader: R,
    pub(crate) offset: u64,
}

impl<R: Read> Input<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { reader, offset: 0 }
    }

    pub(crate) fn fill(&mut self, bytes: &mut [u8]) -> Result<(), Error> {
        self.reader.read_exact(bytes).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::Truncated,
            _ => Error::Io(error),
        })?;
        self.offset += bytes.len() as u64;
        Ok(())
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    pub(crate) fn skip(&mut self, size: usize) -> Result<(), Error> {
        let mut part = self.reader.by_ref().take(size as u64);
        let read = io::copy(&mut part, &mut io::sink()).map_err(Error::Io)?;
        self.offset += read;
        if read < size as u64 { Err(Error::Truncated) } else { Ok(()) }
    }

    /// Reads a varint, and appends its bytes to `raw` for a checksum.
    pub(crate) fn varint(&mut self, raw: &mut Vec<u8>) -> Result<u64, Error> {
        let (start, offset) = (raw.len(), self.offset);
        for _ in 0..9 {
            let [byte] = self.array()?;
            raw.push(byte);
            if byte < 0x80 {
                break;
            }
        }
        take_varint(&mut &raw[start..]).map_err(|damage| damage.at(offset))
    }
}

impl<R: Seek> Input<R> {
    pub(crate) fn seek(&mut self, offset: u64) -> Result<(), Error> {
        self.offset = self.reader.seek(SeekFrom::Start(offset)).map_err(Error::Io)?;
        Ok(())
    }
}

impl<'a> Input<&'a [u8]> {
    /// The body of `directory`. If the input ends within it, both are cut to the whole blocks, and the
    /// next read fails.
    pub(crate) fn borrow_up_to_cut(
        &mut self,
        directory: &mut Directory,
    ) -> Result<&'a [u8], Error> {
        let size = directory.body_size().min(self.reader.len());
        if directory.cut_to(size) { self.borrow(size) } else { Err(Error::Truncated) }
    }

    pub(crate) fn borrow(&mut self, size: usize) -> Result<&'a [u8], Error> {
        let Some(bytes) = self.reader.split_off(..size) else {
            return Err(Error::Truncated);
        };
        self.offset += size as u64;
        Ok(bytes)
    }
}
