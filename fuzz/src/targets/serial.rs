//! The serial decoders, against a search of all codewords; and the serde forms of their codes.

use std::fmt::Debug;

use hc_core::{
    Alphabet, BitReader, Code, Convention, Decode, FromLengths, Histogram, Lengths, Pieces,
    QSource, TableDecoder,
};
use hc_forest::{Arity, ByteDecoder, ByteEncoder, DigitDecoder, MaryCode};
use hc_skeleton::{Shape, SkeletonCode, SkeletonDecoder};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, Scan, TrimmedFusion};
use hc_succinct::{FusionTree, Options, SortedCoder, SuccinctCoder, WaveletTree};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::take_lengths;
use crate::{sample, take};

const CONVENTIONS: [Convention; 9] = {
    use Convention as C;
    let skeleton = C::new().with_dealing(hc_core::Dealing::SmallestSkeleton);
    [C::new(), skeleton, C::DEFLATE, C::BROTLI, C::JPEG, C::HPACK, C::BZIP2, C::ZSTD, C::VORBIS]
};

/// More than a table's first level, and few enough to search.
const MAX_SYMBOLS: usize = 600;

pub fn run(mut data: &[u8]) {
    match take(&mut data).map(usize::from) {
        [choice @ ..9] => drop(check_bits(CONVENTIONS[choice], data)),
        [9] => check_bytes(data),
        [10] => check_stored::<(Lengths, QSource, Code, Convention)>(data),
        [11] => check_stored::<(Alphabet<String>, Histogram<u16>)>(data),
        [12] => check_stored::<(SkeletonCode, SuccinctCoder, SortedCoder)>(data),
        [13] => check_stored::<(WaveletTree, FusionTree)>(data),
        [14] => check_stored::<MaryCode>(data),
        _ => {}
    }
}

/// A code's shape, how it is shuffled and thinned, and then the bits.
fn check_bits(rules: Convention, mut data: &[u8]) -> Option<()> {
    let [order, dropped] = take(&mut data);
    let mut lengths = take_lengths(&mut data, MAX_SYMBOLS);
    lengths.iter_mut().rev().take(usize::from(dropped % 4)).for_each(|length| *length = 0);
    fastrand::Rng::with_seed(order.into()).shuffle(&mut lengths);
    let lengths = Lengths::new(lengths).ok()?;
    let code = rules.code(&lengths).ok()?;
    let table = rules.decoder(&code);
    if let Ok(symbols) = rules.decode_to_end::<u16>(&table, data) {
        assert_eq!(
            rules.decode(&table, &rules.encode(&code, &symbols).unwrap(), symbols.len()),
            Ok(symbols)
        );
    }

    let expected = search(&code, BitReader::new(data, rules.bit_order()));
    let agrees = |decoder: &dyn Decode| {
        let mut symbols = vec![0_u32; expected.len() + 1];
        let mut reader = BitReader::new(data, rules.bit_order());
        let outcome = (&decoder).decode_into(&mut reader, &mut symbols);
        assert!(outcome.err().is_none_or(|partial| partial.decoded() == expected.len()));
        assert!(symbols.starts_with(&expected) && (outcome.is_err() || code.iter().count() == 1));
    };
    // The rules on lone symbols and on HPACK's end are beyond the search.
    if code.iter().count() < 2 || rules == Convention::HPACK {
        return None;
    }
    agrees(&table);
    SkeletonCode::from_lengths(&lengths, &rules).iter().for_each(|it| agrees(it));
    SkeletonDecoder::from_lengths(&lengths, &rules).iter().for_each(|it| agrees(it));
    <SortedCoder>::from_lengths(&lengths, &rules).iter().for_each(|it| agrees(it));
    let succinct = <SuccinctCoder>::from_lengths(&lengths, &rules).ok()?;
    agrees(&succinct);
    match order % 8 {
        0 => agrees(&succinct.with_finder::<TrimmedFusion>()),
        1 => agrees(&succinct.with_finder::<FusionSearch>()),
        2 => agrees(&succinct.with_finder::<ExponentialSearch>()),
        3 => agrees(&succinct.with_finder::<Scan>()),
        4 => agrees(&SuccinctCoder::with_options(&lengths, Options::new().compact()).unwrap()),
        5 => agrees(&SkeletonDecoder::new(&lengths, Shape::Sk).unwrap()),
        6 => agrees(&SkeletonDecoder::with_table_bits(&lengths, Shape::Full, 0).unwrap()),
        _ => assert_eq!(in_pieces(&table, rules, data), expected),
    }
    Some(())
}

/// The symbols up to the first bits that start no whole codeword.
fn search(code: &Code, mut reader: BitReader<'_>) -> Vec<u32> {
    let next = || {
        let (symbol, codeword) = code.iter().find(|(_, codeword)| {
            let length = u32::from(codeword.length());
            length > 0 && reader.peek() >> (64 - length) == codeword.bits()
        })?;
        reader.skip(codeword.length().into()).ok().map(|()| symbol)
    };
    std::iter::from_fn(next).collect()
}

fn in_pieces(decoder: &TableDecoder, rules: Convention, data: &[u8]) -> Vec<u32> {
    let (mut pieces, mut symbols) = (Pieces::new(rules.bit_order()), Vec::new());
    for piece in data.chunks(if rules == Convention::ZSTD { data.len() + 1 } else { 3 }) {
        pieces.feed(piece);
        symbols.extend(std::iter::from_fn(|| pieces.read(|reader| decoder.decode(reader)).ok()));
    }
    symbols
}

/// A code of arity 256, whose weights fall as steeply as the first bytes say.
fn check_bytes(mut data: &[u8]) {
    let [count, steepness] = take(&mut data).map(u64::from);
    let weights = Vec::from_iter(
        (0..=4 * count).map(|rank| 1 + (1 << 40 >> (rank * steepness / 999).min(40))),
    );
    let code = MaryCode::optimal(Arity::BYTE, &weights).unwrap();
    let (mut symbols, mut expected, mut bytes) = (Vec::new(), Vec::new(), Vec::new());
    let digits = Vec::from_iter(data.iter().copied().map(u16::from));
    let outcome = ByteDecoder::new(&code).unwrap().decode(data, &mut symbols);
    assert_eq!(outcome, DigitDecoder::new(&code).decode(&digits, &mut expected));
    assert_eq!(symbols, expected);
    ByteEncoder::new(&code).unwrap().encode(&symbols, &mut bytes).unwrap();
    assert!(data.starts_with(&bytes));
}

/// What loads, as JSON or by bincode, is stored so that it loads again as the same.
fn check_stored<T: Serialize + DeserializeOwned + PartialEq + Debug>(data: &[u8]) {
    let binary = bincode::config::standard().with_limit::<{ 1 << 20 }>();
    let from_binary =
        |bytes: &[u8]| bincode::serde::decode_from_slice(bytes, binary).ok().map(|it| it.0);
    let Some::<T>(value) = serde_json::from_slice(data).ok().or_else(|| from_binary(data)) else {
        return;
    };
    assert_eq!(serde_json::from_slice::<T>(&serde_json::to_vec(&value).unwrap()).unwrap(), value);
    assert_eq!(from_binary(&bincode::serde::encode_to_vec(&value, binary).unwrap()), Some(value));
}

pub fn seeds() -> Vec<Vec<u8>> {
    fn stored(choice: u8, value: impl Serialize) -> [Vec<u8>; 2] {
        let binary = bincode::serde::encode_to_vec(&value, bincode::config::standard()).unwrap();
        [serde_json::to_vec(&value).unwrap(), binary].map(|bytes| [vec![choice], bytes].concat())
    }
    let lengths = Lengths::new(vec![3, 0, 1, 3, 4, 9]).unwrap();
    let (shape, code) = (lengths.q_source(), Code::canonical(&lengths).unwrap());
    let succinct = SuccinctCoder::new(&lengths).unwrap();
    let stored = [
        stored(10, (&lengths, shape, code, Convention::VORBIS)),
        stored(11, (Alphabet::new(["sun", "rain"]).unwrap(), Histogram::of(&[7_u16, 300, 7]))),
        stored(
            12,
            (SkeletonCode::new(&lengths).unwrap(), succinct, SortedCoder::new(shape).unwrap()),
        ),
        stored(13, (WaveletTree::new(b"abracadabra"), FusionTree::from_iter([3, 99, 1 << 40]))),
        stored(14, MaryCode::optimal_forest(Arity::BINARY, 2, &[5, 4, 0, 2, 1]).unwrap()),
    ];
    let shapes = [vec![100; 10], vec![200; 7], vec![100; 63]];
    let bits = (0..10).flat_map(|choice| (0..8).map(move |order| (choice, order)));
    let bits = bits.map(|(choice, order)| {
        let start = [choice, order, u8::from(choice == 4)];
        [&start, &shapes[usize::from(order % 3)][..], &[0], &sample(order.into(), 60)].concat()
    });
    bits.chain(stored.into_iter().flatten()).collect()
}
