//! Reading by position in a segment with repeats, whose blocks need all those before them.

use std::io::{Read, Seek};
use std::ops::Range;

use super::blocks::{Frames, room};
use super::segment::Segment;
use crate::segment::SegmentDecoder;
use crate::{DecodeOptions, Error};

/// The start of the segment that was read last. A later part of it goes on from there.
#[derive(Debug, Default)]
pub(super) struct Prefix {
    decoder: SegmentDecoder,
    fetched: Vec<u8>,
    bytes: Vec<u8>,
    /// Where the segment starts in the original, and the records that `bytes` hold.
    held: (u64, usize),
}

impl Prefix {
    /// The original bytes of the block at `index` of `segment`.
    pub(super) fn block(
        &mut self,
        options: &DecodeOptions,
        frames: Frames<'_, impl Read + Seek>,
        (segment, index): (&Segment, usize),
    ) -> Result<&[u8], Error> {
        let (record, start) = (segment.directory.records[index], segment.range.start);
        let held = std::mem::take(&mut self.held);
        let done = if held.0 == start { held.1 } else { 0 };
        let mut bytes = std::mem::take(&mut self.bytes);
        let out = room(&mut bytes, record.position + record.length);
        let result = self.decode(options, frames, (segment, done..index + 1), out);
        self.bytes = bytes;
        result?;
        self.held = (start, done.max(index + 1));
        Ok(&self.bytes[record.position..][..record.length])
    }

    /// Fills `out` with all of `segment`, and keeps nothing.
    pub(super) fn whole(
        &mut self,
        options: &DecodeOptions,
        frames: Frames<'_, impl Read + Seek>,
        segment: &Segment,
        out: &mut [u8],
    ) -> Result<(), Error> {
        self.held = (0, 0);
        self.decode(options, frames, (segment, 0..segment.directory.records.len()), out)
    }

    fn decode(
        &mut self,
        options: &DecodeOptions,
        mut frames: Frames<'_, impl Read + Seek>,
        (Segment { directory, .. }, records): (&Segment, Range<usize>),
        out: &mut [u8],
    ) -> Result<(), Error> {
        for index in records {
            let bytes = frames.record(directory, index, &mut self.fetched)?;
            self.decoder.decode_record(options, directory, index, bytes, out)?;
        }
        Ok(())
    }
}
