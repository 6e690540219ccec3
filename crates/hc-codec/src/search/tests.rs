//! The short cuts change no answer, so only what they leave undecoded shows that they are taken.

use super::Search;
use super::grams::{BATCH, Grams};
use crate::format::{Directory, Input, Parser};
use crate::segment::SegmentDecoder;
use crate::{EncodeOptions, Encoder, Symbols};

/// The share of the first segment of `original` that `search` decodes.
fn share_decoded(symbols: Symbols, original: &[u8], search: &Search) -> f64 {
    let mut frame = Vec::new();
    Encoder::new(EncodeOptions::new().symbols(symbols).exact(true))
        .compress(original, &mut frame)
        .unwrap();
    let (mut input, mut directory) = (Input::new(&frame[..]), Directory::default());
    Parser::default().next_segment(&mut input, &mut directory).unwrap();
    assert_eq!(directory.kind.symbols, symbols);
    let (mut out, mut parts) = (vec![0; directory.length()], Vec::new());
    let segment = (&directory, input.reader, 0);
    SegmentDecoder::default()
        .filter(&search.options, segment, search.query(), &mut out, &mut parts)
        .unwrap();
    parts.iter().map(|part| part.len()).sum::<usize>() as f64 / out.len() as f64
}

#[test]
fn a_rare_phrase_leaves_most_of_every_kind_undecoded() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut tokens: Vec<u32> = (0..1 << 18).map(|_| 100_f64.powf(rng.f64()) as u32).collect();
    // A rare symbol gets a long codeword only among others.
    (120..220).for_each(|rare| tokens[rare as usize] = rare);
    tokens[70_003] = 222;
    for (symbols, size) in [(Symbols::U8, 1), (Symbols::U16, 2), (Symbols::U32, 4)] {
        let bytes = tokens.iter().flat_map(|token| token.to_le_bytes().into_iter().take(size));
        let original: Vec<u8> = bytes.collect();
        let search = Search::new([&original[70_000 * size..][..8 * size]]).unwrap();
        let share = share_decoded(symbols, &original, &search.elements(size, 0).unwrap());
        assert!(share < 0.001, "{symbols}: {share}");
    }
    let text: String = tokens.iter().map(|token| format!("w{token}x ")).collect();
    let share = share_decoded(Symbols::Words, text.as_bytes(), &Search::new(["222x w"]).unwrap());
    assert!((0.01..0.03).contains(&share), "one block of 64 holds it: {share}");
    // A match could begin at the end of every block, but goes on in none.
    let search = Search::new(["x w222x"]).unwrap();
    let share = share_decoded(Symbols::Words, text.as_bytes(), &search);
    assert!((0.01..0.05).contains(&share), "that block and the last: {share}");
}

#[test]
fn grams_rule_out_most_places_of_noise() {
    let mut rng = fastrand::Rng::with_seed(2);
    let noise: Vec<u8> = std::iter::repeat_with(|| rng.u8(..)).take(1 << 16).collect();
    let (keys, text) = noise.split_at(1000 * 16);
    for key_length in [4, 5, 6, 12, 13, 16] {
        let mut grams = Grams::new(key_length, 8 << 10);
        keys.chunks(16).for_each(|key| grams.insert(&key[..key_length]));
        let left: u32 = (0..500).map(|at| grams.batch(&text[at * BATCH..]).count_ones()).sum();
        assert!(left < 500 * BATCH as u32 / 50, "{key_length}: {left}");
    }
}
