//! One thread's decoder: of single records, and of whole segments.

use std::ops::Range;

use hc_block::raw::take;

use crate::format::{Directory, Kind, Record, RecordType, checksum};
use crate::kinds::{PerKind, shared_code};
use crate::model::{Code, Target, Workspace, fetch_reference, replay_against};
use crate::types::{Damage, Locate};
use crate::{DecodeOptions, Error};

const UNANNOUNCED_BASE: Damage = Damage("a table needs a base, and its segment does not say so");

#[derive(Debug, Default)]
pub(crate) struct SegmentDecoder {
    pub(super) records: RecordDecoder,
    pub(super) codes: PerKind<dyn Code>,
    /// Of the last segment, and whether its coded blocks can be decoded by now.
    kind: Kind,
    has_code: bool,
}

impl SegmentDecoder {
    /// Says whether the coming segments are part of more output than the caches hold.
    pub(crate) fn set_output_far(&mut self, is_far: bool) {
        self.records.work.streams.is_output_far = is_far;
    }

    /// `body` and `out` have the sizes that `directory` gives.
    pub(crate) fn decode(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        body: &[u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        for (index, record) in directory.records.iter().enumerate() {
            self.decode_record(options, directory, index, &body[record.start..], out)?;
        }
        Ok(())
    }

    /// As [`Self::decode`], but hands on each block while it is in the cache. They lie in `buffer`.
    pub(crate) fn for_each_block(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        (body, buffer): (&[u8], &mut Vec<u8>),
        mut visit: impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        for (index, record) in directory.records.iter().enumerate() {
            let history = if directory.kind.has_repeats { record.position } else { 0 };
            let end = history + record.length;
            buffer.resize(end.max(buffer.len()), 0);
            self.decode_last(options, directory, index, &body[record.start..], &mut buffer[..end])?;
            if record.length > 0 {
                visit(&buffer[history..end]);
            }
        }
        Ok(())
    }

    pub(super) fn start(&mut self, kind: Kind) {
        if std::mem::replace(&mut self.kind, kind) != kind {
            self.codes.free_all_but(kind);
        }
        self.has_code = !kind.needs_table();
    }

    /// Takes the record at `index` from the front of `bytes`, after all those before it. `out` holds
    /// the segment, at least up to the record's end.
    pub(crate) fn decode_record(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        let record = &directory.records[index];
        let start = if directory.kind.has_repeats { 0 } else { record.position };
        let out = &mut out[start..record.position + record.length];
        self.decode_last(options, directory, index, bytes, out)
    }

    /// `out` is the block, after all that it may repeat.
    fn decode_last(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        out: &mut [u8],
    ) -> Result<(), Error> {
        let (kind, record) = (directory.kind, &directory.records[index]);
        if index == 0 {
            self.start(kind);
        }
        let code = self.codes.get(kind);
        if record.record_type == RecordType::Table {
            self.has_code = true;
            return self.records.read_table(options, directory, index, bytes, code);
        }
        let history = out.len() - record.length;
        let target = Target { out, history, wanted: 0..record.length, directory: None };
        let code = self.has_code.then_some(&*code);
        self.records.read_block(options, directory, index, bytes, code, target).map(drop)
    }
}

/// Its methods take the record at `index` of `directory` from the front of `bytes`. What follows the
/// record there is not interpreted, but saves a copy. `options` are the same in every call.
#[derive(Debug, Default)]
pub(crate) struct RecordDecoder {
    pub(crate) work: Workspace,
    /// For each width of symbols.
    shared: [Option<SharedCode>; 3],
}

/// The generation of the shared table that was needed last.
#[derive(Debug)]
struct SharedCode {
    /// Its entries and fingerprint.
    name: (u32, u64),
    code: Option<Box<dyn Code>>,
}

impl RecordDecoder {
    pub(crate) fn read_table(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        code: &mut dyn Code,
    ) -> Result<(), Error> {
        let record = &directory.records[index];
        let offset = verify(directory, record, bytes)?;
        self.work.streams.kernel = options.kernel;
        let unread = &mut &bytes[..record.size];
        code.read(unread, directory.length_under_table(index), &mut self.work)
            .and_then(|()| check_size(record, record.size - unread.len()))
            .and_then(|()| {
                if code.needs_base() && !directory.needs_base {
                    Err(UNANNOUNCED_BASE)
                } else {
                    Ok(())
                }
            })
            .map_err(|damage| damage.at(offset))
    }

    /// `code` is from the last table before the block in its segment. Returns the part of the block
    /// that was filled.
    pub(crate) fn read_block(
        &mut self,
        options: &DecodeOptions,
        directory: &Directory,
        index: usize,
        bytes: &[u8],
        code: Option<&dyn Code>,
        target: Target<'_>,
    ) -> Result<Range<usize>, Error> {
        let record = &directory.records[index];
        let offset = verify(directory, record, bytes)?;
        // Even a block that is not coded asks for the shared table, so a wrong one never goes unnoticed.
        let shared = shared_code_of(&mut self.shared, options, directory)?;
        self.work.streams.kernel = options.kernel;
        let (unread, length, width) = (&mut &*bytes, record.length, directory.kind.width);
        let mut filled = 0..length;
        let result = match (record.record_type, code.or(shared)) {
            (RecordType::Stored, _) => {
                take(unread, length).map(|all| target.out[target.history..].copy_from_slice(all))
            }
            _ if !length.is_multiple_of(width) => {
                Err(Damage("a block's length is no multiple of its symbols' width"))
            }
            (RecordType::Run, _) => {
                take(unread, width).map(|one| repeat(one, &mut target.out[target.history..]))
            }
            _ if directory.repeats_base() => {
                let (base, out) = (options.base.as_ref(), (target.out, target.history));
                Ok(replay_against(base, (unread, offset), out, &mut self.work)?)
            }
            (_, Some(code)) => {
                if code.needs_base() {
                    self.work.base.resize(length, 0);
                    fetch_reference(options.base.as_ref(), unread, offset, &mut self.work.base)?;
                }
                code.decode(unread, target, &mut self.work).map(|part| filled = part)
            }
            _ => Err(Damage("a coded block has no table")),
        };
        let result = result.and_then(|()| check_size(record, bytes.len() - unread.len()));
        result.map(|()| filled).map_err(|damage| damage.at(offset))
    }
}

/// Checks the record's checksum, and returns its offset in the input.
pub(super) fn verify(directory: &Directory, record: &Record, bytes: &[u8]) -> Result<u64, Error> {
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

/// Fills `out` with a symbol, whose width divides 8.
fn repeat(symbol: &[u8], out: &mut [u8]) {
    let pattern: [u8; 8] = std::array::from_fn(|at| symbol[at % symbol.len()]);
    let (words, tail) = out.as_chunks_mut();
    words.fill(pattern);
    tail.copy_from_slice(&pattern[..tail.len()]);
}

fn shared_code_of<'a>(
    caches: &'a mut [Option<SharedCode>; 3],
    options: &DecodeOptions,
    directory: &Directory,
) -> Result<Option<&'a dyn Code>, Error> {
    let (Some(id), kind) = (directory.header.shared_table, directory.kind) else {
        return Ok(None);
    };
    let (cache, name) = (&mut caches[kind.width.ilog2() as usize], (id.entries, id.fingerprint));
    if cache.as_ref().is_none_or(|code| code.name != name) {
        let missing = Error::MissingSharedTable { entries: id.entries };
        let code = shared_code(options.shared_table.as_ref().ok_or(missing)?, id, kind)?;
        *cache = Some(SharedCode { name, code });
    }
    Ok(cache.as_ref().and_then(|shared| shared.code.as_deref()))
}
