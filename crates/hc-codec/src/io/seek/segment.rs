//! Segments and blocks, placed in the whole original.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use hc_block::raw::RankDirectory;

use crate::format::{Directory, Record, RecordType};

#[derive(Debug)]
pub(super) struct Segment {
    /// Of the original.
    pub(super) range: Range<u64>,
    pub(super) directory: Directory,
    /// The indices of the records that are tables.
    tables: Vec<usize>,
    /// For each record, unless the blocks have none, or are so small that these would crowd the cache.
    rank_directories: Vec<OnceLock<RankDirectory>>,
}

impl Segment {
    pub(super) fn new(start: u64, mut directory: Directory) -> Self {
        let records = &mut directory.records;
        records.shrink_to_fit();
        let is_table = |&index: &usize| records[index].record_type == RecordType::Table;
        let tables = (0..records.len()).filter(is_table).collect();
        let has_any = directory.kind.spec().has_rank_directories;
        let count = records.len();
        let are_few = count <= 16 + directory.length() / (32 << 10);
        let rank_directories = vec![OnceLock::new(); if has_any && are_few { count } else { 0 }];
        Self {
            range: start..start + directory.length() as u64,
            directory,
            tables,
            rank_directories,
        }
    }

    /// Roughly the memory held.
    pub(super) fn heap_size(&self) -> usize {
        size_of::<Self>()
            + size_of_val(self.directory.records.as_slice())
            + self.tables.capacity() * size_of::<usize>()
            + size_of_val(self.rank_directories.as_slice())
            + self.directory.bytes().len()
    }

    /// `position` is in the segment.
    pub(super) fn block_at(self: Arc<Self>, position: u64) -> Block {
        let within = (position - self.range.start) as usize;
        let is_before = |record: &Record| record.position + record.length <= within;
        // A search misses the CPU's caches at every step. Most segments are a table and equal blocks.
        let records = &self.directory.records;
        let guess = records.get(1).map_or(0, |first| 1 + within / first.length.max(1));
        let index = match records.get(guess) {
            Some(record) if record.position <= within && !is_before(record) => guess,
            _ => records.partition_point(is_before),
        };
        Block { index, segment: self }
    }
}

pub(super) struct Block {
    pub(super) segment: Arc<Segment>,
    /// In the directory.
    pub(super) index: usize,
}

impl Block {
    fn record(&self) -> &Record {
        &self.segment.directory.records[self.index]
    }

    pub(super) fn length(&self) -> usize {
        self.record().length
    }

    /// Of the original.
    pub(super) fn range(&self) -> Range<u64> {
        let start = self.segment.range.start + self.record().position as u64;
        start..start + self.length() as u64
    }

    /// In the frames: from a table that comes just before it, or from the first block that it may repeat.
    pub(super) fn stored(&self) -> Range<u64> {
        let Directory { kind, records, body_offset, .. } = &self.segment.directory;
        let table = self.table().filter(|&table| table + 1 == self.index);
        let first = if kind.has_repeats { 0 } else { table.unwrap_or(self.index) };
        let end = self.record().start + self.record().size;
        body_offset + records[first].start as u64..body_offset + end as u64
    }

    /// Where another thread can take over, without decoding this block again.
    pub(super) fn end_of_share(&self) -> u64 {
        if self.segment.directory.kind.has_repeats {
            self.segment.range.end
        } else {
            self.range().end
        }
    }

    /// The block's part of a `range` of the original that starts in it, counted from its own start.
    pub(super) fn part(&self, range: Range<u64>) -> Range<usize> {
        let Range { start, end } = self.range();
        (range.start - start) as usize..(range.end.min(end) - start) as usize
    }

    /// Set once its bytes in memory have been checked.
    pub(super) fn rank_directory(&self) -> Option<&OnceLock<RankDirectory>> {
        self.segment.rank_directories.get(self.index)
    }

    /// The index of the table that it needs.
    pub(super) fn table(&self) -> Option<usize> {
        let before = self.tables_before().last().copied();
        before.filter(|_| self.record().record_type == RecordType::Coded)
    }

    fn tables_before(&self) -> &[usize] {
        let tables = &self.segment.tables;
        &tables[..tables.partition_point(|&table| table < self.index)]
    }

    /// Where `position` of the block would lie in the frames, if each block were spread evenly over
    /// its symbols, and the directory and tables over the segment's.
    pub(super) fn even_offset(&self, position: u64) -> u64 {
        let Segment { range, directory, tables, .. } = &*self.segment;
        let size_of = |tables: &[usize]| -> u64 {
            tables.iter().map(|&table| directory.records[table].size as u64).sum()
        };
        let share = |size: u64, of: &Range<u64>| size * (position - of.start) / (of.end - of.start);
        let head = directory.bytes().len() as u64;
        let blocks_before = self.record().start as u64 - size_of(self.tables_before());
        (directory.body_offset - head)
            + share(head + size_of(tables), range)
            + blocks_before
            + share(self.record().size as u64, &self.range())
    }
}
