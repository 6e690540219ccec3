//! Wraps records in a sound frame, so that the fuzzer's bytes reach their parser at once.

use hc_codec::{EncodeOptions, Encoder, SharedTable, Symbols};

/// Every checksum of a fuzzing build.
const CHECKSUM: [u8; 4] = [0; 4];

/// A kind of segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    U8 = 1,
    U16 = 2,
    U32 = 3,
    Words = 4,
}

impl Kind {
    /// One of the kinds whose symbols are numbers.
    pub fn numeric(choice: u8) -> Self {
        [Self::U8, Self::U16, Self::U32][usize::from(choice % 3)]
    }

    /// The bytes of a symbol, or of a run of words.
    pub fn width(self) -> usize {
        match self {
            Self::U8 | Self::Words => 1,
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }

    pub fn max_symbol(self) -> u32 {
        u32::MAX >> (32 - 8 * self.width())
    }

    /// The original bytes of `symbols`.
    pub fn bytes(self, symbols: impl IntoIterator<Item = u32>) -> Vec<u8> {
        symbols.into_iter().flat_map(|s| s.to_le_bytes().into_iter().take(self.width())).collect()
    }
}

impl From<Kind> for Symbols {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::U8 => Self::U8,
            Kind::U16 => Self::U16,
            Kind::U32 => Self::U32,
            Kind::Words => Self::Words,
        }
    }
}

/// A frame of one segment.
#[derive(Clone, Debug)]
pub struct Frame {
    header: Vec<u8>,
    kind: Kind,
    entries: Vec<u8>,
    body: Vec<u8>,
    length: usize,
}

impl Frame {
    pub fn new(kind: Kind) -> Self {
        let header = [&hc_codec::MAGIC[..], &[1, 0]].concat();
        Self { header, kind, entries: Vec::new(), body: Vec::new(), length: 0 }
    }

    /// A frame whose header names `table`.
    pub fn shared(kind: Kind, table: &SharedTable) -> Self {
        let options = EncodeOptions::new().checksums(false).shared_table(table.clone());
        let mut header = Vec::new();
        Encoder::new(options).compress::<u32>(&[], &mut header).unwrap();
        header.truncate(22);
        Self { header, ..Self::new(kind) }
    }

    pub fn table(self, record: &[u8]) -> Self {
        self.record(0, record, None)
    }

    pub fn coded(self, record: &[u8], length: usize) -> Self {
        self.record(1, record, Some(length))
    }

    /// Adds `symbols` zeros as runs. A table may list only as many symbols as its blocks have.
    pub fn zeros(self, symbols: usize) -> Self {
        let width = self.kind.width();
        (0..symbols).step_by(1 << 16).fold(self, |frame, done| {
            frame.record(3, &[0; 4][..width], Some((symbols - done).min(1 << 16) * width))
        })
    }

    fn record(mut self, record_type: usize, record: &[u8], length: Option<usize>) -> Self {
        self.entries.extend(varint(8 * record.len() + record_type));
        self.entries.extend(length.into_iter().flat_map(varint));
        self.body.extend(record);
        self.length += length.unwrap_or(0);
        self
    }

    /// The frame, whose structure has been checked.
    pub fn finish(self) -> Vec<u8> {
        let Self { header, kind, entries, body, length } = self;
        let segment =
            [&[kind as u8][..], &varint(entries.len()), &entries, &CHECKSUM, &body].concat();
        let end =
            [&[0, header.len() as u8][..], &CHECKSUM, &varint(segment.len()), &varint(length)]
                .concat();
        let end_size = (end.len() as u16 + 6).to_le_bytes();
        let frame = [&header[..], &segment, &end, &end_size, &CHECKSUM].concat();
        hc_codec::inspect(&frame[..]).expect("the wrapping is sound in a fuzzing build");
        frame
    }
}

pub fn varint(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}
