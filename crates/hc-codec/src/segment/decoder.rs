//! One thread's decoder: of single records, and of whole segments.

use std::ops::Range;

use crate::block::Scratch;
use crate::error::Damage;
use crate::frame::{Directory, Record, RecordType};
use crate::kernel::{Ops, SLACK};
use crate::lane::max_value;
use crate::symbols::Kind;
use crate::table::{ListingReader, Table};
use crate::wire::checksum;
use crate::words::{Vocabulary, WordReader};
use crate::{DecodeOptions, Error};

const NO_TABLE: Damage = Damage("a coded block has no table");

/// What a table record holds.
#[derive(Debug, Default)]
pub(crate) struct Code {
    table: Table,
    /// Only in a segment of words.
    vocabulary: Vocabulary,
}

impl Code {
    /// Roughly the memory held.
    pub(crate) fn heap_size(&self) -> usize {
        self.table.heap_size() + self.vocabulary.heap_size()
    }
}

#[derive(Debug, Default)]
pub(crate) struct SegmentDecoder {
    records: RecordDecoder,
    code: Code,
}

impl SegmentDecoder {
    /// `body` and `out` have the sizes that `directory` gives.
    pub(crate) fn decode(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        body: &[u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        let mut has_table = false;
        for (index, record) in directory.records.iter().enumerate() {
            let bytes = &body[record.start..];
            if record.record_type == RecordType::Table {
                self.records.read_table(options, directory, index, bytes, &mut self.code)?;
                has_table = true;
            } else {
                let out = &mut out[record.position..][..record.length];
                self.records.read_block(
                    options,
                    directory,
                    index,
                    bytes,
                    has_table.then_some(&self.code),
                    (out, 0..record.length),
                )?;
            }
        }
        Ok(())
    }
}

/// Its methods take the record at `index` of `directory` from the front of `bytes`. What follows the
/// record there is not interpreted, but saves a copy. `options` are the same in every call.
#[derive(Debug, Default)]
pub(crate) struct RecordDecoder {
    listings: ListingReader,
    words: WordReader,
    scratch: Scratch,
    padded: Vec<u8>,
    /// For each width of symbols.
    shared: [Option<SharedCode>; 3],
}

/// The generation of the shared table that was needed last.
#[derive(Debug)]
struct SharedCode {
    /// Its entries and fingerprint.
    name: (u32, u64),
    table: Option<Table>,
}

impl RecordDecoder {
    pub(crate) fn read_table(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        Code { table, vocabulary }: &mut Code,
    ) -> Result<(), Error> {
        let record = &directory.records[index];
        let offset = verify(directory, record, bytes)?;
        let bytes = with_slack(bytes, record.size, &mut self.padded);
        let (unread, length) = (&mut &*bytes, directory.length_under_table(index));
        let listings = &mut self.listings;
        let result = match directory.kind {
            Kind::U8 => read_table::<1>(options, listings, unread, length, table),
            Kind::U16 => read_table::<2>(options, listings, unread, length, table),
            Kind::U32 => read_table::<4>(options, listings, unread, length, table),
            Kind::Words => self.words.read_table(options.kernel, unread, length, table, vocabulary),
        };
        result
            .and_then(|()| check_size(record, bytes.len() - unread.len()))
            .map_err(|damage| damage.at(offset))
    }

    /// `code` is from the last table before the block in its segment. `out` has the block's length,
    /// and the part of it that was filled is returned: `wanted` at least.
    pub(crate) fn read_block(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        code: Option<&Code>,
        (out, wanted): (&mut [u8], Range<usize>),
    ) -> Result<Range<usize>, Error> {
        let record = &directory.records[index];
        let mut filled = 0..out.len();
        let offset = verify(directory, record, bytes)?;
        // Even a block that is not coded asks for the shared table, so a wrong one never goes unnoticed.
        let shared = shared_table(&mut self.shared, options, directory)?;
        let table = code.map(|code| &code.table).or(shared);
        let (kernel, scratch) = (options.kernel, &mut self.scratch);
        let result = if record.record_type == RecordType::Stored {
            check_size(record, out.len()).map(|()| out.copy_from_slice(&bytes[..record.size]))
        } else {
            let bytes = with_slack(bytes, record.size, &mut self.padded);
            match directory.kind {
                Kind::Words if record.record_type == RecordType::Coded => {
                    code.ok_or(NO_TABLE).and_then(|Code { table, vocabulary }| {
                        let unread = &mut &*bytes;
                        self.words.read_block(
                            kernel,
                            unread,
                            out.len(),
                            (table, vocabulary),
                            scratch,
                        )?;
                        check_size(record, bytes.len() - unread.len())?;
                        filled = self.words.spell(vocabulary, wanted, out)?;
                        Ok(())
                    })
                }
                Kind::U8 | Kind::Words => {
                    read_symbols(kernel.ops1(), record, bytes, table, scratch, out)
                }
                Kind::U16 => read_symbols(kernel.ops2(), record, bytes, table, scratch, out),
                Kind::U32 => read_symbols(kernel.ops4(), record, bytes, table, scratch, out),
            }
        };
        result.map(|()| filled).map_err(|damage| damage.at(offset))
    }
}

/// Checks the record's checksum, and returns its offset in the input.
fn verify(directory: &Directory, record: &Record, bytes: &[u8]) -> Result<u64, Error> {
    let offset = directory.body_offset + record.start as u64;
    if directory.header.checksums && checksum(0, &bytes[..record.size]) != record.checksum {
        return Err(Error::ChecksumMismatch { offset });
    }
    Ok(offset)
}

fn check_size(record: &Record, used: usize) -> Result<(), Damage> {
    if used == record.size {
        Ok(())
    } else {
        Err(Damage("a record's size differs from that of its content"))
    }
}

/// The first `size` of `bytes`, and the kernels' slack.
fn with_slack<'a>(bytes: &'a [u8], size: usize, padded: &'a mut Vec<u8>) -> &'a [u8] {
    bytes.get(..size + SLACK).unwrap_or_else(|| {
        padded.clear();
        padded.extend_from_slice(&bytes[..size]);
        padded.extend([0; SLACK]);
        padded
    })
}

fn shared_table<'a>(
    caches: &'a mut [Option<SharedCode>; 3],
    options: &DecodeOptions,
    directory: &Directory,
) -> Result<Option<&'a Table>, Error> {
    let (Some(id), kind) = (directory.header.shared_table, directory.kind) else {
        return Ok(None);
    };
    let (cache, name) = (&mut caches[kind.width().ilog2() as usize], (id.entries, id.fingerprint));
    if cache.as_ref().is_none_or(|code| code.name != name) {
        let shared = options
            .shared_table
            .as_ref()
            .ok_or(Error::MissingSharedTable { entries: id.entries })?;
        let table = match kind {
            Kind::U8 => shared.generation::<1>(id, kind)?,
            Kind::U16 => shared.generation::<2>(id, kind)?,
            Kind::U32 => shared.generation::<4>(id, kind)?,
            // Reading the directory has ruled this out.
            Kind::Words => return Err(Error::WordsWithSharedTable),
        };
        *cache = Some(SharedCode { name, table });
    }
    Ok(cache.as_ref().and_then(|code| code.table.as_ref()))
}

fn read_table<const W: usize>(
    options: &DecodeOptions,
    listings: &mut ListingReader,
    bytes: &mut &[u8],
    length: usize,
    table: &mut Table,
) -> Result<(), Damage> {
    table.rebuild::<W>(listings.read(options.kernel, bytes, length / W, max_value::<W>())?)
}

/// Reads a run or a coded block.
fn read_symbols<const W: usize>(
    ops: Ops<W>,
    record: &Record,
    bytes: &[u8],
    table: Option<&Table>,
    scratch: &mut Scratch,
    out: &mut [u8],
) -> Result<(), Damage> {
    let (lanes, []) = out.as_chunks_mut::<W>() else {
        return Err(Damage("a block's length is no multiple of its symbols' width"));
    };
    if record.record_type == RecordType::Run {
        lanes.fill(bytes.as_chunks().0[0]);
        return check_size(record, W);
    }
    let table = table.ok_or(NO_TABLE)?;
    check_size(record, table.decode(ops, bytes, scratch, lanes)?)
}
