//! What frames hold, read from their directories alone.

use std::io::{BufReader, Read};

use crate::format::{Directory, Input, Parser, RecordType, Step, VERSION, read_description};
use crate::{Description, Dtype, Error, Symbols};

/// A summary of one frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameInfo {
    /// The format version.
    pub version: u8,
    /// The frame's bytes.
    pub size: u64,
    /// The original's bytes.
    pub length: u64,
    /// What the original was [declared](crate::EncodeOptions::describe) to be.
    pub description: Option<Description>,
    /// The kinds of symbols, in order of first use, each with the original bytes that it holds.
    pub symbols: Vec<(Symbols, u64)>,
    /// The same for the types of the [numbers](Symbols::Numbers) among them.
    pub dtypes: Vec<(Dtype, u64)>,
    /// Whether it holds differences from a base, without which it cannot be decoded.
    pub needs_base: bool,
    /// Whether any segment has [repeats](crate::EncodeOptions::repeats).
    pub has_repeats: bool,
    /// Whether tables and blocks have checksums.
    pub checksums: bool,
    /// The entries of the shared table that the frame needs, if any.
    pub shared_table_entries: Option<u32>,
    /// The parts that can be decoded independently.
    pub segments: u64,
    /// The tables inside the frame.
    pub tables: u64,
    /// The bytes that those tables take.
    pub table_size: u64,
    /// The blocks that are coded with a table.
    pub coded_blocks: u64,
    /// The blocks that are stored as they were.
    pub stored_blocks: u64,
    /// The blocks of one repeated symbol.
    pub run_blocks: u64,
}

impl FrameInfo {
    fn add(&mut self, directory: &Directory) {
        let (symbols, length) = (directory.kind.symbols, directory.length() as u64);
        tally(&mut self.symbols, symbols, length);
        if directory.kind.is_typed {
            tally(&mut self.dtypes, directory.kind.dtype, length);
        }
        self.needs_base |= directory.needs_base;
        self.has_repeats |= directory.kind.has_repeats;
        self.length += length;
        self.segments += 1;
        for record in &directory.records {
            match record.record_type {
                RecordType::Table => {
                    self.tables += 1;
                    self.table_size += record.size as u64;
                }
                RecordType::Coded => self.coded_blocks += 1,
                RecordType::Stored => self.stored_blocks += 1,
                RecordType::Run => self.run_blocks += 1,
            }
        }
    }
}

fn tally<K: PartialEq>(totals: &mut Vec<(K, u64)>, key: K, length: u64) {
    match totals.iter_mut().find(|(known, _)| *known == key) {
        Some((_, total)) => *total += length,
        None => totals.push((key, length)),
    }
}

/// Describes each frame of `input`. It checks their structure but decodes no block, and so needs no
/// shared table.
///
/// ```
/// let frames = hc_codec::inspect(&hc_codec::compress(&[9_u32; 1000])[..])?;
/// assert_eq!((frames[0].length, frames[0].run_blocks), (4000, 1));
/// # Ok::<(), hc_codec::Error>(())
/// ```
///
/// # Errors
/// Those of `input`, and any damage to the frames' headers, directories and ends.
pub fn inspect(input: impl Read) -> Result<Vec<FrameInfo>, Error> {
    let mut input = Input::new(BufReader::with_capacity(64 << 10, input));
    let (mut parser, mut directory) = (Parser::default(), Directory::default());
    let (mut frames, mut frame, mut start) = (Vec::new(), FrameInfo::default(), 0);
    loop {
        match parser.step(&mut input, &mut directory)? {
            Step::FrameStart | Step::Note => {}
            Step::Segment => {
                input.skip(directory.body_size())?;
                frame.add(&directory);
            }
            Step::FrameEnd(header) => frames.push(FrameInfo {
                version: VERSION,
                size: input.offset - std::mem::replace(&mut start, input.offset),
                description: read_description(&parser.note).map(|it| it.filling(frame.length)),
                checksums: header.checksums,
                shared_table_entries: header.shared_table.map(|id| id.entries),
                ..std::mem::take(&mut frame)
            }),
            Step::InputEnd => return Ok(frames),
        }
    }
}
