//! From symbols to weights: histograms, alphabets and probabilities.

use std::collections::BTreeMap;

use fastrand::Rng;
use hc_core::{
    Alphabet, BitOrder, BitReader, BitWriter, Code, DecodeError, Error, Histogram, Huffman,
    LengthBuilder, Padding, Symbol, TableDecoder, weights_from_probabilities,
};

/// Dense, scattered, clustered or constant symbols, some in long runs.
fn random_symbols<S: Symbol>(rng: &mut Rng, most: usize) -> Vec<S> {
    let (first, bits) = (if rng.bool() { 0 } else { rng.u32(..) }, rng.u32(..=S::BITS));
    let (count, longest_run) = (rng.usize(..most), if rng.bool() { 1 } else { 100 });
    let mut symbols = Vec::new();
    while symbols.len() < count {
        let symbol = first.wrapping_add(rng.u32(..).unbounded_shr(32 - rng.u32(bits / 2..=bits)));
        symbols.extend(std::iter::repeat_n(S::from_low_bits(symbol), rng.usize(1..=longest_run)));
    }
    symbols
}

fn counts_as_a_map_does<S: Symbol>() {
    let (mut rng, mut histogram) = (Rng::with_seed(S::BITS.into()), Histogram::<S>::new());
    for round in 0..60 {
        let mut expected = BTreeMap::new();
        for _ in 0..3 {
            let symbols = random_symbols(&mut rng, 300_000 >> (round % 15));
            symbols.iter().for_each(|&symbol| *expected.entry(symbol).or_insert(0) += 1);
            match rng.u8(..3) {
                0 => histogram.add(&symbols),
                1 => histogram.merge(&Histogram::of(&symbols)).unwrap(),
                _ => symbols.iter().for_each(|&symbol| histogram.add_count(symbol, 1).unwrap()),
            }
        }
        assert!(histogram.iter().eq(expected.clone()), "round {round}");
        assert!(expected.iter().all(|(&symbol, &count)| histogram.count(symbol) == count));
        assert_eq!((histogram.len(), histogram.total()), (expected.len(), expected.values().sum()));
        if rng.bool() {
            histogram.clear();
        } else {
            histogram = Histogram::new();
        }
        assert!(histogram.is_empty() && histogram == Histogram::default());
    }
}

#[test]
fn bytes_are_counted() {
    counts_as_a_map_does::<u8>();
}

#[test]
fn u16_are_counted() {
    counts_as_a_map_does::<u16>();
}

#[test]
fn u32_are_counted() {
    counts_as_a_map_does::<u32>();
}

#[test]
fn long_slices_with_one_frequent_symbol() {
    fn check<S: Symbol>(frequent: S, rare: S) {
        let symbols: Vec<S> =
            (0..1_000_003).map(|i| if i % 7 > 0 { frequent } else { rare }).collect();
        assert!(Histogram::of(&symbols).iter().eq([(rare, 142_858), (frequent, 857_145)]));
    }
    check(u8::MAX, 0);
    check(u16::MAX, 0);
    check(u32::MAX, 0);
}

#[test]
fn counts_are_weights_by_symbol() {
    assert_eq!(Histogram::of(&[2u8, 0, 2]).counts()[..4], [1, 0, 2, 0]);
    assert_eq!(Histogram::<u8>::new().counts().len(), 256);
    assert_eq!(Histogram::of(&[u16::MAX]).counts()[65_534..], [0, 1]);
}

#[test]
fn a_total_too_large_changes_nothing() {
    let mut histogram = Histogram::<u32>::new();
    histogram.add_count(u32::MAX, (1 << 63) - 1).unwrap();
    histogram.add_count(1 << 20, 0).unwrap();
    let before = histogram.clone();
    assert_eq!(histogram.add_count(0, 1), Err(Error::CountOverflow));
    assert_eq!(histogram.add_count(0, u64::MAX), Err(Error::CountOverflow));
    assert_eq!(histogram.merge(&before), Err(Error::CountOverflow));
    assert!(histogram == before && histogram.len() == 1);

    histogram.add(&[u32::MAX]);
    assert_eq!(histogram.count(u32::MAX), 1 << 63);
}

#[test]
fn an_alphabet_keeps_the_order_given_and_refuses_repeats() {
    let alphabet = Alphabet::new(["pear", "", "fig"].map(String::from)).unwrap();
    let indices = ["pear", "", "fig", "plum"].map(|name| alphabet.index(name));
    assert_eq!(indices, [Some(0), Some(1), Some(2), None]);
    assert_eq!((alphabet.symbol(2).unwrap().as_str(), alphabet.symbol(3)), ("fig", None));
    assert_eq!(Alphabet::new("zabza".chars()), Err(Error::RepeatedSymbol { position: 3 }));
    let repeated = Alphabet::weighted([('a', 1), ('a', 2)]);
    assert_eq!(repeated, Err(Error::RepeatedSymbol { position: 1 }));
}

#[test]
fn weights_follow_their_symbols_into_order() {
    let (alphabet, weights) = Alphabet::weighted([(5i64, 50), (-3, 0), (i64::MAX, 7)]).unwrap();
    assert_eq!((alphabet.symbols(), &*weights), (&[-3, 5, i64::MAX][..], &[0, 50, 7][..]));
    assert_eq!(alphabet.index(&5), Some(1));
    assert_eq!(Alphabet::<char>::count([]), Ok((Alphabet::default(), vec![])));
}

#[test]
fn chars_are_coded_through_an_alphabet() {
    let text: Vec<char> = "שלום, שלום 🌍".chars().collect();
    let (alphabet, weights) = Alphabet::count(text.iter().copied()).unwrap();
    let code = Code::from_weights(&weights).unwrap();
    let mut writer = BitWriter::new(BitOrder::LsbFirst);
    alphabet.encode(&code, &text, &mut writer).unwrap();
    // Five symbols occur twice and two once.
    assert_eq!(writer.position(), 34);

    let (bytes, decoder) = (writer.finish(Padding::Zeros), TableDecoder::new(&code));
    let mut reader = BitReader::new(&bytes, BitOrder::LsbFirst);
    let truncated = alphabet.decode(&decoder, &mut reader, usize::MAX).unwrap_err();
    assert_eq!((truncated.cause(), reader.position()), (DecodeError::NeedMore, 0));
    let foreign = Alphabet::new(['x']).unwrap().decode(&decoder, &mut reader, 1).unwrap_err();
    assert_eq!(foreign.cause(), DecodeError::OutsideAlphabet { symbol: 5 });
    assert_eq!(alphabet.decode(&decoder, &mut reader, text.len()), Ok(text));
}

#[test]
fn probabilities_give_the_code_of_their_counts_at_any_scale() {
    let mut rng = Rng::with_seed(1);
    for scale in [5e-324, 1e-300, 1e-3, 1.0, 1e305].repeat(50) {
        let counts: Vec<u64> = (0..rng.usize(..200)).map(|_| rng.u64(..1000)).collect();
        let probabilities: Vec<f64> = counts.iter().map(|&count| count as f64 * scale).collect();
        let weights = weights_from_probabilities(&probabilities).unwrap();
        assert!(weights.iter().sum::<u64>() < 1 << 63);
        assert!(weights.iter().zip(&counts).all(|(&weight, &count)| (weight == 0) == (count == 0)));
        let cost = |weights| Huffman.lengths(weights).unwrap().cost(&counts);
        assert_eq!(cost(&weights), cost(&counts));
    }
}

#[test]
fn odd_probabilities() {
    assert_eq!(weights_from_probabilities(&[0.0, -0.0]), Ok(vec![0, 0]));
    assert_eq!(weights_from_probabilities(&[f64::MAX, 5e-324]).unwrap()[1], 1);
    for bad in [-1e-300, f64::NAN, f64::INFINITY] {
        let error = Error::NotAProbability { position: 1 };
        assert_eq!(weights_from_probabilities(&[0.5, bad]), Err(error));
    }
}
