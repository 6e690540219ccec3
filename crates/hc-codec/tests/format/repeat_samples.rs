//! Frames with repeats. No original here may ever change.

use hc_codec::{Description, EncodeOptions, Symbols};

use crate::craft::*;
use crate::frame::{Frame, Kind};
use crate::samples::{Dice, Sample, encoded, to_bytes};

/// About `count` symbols below `bound`, in phrases that come back with small changes.
fn phrases(dice: &mut Dice, count: usize, bound: u32) -> Vec<u32> {
    let mut symbols = dice.skewed(45, bound);
    while symbols.len() < count {
        let start = dice.below(symbols.len() as u32) as usize;
        (start..start + 5 + dice.below(60) as usize).for_each(|at| symbols.push(symbols[at]));
        let news = dice.below(3) as usize;
        symbols.extend(dice.skewed(news, bound));
    }
    symbols
}

fn spelled(words: &[u32]) -> Vec<u8> {
    words
        .iter()
        .flat_map(|word| format!("w{word:x}{}", [" ", " ", ", "][*word as usize % 3]).into_bytes())
        .collect()
}

fn of_each_kind(
    dice: &mut Dice,
    names: [&'static str; 5],
    count: usize,
    bound: u32,
) -> Vec<Sample> {
    let by = |symbols| EncodeOptions::new().symbols(symbols).repeats(true);
    let spread = |symbol: u32| symbol.wrapping_mul(0x9e37_79b9);
    let wide = |symbol| u64::from(spread(symbol)).wrapping_mul(0x9e37_79b9_7f4a_7c15).to_be_bytes();
    let numbers = by(Symbols::U8).describe(">i8".parse::<Description>().unwrap());
    let mut draw = |bound| phrases(dice, count, bound);
    vec![
        encoded(names[0], by(Symbols::U8), &[to_bytes(draw(bound.min(256)), 1)]),
        encoded(names[1], by(Symbols::U16), &[[to_bytes(draw(bound), 2), vec![7]].concat()]),
        encoded(names[2], by(Symbols::U32), &[to_bytes(draw(bound).into_iter().map(spread), 4)]),
        encoded(names[3], by(Symbols::Words), &[spelled(&draw(bound))]),
        encoded(names[4], numbers, &[draw(bound).into_iter().flat_map(wide).collect()]),
    ]
}

pub(crate) fn small(dice: &mut Dice) -> Vec<Sample> {
    let names = ["repeats-u8", "repeats-u16", "repeats-u32", "repeats-words", "repeats-numbers"];
    let mut samples = of_each_kind(dice, names, 600, 16);
    samples.push(every_record());
    samples
}

/// Each has two blocks.
pub(crate) fn large(dice: &mut Dice) -> Vec<Sample> {
    let names = [
        "repeats-u8-blocks",
        "repeats-u16-blocks",
        "repeats-u32-blocks",
        "repeats-words-blocks",
        "repeats-numbers-blocks",
    ];
    let mut samples = of_each_kind(dice, names, 140_000, 900);
    let twice = samples[0].original.repeat(2);
    samples[0] = encoded(names[0], EncodeOptions::new().repeats(true), &[twice]);
    samples
}

/// The example of the page.
pub(crate) const EXAMPLE: &[u8] =
    b"\x08\x03\x01\x01\x02\x01\x00\x8f\x05\xfd\x00\x02\x00\x09\x00\x08\x00\x01\x00abcde-+.";

pub(crate) fn example_text() -> Vec<u8> {
    [&b"abcdeabcde-bcd"[..], &[b'+'; 45], b"."].concat()
}

/// Blocks that copy from stored ones and from runs, and for words, that pass over those.
fn every_record() -> Sample {
    // No literals, and one match of 6 symbols at a new offset.
    let copy = |offset: u8| vec![0, 1, 0, 0, 1, 0, 0, 0x90, 0, 0, 0, offset + 3];
    let bytes = [
        stored(b"odd"),
        run(Kind::Bytes, 1),
        coded(6, [copy(4), vec![0]].concat()),
        coded(60, EXAMPLE.to_vec()),
    ];
    let mut original = [&b"oddzoddzod"[..], &example_text()].concat();
    let pairs = [stored(b"pair"), run(Kind::U16, 2), small_table(0, &[1, 1]), coded(12, copy(3))];
    original.extend(b"pairzz".repeat(3));
    // The word `,` and the separator `a`, as two literals and then as their copies.
    let vocabulary = table(b"\x01\x01\x01\x01\x01\x00\x01\x01\x00,a".to_vec());
    let literals = coded(2, vec![2, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0b10]);
    let words = [vocabulary, literals, stored(b"odd"), coded(6, [vec![6], copy(2)].concat())];
    original.extend(b",aodd,a,a,a");
    let segments = [
        segment(Kind::Repeats(65), bytes),
        segment(Kind::Repeats(66), pairs),
        segment(Kind::Repeats(68), words),
    ];
    let file = Frame { checksums: true, ..frame(segments) }.bytes();
    Sample { name: "repeats-every-record", original, file, shared: None }
}
