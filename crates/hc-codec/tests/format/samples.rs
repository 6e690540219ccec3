//! Originals with their frames, which between them use the whole format.
//!
//! The golden files were made from the seed 0, so no original here may ever change.

use std::io::Write;

use hc_codec::{Description, EncodeOptions, SharedTable, Symbols, Writer};

use crate::craft::*;
use crate::frame::{Frame, Kind, varint};
use crate::{base_samples, file_samples, number_samples, repeat_samples, shape_samples};

pub(crate) struct Sample {
    pub(crate) name: &'static str,
    pub(crate) original: Vec<u8>,
    pub(crate) file: Vec<u8>,
    /// The reader's shared table.
    pub(crate) shared: Option<Vec<(u32, u8)>>,
}

/// Knuth's linear congruential generator for MMIX: a crate's stream might change.
pub(crate) struct Dice(u64);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005);
        self.0 = self.0.wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * u64::from(bound)) >> 32) as u32
    }

    /// Numbers below `bound`, of which the small ones are far more frequent.
    pub(crate) fn skewed(&mut self, count: usize, bound: u32) -> Vec<u32> {
        let mut draw = |_| {
            let halvings = self.below(bound.ilog2());
            self.below(bound >> halvings)
        };
        (0..count).map(&mut draw).collect()
    }

    pub(crate) fn noise(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }

    fn prose(&mut self, count: usize, vocabulary: u32) -> Vec<u8> {
        let syllables = ["ka", "to", "mi", "ré", "sun", "lo", "ver", "a"];
        let mut text = String::new();
        for word in self.skewed(count, vocabulary) {
            text.extend(format!("{word:o}").bytes().map(|digit| syllables[usize::from(digit % 8)]));
            text += [", ", ".\n", "  "].get(self.below(20) as usize).unwrap_or(&" ");
        }
        text.into_bytes()
    }
}

pub(crate) fn to_bytes(symbols: impl IntoIterator<Item = u32>, width: usize) -> Vec<u8> {
    symbols.into_iter().flat_map(|symbol| symbol.to_le_bytes().into_iter().take(width)).collect()
}

/// The library's frame, with a segment for each part.
pub(crate) fn encoded(name: &'static str, options: EncodeOptions, parts: &[Vec<u8>]) -> Sample {
    let mut writer = Writer::new(Vec::new(), options);
    for part in parts {
        writer.write_all(part).and_then(|()| writer.flush()).unwrap();
    }
    Sample { name, original: parts.concat(), file: writer.finish().unwrap(), shared: None }
}

fn crafted(name: &'static str, frame: Frame, original: Vec<u8>) -> Sample {
    Sample { name, original, file: Frame { checksums: true, ..frame }.bytes(), shared: None }
}

fn by(symbols: Symbols) -> EncodeOptions {
    EncodeOptions::new().symbols(symbols)
}

/// Frames of a few hundred bytes.
pub(crate) fn small(seed: u64) -> Vec<Sample> {
    let dice = &mut Dice(seed);
    let mut samples = vec![encoded("empty", by(Symbols::U8), &[])];
    for (name, symbols, width, step) in [
        ("u8", Symbols::U8, 1, 11),
        ("u16", Symbols::U16, 2, 2849),
        ("u32", Symbols::U32, 4, u32::MAX / 23),
    ] {
        let skewed = dice.skewed(300, 24).into_iter().map(|symbol| symbol * step);
        let parts = [to_bytes(skewed, width), vec![7; 40], dice.noise(11)];
        samples.push(encoded(name, by(symbols), &parts));
    }
    let many = (0..300).map(|symbol| 3 * symbol + symbol % 2).chain(dice.skewed(300, 8));
    samples.push(encoded("large-table", by(Symbols::U32), &[to_bytes(many, 4)]));
    samples.push(encoded("words", by(Symbols::Words), &[dice.prose(300, 40)]));
    let parts = [to_bytes(dice.skewed(200, 16), 1), dice.noise(9)];
    let bare = encoded("no-checksums", by(Symbols::U8).checksums(false), &parts);
    let row = [&bare, &samples[0], &samples[2], &samples[0]];
    samples.push(Sample {
        name: "frames-in-a-row",
        original: row.iter().flat_map(|sample| sample.original.clone()).collect(),
        file: row.iter().flat_map(|sample| sample.file.clone()).collect(),
        shared: None,
    });
    samples.extend([bare, generations(dice), every_record(), longest_codewords()]);
    samples.extend(number_samples::small(dice));
    samples.extend(file_samples::small(dice));
    samples.extend([notes(), notes_of_records()]);
    samples.extend(repeat_samples::small(dice));
    samples.extend(base_samples::small(dice));
    samples.extend(shape_samples::small(seed));
    samples
}

/// Frames of some kilobytes.
pub(crate) fn large(seed: u64) -> Vec<Sample> {
    let dice = &mut Dice(seed);
    let bytes = [to_bytes(dice.skewed(66_000, 8), 1), to_bytes(dice.skewed(9000, 256), 1)];
    let tokens = to_bytes(dice.skewed(20_000, 50_000), 2);
    let sparse = dice.skewed(9000, 5000).into_iter().map(|id| id.wrapping_mul(0x9e37_79b9));
    let text = [dice.prose(20_000, 3000), vec![b'x'; 600], dice.prose(100, 3000)].concat();
    let flushes = Vec::from_iter((0..2049).map(|_| dice.noise(1)));
    let mut samples = vec![
        encoded("u8-blocks", by(Symbols::U8), &bytes),
        encoded("u16-tokens", by(Symbols::U16), &[tokens]),
        encoded("u32-sparse", by(Symbols::U32), &[to_bytes(sparse, 4)]),
        encoded("words-blocks", by(Symbols::Words), &[text]),
        encoded("many-segments", by(Symbols::U8).checksums(false), &flushes),
        tall_leaves(dice),
        number_samples::large_dictionary(dice),
        number_samples::several_blocks(dice),
    ];
    samples.extend(repeat_samples::large(dice));
    samples.push(base_samples::large(dice));
    samples.push(shape_samples::large(seed));
    samples
}

/// Frames under three generations of a shared table that leaves room, and is not in order.
fn generations(dice: &mut Dice) -> Sample {
    let entries = [(90, 3), (7, 2), (200, 4), (8, 4), (1, 4), (60_000, 5), (3, 4), (9, 7)];
    let generation = |(count, symbols, width): (usize, Symbols, usize)| {
        let table = SharedTable::new(entries[..count].iter().copied()).unwrap().first_generation(1);
        let picks = (0..60).map(|_| entries[dice.below(count as u32) as usize].0);
        let sample = encoded("", by(symbols).shared_table(table), &[to_bytes(picks, width)]);
        (sample.original, sample.file)
    };
    let frames =
        [(1, Symbols::U8, 1), (5, Symbols::U8, 1), (7, Symbols::U16, 2), (7, Symbols::U32, 4)];
    let (originals, files): (Vec<_>, Vec<_>) = frames.map(generation).into_iter().unzip();
    let shared = Some(entries.to_vec());
    Sample { name: "shared-table", original: originals.concat(), file: files.concat(), shared }
}

/// One frame with every type of record, and two tables, in every kind of segment.
fn every_record() -> Sample {
    let (mut segments, mut original) = (Vec::new(), Vec::new());
    for kind in [Kind::Bytes, Kind::U16, Kind::U32] {
        let width = kind.width();
        // The ones that fill the last byte of each coded block mean nothing.
        let block = || coded(4 * width as u64, vec![0b1111_0110]);
        let records = [
            small_table(10, &[1, 1]),
            block(),
            stored(b"odd"),
            run(kind, 8),
            small_table(20, &[1, 1]),
            block(),
        ];
        segments.push(segment(kind, records));
        original.extend(to_bytes([10, 11, 11, 10], width));
        original.extend(b"oddzzzzzzzz");
        original.extend(to_bytes([20, 21, 21, 20], width));
    }
    // The word `,` and the separator `a`, with a count that is not in its shortest form.
    let contrary = table(b"\x81\x80\x00\x01\x01\x01\x01\x00\x01\x01\x00,a".to_vec());
    let records = [
        flat_vocabulary(2, 1, 2),
        coded(6, vec![2, 0b10]),
        stored(b"odd"),
        run(Kind::Words, 3),
        contrary,
        coded(5, vec![4, 0b0100]),
    ];
    segments.push(segment(Kind::Words, records));
    original.extend(b"ww ww oddzzz, ,a,");
    crafted("every-record", frame(segments), original)
}

/// Three descriptions, and then notes that a reader of today skips: of another type, of a later dtype,
/// with a later flag, and empty. Each frame has another note between its segments, and one at its end.
fn notes() -> Sample {
    let note = |bytes: &[u8]| segment(Kind::Note, [table(bytes.to_vec())]);
    let text = |bytes: &[u8]| segment(Kind::Bytes, [stored(bytes)]);
    let firsts: [&[u8]; 7] = [
        &[1, 0, 12],
        &[1, 7, 3, 2, 0xAC, 2],
        b"\x01\x04\x8Ddatetime64[s]",
        b"\x7Fanything",
        &[1, 0, 40],
        &[1, 8, 0],
        &[],
    ];
    let frames = firsts.map(|first| {
        let segments = [note(first), text(b"one"), note(&[1, 0, 0]), text(b"two"), note(b"\x09")];
        crafted("", frame(segments), Vec::new()).file
    });
    Sample { name: "notes", original: b"onetwo".repeat(7), file: frames.concat(), shared: None }
}

/// Records of every sort of field, with an axis of any length; and one of a lone field.
fn notes_of_records() -> Sample {
    let described = |name: &str, shape: &[u64], length| {
        let array = name.parse::<Description>().unwrap().with_shape(shape.iter().copied());
        encoded("", EncodeOptions::new().describe(array), &[vec![7; length]]).file
    };
    let fields = "bool,2complex64,3>i2,>bfloat16,datetime64[25ms],>m8[s],float8_e5m2";
    let frames =
        [described(fields, &[Description::ANY_LENGTH, 2], 252), described("68uint8,", &[1], 68)];
    Sample { name: "notes-records", original: vec![7; 320], file: frames.concat(), shared: None }
}

/// Codewords of 64 bits from the shared table, and then of 32 bits from the segment's own.
fn longest_codewords() -> Sample {
    let entries = Vec::from_iter((0..).zip(ladder(64)));
    let records =
        [coded(65, ladder_block(64)), small_table(100, &ladder(32)), coded(33, ladder_block(32))];
    let frame = naming(&entries, frame([segment(Kind::Bytes, records)]));
    let sample = crafted("longest-codewords", frame, (0..65).chain(100..133).collect());
    Sample { shared: Some(entries), ..sample }
}

/// A table of 2¹⁷ numbers, and one of as many words, whose suffixes are a string of two blocks.
fn tall_leaves(dice: &mut Dice) -> Sample {
    const COUNT: u32 = 1 << 17;
    let symbols = Vec::from_iter((0..100).map(|_| dice.below(COUNT)));
    let block = pack(symbols.iter().map(|&symbol| (symbol.into(), 17)));
    let numbers = [flat_table(COUNT.into(), 17), coded(400, block.clone())];
    let mut original = to_bytes(symbols.iter().copied(), 4);
    original.resize(4 * COUNT as usize, b'z');

    let letters = Vec::from_iter((0..COUNT).map(|_| dice.below(2) as u8));
    let vocabulary = [
        varint(COUNT.into()),
        vec![0, 1, 17, 1, 0, 1, 1, 2, 1],
        small_form(b'a'.into(), &[1, 1]),
        pack(letters.iter().map(|&letter| (letter.into(), 1))),
    ];
    let words = [table(vocabulary.concat()), coded(200, [varint(100), block].concat())];
    original.extend(symbols.iter().flat_map(|&symbol| [b'a' + letters[symbol as usize], b' ']));
    original.resize(5 * COUNT as usize, b'z');

    let length = u64::from(COUNT);
    let segments = [padded(Kind::U32, numbers, 4 * length), padded(Kind::Words, words, length)];
    crafted("tall-leaves", frame(segments), original)
}
