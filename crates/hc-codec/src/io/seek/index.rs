//! Finding a position's segment from the seek tables at the frames' ends.

use std::io::{Read, Seek, SeekFrom};

use super::segment::Segment;
use crate::format::{
    Directory, FOOTER_SIZE, Header, Input, NOTE_TAG, Parser, SeekTable, Span, Step,
    read_description,
};
use crate::types::{Damage, Locate};
use crate::{Description, Error};

/// A span of some frame, placed in the whole input.
#[derive(Clone, Copy, Debug)]
struct SeekPoint {
    header: Header,
    offset: u64,
    position: u64,
    /// Where its frame starts in the original: checksums count from there.
    frame_position: u64,
    span: Span,
}

#[derive(Debug)]
pub(super) struct Index {
    points: Vec<SeekPoint>,
    /// Of the original.
    pub(super) length: u64,
    /// Of the frames.
    pub(super) size: u64,
    pub(super) is_truncated: bool,
    pub(super) description: Option<Description>,
    pub(super) fingerprint: Option<u64>,
}

impl Index {
    pub(super) fn read(
        input: &mut Input<impl Read + Seek>,
        allow_truncated: bool,
    ) -> Result<Self, Error> {
        let size = input.reader.seek(SeekFrom::End(0)).map_err(Error::Io)?;
        let (frames, cut_off) = match Frame::all_from_behind(input, size) {
            Ok(frames) => (frames, None),
            // Seen from behind, a truncated, foreign, newer and damaged file look alike.
            Err(error) => match Frame::all_from_the_front(input, size)? {
                (_, None) => return Err(error),
                _ if !allow_truncated => return Err(Error::Truncated),
                walked => walked,
            },
        };
        let fingerprint = frames.iter().try_fold(size, |hash, frame| {
            Some((hash.rotate_left(29) ^ frame.fingerprint?).wrapping_mul(0x9E37_79B9_7F4A_7C15))
        });
        let mut filled = frames.iter().filter(|frame| frame.spans.iter().any(|it| it.length > 0));
        let first = filled.next().or(frames.first()).and_then(|frame| frame.description.clone());
        let description = filled.fold(first, |all, frame| all?.and(frame.description.as_ref()?));

        let (mut points, mut position) = (Vec::new(), 0_u64);
        for Frame { header, offset, spans, .. } in frames {
            let (mut offset, frame_position) = (offset + header.size() as u64, position);
            for span in spans {
                points.push(SeekPoint { header, offset, position, frame_position, span });
                position = position.checked_add(span.length).ok_or(MISLEADING.at(offset))?;
                offset += span.size;
            }
        }
        let (length, is_truncated) = (position - cut_off.unwrap_or(0), cut_off.is_some());
        let description = description.map(|it| it.filling(length));
        let fingerprint = fingerprint.filter(|_| !is_truncated);
        Ok(Self { points, length, size, is_truncated, description, fingerprint })
    }

    /// Reads the directory of the segment that holds `position`.
    ///
    /// `known` is an earlier segment. In the same span, the search goes on from there.
    pub(super) fn find(
        &self,
        input: &mut Input<impl Read + Seek>,
        position: u64,
        known: Option<&Segment>,
    ) -> Result<Segment, Error> {
        let point =
            &self.points[self.points.partition_point(|point| point.position <= position) - 1];
        let (mut offset, mut start) = match known {
            Some(known) if known.range.start >= point.position => {
                (known.directory.body_offset + known.directory.body_size() as u64, known.range.end)
            }
            _ => (point.offset, point.position),
        };
        let mut directory = Directory::default();
        loop {
            input.seek(offset)?;
            let [tag] = input.array()?;
            directory.read(input, tag, point.header, start - point.frame_position)?;
            let segment = Span::of(&directory);
            if segment.size > point.span.size - (offset - point.offset)
                || segment.length > point.span.length - (start - point.position)
            {
                return Err(MISLEADING.at(offset));
            }
            if position - start < segment.length {
                return Ok(Segment::new(start, directory));
            }
            offset += segment.size;
            start += segment.length;
        }
    }
}

const MISLEADING: Damage = Damage("the seek table does not match the frame");

struct Frame {
    header: Header,
    offset: u64,
    spans: Vec<Span>,
    description: Option<Description>,
    /// The two checksums of its end, if those cover its records.
    fingerprint: Option<u64>,
}

impl Frame {
    /// Reads the frames' ends, last frame first.
    fn all_from_behind(input: &mut Input<impl Read + Seek>, size: u64) -> Result<Vec<Self>, Error> {
        let mut frames = vec![Self::ending_at(input, size)?];
        while let Some(&Self { offset: end @ 1.., .. }) = frames.last() {
            frames.push(Self::ending_at(input, end)?);
        }
        frames.reverse();
        Ok(frames)
    }

    /// Reads every directory. If the input is cut short, it also returns the original bytes that the
    /// spans count and the input lacks.
    fn all_from_the_front(
        input: &mut Input<impl Read + Seek>,
        size: u64,
    ) -> Result<(Vec<Self>, Option<u64>), Error> {
        let (mut parser, mut directory) = (Parser::default(), Directory::default());
        let (mut frames, mut offset, mut cut_off) = (Vec::new(), 0, 0);
        let frame = |parser: &Parser, header, offset| {
            let spans = parser.seek_table.spans().to_vec();
            Self {
                header,
                offset,
                spans,
                description: read_description(&parser.note),
                fingerprint: None,
            }
        };
        input.seek(0)?;
        loop {
            match parser.step(input, &mut directory) {
                Ok(Step::FrameStart | Step::Note) => {}
                Ok(Step::Segment) => {
                    let (length, left) = (directory.length(), size.saturating_sub(input.offset));
                    let body_size = left.min(directory.body_size() as u64);
                    directory.cut_to(body_size as usize);
                    cut_off = (length - directory.length()) as u64;
                    input.seek(input.offset + body_size)?;
                }
                Ok(Step::FrameEnd(header)) => {
                    frames.push(frame(
                        &parser,
                        header,
                        std::mem::replace(&mut offset, input.offset),
                    ));
                }
                Ok(Step::InputEnd) => return Ok((frames, None)),
                Err(Error::Truncated) => {
                    frames.extend(parser.header.map(|header| frame(&parser, header, offset)));
                    return Ok((frames, Some(cut_off)));
                }
                Err(error) => return Err(error),
            }
        }
    }

    fn ending_at(input: &mut Input<impl Read + Seek>, frame_end: u64) -> Result<Self, Error> {
        let misleading = || MISLEADING.at(frame_end);
        input.seek(frame_end.checked_sub(FOOTER_SIZE as u64).ok_or_else(misleading)?)?;
        let mut end = vec![0; SeekTable::end_size(input.array()?)];
        let end_offset = frame_end.checked_sub(end.len() as u64).ok_or_else(misleading)?;
        input.seek(end_offset)?;
        input.fill(&mut end)?;
        let (header_size, spans) =
            SeekTable::parse(&end).map_err(|damage| damage.at(end_offset))?;

        let size = spans.iter().try_fold(header_size, |size, span| size.checked_add(span.size));
        let length = spans.iter().try_fold(0_u64, |length, span| length.checked_add(span.length));
        let offset = size.and_then(|size| end_offset.checked_sub(size)).ok_or_else(misleading)?;
        input.seek(offset)?;
        let header = Header::read(input)?
            .filter(|header| header.size() as u64 == header_size)
            .ok_or_else(misleading)?;
        if !length.is_some_and(|length| SeekTable::is_intact(&end, &header, length)) {
            return Err(Error::ChecksumMismatch { offset: end_offset });
        }
        let mut first = Directory::default();
        // No read leads to a span without original bytes, so its damage must be noticed here.
        let [tag] = input.array()?;
        if tag == NOTE_TAG || spans.first().is_some_and(|span| span.length == 0) {
            first.read(input, tag, header, 0)?;
        }
        let description = first.note().and_then(read_description);
        let fingerprint = header.checksums.then(|| SeekTable::checksums(&end));
        Ok(Self { header, offset, spans, description, fingerprint })
    }
}
