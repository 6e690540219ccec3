//! What is known of an open file: where its segments are, and the directories and tables met so far.

use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

use super::cache::Cache;
use super::index::Index;
use super::segment::{Block, Segment};
use crate::format::Input;
use crate::model::Code;
use crate::{DecodeOptions, Error};

/// With the largest table on top of this, and the space to build that, a reader stays under 256 MiB.
pub(super) const SMALL_CACHE: usize = 96 << 20;

#[derive(Debug)]
pub(super) struct Catalog {
    pub(super) options: DecodeOptions,
    /// A quarter of it is for directories, and the rest for tables.
    pub(super) cache_size: usize,
    pub(super) index: Index,
    /// By where they start in the original.
    segments: Cache<Segment>,
    /// By where they start in the frames.
    tables: Cache<dyn Code>,
}

impl Catalog {
    pub(super) fn open(
        input: &mut Input<impl Read + Seek>,
        options: DecodeOptions,
    ) -> Result<Self, Error> {
        let (segments, tables) = (Cache::new(), Cache::new());
        let index = Index::read(input, options.allow_truncated)?;
        Ok(Self { options, cache_size: SMALL_CACHE, index, segments, tables })
    }

    /// Of the original.
    pub(super) fn length(&self) -> u64 {
        self.index.length
    }

    /// Of the frames.
    pub(super) fn size(&self) -> u64 {
        self.index.size
    }

    /// Gives `range` back if the original has it.
    pub(super) fn within(&self, Range { start, end }: Range<u64>) -> Result<Range<u64>, Error> {
        if start <= end && end > self.length() && self.index.is_truncated {
            return Err(Error::Truncated);
        }
        if start > end || end > self.length() {
            return Err(Error::RangeOutOfBounds { start, end, length: self.length() });
        }
        Ok(start..end)
    }

    /// `position` is less than the length.
    pub(super) fn block_at(
        &self,
        input: &mut Input<impl Read + Seek>,
        position: u64,
    ) -> Result<Block, Error> {
        let segment = match self.segments.nearest(position, |it| position < it.range.end) {
            Ok(segment) => segment,
            Err(known) => self.segments.insert_with(self.cache_size / 4, || {
                let segment = self.index.find(input, position, known.as_deref())?;
                let size = segment.heap_size();
                Ok::<_, Error>((segment.range.start, Arc::new(segment), size))
            })?,
        };
        Ok(segment.block_at(position))
    }

    /// The code of the table at `index` of the segment, from `read` unless it is still here.
    pub(super) fn table(
        &self,
        segment: &Segment,
        index: usize,
        read: impl FnOnce() -> Result<Box<dyn Code>, Error>,
    ) -> Result<Arc<dyn Code>, Error> {
        let offset = segment.directory.body_offset + segment.directory.records[index].start as u64;
        match self.tables.get(offset) {
            Some(code) => Ok(code),
            None => self.tables.insert_with(self.cache_size / 4 * 3, || {
                let code = read()?;
                let size = code.heap_size();
                Ok((offset, code.into(), size))
            }),
        }
    }
}
