//! The end of a frame: where its segments are, and a checksum of their order.

use hc_block::raw::{put_varint, take_array, take_varint};

use super::kind::END_TAG;
use super::{Directory, Header, checksum};
use crate::types::Damage;

/// The last bytes of a frame: the size of its end, and the checksum.
pub(crate) const FOOTER_SIZE: usize = 6;

/// When the table is full, neighbouring spans are joined, so any frame is written in bounded memory.
const MAX_SPANS: usize = 2048;

/// An empty note.
const MIN_SPAN_SIZE: u64 = 6;

/// Consecutive segments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    /// In the frame.
    pub(crate) size: u64,
    /// Of the original.
    pub(crate) length: u64,
}

impl Span {
    pub(crate) fn of(directory: &Directory) -> Self {
        Self {
            size: (directory.bytes().len() + directory.body_size()) as u64,
            length: directory.length() as u64,
        }
    }

    fn and(self, next: Self) -> Self {
        Self { size: self.size + next.size, length: self.length + next.length }
    }
}

/// The format fixes the table for given segments, so a sequential reader checks it by building it.
#[derive(Clone, Debug, Default)]
pub(crate) struct SeekTable {
    spans: Vec<Span>,
    /// Each span but the last holds 2 to this power of the segments.
    halvings: u32,
    segments: u64,
    length: u64,
    chain: u32,
}

impl SeekTable {
    pub(crate) fn clear(&mut self) {
        self.spans.clear();
        *self = Self { spans: std::mem::take(&mut self.spans), ..Self::default() };
    }

    /// The original bytes so far.
    pub(crate) fn length(&self) -> u64 {
        self.length
    }

    pub(crate) fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub(crate) fn push(&mut self, directory: &Directory) {
        if self.segments == (MAX_SPANS as u64) << self.halvings {
            for pair in 0..MAX_SPANS / 2 {
                self.spans[pair] = self.spans[2 * pair].and(self.spans[2 * pair + 1]);
            }
            self.spans.truncate(MAX_SPANS / 2);
            self.halvings += 1;
        }
        let segment = Span::of(directory);
        match self.spans.last_mut() {
            Some(last) if !self.segments.is_multiple_of(1 << self.halvings) => {
                *last = last.and(segment)
            }
            _ => self.spans.push(segment),
        }
        self.segments += 1;
        self.length += segment.length;
        self.chain = checksum(self.chain, &directory.bytes()[directory.bytes().len() - 4..]);
    }

    pub(crate) fn write(&self, header: &Header, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend([END_TAG, header.size() as u8]);
        out.extend(self.chain.to_le_bytes());
        for span in &self.spans {
            put_varint(out, span.size);
            put_varint(out, span.length);
        }
        out.extend(((out.len() - start + FOOTER_SIZE) as u16).to_le_bytes());
        out.extend(header.checksum(self.length, &out[start..]).to_le_bytes());
    }

    /// The size of the end that `footer` closes.
    pub(crate) fn end_size(footer: [u8; FOOTER_SIZE]) -> usize {
        u16::from_le_bytes([footer[0], footer[1]]).into()
    }

    /// The header's size and the spans that `end` claims. Only [`Self::is_intact`] vouches for them.
    pub(crate) fn parse(end: &[u8]) -> Result<(u64, Vec<Span>), Damage> {
        let bytes = &mut &end[..end.len().saturating_sub(FOOTER_SIZE)];
        let [END_TAG, header_size, ..] = take_array::<6>(bytes)? else {
            return Err(Damage("the end mark is missing"));
        };
        let mut spans = Vec::new();
        while !bytes.is_empty() {
            let span = Span { size: take_varint(bytes)?, length: take_varint(bytes)? };
            if span.size < MIN_SPAN_SIZE || spans.len() == MAX_SPANS {
                return Err(Damage("the seek table has an empty span, or too many"));
            }
            spans.push(span);
        }
        Ok((header_size.into(), spans))
    }

    /// The chain and the checksum of an `end` that has been parsed.
    pub(crate) fn checksums(end: &[u8]) -> u64 {
        let bytes = end[2..6].iter().chain(&end[end.len() - 4..]);
        bytes.fold(0, |both, &byte| both << 8 | u64::from(byte))
    }

    /// Whether `end` has the checksum of a frame with this header and original length.
    pub(crate) fn is_intact(end: &[u8], header: &Header, length: u64) -> bool {
        end.split_last_chunk().is_some_and(|(covered, &stored)| {
            header.checksum(length, covered) == u32::from_le_bytes(stored)
        })
    }
}
