//! A segment's records as they are written, each block in its smallest form.

use crate::Kernel;
use crate::block::{self, MAX_BLOCK_SYMBOLS, Scratch, Tree};
use crate::frame::{Directory, Header, RecordType};
use crate::kernel::Ops;
use crate::lane::{Lane, is_run};
use crate::symbols::Kind;
use crate::table::ListingWriter;
use crate::wire::checksum;

/// At most what a table's entry adds to the directory.
const TABLE_ENTRY_SIZE: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Body {
    pub(super) directory: Directory,
    /// The records, then space that stays initialised from one segment to the next.
    pub(super) buffer: Vec<u8>,
    pub(super) scratch: Scratch,
    listing_writer: ListingWriter,
    table: Vec<u8>,
}

impl Body {
    pub(super) fn start(&mut self, header: Header, kind: Kind) {
        self.directory.header = header;
        self.directory.kind = kind;
        self.directory.records.clear();
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.directory.body_size()]
    }

    /// Writes a table of `symbols` and `lengths`, then whatever `blocks` writes. If that is no smaller
    /// than `lanes`, or the code's `cost` shows that it would not be, it stores them instead.
    pub(super) fn push_table<const W: usize>(
        &mut self,
        kernel: Kernel,
        (symbols, lengths): (&[u32], &[u8]),
        cost: u64,
        lanes: &[Lane<W>],
        blocks: impl FnOnce(&mut Self),
    ) {
        let mut table = std::mem::take(&mut self.table);
        table.clear();
        self.listing_writer.write(kernel, symbols, lengths, &mut table);
        let (records, start) = (self.directory.records.len(), self.directory.body_size());
        let budget = size_of_val(lanes).saturating_sub(TABLE_ENTRY_SIZE);
        let mut pays = table.len() + ((cost / 8) as usize) < budget;
        if pays {
            self.push(RecordType::Table, &table, 0);
            blocks(self);
            pays = self.directory.body_size() - start < budget;
        }
        self.table = table;
        if !pays {
            self.directory.records.truncate(records);
            self.push_uncoded(lanes);
        }
    }

    /// Codes `lanes` block by block. `rank` fills a buffer with the ranks of the lanes from an index on.
    pub(super) fn push_coded<const W: usize>(
        &mut self,
        ops: Ops<W>,
        tree: &Tree,
        lanes: &[Lane<W>],
        mut rank: impl FnMut(usize, &mut [Lane<W>]),
    ) {
        for (index, block) in lanes.chunks(MAX_BLOCK_SYMBOLS).enumerate() {
            if is_run(block) {
                self.push_uncoded(block);
                continue;
            }
            let start = self.reserve(block::room(tree, block.len()));
            let fill = |ranks: &mut [Lane<W>]| rank(index * MAX_BLOCK_SYMBOLS, ranks);
            let size = block::encode(
                ops,
                tree,
                block.len(),
                fill,
                &mut self.scratch,
                &mut self.buffer[start..],
            );
            if size < size_of_val(block) {
                self.commit(RecordType::Coded, size, size_of_val(block));
            } else {
                self.push_uncoded(block);
            }
        }
    }

    /// Writes the blocks that need no table.
    pub(super) fn push_uncoded<const W: usize>(&mut self, lanes: &[Lane<W>]) {
        for block in lanes.chunks(MAX_BLOCK_SYMBOLS) {
            if is_run(block) {
                self.push(RecordType::Run, &block[0], size_of_val(block));
            } else {
                self.push_stored(block.as_flattened());
            }
        }
    }

    pub(super) fn push_stored(&mut self, bytes: &[u8]) {
        self.push(RecordType::Stored, bytes, bytes.len());
    }

    pub(super) fn push(&mut self, record_type: RecordType, bytes: &[u8], length: usize) {
        let start = self.reserve(bytes.len());
        self.buffer[start..][..bytes.len()].copy_from_slice(bytes);
        self.commit(record_type, bytes.len(), length);
    }

    /// Makes `room` for the next record, and returns where that starts.
    pub(super) fn reserve(&mut self, room: usize) -> usize {
        let start = self.directory.body_size();
        if self.buffer.len() < start + room {
            self.buffer.resize(start + room, 0);
        }
        start
    }

    pub(super) fn commit(&mut self, record_type: RecordType, size: usize, length: usize) {
        let bytes = &self.buffer[self.directory.body_size()..][..size];
        let checksum = if self.directory.header.checksums { checksum(0, bytes) } else { 0 };
        self.directory.push(record_type, size, length, checksum);
    }
}

/// The blocks of `lanes` that a table must cover: runs need none.
pub(super) fn blocks_to_code<const W: usize>(
    lanes: &[Lane<W>],
) -> impl Iterator<Item = &[Lane<W>]> + Clone {
    lanes.chunks(MAX_BLOCK_SYMBOLS).filter(|block| !is_run(block))
}
