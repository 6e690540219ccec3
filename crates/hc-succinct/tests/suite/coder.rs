use fastrand::Rng;
use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Decode, DecodeError, Encode, EncodeError, Error, Lengths,
    Lookup, Padding, PartialDecode, TableDecoder,
};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, Scan, TrimmedFusion};
use hc_succinct::{Options, SortedCoder, SuccinctCoder};

use crate::codes;
use crate::wavelet::ARITIES;

/// The bytes, and how many of their bits count.
fn encoded(coder: &impl Encode, symbols: &[u32], order: BitOrder) -> (Vec<u8>, u64) {
    let mut writer = BitWriter::new(order);
    coder.encode(symbols, &mut writer).unwrap();
    let bits = writer.position();
    (writer.finish(Padding::Zeros), bits)
}

/// Holds a coder to the plain table, on every symbol, singly and in bulk.
fn check(coder: &(impl Encode + Decode), lengths: &Lengths) {
    let code = Code::canonical(lengths).unwrap();
    for symbol in (0..=lengths.len() as u32).chain([u32::MAX]) {
        assert_eq!(coder.codeword(symbol), code.codeword(symbol));
    }
    for (symbol, codeword) in code.iter() {
        let found = Lookup::Found { symbol, length: codeword.length() };
        assert_eq!(coder.lookup(codeword.left_aligned()), found);
    }
    if !lengths.q_source().is_complete() {
        let last = code.iter().map(|(_, codeword)| codeword).max();
        let free = last.map_or(0, |word| word.left_aligned() + (1 << (64 - word.length())));
        for window in [free, u64::MAX] {
            assert!(matches!(coder.lookup(window), Lookup::Invalid { .. }));
        }
    }

    let mut symbols: Vec<u32> = code.iter().map(|(symbol, _)| symbol).collect();
    // Long enough for batches, however small the alphabet.
    symbols = symbols.repeat(300 / symbols.len().max(1) + 1);
    Rng::with_seed(1).shuffle(&mut symbols);
    for order in [BitOrder::MsbFirst, BitOrder::LsbFirst, BitOrder::Backward] {
        let stream = encoded(&code, &symbols, order);
        assert_eq!(encoded(coder, &symbols, order), stream);
        let mut reader = BitReader::new(&stream.0, order);
        assert_eq!(coder.decode_vec::<u32>(&mut reader, symbols.len()).unwrap(), symbols);
        assert_eq!(reader.position(), stream.1);
    }
}

#[test]
fn the_succinct_coder_is_the_canonical_code() {
    let mut random = Rng::with_seed(1);
    for (q_source, arity) in codes::q_sources().iter().zip(ARITIES.into_iter().cycle()) {
        let lengths = codes::scattered(q_source, &mut random);
        let options = Options::new().arity(arity).common_symbols(random.usize(..lengths.len() + 2));
        let coder = SuccinctCoder::with_options(&lengths, options).unwrap();
        check(&coder, &lengths);
        assert_eq!(coder.lengths(), lengths);
    }
}

#[test]
fn trees_of_mixed_arity_give_the_canonical_code_in_any_order() {
    for mut lengths in
        [codes::even(64, 700), codes::sorted(codes::zipf(40_000).q_source()).into_vec()]
    {
        for _ in 0..2 {
            let code = Lengths::new(lengths.clone()).unwrap();
            check(&SuccinctCoder::new(&code).unwrap(), &code);
            Rng::with_seed(1).shuffle(&mut lengths);
        }
    }
}

#[test]
fn the_sorted_coder_is_the_canonical_code() {
    for q_source in codes::q_sources() {
        let coder = SortedCoder::new(&q_source).unwrap();
        check(&coder, &codes::sorted(&q_source));
        assert_eq!(coder.q_source(), q_source);
    }
}

#[test]
fn every_finder_gives_the_same_code() {
    let incomplete = Lengths::new(vec![40, 0, 2, 64, 20]).unwrap();
    for lengths in [codes::zipf(70_000), codes::staircase(64), incomplete, Lengths::default()] {
        let coder = SuccinctCoder::new(&lengths).unwrap();
        check(&coder, &lengths);
        let all_common = Options::new().common_symbols(usize::MAX);
        check(&SuccinctCoder::with_options(&lengths, all_common).unwrap(), &lengths);
        check(&SuccinctCoder::with_options(&lengths, Options::new().compact()).unwrap(), &lengths);
        check(&coder.clone().with_finder::<Scan>(), &lengths);
        check(&coder.clone().with_finder::<ExponentialSearch>(), &lengths);
        check(&coder.clone().with_finder::<FusionSearch>(), &lengths);
        check(&coder.with_finder::<TrimmedFusion>(), &lengths);
    }
}

#[test]
fn bulk_coding_is_right_for_every_length_of_message() {
    let lengths = codes::zipf(3000);
    let (coder, code) = (SuccinctCoder::new(&lengths).unwrap(), Code::canonical(&lengths).unwrap());
    let mut random = Rng::with_seed(1);
    for len in 0..=520 {
        let symbols: Vec<u32> = (0..len).map(|_| random.u32(..3000)).collect();
        let stream = encoded(&code, &symbols, BitOrder::MsbFirst);
        assert_eq!(encoded(&coder, &symbols, BitOrder::MsbFirst), stream);
        let mut reader = BitReader::new(&stream.0, BitOrder::MsbFirst);
        assert_eq!(coder.decode_vec::<u32>(&mut reader, len).unwrap(), symbols);
    }
}

#[test]
fn any_bytes_decode_as_with_the_plain_table() {
    let mut random = Rng::with_seed(2);
    for q_source in codes::q_sources() {
        let lengths = codes::scattered(&q_source, &mut random);
        let (coder, table) = (SuccinctCoder::new(&lengths), TableDecoder::canonical(&lengths));
        // Mostly ones, to reach the long codewords.
        let bytes: Vec<u8> =
            (0..200).map(|_| random.u8(..) | random.u8(..) | random.u8(..)).collect();
        let mut ours = BitReader::new(&bytes, BitOrder::MsbFirst);
        let mut theirs = ours.clone();
        assert_eq!(
            coder.unwrap().decode_vec::<u8>(&mut ours, usize::MAX),
            table.unwrap().decode_vec::<u8>(&mut theirs, usize::MAX)
        );
        assert_eq!(ours.position(), theirs.position());
    }
}

#[test]
fn the_largest_alphabet_needs_no_memory_when_sorted() {
    let counts = [vec![0; 31], vec![u32::MAX]].concat();
    let coder = SortedCoder::new(&hc_core::QSource::new(&counts).unwrap()).unwrap();
    let last = coder.codeword(u32::MAX - 1).unwrap();
    assert_eq!((last.bits(), last.length()), (u64::from(u32::MAX) - 1, 32));
    assert_eq!(
        coder.lookup(last.left_aligned()),
        Lookup::Found { symbol: u32::MAX - 1, length: 32 }
    );
    assert_eq!(coder.codeword(u32::MAX), None);
}

#[test]
fn codewords_over_64_bits_are_refused() {
    let lengths = codes::staircase(65);
    let error = Error::TooLong { length: 65, max_length: 64 };
    assert_eq!(SuccinctCoder::new(&lengths), Err(error.clone()));
    assert_eq!(SortedCoder::new(lengths.q_source()), Err(error));
}

#[test]
fn encoding_stops_at_the_first_symbol_without_a_codeword() {
    let lengths = Lengths::new(vec![0, 2, 1, 2]).unwrap();
    for table in 0..4 {
        let options = Options::new().common_symbols(table);
        let coder = SuccinctCoder::with_options(&lengths, options).unwrap();
        for position in [0, 1, 255, 256, 257, 600] {
            for (stranger, later) in [(0, 4), (4, 0), (u32::MAX, 0)] {
                let symbols = [vec![3; position], vec![stranger, later, 1]].concat();
                let mut writer = BitWriter::new(BitOrder::MsbFirst);
                let error = EncodeError::new(stranger, position);
                assert_eq!(coder.encode(&symbols, &mut writer), Err(error));
                assert_eq!(writer.position(), 2 * position as u64);
            }
        }
    }
    let empty = SuccinctCoder::new(&Lengths::new(vec![0, 0]).unwrap()).unwrap();
    assert_eq!(empty.encode(&[1_u8; 300], &mut BitWriter::default()), Err(EncodeError::new(1, 0)));
}

#[test]
fn a_stream_cut_anywhere_gives_its_whole_symbols_and_asks_for_more() {
    let lengths = codes::zipf(300);
    let coder = SuccinctCoder::new(&lengths).unwrap();
    let symbols: Vec<u32> = (0..300).collect();
    let (bytes, _) = encoded(&coder, &symbols, BitOrder::MsbFirst);
    let mut start = 0;
    for (whole, &length) in lengths.as_slice().iter().enumerate() {
        for cut in start..start + u64::from(length) {
            let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst).take(cut);
            let mut decoded = [0_u32; 300];
            let stop = PartialDecode::new(whole, DecodeError::NeedMore);
            assert_eq!(coder.decode_into(&mut reader, &mut decoded), Err(stop));
            assert_eq!((&decoded[..whole], reader.position()), (&symbols[..whole], start));
        }
        start += u64::from(length);
    }
}

#[test]
fn bits_that_begin_no_codeword_are_invalid() {
    let coder = SuccinctCoder::new(&Lengths::new(vec![0, 0, 1]).unwrap()).unwrap();
    let bytes = [vec![0; 40], vec![0b0010_0000], vec![0; 40]].concat();
    let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst);
    let stop = PartialDecode::new(322, DecodeError::Invalid { position: 322 });
    assert_eq!(coder.decode_vec::<u8>(&mut reader, 400), Err(stop));
}

#[test]
fn a_symbol_too_wide_for_the_output_stays_unread() {
    let coder = SuccinctCoder::new(&codes::zipf(300)).unwrap();
    let symbols = [vec![255; 270], vec![256, 0, 1]].concat();
    let (bytes, _) = encoded(&coder, &symbols, BitOrder::MsbFirst);
    let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst);
    let stop = PartialDecode::new(270, DecodeError::TooWide { symbol: 256 });
    assert_eq!(coder.decode_vec::<u8>(&mut reader, 1000), Err(stop));
    assert_eq!(coder.decode_vec::<u16>(&mut reader, 3).unwrap(), [256, 0, 1]);
}
