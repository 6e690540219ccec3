//! Coded blocks under a code of any shape, against the model. Some inputs are encoded instead.

use crate::frame::{Frame, Kind};
use crate::model::{Code, Entry, Source, take_lengths};
use crate::{budget, decode, encode, sample, take};
use hc_codec::{DecodeOptions, SharedTable, Symbols};

const ENCODED: [Symbols; 5] =
    [Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words, Symbols::Auto];

/// Enough for a leaf whose offsets take more than 16 bits.
const MAX_SYMBOLS: usize = 1 << 17;

pub fn run(data: &[u8]) {
    let (mut data, budget) = (data, budget::of(data));
    match take(&mut data) {
        [choice @ ..3] => check_block(Kind::numeric(choice), data, budget),
        [choice @ 3..8] => encode::check(data, ENCODED[usize::from(choice - 3)], budget),
        _ => {}
    }
}

fn check_block(kind: Kind, mut data: &[u8], budget: usize) {
    let [low, high, scale, cut] = take(&mut data);
    let count = usize::from(u16::from_le_bytes([low, high]) >> (!scale % 16)) % budget + 1;
    let entries = take_code(kind, &mut data, budget);
    let mut source = Source::new(data);
    let original = kind.bytes(source.block(&Code::shared(&entries), count));
    let record = source.record();

    // Only a shared table may have more symbols than its block, and codewords of 64 bits.
    let table = SharedTable::new(entries).unwrap();
    let frame = Frame::shared(kind, &table);
    let wrap = |record: &[u8]| frame.clone().coded(record, original.len()).finish();
    let options = DecodeOptions::new().shared_table(table);
    match cut {
        0..128 => decode::accepts(&wrap(&record), &options, &original),
        128 => decode::refuses(&wrap(&[&record[..], &[0]].concat()), &options),
        _ => {
            let size = (record.len() - 1) * usize::from(cut - 129) / 126;
            decode::refuses(&wrap(&record[..size]), &options);
        }
    }
}

fn take_code(kind: Kind, data: &mut &[u8], budget: usize) -> Vec<Entry> {
    let lengths = take_lengths(data, MAX_SYMBOLS.min(budget).min(kind.max_symbol() as usize + 1));
    // An odd factor keeps the symbols distinct, and fills all of their bytes.
    let symbols = (0_u32..).map(|index| index.wrapping_mul(0x9E37_79B1) & kind.max_symbol());
    symbols.zip(lengths).collect()
}

/// One leaf of each height, a chain and a bushy tree; then a short and a stretched input to encode.
pub fn seeds() -> Vec<Vec<u8>> {
    let flat = (0..17).map(|height| vec![255; height]);
    let shapes: Vec<_> = flat.chain([vec![100; 63], vec![200; 12]]).collect();
    let mut seeds = Vec::new();
    for kind in 0..3 {
        for shape in &shapes {
            seeds.push([&[kind, 200, 1, 255, 0], &shape[..], &[0], &sample(2, 60)].concat());
        }
    }
    for (choice, scale) in (3..8).flat_map(|choice| [(choice, 0), (choice, 254)]) {
        seeds.push([&[choice, 0, scale], &sample(3, 600)[..]].concat());
    }
    seeds.into_iter().map(budget::lift).collect()
}
