//! The head of a segment: the type, size and checksum of each record in its body.

use std::io::Read;

use hc_block::raw::{put_varint, take_array, take_size, take_varint};

use super::kind::NEEDS_BASE;
use super::{Header, Input, Kind, NOTE_TAG, note};
use crate::types::{Damage, Locate};
use crate::{Description, Error};

/// The most original bytes in a segment, and the largest body: these bound a decoder's memory.
const MAX_SEGMENT_LENGTH: usize = 32 << 20;
const MAX_DIRECTORY_SIZE: u64 = 1 << 18;

/// The longest block whose repeats may reach into the base. Most of it is likely to be a few copies.
pub(crate) const BASE_BLOCK_LENGTH: usize = 1 << 20;

/// Set in an entry that leaves out its length, which is the previous block's.
const SAME_LENGTH: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecordType {
    Table = 0,
    Coded = 1,
    Stored = 2,
    Run = 3,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub(crate) record_type: RecordType,
    /// Where it starts in the body, and its bytes there.
    pub(crate) start: usize,
    pub(crate) size: usize,
    /// Where it starts in the segment's original bytes, and how many it holds: none for a table.
    pub(crate) position: usize,
    pub(crate) length: usize,
    pub(crate) checksum: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Directory {
    pub(crate) header: Header,
    pub(crate) kind: Kind,
    /// Whether its tables may predict from the base, or its repeats reach into it.
    pub(crate) needs_base: bool,
    pub(crate) records: Vec<Record>,
    /// Where the body starts in the input. Only a directory that was read knows.
    pub(crate) body_offset: u64,
    /// The original bytes of the blocks that a truncated input lacks.
    cut_off: usize,
    /// The stored form, from the kind to the checksum.
    bytes: Vec<u8>,
}

impl Directory {
    pub(crate) fn body_size(&self) -> usize {
        self.records.last().map_or(0, |record| record.start + record.size)
    }

    /// The segment's original bytes.
    pub(crate) fn length(&self) -> usize {
        self.records.last().map_or(0, |record| record.position + record.length)
    }

    pub(crate) fn repeats_base(&self) -> bool {
        self.needs_base && self.kind.has_repeats
    }

    /// The stored form, once sealed or read.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What it holds in place of entries, if it was read and is a note.
    pub(crate) fn note(&self) -> Option<&[u8]> {
        let mut rest = self.bytes.strip_prefix(&[NOTE_TAG])?;
        let size = take_varint(&mut rest).ok()?;
        rest.get(..size as usize)
    }

    /// Keeps the records that lie whole within the first `size` bytes of the body, and returns whether
    /// there is a block among them.
    pub(crate) fn cut_to(&mut self, size: usize) -> bool {
        let length = self.length();
        self.records.retain(|record| record.start + record.size <= size);
        self.cut_off = length - self.length();
        self.length() > 0
    }

    /// As `clone_from`, but in the buffers that are there.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        (self.header, self.kind, self.body_offset) = (other.header, other.kind, other.body_offset);
        self.needs_base = other.needs_base;
        self.records.clone_from(&other.records);
        self.bytes.clone_from(&other.bytes);
    }

    pub(crate) fn push(
        &mut self,
        record_type: RecordType,
        size: usize,
        length: usize,
        checksum: u32,
    ) {
        self.records.push(Record {
            record_type,
            start: self.body_size(),
            size,
            position: self.length(),
            length,
            checksum,
        });
    }

    /// The original bytes between the table at `index` and the next one, with any that were cut off.
    pub(crate) fn length_under_table(&self, index: usize) -> usize {
        let is_table = |record: &&Record| record.record_type == RecordType::Table;
        let next = self.records[index + 1..].iter().find(is_table);
        next.map_or(self.length() + self.cut_off, |next| next.position)
            - self.records[index].position
    }

    /// Makes the stored form, for a segment that starts at `position` of the frame's original bytes.
    pub(crate) fn seal(&mut self, position: u64) {
        let bytes = &mut self.bytes;
        bytes.clear();
        let mut previous_length = 0;
        for record in &self.records {
            let is_block = record.record_type != RecordType::Table;
            let same_length =
                if is_block && record.length == previous_length { SAME_LENGTH } else { 0 };
            put_varint(bytes, (record.size as u64) << 3 | same_length | record.record_type as u64);
            if is_block && same_length == 0 {
                put_varint(bytes, record.length as u64);
                previous_length = record.length;
            }
            if self.header.checksums {
                bytes.extend(record.checksum.to_le_bytes());
            }
        }
        self.wrap(self.kind.tag | if self.needs_base { NEEDS_BASE } else { 0 }, position);
    }

    /// Becomes the note that opens a frame.
    pub(super) fn seal_description(&mut self, header: Header, description: &Description) {
        self.header = header;
        self.bytes.clear();
        note::write_description(description, &mut self.bytes);
        self.wrap(NOTE_TAG, 0);
    }

    /// Puts the tag and the size before the entries, and the checksum after them.
    fn wrap(&mut self, tag: u8, position: u64) {
        let (entries_size, bytes) = (self.bytes.len(), &mut self.bytes);
        bytes.push(tag);
        put_varint(bytes, entries_size as u64);
        bytes.rotate_left(entries_size);
        bytes.extend(self.header.checksum(position, bytes).to_le_bytes());
    }

    /// Reads the directory whose first byte, `tag`, was just taken from `input`.
    pub(crate) fn read(
        &mut self,
        input: &mut Input<impl Read>,
        tag: u8,
        header: Header,
        position: u64,
    ) -> Result<(), Error> {
        let offset = input.offset - 1;
        (self.header, self.cut_off) = (header, 0);
        self.bytes.clear();
        self.bytes.push(tag);
        let entries_size = input.varint(&mut self.bytes)?;
        if entries_size > MAX_DIRECTORY_SIZE {
            return Err(Damage("a directory is larger than 256 KiB").at(offset));
        }
        let entries = self.bytes.len()..self.bytes.len() + entries_size as usize;
        self.bytes.resize(entries.end + 4, 0);
        input.fill(&mut self.bytes[entries.start..])?;
        let (covered, stored) = self.bytes.split_at(entries.end);
        if header.checksum(position, covered).to_le_bytes() != stored {
            return Err(Error::ChecksumMismatch { offset });
        }
        self.body_offset = input.offset;
        if tag == NOTE_TAG {
            self.records.clear();
            return Ok(());
        }
        self.needs_base = tag & NEEDS_BASE != 0;
        self.kind = Kind::from_tag(tag & !NEEDS_BASE)
            .filter(|kind| !self.needs_base || kind.takes_base())
            .ok_or(Error::UnsupportedFeature { offset, feature: "kind of symbols" })?;
        if !self.kind.takes_shared_table && header.shared_table.is_some() {
            return Err(
                Damage("a frame with a shared table holds words or numbers, or repeats").at(offset)
            );
        }

        let bytes = std::mem::take(&mut self.bytes);
        let result = self.read_entries(&bytes[entries]);
        self.bytes = bytes;
        result.map_err(|damage| damage.at(offset))
    }

    fn read_entries(&mut self, mut bytes: &[u8]) -> Result<(), Damage> {
        const TOO_LARGE: Damage = Damage("a segment is larger than 32 MiB");
        let bytes = &mut bytes;
        self.records.clear();
        let mut block_length = 0;
        let longest =
            if self.repeats_base() { BASE_BLOCK_LENGTH } else { self.kind.max_block_length };
        while !bytes.is_empty() {
            let tag = take_varint(bytes)?;
            let record_type =
                [RecordType::Table, RecordType::Coded, RecordType::Stored, RecordType::Run]
                    [tag as usize % 4];
            let is_block = record_type != RecordType::Table;
            if is_block && tag & SAME_LENGTH == 0 {
                block_length = take_size(bytes, MAX_SEGMENT_LENGTH, TOO_LARGE)?;
            }
            if is_block && !(1..=longest).contains(&block_length) {
                return Err(Damage("a block is empty or too long"));
            }
            if tag >> 3 > (MAX_SEGMENT_LENGTH - self.body_size()) as u64 {
                return Err(TOO_LARGE);
            }
            let checksum =
                if self.header.checksums { u32::from_le_bytes(take_array(bytes)?) } else { 0 };
            self.push(
                record_type,
                (tag >> 3) as usize,
                if is_block { block_length } else { 0 },
                checksum,
            );
            if self.length() > MAX_SEGMENT_LENGTH {
                return Err(TOO_LARGE);
            }
        }
        if self.length() > self.kind.max_length() {
            return Err(Damage(
                "a segment of columns, or of words or numbers with repeats, is larger than 8 MiB",
            ));
        }
        if self.length() == 0 { Err(Damage("a segment has no blocks")) } else { Ok(()) }
    }
}
