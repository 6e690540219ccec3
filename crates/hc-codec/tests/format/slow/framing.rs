//! "The header", "Segments", "The end" and "Limits": all but what the records hold.

use super::cursor::Cursor;
use super::{Refusal, Seen, require};
use crate::frame::{Frame, Kind, Record, Segment, TableName, Type, varint};

/// Splits a file into its records, and verifies every checksum.
pub(crate) fn parse(file: &[u8], seen: &mut Seen) -> Result<Vec<Frame>, Refusal> {
    let mut parser = Parser { file: Cursor::new(file), seen, repairs: Vec::new() };
    let frames = parser.frames()?;
    require(parser.repairs.is_empty(), "every checksum matches")?;
    Ok(frames)
}

/// Makes the checksums of a damaged file right, as far as they can be found.
pub(crate) fn repair_checksums(file: &mut [u8]) {
    // The end's checksum covers the chain, that the directories', and those the records'.
    for _ in 0..4 {
        let seen = &mut Seen::new();
        let mut parser = Parser { file: Cursor::new(file), seen, repairs: Vec::new() };
        let _ = parser.frames();
        for (place, checksum) in parser.repairs {
            file[place..place + 4].copy_from_slice(&checksum.to_le_bytes());
        }
    }
}

struct Parser<'a> {
    file: Cursor<'a>,
    seen: &'a mut Seen,
    /// The place of each wrong checksum, and its right value.
    repairs: Vec<(usize, u32)>,
}

/// A stored checksum.
#[derive(Clone, Copy)]
struct Checksum<'a> {
    place: usize,
    bytes: &'a [u8],
}

struct Entry<'a> {
    form: Type,
    size: u64,
    length: u64,
    checksum: Option<Checksum<'a>>,
}

/// What the end says of a segment.
struct Summary<'a> {
    size: u64,
    length: u64,
    checksum: &'a [u8],
}

impl<'a> Parser<'a> {
    fn frames(&mut self) -> Result<Vec<Frame>, Refusal> {
        let mut frames = vec![self.frame()?];
        while !self.file.is_empty() {
            self.seen.insert("frames in a row");
            frames.push(self.frame()?);
        }
        Ok(frames)
    }

    fn frame(&mut self) -> Result<Frame, Refusal> {
        let start = self.file.place();
        let mut frame = self.header()?;
        let header = self.file.since(start);
        let mut summaries = Vec::new();
        let mut position = 0u64;
        loop {
            let start = self.file.place();
            let kind = match self.file.integer(1)? {
                0 => break,
                kind @ 1..=4 => Kind::ALL[kind as usize - 1],
                5 => Kind::Note,
                tag @ (65..=68 | 80..=93 | 97) => Kind::Repeats(tag as u8),
                tag @ (16..=29 | 48..=61) => Kind::Numbers(tag as u8),
                tag @ 144..=157 => Kind::Columns(tag as u8),
                _ => return Err("a kind is known"),
            };
            let note = if kind == Kind::Note { Some(self.note()?) } else { None };
            let entries =
                if note.is_some() { vec![] } else { self.entries(kind, frame.checksums)? };
            let directory = self.file.since(start);
            let checksum = self.checksum()?;
            self.verify(checksum, &[header, &position.to_le_bytes(), directory]);
            let mut segment = Segment { kind, records: self.records(&entries)? };
            segment.records.extend(note);
            let (size, length) = (self.file.since(start).len() as u64, segment.length());
            summaries.push(Summary { size, length, checksum: checksum.bytes });
            position += length;
            frame.segments.push(segment);
        }
        self.end(header, position, &summaries)?;
        Ok(frame)
    }

    fn header(&mut self) -> Result<Frame, Refusal> {
        require(self.file.bytes(4)? == b"\x89HC\x1a", "a frame starts with the magic number")?;
        require(self.file.integer(1)? == 1, "the version is 1")?;
        let flags = self.file.integer(1)?;
        require(flags < 4, "the flags are 1 and 2")?;
        let checksums = flags & 1 != 0;
        self.seen.insert(if checksums { "checksums" } else { "no checksums" });
        let mut shared = None;
        if flags & 2 != 0 {
            shared = Some(TableName {
                entries: self.file.integer(4)? as u32,
                fingerprint: self.file.integer(8)?,
                lineage: self.file.integer(4)? as u32,
            });
        }
        Ok(Frame { checksums, shared, segments: Vec::new() })
    }

    fn note(&mut self) -> Result<Record, Refusal> {
        self.seen.insert("a note");
        let size = self.file.varint()?;
        require(size <= 1 << 18, "a note takes at most 2^18 bytes")?;
        Ok(Record { form: Type::Table, length: 0, bytes: self.file.bytes(size as usize)?.to_vec() })
    }

    fn entries(&mut self, kind: Kind, checksums: bool) -> Result<Vec<Entry<'a>>, Refusal> {
        let size = self.file.varint()?;
        require(size <= 1 << 18, "entries take at most 2^18 bytes")?;
        let end = self.file.place() + size as usize;
        let longest = kind.longest_block();
        let mut entries = Vec::new();
        let mut previous = None;
        while self.file.place() < end {
            let tag = self.file.varint()?;
            let form = Type::ALL[tag as usize % 4];
            let mut length = 0;
            if form != Type::Table {
                length = if tag & 4 != 0 {
                    self.seen.insert("the same length");
                    previous.ok_or("the same length follows a block")?
                } else {
                    self.file.varint()?
                };
                require((1..=longest).contains(&length), "a block's length is within its limit")?;
                previous = Some(length);
            }
            let checksum = if checksums { Some(self.checksum()?) } else { None };
            entries.push(Entry { form, size: tag / 8, length, checksum });
        }
        require(self.file.place() == end, "entries take exactly their size")?;
        let length: u64 = entries.iter().map(|entry| entry.length).sum();
        require((1..=1 << 25).contains(&length), "a segment has 1 to 2^25 original bytes")?;
        let is_short = length <= 1 << 23 || !matches!(kind, Kind::Repeats(68..=93));
        require(is_short, "words and numbers with repeats have at most 2^23 original bytes")?;
        let is_short = length <= 1 << 23 || !matches!(kind, Kind::Columns(_));
        require(is_short, "columns have at most 2^23 original bytes")?;
        let size: u128 = entries.iter().map(|entry| u128::from(entry.size)).sum();
        require(size <= 1 << 25, "a segment has at most 2^25 bytes of records")?;
        Ok(entries)
    }

    fn records(&mut self, entries: &[Entry<'a>]) -> Result<Vec<Record>, Refusal> {
        let mut records = Vec::new();
        for entry in entries {
            let bytes = self.file.bytes(entry.size as usize)?;
            if let Some(checksum) = entry.checksum {
                self.verify(checksum, &[bytes]);
            }
            records.push(Record { form: entry.form, length: entry.length, bytes: bytes.to_vec() });
        }
        Ok(records)
    }

    /// Reads the end, whose mark is already read.
    fn end(&mut self, header: &[u8], length: u64, segments: &[Summary]) -> Result<(), Refusal> {
        let start = self.file.place() - 1;
        require(self.file.integer(1)? == header.len() as u64, "the end has the header's size")?;
        let chain = self.checksum()?;
        self.verify(chain, &Vec::from_iter(segments.iter().map(|segment| segment.checksum)));

        let mut group = 1;
        while segments.len() > 2048 * group {
            self.seen.insert("spans of several segments");
            group *= 2;
        }
        self.seen.insert(match segments.len() {
            0 => "no segments",
            1 => "one segment",
            _ => "several segments",
        });
        for span in segments.chunks(group) {
            let size = varint(span.iter().map(|segment| segment.size).sum());
            let length = varint(span.iter().map(|segment| segment.length).sum());
            for field in [size, length] {
                require(self.file.bytes(field.len())? == field, "spans match their segments")?;
            }
        }
        let size = self.file.integer(2)?;
        let fields = self.file.since(start);
        require(size == fields.len() as u64 + 4, "the end has its own size")?;
        let checksum = self.checksum()?;
        self.verify(checksum, &[header, &length.to_le_bytes(), fields]);
        Ok(())
    }

    fn checksum(&mut self) -> Result<Checksum<'a>, Refusal> {
        Ok(Checksum { place: self.file.place(), bytes: self.file.bytes(4)? })
    }

    fn verify(&mut self, stored: Checksum, parts: &[&[u8]]) {
        let right = crc32fast::hash(&parts.concat());
        if stored.bytes != right.to_le_bytes() {
            self.repairs.push((stored.place, right));
        }
    }
}
