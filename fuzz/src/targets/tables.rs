//! Table records and shared tables, against the model. A block under each shows what it means.

use std::collections::HashSet;

use crate::frame::{Frame, Kind, varint};
use crate::model::{self, Code, Entry, Source};
use crate::{budget, decode, encode, sample, take};
use hc_codec::{DecodeOptions, EncodeOptions, SharedTable};

/// The symbols of the block.
const COUNT: usize = 70;

pub fn run(data: &[u8]) {
    let (mut data, budget) = (data, budget::of(data));
    let [choice, size] = take(&mut data);
    match choice {
        0..3 => check_record(Kind::numeric(choice), size, data, budget),
        3..6 => check_shared(Kind::numeric(choice), size, data),
        _ => {}
    }
}

/// `scale` chooses how many symbols stand under the table, which bounds its own.
fn check_record(kind: Kind, scale: u8, data: &[u8], budget: usize) {
    let zeros = budget.min(usize::from(scale).pow(3) / 100);
    let wrap = |table: &[u8], block: &[u8]| {
        Frame::new(kind).table(table).coded(block, COUNT * kind.width()).zeros(zeros).finish()
    };
    // With no coded block after it, only the table can be at fault.
    let refuses = |table: &[u8]| {
        let frame = Frame::new(kind).table(table).zeros(COUNT + zeros).finish();
        decode::refuses(&frame, &DecodeOptions::new());
    };
    let mut source = Source::new(data);
    let code = source.table(COUNT + zeros, kind.max_symbol());
    let table = source.record();
    let Some(code) = code else {
        refuses(&table);
        return refuses(data);
    };
    let mut original = kind.bytes(source.block(&code, COUNT));
    original.resize((COUNT + zeros) * kind.width(), 0);
    decode::accepts(&wrap(&table, &source.record()), &DecodeOptions::new(), &original);
    refuses(&table[..table.len() - 1]);
}

/// `data` starts with `len` entries. The frame names the table before its last one was added.
fn check_shared(kind: Kind, len: u8, mut data: &[u8]) {
    let entry = |[a, b, c, d, length]: [u8; 5]| (u32::from_le_bytes([a, b, c, d]), length);
    let entries: Vec<Entry> = (0..len).map(|_| entry(take(&mut data))).collect();
    let is_sound = entries.iter().all(|(_, length)| (1..=64).contains(length))
        && model::room(&entries) >= 0
        && HashSet::<u32>::from_iter(entries.iter().map(|entry| entry.0)).len() == entries.len();
    let grown = SharedTable::new(entries.iter().copied());
    assert_eq!(grown.is_ok(), is_sound && len > 0);
    let (Ok(grown), [old @ .., _]) = (grown, &entries[..]) else { return };
    let Ok(table) = SharedTable::new(old.iter().copied()) else { return };

    let mut source = Source::new(data);
    let symbols = match old {
        [(lone, _)] => vec![*lone; COUNT],
        _ => source.block(&Code::shared(old), COUNT),
    };
    let original = kind.bytes(symbols);
    let frame = Frame::shared(kind, &table).coded(&source.record(), original.len()).finish();
    let options = DecodeOptions::new().shared_table(grown);
    if old.iter().any(|&(symbol, _)| symbol > kind.max_symbol()) {
        return assert!(decode::decompress(&frame, &options).unwrap_err().contains("does not fit"));
    } else if old.len() == 1 {
        decode::refuses(&frame, &options);
    } else {
        decode::accepts(&frame, &options, &original);
    }
    let encoding = EncodeOptions::new().symbols(kind.into()).shared_table(table);
    encode::round_trip(&original, &encoding, &options);
}

/// The small form, the large form with each form of string, and a shared table.
pub fn seeds() -> Vec<Vec<u8>> {
    let small = [0x05, 0x40, 0x91, 0x60, 0x03, 0xA1, 0x0A];
    // The symbols 0 and 1, with a bit each.
    let coded = [2, 1, 0b101, 0];
    let stored = [&[0][..], &[8; 212], &[9; 88]].concat();
    let large = [
        (40, [&varint(512)[..], &[1, 9, 1, 0]].concat()),
        (40, [&varint(512)[..], &[1, 9], &coded].concat()),
        (40, [&varint(300)[..], &stored, &[1, 5]].concat()),
        (255, [&varint(1 << 17)[..], &[1, 17], &coded].concat()),
    ];
    let shared: Vec<u8> = (1..=9).flat_map(|symbol| [symbol, 0, 0, 0, symbol / 2 + 3]).collect();
    let mut seeds = Vec::new();
    for kind in 0..3 {
        seeds.push([&[kind, 0], &small[..]].concat());
        seeds.extend(large.iter().map(|(scale, table)| [&[kind, *scale], &table[..]].concat()));
        seeds.push([&[kind + 3, 9], &shared[..]].concat());
    }
    seeds.into_iter().map(|seed| budget::lift([seed, sample(4, 40)].concat())).collect()
}
