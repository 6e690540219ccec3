//! The headers of a zip archive, after PKWARE's APPNOTE.TXT.
//!
//! A stream has only the local headers to go by, and no crate reads those without doing the I/O
//! itself. The central directory is left to `rawzip`.

use std::io;
use std::ops::Range;

use hc_codec::ReadAt;
use rawzip::{RECOMMENDED_BUFFER_SIZE, ReaderAt, ZipLocator};

use super::fields::{Fields, Halt, name};
use super::member::{Content, DAMAGED, Member};
use crate::entries::MAX_ENTRIES;

pub(super) const LOCAL: &[u8] = b"PK\x03\x04";
const CENTRAL: &[u8] = b"PK\x01\x02";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";

const IS_ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 1 << 3;
const ZIP64_FIELD: u64 = 1;

/// The longest data descriptor, and the signature after it.
const TRAILER: usize = 28;

/// The member whose local header is `front`. `None` where the members end.
pub(crate) fn member(front: &[u8]) -> Result<Option<Member>, Halt> {
    let mut fields = Fields::little_endian(front);
    match fields.bytes(4)? {
        LOCAL => {}
        CENTRAL => return Ok(None),
        _ => return Err(Halt::Flawed(DAMAGED)),
    }
    let mut fixed = Fields::little_endian(fields.bytes(26)?);
    let [_version, flags, method, _time, _crc, size, _unpacked, name_size, extra_size] =
        [2, 2, 2, 4, 4, 4, 4, 2, 2].map(|size| fixed.number(size).unwrap_or(0));
    let (path, extra) = fields.bytes(name_size + extra_size)?.split_at(name_size as usize);
    let size = if size == u64::from(u32::MAX) { zip64_size(extra).unwrap_or(size) } else { size };
    let content = match method {
        _ if path.ends_with(b"/") => Content::Other,
        _ if flags & IS_ENCRYPTED != 0 => Content::Encrypted,
        0 => Content::Stored,
        _ => Content::Compressed,
    };
    let size = (flags & HAS_DESCRIPTOR == 0).then_some(size);
    Ok(Some(Member { name: name(path), content, size, padding: 0 }))
}

fn zip64_size(extra: &[u8]) -> Result<u64, Halt> {
    let mut fields = Fields::little_endian(extra);
    loop {
        let (id, size) = (fields.number(2)?, fields.number(2)?);
        let mut field = Fields::little_endian(fields.bytes(size)?);
        if id == ZIP64_FIELD {
            let _unpacked = field.number(8)?;
            return field.number(8);
        }
    }
}

/// Finds the end of a member by a data descriptor that has the right size in it, and a header after it.
#[derive(Debug, Default)]
pub(crate) struct Search {
    /// The last bytes that it was given, and where they end.
    window: Vec<u8>,
    end: u64,
}

impl Search {
    /// Takes `bytes`, which lie at `start`, of a member whose data begins at `data_start`. Returns where
    /// the descriptor lies, and the signature after it.
    pub(crate) fn take(
        &mut self,
        bytes: &[u8],
        start: u64,
        data_start: u64,
    ) -> Option<(Range<u64>, &'static [u8])> {
        let Self { window, end } = self;
        let kept = if start == *end { TRAILER - 1 } else { 0 };
        window.drain(..window.len().saturating_sub(kept));
        let first = start - window.len() as u64;
        window.extend_from_slice(bytes);
        *end = start + bytes.len() as u64;
        memchr::memmem::find_iter(window, b"PK").find_map(|next| {
            let header = [LOCAL, CENTRAL].into_iter().find(|it| window[next..].starts_with(it))?;
            // The descriptor's own signature is optional, and its two sizes have 4 bytes or 8.
            let forms = [(DESCRIPTOR, 8), (DESCRIPTOR, 4), (&[], 8), (&[], 4)];
            forms.into_iter().find_map(|(signature, width)| {
                let offset = next.checked_sub(signature.len() + 4 + 2 * width)?;
                let sizes = &window[offset..].strip_prefix(signature)?[4..];
                let size = Fields::little_endian(sizes).number(width as u64).ok()?;
                let place = first + offset as u64..first + next as u64;
                (place.start.checked_sub(data_start) == Some(size)).then_some((place, header))
            })
        })
    }
}

/// What the central directory says of the members, which saves the search for their ends.
#[derive(Debug, Default)]
pub(crate) struct Directory {
    /// Where each local header starts and the size of its data, ascending; then the directory itself.
    members: Vec<(u64, u64)>,
}

impl Directory {
    /// That of the archive at `extent` of `source`. It is empty if it cannot be read.
    pub(crate) fn read(source: &dyn ReadAt, extent: Range<u64>) -> Self {
        let (start, length) = (extent.start, extent.end.saturating_sub(extent.start));
        let mut buffer = vec![0; length.min(RECOMMENDED_BUFFER_SIZE as u64) as usize];
        // Only a comment follows the last record.
        let locator = ZipLocator::new().max_search_space(1 << 17);
        let Ok(archive) = locator.locate_in_reader(Part { source, extent }, &mut buffer, length)
        else {
            return Self::default();
        };
        let mut members = vec![(start.saturating_add(archive.directory_offset()), 0)];
        let mut entries = archive.entries(&mut buffer);
        while members.len() <= MAX_ENTRIES
            && let Ok(Some(entry)) = entries.next_entry()
        {
            let header = start.saturating_add(entry.local_header_offset());
            members.push((header, entry.compressed_size_hint()));
        }
        members.sort_unstable();
        Self { members }
    }

    /// Where the data descriptor lies of the member that has this `header`.
    pub(crate) fn descriptor(&self, header: &Range<u64>) -> Option<Range<u64>> {
        let index = self.members.binary_search_by_key(&header.start, |&(start, _)| start).ok()?;
        let &[(_, size), (next, _)] = self.members[index..].first_chunk()?;
        let end = header.end.checked_add(size)?;
        matches!(next.checked_sub(end)?, 12 | 16 | 20 | 24).then_some(end..next)
    }
}

struct Part<'a> {
    source: &'a dyn ReadAt,
    extent: Range<u64>,
}

impl ReaderAt for Part<'_> {
    fn read_at(&self, out: &mut [u8], offset: u64) -> io::Result<usize> {
        let start = self.extent.start.saturating_add(offset).min(self.extent.end);
        let length = (self.extent.end - start).min(out.len() as u64) as usize;
        self.source.fill_at(start, &mut out[..length]).map(|()| length)
    }
}
