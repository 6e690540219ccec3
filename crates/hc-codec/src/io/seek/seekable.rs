//! The reader with a cursor.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use super::blocks::{BlockDecoder, Frames, room};
use super::catalog::Catalog;
use crate::format::Input;
use crate::io::reader::read_buffered;
use crate::{DecodeOptions, Description, Error};

/// After a jump, at least this much is decoded.
const PASSAGE: u64 = 512;

/// Reads the original bytes of a file of frames from any position.
///
/// A read checks the blocks that it touches and decodes its part of them, on one thread. Directories
/// and tables are kept between reads, up to 96 MiB of them. Damage is noticed only in what is read.
/// For many threads, or a file of many gigabytes, take a [`SharedReader`](crate::SharedReader).
///
/// ```
/// use std::io::{Cursor, Read};
/// use hc_codec::{DecodeOptions, SeekableReader};
///
/// let frame = hc_codec::compress(b"In the beginning");
/// let mut reader = SeekableReader::new(Cursor::new(frame), DecodeOptions::new())?;
/// assert_eq!(std::io::read_to_string(reader.range(7..12)?)?, "begin");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekableReader<R> {
    input: Input<R>,
    catalog: Catalog,
    decoder: BlockDecoder,
    /// The block decoded last, where it starts in the original, and the part of that which it holds.
    block: Vec<u8>,
    block_start: Option<u64>,
    ready: Range<u64>,
    /// What the caller is about to read, as far as it has said.
    announced: Range<u64>,
    position: u64,
}

impl<R: Read + Seek> SeekableReader<R> {
    /// Reads the seek table of each frame in `inner`, which holds nothing else and needs no buffer.
    ///
    /// # Errors
    /// Those of `inner`, and any damage to the frames' headers and ends.
    pub fn new(inner: R, options: DecodeOptions) -> Result<Self, Error> {
        let mut input = Input::new(inner);
        Ok(Self {
            catalog: Catalog::open(&mut input, options)?,
            input,
            decoder: BlockDecoder::default(),
            block: Vec::new(),
            block_start: None,
            ready: 0..0,
            announced: 0..0,
            position: 0,
        })
    }

    /// The length of the original, in bytes.
    pub fn length(&self) -> u64 {
        self.catalog.length()
    }

    /// Whether the frames are cut short, which only [`DecodeOptions::allow_truncated`] lets pass.
    pub fn is_truncated(&self) -> bool {
        self.catalog.index.is_truncated
    }

    /// What the original was [declared](crate::EncodeOptions::describe) to be. Of several frames it is
    /// the type that they share, with no shape.
    pub fn description(&self) -> Option<&Description> {
        self.catalog.index.description.as_ref()
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        &self.input.reader
    }

    /// Gives the underlying reader back, at no position to rely on.
    pub fn into_inner(self) -> R {
        self.input.reader
    }

    /// Seeks to `range` of the original, and returns a reader of just those bytes.
    ///
    /// # Errors
    /// [`Error::RangeOutOfBounds`], which gives the length, if it ends past that or before its start.
    pub fn range(&mut self, range: Range<u64>) -> Result<io::Take<&mut Self>, Error> {
        // A range across a cut gives what there is, and then fails.
        let is_open = self.is_truncated() && range.start < range.end;
        let Range { start, end } = if is_open { range } else { self.catalog.within(range)? };
        (self.position, self.announced) = (start, start..end);
        Ok(self.take(end - start))
    }

    /// Decodes the block that holds `self.position`: all of it, if the caller seems to read on.
    fn load_block(&mut self) -> Result<(), Error> {
        let block = self.catalog.block_at(&mut self.input, self.position)?;
        let (start, length) = (block.range().start, block.length());
        let is_announced = self.announced.contains(&self.position);
        let reads_on =
            self.block_start == Some(start) || (self.position == self.ready.end && !is_announced);
        let wanted = if reads_on {
            0..length
        } else {
            let passage_end = self.position.saturating_add(PASSAGE);
            let end = if is_announced { self.announced.end.max(passage_end) } else { passage_end };
            block.part(self.position..end)
        };
        (self.block_start, self.ready) = (Some(start), 0..0);
        let frames = Frames { input: &mut self.input, in_memory: None };
        let out = (room(&mut self.block, length), wanted);
        let filled = self.decoder.decode(&self.catalog, frames, &block, out)?;
        self.ready = start + filled.start as u64..start + filled.end as u64;
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekableReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.length() {
            return if self.is_truncated() { Err(Error::Truncated.into()) } else { Ok(&[]) };
        }
        if !self.ready.contains(&self.position) {
            self.load_block()?;
        }
        let block_start = self.block_start.unwrap_or_default();
        let [start, end] = [self.position, self.ready.end].map(|at| (at - block_start) as usize);
        Ok(&self.block[start..end])
    }

    fn consume(&mut self, amount: usize) {
        self.position += amount as u64;
    }
}

impl<R: Read + Seek> Read for SeekableReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position != self.ready.end && !self.announced.contains(&self.position) {
            self.announced = self.position..self.position.saturating_add(out.len() as u64);
        }
        read_buffered(self, out)
    }
}

/// As with a file, a position past the end is allowed, and reads as empty.
impl<R: Read + Seek> Seek for SeekableReader<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(_) if self.is_truncated() => return Err(Error::Truncated.into()),
            SeekFrom::End(step) => self.length().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "seek before the start of the data")
        })?;
        Ok(self.position)
    }
}
