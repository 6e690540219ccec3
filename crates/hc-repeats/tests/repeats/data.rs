//! Seeded inputs, and their streams.

use fastrand::Rng;
use hc_repeats::{Parser, Streams, Symbol};

pub(crate) fn bytes_of<S>(symbols: impl IntoIterator<Item = u32>) -> Vec<u8> {
    symbols
        .into_iter()
        .flat_map(|symbol| symbol.to_le_bytes().into_iter().take(size_of::<S>()))
        .collect()
}

pub(crate) fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// A number below `2^bits`, of any length alike.
pub(crate) fn skewed(rng: &mut Rng, bits: u32) -> u32 {
    let bits = rng.u32(1..=bits);
    rng.u32(..1 << bits)
}

/// Words of a vocabulary, the common ones often, in phrases that recur.
pub(crate) fn prose<S>(len: usize, seed: u64) -> Vec<u8> {
    let rng = &mut Rng::with_seed(seed);
    let letter =
        |rng: &mut Rng| if size_of::<S>() == 1 { rng.u32(97..123) } else { skewed(rng, 13) };
    let words =
        Vec::from_iter((0..4096).map(|_| Vec::from_iter((0..rng.u32(2..9)).map(|_| letter(rng)))));
    let (mut symbols, mut word) = (Vec::new(), 0);
    while symbols.len() < len {
        word =
            if rng.bool() { (word * 7 + rng.usize(..3)) % 4096 } else { skewed(rng, 12) as usize };
        symbols.extend(words[word].iter().chain(&[32]));
    }
    bytes_of::<S>(symbols.into_iter().take(len))
}

/// Noise, runs, short periods and copies of any length, near and far.
pub(crate) fn mixture<S>(len: usize, seed: u64) -> Vec<u8> {
    let (rng, mut symbols) = (&mut Rng::with_seed(seed), vec![0]);
    while symbols.len() < len {
        let bits = [1, 2, 8, 31][rng.usize(..4)];
        symbols.extend((0..skewed(rng, 7)).map(|_| rng.u32(..1 << bits)));
        let offset = 1 + skewed(rng, 16) as usize % symbols.len();
        (0..skewed(rng, 10)).for_each(|_| symbols.push(symbols[symbols.len() - offset]));
    }
    bytes_of::<S>(symbols.into_iter().take(len))
}

pub(crate) fn parse_all<S: Symbol>(
    parser: &mut Parser<S>,
    data: &[u8],
    block_len: usize,
) -> Vec<Streams<S>> {
    let (len, mut streams) = (data.len() / size_of::<S>(), Streams::new());
    parser.reset(len);
    let blocks = (0..len).step_by(block_len).map(|start| {
        parser.parse(data, start..len.min(start + block_len), &mut streams);
        streams.clone()
    });
    blocks.collect()
}
