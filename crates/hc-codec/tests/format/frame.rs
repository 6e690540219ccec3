//! Frames as plain data, and their stored form. Nothing is checked, so they may break any rule.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bytes,
    U16,
    U32,
    Words,
    /// With its tag.
    Numbers(u8),
    /// Any of those with repeats, with its tag.
    Repeats(u8),
    /// Numbers in columns, with its tag.
    Columns(u8),
    /// No segment, but a note, which stands here as one record that is no block.
    Note,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Bytes, Self::U16, Self::U32, Self::Words];

    pub(crate) fn tag(self) -> u8 {
        match self {
            Self::Bytes => 1,
            Self::U16 => 2,
            Self::U32 => 3,
            Self::Words => 4,
            Self::Note => 5,
            Self::Numbers(tag) | Self::Repeats(tag) | Self::Columns(tag) => tag,
        }
    }

    pub(crate) fn width(self) -> usize {
        match self {
            Self::Bytes | Self::Words | Self::Note => 1,
            Self::Repeats(_) => self.without_repeats().width(),
            Self::U16 => 2,
            Self::U32 => 4,
            Self::Numbers(tag) | Self::Columns(tag) => {
                [1, 1, 2, 2, 4, 4, 8, 8, 1, 1, 2, 2, 4, 8][usize::from(tag % 16)]
            }
        }
    }

    pub(crate) fn longest_block(self) -> u64 {
        match self {
            Self::Repeats(97) => 1 << 20,
            Self::Repeats(_) => 4 * self.without_repeats().longest_block(),
            Self::Words => 1 << 18,
            Self::Columns(_) => 1 << 20,
            _ => 65_536 * self.width() as u64,
        }
    }

    pub(crate) fn without_repeats(self) -> Self {
        match self {
            Self::Repeats(tag @ ..=68) => Self::ALL[usize::from(tag) - 65],
            Self::Repeats(97) => Self::Bytes,
            Self::Repeats(tag) => Self::Numbers(tag - 64),
            _ => self,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Table = 0,
    Coded = 1,
    Stored = 2,
    Run = 3,
}

impl Type {
    pub(crate) const ALL: [Self; 4] = [Self::Table, Self::Coded, Self::Stored, Self::Run];
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) form: Type,
    pub(crate) length: u64,
    pub(crate) bytes: Vec<u8>,
}

#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub(crate) kind: Kind,
    pub(crate) records: Vec<Record>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct TableName {
    pub(crate) entries: u32,
    pub(crate) fingerprint: u64,
    pub(crate) lineage: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) checksums: bool,
    pub(crate) shared: Option<TableName>,
    pub(crate) segments: Vec<Segment>,
}

impl Segment {
    pub(crate) fn length(&self) -> u64 {
        let blocks = self.records.iter().filter(|record| record.form != Type::Table);
        blocks.map(|block| block.length).sum()
    }

    fn directory(&self, checksums: bool) -> Vec<u8> {
        if let (Kind::Note, [note]) = (self.kind, &self.records[..]) {
            return [vec![5], varint(note.bytes.len() as u64), note.bytes.clone()].concat();
        }
        let mut entries = Vec::new();
        let mut previous = None;
        for Record { form, length, bytes } in &self.records {
            let is_block = *form != Type::Table;
            let same = is_block && previous.replace(length) == Some(length);
            entries.extend(varint(8 * bytes.len() as u64 + 4 * u64::from(same) + *form as u64));
            if is_block && !same {
                entries.extend(varint(*length));
            }
            if checksums {
                entries.extend(crc(&[bytes]));
            }
        }
        [vec![self.kind.tag()], varint(entries.len() as u64), entries].concat()
    }
}

impl Frame {
    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.bytes_with_spans_of(self.segments.len().div_ceil(2048).next_power_of_two())
    }

    /// The stored form, with `group` segments in each span.
    pub(crate) fn bytes_with_spans_of(&self, group: usize) -> Vec<u8> {
        let header = self.header();
        let mut out = header.clone();
        let (mut chain, mut spans, mut position) = (Vec::new(), Vec::new(), 0u64);
        for span in self.segments.chunks(group) {
            let (start, first_position) = (out.len(), position);
            for segment in span {
                let directory = segment.directory(self.checksums);
                let checksum = crc(&[&header, &position.to_le_bytes(), &directory]);
                out.extend(directory);
                out.extend(checksum);
                if segment.kind != Kind::Note {
                    segment.records.iter().for_each(|record| out.extend_from_slice(&record.bytes));
                }
                chain.extend(checksum);
                position += segment.length();
            }
            spans.extend(varint((out.len() - start) as u64));
            spans.extend(varint(position - first_position));
        }
        out.extend(end(&header, crc(&[&chain]), &spans, position));
        out
    }

    pub(crate) fn header(&self) -> Vec<u8> {
        let mut header = b"\x89HC\x1a\x01".to_vec();
        header.push(u8::from(self.checksums) + 2 * u8::from(self.shared.is_some()));
        if let Some(name) = self.shared {
            header.extend(name.entries.to_le_bytes());
            header.extend(name.fingerprint.to_le_bytes());
            header.extend(name.lineage.to_le_bytes());
        }
        header
    }
}

pub(crate) fn end(header: &[u8], chain: [u8; 4], spans: &[u8], length: u64) -> Vec<u8> {
    let size = (spans.len() as u16 + 12).to_le_bytes();
    let fields = [&[0, header.len() as u8][..], &chain, spans, &size].concat();
    [&fields[..], &crc(&[header, &length.to_le_bytes(), &fields])].concat()
}

pub(crate) fn crc(parts: &[&[u8]]) -> [u8; 4] {
    crc32fast::hash(&parts.concat()).to_le_bytes()
}

/// Where the base's noise ends, and 150 decimals follow as `f64` and again as `f32`.
pub(crate) const DECIMALS: usize = 4000;

/// The base that every reader in these tests has. Golden files depend on it.
pub(crate) fn base() -> Vec<u8> {
    let noise = (0..DECIMALS as u32)
        .map(|index| (index.wrapping_mul(index).wrapping_mul(0x9e37_79b9) >> 24) as u8);
    let wide = (0..150).flat_map(|index| (f64::from(hundredths(index)) / 100.0).to_le_bytes());
    let narrow = (0..150).flat_map(|index| (hundredths(index) as f32 / 100.0).to_le_bytes());
    noise.chain(wide).chain(narrow).collect()
}

pub(crate) fn hundredths(index: usize) -> i32 {
    ((index * index) as u32).wrapping_mul(0x9e37_79b9) as i32 >> 14
}

pub(crate) fn varint(value: u64) -> Vec<u8> {
    match value {
        0..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

pub(crate) fn fingerprint(entries: &[(u32, u8)]) -> u64 {
    let mut hash = 0xcbf2_9ce4_8422_2325_u64;
    for &(symbol, length) in entries {
        for byte in symbol.to_le_bytes().into_iter().chain([length]) {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        }
    }
    hash
}
