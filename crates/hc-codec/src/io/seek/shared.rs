//! The reader that threads share.

use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::blocks::{BlockDecoder, Frames, room};
use super::cache::Cache;
use super::catalog::{Catalog, SMALL_CACHE};
use super::segment::Block;
use crate::format::Input;
use crate::io::pipeline::{relay_with, thread_count};
use crate::model::Waste;
use crate::{Cursor, DecodeOptions, Description, Error, ReadAt};

/// The tables of 16-bit tokens take about a fiftieth of their frames.
const CACHE_SHARE: u64 = 16;
const LARGE_CACHE: u64 = 1 << 30;

/// What a thread takes of a long read at a time, and then up to the end of a block.
const SHARE: usize = 1 << 20;

/// What a link of a chain keeps of directories and tables, and for each thread of decoded blocks.
const LINK_CACHE: usize = 2 << 20;
const LINK_BLOCKS: usize = 1 << 20;

/// Reads any part of the original of a file of frames, for any number of threads at once.
///
/// A read checks the blocks that it touches and decodes just its part of them: on the calling thread,
/// or, if it is of several MiB, on [`DecodeOptions::threads`]. Damage is noticed only in what is read. The threads share the directories and tables
/// that have been met: see [`Self::cache_size`].
///
/// In a segment with [repeats](crate::EncodeOptions::repeats), it decodes all that precedes its part,
/// unless the last read has.
///
/// It is fastest on frames [in memory](ReadAt::in_memory), where a block of tokens or bytes is
/// checked once and its layout remembered. What comes from a file is checked every time.
///
/// ```
/// use hc_codec::{DecodeOptions, SharedReader};
///
/// let reader = SharedReader::new(hc_codec::compress(b"In the beginning"), DecodeOptions::new())?;
/// let mut word = [0; 5];
/// reader.read_into(7, &mut word)?;
/// assert_eq!(&word, b"begin");
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug)]
pub struct SharedReader<R> {
    inner: R,
    catalog: Catalog,
    /// As many as there have been reads at once.
    idle: Mutex<Vec<Worker>>,
    workers: AtomicUsize,
    /// In a link of a chain, the last blocks that were read in part, by where they start. A block that lies
    /// astride two of the next link's would otherwise double the work at every link.
    blocks: Option<(Cache<Vec<u8>>, Waste)>,
}

/// The blocks that a read touches: see [`SharedReader::extent`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// All that they hold of the original.
    pub original: Range<u64>,
    /// Where they lie in the frames, with what precedes them in a segment with repeats.
    pub stored: Range<u64>,
}

#[derive(Debug, Default)]
struct Worker {
    decoder: Box<BlockDecoder>,
    block: Vec<u8>,
}

impl<R: ReadAt> SharedReader<R> {
    /// Reads the seek table of each frame in `inner`, which holds nothing else. That is at most
    /// 64 KiB a frame, however long the frame.
    ///
    /// # Errors
    /// Those of `inner`, and any damage to the frames' headers and ends.
    pub fn new(inner: R, options: DecodeOptions) -> Result<Self, Error> {
        let mut catalog = Catalog::open(&mut Input::new(Cursor::new(&inner)), options)?;
        catalog.cache_size =
            SMALL_CACHE.max((catalog.size() / CACHE_SHARE).min(LARGE_CACHE) as usize);
        Ok(Self {
            inner,
            catalog,
            idle: Mutex::default(),
            workers: AtomicUsize::new(0),
            blocks: None,
        })
    }

    /// For one of many that are read together, mostly from front to back.
    pub(crate) fn into_link(self, waste: Waste) -> Self {
        Self { blocks: Some((Cache::new(), waste)), ..self.cache_size(LINK_CACHE) }
    }

    /// It reads the directories up to the first that says so.
    pub(crate) fn needs_base(&self) -> Result<bool, Error> {
        let mut position = 0;
        while position < self.length() {
            let segment = self.block_at(position)?.segment;
            if segment.directory.needs_base {
                return Ok(true);
            }
            position = segment.range.end;
        }
        Ok(false)
    }

    /// Keeps about this many bytes of directories and tables, and drops first those not used of late.
    ///
    /// The default is a sixteenth of the frames' size, at least 96 MiB and at most 1 GiB. It is taken
    /// only as needed. A read that finds its table gone builds it again, in time linear in its symbols.
    #[must_use]
    pub fn cache_size(mut self, bytes: usize) -> Self {
        self.catalog.cache_size = bytes;
        self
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

    /// A hash of the frames, from the checksums at their ends, to tell one file from another. It does
    /// not resist forgery. `None` if a frame is cut short, or its blocks have no checksums.
    pub fn fingerprint(&self) -> Option<u64> {
        self.catalog.index.fingerprint
    }

    /// The frames.
    pub fn get_ref(&self) -> &R {
        &self.inner
    }

    /// Fills `out` with the original bytes from `offset` on.
    ///
    /// # Errors
    /// [`Error::RangeOutOfBounds`] if there are too few, those of the source, and any damage to the
    /// blocks touched or to their directories and tables. Then `out` holds nothing to rely on, and
    /// other reads are not affected.
    pub fn read_into(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        let range = self.span(offset, out.len())?;
        if out.len() > 2 * SHARE
            && let threads @ 2.. = thread_count(self.catalog.options.threads)
        {
            return self.read_in_shares(threads, range, out);
        }
        self.read_alone(range, out)
    }

    /// The bytes of the frames that `range` of the original accounts for: its share of the blocks,
    /// tables and directories. The sizes of ranges that tile the original add up to that of the frames.
    ///
    /// It needs only the directories at the two ends of the range.
    ///
    /// # Errors
    /// [`Error::RangeOutOfBounds`], those of the source, and damage to those directories.
    pub fn stored_size(&self, range: Range<u64>) -> Result<u64, Error> {
        let Range { start, end } = self.catalog.within(range)?;
        let offset = |position| match position {
            0 => Ok(0),
            _ if position == self.length() => Ok(self.catalog.size()),
            _ => self.block_at(position).map(|block| block.even_offset(position)),
        };
        Ok(offset(end)?.saturating_sub(offset(start)?))
    }

    /// The blocks that a read of `range` touches, so that a caller can read each block once, or fetch
    /// them all in one request. Beyond those, the read needs at most a directory and a table.
    ///
    /// It needs only the directories at the two ends of the range. An empty range touches nothing.
    ///
    /// ```
    /// use hc_codec::{DecodeOptions, SharedReader};
    ///
    /// let frame = hc_codec::compress(b"In the beginning");
    /// let extent = SharedReader::new(&frame, DecodeOptions::new())?.extent(7..12)?;
    /// assert_eq!(extent.original, 0..16);
    /// assert_eq!(&frame[extent.stored.start as usize..extent.stored.end as usize], b"In the beginning");
    /// # Ok::<(), hc_codec::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::stored_size`].
    pub fn extent(&self, range: Range<u64>) -> Result<Extent, Error> {
        let Range { start, end } = self.catalog.within(range)?;
        if start == end {
            return Ok(Extent::default());
        }
        let (first, last) = (self.block_at(start)?, self.block_at(end - 1)?);
        Ok(Extent {
            original: first.range().start..last.range().end,
            stored: first.stored().start..last.stored().end,
        })
    }

    fn read_in_shares(
        &self,
        threads: usize,
        mut range: Range<u64>,
        mut out: &mut [u8],
    ) -> Result<(), Error> {
        let next_share = |(): &mut ()| {
            if range.is_empty() {
                return Ok(None);
            }
            let last = (range.start + SHARE as u64).min(range.end) - 1;
            let share = range.start..self.block_at(last)?.end_of_share().min(range.end);
            range.start = share.end;
            Ok(out.split_off_mut(..(share.end - share.start) as usize).map(|out| (share, out)))
        };
        relay_with(&mut vec![(); threads], next_share, |(), (share, out)| {
            self.read_alone(share, out)
        })
    }

    fn read_alone(&self, range: Range<u64>, out: &mut [u8]) -> Result<(), Error> {
        let mut worker = self.idle().pop().unwrap_or_else(|| {
            self.workers.fetch_add(1, Relaxed);
            Worker::default()
        });
        let result = self.read_with(&mut worker, range, out);
        self.idle().push(worker);
        result
    }

    fn read_with(
        &self,
        worker: &mut Worker,
        mut range: Range<u64>,
        mut out: &mut [u8],
    ) -> Result<(), Error> {
        while !range.is_empty() {
            let block = self.block_at(range.start)?;
            let wanted = block.part(range.clone());
            let whole = &block.segment.range;
            let is_whole = block.segment.directory.kind.has_repeats
                && whole.start == range.start
                && whole.end <= range.end;
            let length = if is_whole { block.segment.directory.length() } else { wanted.len() };
            let (part, rest) = out.split_at_mut(length);
            let input = &mut Input::new(Cursor::new(&self.inner));
            let frames = Frames { input, in_memory: self.inner.in_memory() };
            if is_whole {
                worker.decoder.prefix.whole(&self.catalog.options, frames, &block.segment, part)?;
            } else if wanted.len() == block.length() {
                worker.decoder.decode(&self.catalog, frames, &block, (part, wanted))?;
            } else if let Some((blocks, waste)) = &self.blocks {
                let (start, length) = (block.range().start, block.length());
                let decode = || {
                    waste.fetch_add(length as i64, Relaxed);
                    let mut whole = vec![0; length];
                    worker.decoder.decode(
                        &self.catalog,
                        frames,
                        &block,
                        (&mut whole, 0..length),
                    )?;
                    Ok::<_, Error>((start, Arc::new(whole), length))
                };
                let budget = LINK_BLOCKS * self.workers.load(Relaxed);
                let whole =
                    blocks.get(start).map_or_else(|| blocks.insert_with(budget, decode), Ok)?;
                waste.fetch_sub(part.len() as i64, Relaxed);
                part.copy_from_slice(&whole[wanted]);
            } else {
                let whole = room(&mut worker.block, block.length());
                worker.decoder.decode(&self.catalog, frames, &block, (whole, wanted.clone()))?;
                part.copy_from_slice(&whole[wanted]);
            }
            range.start += part.len() as u64;
            out = rest;
        }
        Ok(())
    }

    fn span(&self, start: u64, len: usize) -> Result<Range<u64>, Error> {
        let beyond = Error::RangeOutOfBounds { start, end: u64::MAX, length: self.length() };
        self.catalog.within(start..start.checked_add(len as u64).ok_or(beyond)?)
    }

    fn block_at(&self, position: u64) -> Result<Block, Error> {
        self.catalog.block_at(&mut Input::new(Cursor::new(&self.inner)), position)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The original bytes, so that a compressed file serves wherever a plain one does.
impl<R: ReadAt> ReadAt for SharedReader<R> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.length())
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.read_into(offset, out).map_err(|error| match error {
            Error::RangeOutOfBounds { .. } => io::Error::new(io::ErrorKind::UnexpectedEof, error),
            _ => error.into(),
        })
    }
}
