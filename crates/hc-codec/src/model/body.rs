//! A segment as it is written, each block in its smallest form.

use std::convert::Infallible;

use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS, Scratch, is_run};

use super::EncodeOptions;
use crate::entropy::StreamEncoder;
use crate::format::{Directory, Kind, RecordType, Span, checksum};

/// At most what a table's entry adds to the directory.
const TABLE_ENTRY_SIZE: usize = 8;

/// In original bytes. Each block has an entry in the directory, which `compress_bound` must cover.
const SMALL_BLOCK: usize = 16 << 10;

/// The records of the open segment, after those of earlier ones.
#[derive(Debug, Default)]
pub(crate) struct Body {
    directory: Directory,
    /// Where the open segment starts in the frame's original bytes, and in `buffer`.
    position: u64,
    start: usize,
    /// The records, then space that stays initialised from one segment to the next.
    buffer: Vec<u8>,
    small_blocks: bool,
    scratch: Scratch,
}

/// What the planner does with a segment.
impl Body {
    /// Forgets every segment. The next one starts at `position` of its frame's original bytes.
    pub(crate) fn clear(&mut self, options: &EncodeOptions, position: u64) {
        (self.directory.header, self.small_blocks) = (options.header(), options.small_blocks);
        (self.position, self.start) = (position, 0);
    }

    /// Empties the open segment, and gives it a kind.
    pub(crate) fn restart(&mut self, kind: Kind) {
        (self.directory.kind, self.directory.needs_base) = (kind, false);
        self.directory.records.clear();
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    pub(crate) fn directory(&self) -> &Directory {
        &self.directory
    }

    /// Makes the open segment's directory, and returns the size of both.
    pub(crate) fn seal(&mut self) -> u64 {
        self.directory.seal(self.position);
        Span::of(&self.directory).size
    }

    /// Replaces the open segment by that of `other`.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let records = &other.buffer[other.start..other.size()];
        self.restart(other.directory.kind);
        self.room(records.len()).0.copy_from_slice(records);
        self.directory.copy_from(&other.directory);
    }

    /// Keeps the open segment's records, and moves on.
    pub(crate) fn close(&mut self) {
        (self.position, self.start) = (self.position + self.directory.length() as u64, self.size());
        self.directory.records.clear();
    }

    /// The records of the closed segments, one after another.
    pub(crate) fn records(&self) -> &[u8] {
        &self.buffer[..self.start]
    }

    /// The bytes of `buffer` that are in use.
    fn size(&self) -> usize {
        self.start + self.directory.body_size()
    }
}

/// What a model does with it.
impl Body {
    /// The original bytes of a block, for a model that would take `usual` ones.
    pub(crate) fn block_length(&self, usual: usize) -> usize {
        if self.small_blocks { SMALL_BLOCK } else { usual }
    }

    pub(crate) fn set_needs_base(&mut self) {
        self.directory.needs_base = true;
    }

    /// Writes a table record and whatever `blocks` writes, and takes them back unless they are smaller
    /// than `length`. Returns whether they stay. The blocks will take at least `least` bytes.
    pub(crate) fn push_if_smaller(
        &mut self,
        table: &[u8],
        (least, length): (usize, usize),
        blocks: impl FnOnce(&mut Self),
    ) -> bool {
        if table.len() + least + TABLE_ENTRY_SIZE >= length {
            return false;
        }
        let (records, start) = (self.directory.records.len(), self.directory.body_size());
        self.push(RecordType::Table, table, 0);
        blocks(self);
        let pays = self.directory.body_size() - start + TABLE_ENTRY_SIZE < length;
        if !pays {
            self.directory.records.truncate(records);
        }
        pays
    }

    /// Writes the blocks of `lanes`, which `encoder` has counted as `symbols`: each in its smallest form.
    pub(crate) fn push_stream<const W: usize>(
        &mut self,
        kernel: hc_block::Kernel,
        encoder: &StreamEncoder,
        lanes: &[Lane<W>],
        symbols: &[Lane<W>],
    ) {
        let block_len = self.block_length(W * MAX_BLOCK_SYMBOLS) / W;
        for (block, symbols) in lanes.chunks(block_len).zip(symbols.chunks(block_len)) {
            let (block, symbols) = (block.as_flattened(), symbols.as_flattened());
            let Ok(()) =
                self.push_block::<Infallible>((block, W), encoder.room(symbols), |out, scratch| {
                    Ok(encoder.encode(kernel, symbols, scratch, out))
                });
        }
    }

    /// Writes a block of `original` symbols of `width` in its smallest form. `code` writes the coded one
    /// into `room` bytes and returns its size, unless the block is a run.
    pub(crate) fn push_block<E>(
        &mut self,
        (original, width): (&[u8], usize),
        room: usize,
        code: impl FnOnce(&mut [u8], &mut Scratch) -> Result<usize, E>,
    ) -> Result<(), E> {
        if is_run(original, width) {
            self.push(RecordType::Run, &original[..width], original.len());
            return Ok(());
        }
        let (out, scratch) = self.room(room);
        match code(out, scratch)? {
            size if size < original.len() => self.commit(RecordType::Coded, size, original.len()),
            _ => self.push_stored(original),
        }
        Ok(())
    }

    /// Writes the blocks that need no table, for symbols of `width` in blocks of `usual` bytes.
    pub(crate) fn push_uncoded(&mut self, original: &[u8], width: usize, usual: usize) {
        for block in original.chunks(usual) {
            if is_run(block, width) {
                self.push(RecordType::Run, &block[..width], block.len());
            } else {
                block.chunks(self.block_length(usual)).for_each(|block| self.push_stored(block));
            }
        }
    }

    pub(crate) fn push_stored(&mut self, bytes: &[u8]) {
        self.push(RecordType::Stored, bytes, bytes.len());
    }

    pub(crate) fn push(&mut self, record_type: RecordType, bytes: &[u8], length: usize) {
        self.room(bytes.len()).0.copy_from_slice(bytes);
        self.commit(record_type, bytes.len(), length);
    }

    /// `size` bytes in which to write the next record, and working space for its blocks.
    pub(crate) fn room(&mut self, size: usize) -> (&mut [u8], &mut Scratch) {
        let room = self.size()..self.size() + size;
        if self.buffer.len() < room.end {
            if self.buffer.capacity() < room.end {
                // It doubles only while it is small.
                self.buffer.reserve_exact(room.end - self.buffer.len() + room.end.min(1 << 20));
            }
            self.buffer.resize(room.end, 0);
        }
        (&mut self.buffer[room], &mut self.scratch)
    }

    /// Makes a record of the first `size` bytes of the room.
    pub(crate) fn commit(&mut self, record_type: RecordType, size: usize, length: usize) {
        let bytes = &self.buffer[self.size()..][..size];
        let checksum = if self.directory.header.checksums { checksum(0, bytes) } else { 0 };
        self.directory.push(record_type, size, length, checksum);
    }
}

/// The blocks of `lanes` that a table must cover: runs need none.
pub(crate) fn blocks_to_code<const W: usize>(
    lanes: &[Lane<W>],
) -> impl Iterator<Item = &[Lane<W>]> + Clone {
    lanes.chunks(MAX_BLOCK_SYMBOLS).filter(|block| !is_run(block.as_flattened(), W))
}
