//! The decoders and the skeleton code, through the shared traits.

use fastrand::Rng;
use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Decode, DecodeError, Encode, Lengths, Lookup, Padding,
};
use hc_skeleton::{Shape, SkeletonCode, SkeletonDecoder};

use crate::{SHAPES, code_of, lengths, many_codes};

/// Each decoder of `lengths`, with the code that it reads.
fn decoders(lengths: &Lengths) -> impl Iterator<Item = (Code, SkeletonDecoder)> {
    SHAPES.into_iter().flat_map(move |shape| {
        [0, 3, 10].map(|bits| {
            (
                code_of(lengths, shape),
                SkeletonDecoder::with_table_bits(lengths, shape, bits).unwrap(),
            )
        })
    })
}

fn encoded(code: &impl Encode, message: &[u32], order: BitOrder) -> (Vec<u8>, u64) {
    let mut writer = BitWriter::new(order);
    code.encode(message, &mut writer).unwrap();
    let bits = writer.position();
    (writer.finish(Padding::Zeros), bits)
}

#[test]
fn every_lookup_matches_a_scan_of_the_codewords() {
    let mut random = Rng::with_seed(6);
    for lengths in many_codes(120) {
        for (code, decoder) in decoders(&lengths) {
            let starts = code.iter().map(|(_, codeword)| codeword.left_aligned());
            let edges = starts.flat_map(|start| [start, start.wrapping_sub(1)]);
            let anywhere = (0..40).map(|_| !(random.u64(..) >> random.u32(..64)));
            for window in edges.chain(anywhere).chain([0, u64::MAX]) {
                let found = code.iter().find(|(_, c)| window >> (64 - c.length()) == c.bits());
                let expected = found.map_or(Lookup::Invalid { length: 0 }, |(symbol, codeword)| {
                    Lookup::Found { symbol, length: codeword.length() }
                });
                assert_eq!(decoder.lookup(window), expected, "{decoder:?} on {window:064b}");
            }
        }
    }
}

#[test]
fn messages_come_back_at_their_cost_in_every_bit_order() {
    let mut random = Rng::with_seed(7);
    for lengths in many_codes(150) {
        let code = SkeletonCode::new(&lengths).unwrap();
        assert_eq!(code.to_code().lengths(), lengths);
        let used = lengths.canonical_order();
        let message: Vec<u32> = (0..200).filter_map(|_| random.choice(&used)).copied().collect();
        let cost: u64 = message.iter().map(|&s| u64::from(lengths.as_slice()[s as usize])).sum();
        for order in [BitOrder::MsbFirst, BitOrder::LsbFirst, BitOrder::Backward] {
            let (bytes, bits) = encoded(&code, &message, order);
            assert_eq!(bits, cost);
            let mut reader = BitReader::new(&bytes, order);
            assert_eq!(code.decode_vec(&mut reader, message.len()).as_ref(), Ok(&message));
            assert_eq!(reader.finish(Padding::Zeros), Ok(()));
        }
    }
}

#[test]
fn bulk_decoding_of_any_bytes_stops_where_single_steps_do() {
    let mut random = Rng::with_seed(8);
    // In a long stream short codewords come in bursts, unless one has a wide symbol or is missing.
    let rare_wide = lengths((1..=7).chain([0; 300]).chain([8]));
    let codes = [lengths([9; 300])].into_iter().chain(std::iter::repeat_n(rare_wide, 10));
    let short = many_codes(200).map(|lengths| (lengths, 0));
    for (lengths, least) in short.chain(codes.chain(many_codes(20)).map(|lengths| (lengths, 5000)))
    {
        for (_, decoder) in decoders(&lengths) {
            let mut bytes = vec![0; least + random.usize(..60)];
            bytes.fill_with(|| random.u8(..) | random.choice([0, 0xff]).unwrap());
            let start = BitReader::new(&bytes, BitOrder::MsbFirst)
                .take(8 * least as u64 + random.u64(..500));

            let (mut single, mut expected) = (start.clone(), Vec::new());
            let (position, cause) = loop {
                let position = single.position();
                match decoder.decode(&mut single) {
                    Ok(symbol @ 256..) => break (position, DecodeError::TooWide { symbol }),
                    Ok(symbol) => expected.push(symbol as u8),
                    Err(cause) => break (position, cause),
                }
            };
            let (mut bulk, mut symbols) = (start, vec![0u8; 8 * least + 500]);
            let partial = decoder.decode_into(&mut bulk, &mut symbols).unwrap_err();
            assert_eq!(symbols[..partial.decoded()], expected);
            assert_eq!((bulk.position(), partial.cause()), (position, cause));
        }
    }
}

#[test]
fn a_cut_codeword_needs_more_and_is_not_consumed() {
    for lengths in many_codes(20) {
        for (code, decoder) in decoders(&lengths) {
            for (symbol, _) in code.iter() {
                let (bytes, bits) = encoded(&code, &[symbol], BitOrder::MsbFirst);
                for kept in 0..bits {
                    let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst).take(kept);
                    assert_eq!(decoder.decode(&mut reader), Err(DecodeError::NeedMore));
                    assert_eq!(reader.position(), 0);
                }
            }
        }
    }
}

#[test]
fn the_last_byte_holds_eight_symbols_and_no_ninth() {
    for (code, decoder) in decoders(&lengths((1..=15).chain([15]))) {
        assert_eq!(encoded(&code, &[0; 8], BitOrder::MsbFirst).0, [0]);
        let read = |count| decoder.decode_vec(&mut BitReader::new(&[0], BitOrder::MsbFirst), count);
        assert_eq!(read(8), Ok(vec![0u8; 8]));
        let partial = read(9).unwrap_err();
        assert_eq!((partial.decoded(), partial.cause()), (8, DecodeError::NeedMore));
    }
}

#[test]
fn a_lone_symbol_is_bit_0_and_bit_1_is_invalid() {
    for (_, decoder) in decoders(&lengths([0, 0, 1])) {
        let mut reader = BitReader::new(&[0b0100_0000], BitOrder::MsbFirst);
        assert_eq!(decoder.decode(&mut reader), Ok(2));
        assert_eq!(decoder.decode(&mut reader), Err(DecodeError::Invalid { position: 1 }));
    }
}

#[test]
fn an_oversized_table_is_capped() {
    let decoder = SkeletonDecoder::with_table_bits(&lengths(1..=64), Shape::Sk, u8::MAX).unwrap();
    assert_eq!(decoder.lookup(u64::MAX << 44), Lookup::Found { symbol: 20, length: 21 });
}

#[test]
fn a_symbol_without_a_codeword_is_named() {
    let code = SkeletonCode::optimal(&[2, 1, 0, 1]).unwrap();
    for missing in [2, 4, u32::MAX] {
        let error = code.encode(&[0, 1, missing], &mut BitWriter::default()).unwrap_err();
        assert_eq!((*error.symbol(), error.position()), (missing, 2));
    }
}

#[cfg(feature = "serde")]
#[test]
fn serde_stores_the_lengths_and_checks_them() {
    let code = SkeletonCode::optimal(&[2, 2, 0, 3, 3, 4, 5]).unwrap();
    let json = serde_json::to_string(&code).unwrap();
    assert_eq!(json, "[3,3,0,3,3,2,2]");
    assert_eq!(serde_json::from_str::<SkeletonCode>(&json).unwrap().to_code(), code.to_code());

    let refusal = |json| serde_json::from_str::<SkeletonCode>(json).unwrap_err().to_string();
    assert!(refusal("[1,1,1]").contains("no prefix code"));
    assert!(refusal("[1,65]").contains("length limit"));
    assert_eq!(serde_json::to_string(&SHAPES).unwrap(), r#"["full","sk","sk2","smallest"]"#);

    let config = bincode::config::standard();
    let binary = bincode::serde::encode_to_vec((&code, SHAPES), config).unwrap();
    assert_eq!(binary, [7, 3, 3, 0, 3, 3, 2, 2, 0, 1, 2, 3]);
    let loaded = bincode::serde::decode_from_slice(&binary, config).ok();
    assert_eq!(loaded, Some(((code, SHAPES), binary.len())));
}
