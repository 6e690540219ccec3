//! The directories and tables that a seekable reader has met, kept between reads.

use std::collections::BTreeMap;

use crate::frame::Directory;
use crate::segment::Code;

/// When the cache outgrows this, it starts afresh.
const BUDGET: usize = 128 << 20;

#[derive(Debug, Default)]
pub(super) struct CachedSegment {
    pub(super) directory: Directory,
    /// By their index in the directory.
    pub(super) tables: BTreeMap<usize, Code>,
}

#[derive(Debug, Default)]
pub(super) struct Cache {
    /// By where they start in the original.
    pub(super) segments: BTreeMap<u64, CachedSegment>,
    pub(super) size: usize,
}

impl Cache {
    /// Where the segment that holds `position` starts, if it is here.
    pub(super) fn start_of(&self, position: u64) -> Option<u64> {
        let (&start, segment) = self.segments.range(..=position).next_back()?;
        (position - start < segment.directory.length() as u64).then_some(start)
    }

    pub(super) fn keep_to_budget(&mut self) {
        if self.size > BUDGET {
            *self = Self::default();
        }
    }

    pub(super) fn insert(&mut self, start: u64, directory: Directory) {
        self.size += size_of::<CachedSegment>()
            + size_of_val(directory.records.as_slice())
            + directory.bytes().len();
        self.segments.insert(start, CachedSegment { directory, tables: BTreeMap::new() });
    }
}
