//! Fetching and decoding one block, with its table.

use std::io::{Read, Seek};
use std::ops::Range;

use super::catalog::Catalog;
use super::prefix::Prefix;
use super::segment::Block;
use crate::Error;
use crate::format::{Directory, Input};
use crate::model::Target;
use crate::segment::RecordDecoder;
use crate::types::Locate;

/// The space that it took to build a larger table is given back.
const LARGE_TABLE: usize = 8 << 20;

/// With this much after a record, the kernels need no copy of its end.
const SLACK: usize = 128;

/// The compressed input.
pub(super) struct Frames<'a, R> {
    pub(super) input: &'a mut Input<R>,
    /// The same bytes, if they need no copy.
    pub(super) in_memory: Option<&'a [u8]>,
}

impl<R: Read + Seek> Frames<'_, R> {
    /// The record at `index` of `directory`, and some bytes after it that mean nothing.
    pub(super) fn record<'a>(
        &'a mut self,
        directory: &Directory,
        index: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8], Error> {
        let record = &directory.records[index];
        let offset = directory.body_offset + record.start as u64;
        if let Some(bytes) = self.in_memory {
            let rest = usize::try_from(offset).ok().and_then(|offset| bytes.get(offset..));
            let rest = rest.filter(|rest| rest.len() >= record.size).ok_or(Error::Truncated)?;
            return Ok(&rest[..rest.len().min(record.size + SLACK)]);
        }
        let bytes = room(buffer, record.size + SLACK);
        self.input.seek(offset)?;
        self.input.fill(&mut bytes[..record.size])?;
        Ok(bytes)
    }
}

/// One thread's buffers.
#[derive(Debug, Default)]
pub(super) struct BlockDecoder {
    records: RecordDecoder,
    fetched: Vec<u8>,
    pub(super) prefix: Prefix,
}

impl BlockDecoder {
    /// `out` has the block's length, and the part of it that was filled is returned: `wanted` at least.
    pub(super) fn decode(
        &mut self,
        catalog: &Catalog,
        mut frames: Frames<'_, impl Read + Seek>,
        block: &Block,
        (out, wanted): (&mut [u8], Range<usize>),
    ) -> Result<Range<usize>, Error> {
        let (options, directory) = (&catalog.options, &block.segment.directory);
        if directory.kind.has_repeats {
            out.copy_from_slice(self.prefix.block(
                options,
                frames,
                (&block.segment, block.index),
            )?);
            return Ok(0..out.len());
        }
        let table = block.table().map(|index| {
            catalog.table(&block.segment, index, || {
                if directory.length_under_table(index) > 2 * LARGE_TABLE {
                    self.prefix = Prefix::default();
                }
                let mut code = directory.kind.new_code();
                let bytes = frames.record(directory, index, &mut self.fetched)?;
                self.records.read_table(options, directory, index, bytes, &mut *code)?;
                if code.heap_size() > LARGE_TABLE {
                    self.records = RecordDecoder::default();
                }
                Ok(code)
            })
        });
        let table = table.transpose()?;
        let code = table.as_deref();
        // A file may give other bytes each time. What has been learnt of memory stays true.
        let memory = frames.in_memory.and(code).zip(block.rank_directory());
        let mut bytes = frames.record(directory, block.index, &mut self.fetched)?;
        let (known, length) = (memory.and_then(|(_, cell)| cell.get()), out.len());
        let target = Target { out, history: 0, wanted, directory: known };
        if let (Some(code), Some(_)) = (code, known) {
            self.records.work.streams.kernel = options.kernel;
            let filled = code.decode(&mut bytes, target, &mut self.records.work);
            return filled.map_err(|damage| damage.at(directory.body_offset));
        }
        let filled =
            self.records.read_block(options, directory, block.index, bytes, code, target)?;
        if let Some((code, cell)) = memory.filter(|_| filled.len() < length)
            && let Some(learnt) = code.rank_directory(options.kernel, bytes, length)
        {
            cell.get_or_init(|| learnt);
        }
        Ok(filled)
    }
}

/// The first `len` bytes of `buffer`, which never shrinks and so is not cleared again.
pub(super) fn room(buffer: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if buffer.len() < len {
        buffer.resize(len, 0);
    }
    &mut buffer[..len]
}
