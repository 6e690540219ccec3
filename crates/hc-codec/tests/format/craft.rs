//! Records and frames built by hand, for what the encoder never writes.

use crate::frame::{Frame, Kind, Record, Segment, TableName, Type, fingerprint, varint};

pub(crate) fn frame(segments: impl IntoIterator<Item = Segment>) -> Frame {
    Frame { segments: segments.into_iter().collect(), ..Frame::default() }
}

pub(crate) fn naming(entries: &[(u32, u8)], frame: Frame) -> Frame {
    let fingerprint = fingerprint(entries);
    let name = TableName { entries: entries.len() as u32, fingerprint, lineage: 0 };
    Frame { shared: Some(name), ..frame }
}

pub(crate) fn segment(kind: Kind, records: impl IntoIterator<Item = Record>) -> Segment {
    Segment { kind, records: records.into_iter().collect() }
}

pub(crate) fn table(bytes: Vec<u8>) -> Record {
    Record { form: Type::Table, length: 0, bytes }
}

pub(crate) fn coded(length: u64, bytes: Vec<u8>) -> Record {
    Record { form: Type::Coded, length, bytes }
}

pub(crate) fn stored(bytes: &[u8]) -> Record {
    Record { form: Type::Stored, length: bytes.len() as u64, bytes: bytes.to_vec() }
}

/// A run of `length` bytes that are all `z`.
pub(crate) fn run(kind: Kind, length: u64) -> Record {
    Record { form: Type::Run, length, bytes: vec![b'z'; kind.width()] }
}

/// A segment of `records`, and then as many runs as bring it to `length`.
pub(crate) fn padded(
    kind: Kind,
    records: impl IntoIterator<Item = Record>,
    length: u64,
) -> Segment {
    let mut segment = segment(kind, records);
    while let rest @ 1.. = length - segment.length() {
        segment.records.push(run(kind, rest.min(kind.longest_block())));
    }
    segment
}

/// Packs fields, each a value and its bits.
pub(crate) fn pack(fields: impl IntoIterator<Item = (u64, u32)>) -> Vec<u8> {
    let bits_of = |(value, bits)| (0..bits).map(move |index| (value >> index & 1_u64) as u8);
    let bits: Vec<u8> = fields.into_iter().flat_map(bits_of).collect();
    bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| 2 * byte + bit)).collect()
}

/// The small form for consecutive symbols from `first` on.
pub(crate) fn small_form(first: u64, lengths: &[u8]) -> Vec<u8> {
    let gamma = |value: u64| [(0, value.ilog2()), (1, 1), (value, value.ilog2())];
    let head = [gamma(first + 1), gamma(lengths.len() as u64)].concat();
    let lengths = lengths.iter().map(|&length| (u64::from(length) - 1, 6));
    pack(head.into_iter().chain([(0, 5), (6, 3)]).chain(lengths))
}

pub(crate) fn small_table(first: u64, lengths: &[u8]) -> Record {
    table([varint(lengths.len() as u64), small_form(first, lengths)].concat())
}

/// A table in the large form of the symbols below `count`, all of one length.
pub(crate) fn flat_table(count: u64, length: u8) -> Record {
    table([varint(count), vec![1, length, 1, 0]].concat())
}

/// A table of `count` words with codewords of one length. Each is `token_length` times `w`.
pub(crate) fn flat_vocabulary(count: u64, length: u8, token_length: u8) -> Record {
    table([varint(count), vec![0, 1, length, 1, 0, 1, token_length, 1, b'w']].concat())
}

/// The lengths 1, 2, … `longest`, `longest`: a complete code whose tree is as deep as can be.
pub(crate) fn ladder(longest: u8) -> Vec<u8> {
    (1..=longest).chain([longest]).collect()
}

/// The block that holds each symbol of [`ladder`] once, in order.
pub(crate) fn ladder_block(longest: u8) -> Vec<u8> {
    let node = |count: u8| pack((0..count).map(|index| (u64::from(index > 0), 1)));
    (2..=longest + 1).rev().flat_map(node).collect()
}
