//! Digit streams and the byte path.

use hc_core::{BitOrder, BitWriter, Encode, Padding};
use hc_forest::{
    Arity, ByteDecoder, ByteEncoder, Constraints, DigitDecoder, DigitEncoder, MaryCode, StreamError,
};

use crate::{Word, arity, code_of, random_words};

/// Decodes by comparing the input with every codeword.
fn plain_decode(words: &[Word], digits: &[u16]) -> (Vec<u32>, Result<(), StreamError>) {
    let (mut symbols, mut position) = (Vec::new(), 0);
    while position < digits.len() {
        let rest = &digits[position..];
        let Some(symbol) = words.iter().position(|word| rest.starts_with(word)) else {
            return if words.iter().any(|word| word.starts_with(rest)) {
                (symbols, Err(StreamError::NeedMore { position }))
            } else {
                (symbols, Err(StreamError::Invalid { position }))
            };
        };
        symbols.push(symbol as u32);
        position += words[symbol].len();
    }
    (symbols, Ok(()))
}

fn to_bytes(digits: &[u16]) -> Vec<u8> {
    digits.iter().map(|&digit| digit as u8).collect()
}

#[test]
fn any_digits_decode_as_the_plain_decoder_says() {
    let mut rng = fastrand::Rng::with_seed(1);
    for m in [2, 3, 16, 256, 65_536].repeat(20) {
        let words = random_words(&mut rng, m, 10, 60);
        let code = MaryCode::from_codewords(arity(m), &words).unwrap();
        let message: Vec<u32> = (0..30).map(|_| rng.u32(..words.len() as u32)).collect();
        let mut digits = Vec::new();
        DigitEncoder::new(&code).encode(&message, &mut digits).unwrap();
        assert_eq!(plain_decode(&words, &digits), (message, Ok(())));

        let (decoder, byte_decoder) = (DigitDecoder::new(&code), ByteDecoder::new(&code));
        assert_eq!(byte_decoder.is_ok(), m == 256);
        for end in 0..=digits.len() {
            let mut digits = digits[..end].to_vec();
            if end > 0 && rng.bool() {
                digits[rng.usize(..end)] = rng.u32(..m) as u16;
            }
            let expected = plain_decode(&words, &digits);
            let mut symbols = Vec::new();
            let result = decoder.decode(&digits, &mut symbols);
            assert_eq!((symbols, result), expected);
            if let Ok(decoder) = &byte_decoder {
                let mut symbols = Vec::new();
                let result = decoder.decode(&to_bytes(&digits), &mut symbols);
                assert_eq!((symbols, result), expected);
            }
        }
    }
}

/// Perfect subtrees of heights 0 to 2 and mixed ones, then generations with long codewords.
fn grown_byte_code() -> MaryCode {
    let weights: Vec<u64> = (1..=150_000).map(|rank| 10_000_000 / rank).collect();
    let mut code = MaryCode::empty(Arity::BYTE);
    code.extend(&weights, Constraints::new().reserve(1)).unwrap();
    for reserve in 2..11 {
        code.extend(&[1; 700], Constraints::new().reserve(reserve)).unwrap();
    }
    code
}

#[test]
fn the_byte_path_writes_the_same_digits_and_reads_them_back() {
    let code = grown_byte_code();
    assert!(code.max_length() > 8);
    let (encoder, decoder) = (ByteEncoder::new(&code).unwrap(), ByteDecoder::new(&code).unwrap());
    let mut all: Vec<u32> = (0..code.len() as u32).collect();
    let in_order = all.clone();
    fastrand::Rng::with_seed(2).shuffle(&mut all);
    let sizes = (0..9).chain(510..515).map(|size| &in_order[300..300 + size]);
    for message in sizes.chain([&all[..], &in_order[..]]) {
        let (mut digits, mut bytes, mut symbols) = (vec![7], vec![7], vec![7]);
        DigitEncoder::new(&code).encode(message, &mut digits).unwrap();
        encoder.encode(message, &mut bytes).unwrap();
        assert_eq!(bytes, to_bytes(&digits));
        decoder.decode(&bytes[1..], &mut symbols).unwrap();
        assert_eq!(symbols, [&[7], message].concat());
    }
}

#[test]
fn bytes_that_arrive_in_pieces_resume_at_the_reported_position() {
    let code = grown_byte_code();
    let message: Vec<u32> = (0..code.len() as u32).step_by(97).collect();
    let mut bytes = Vec::new();
    ByteEncoder::new(&code).unwrap().encode(&message, &mut bytes).unwrap();
    let decoder = ByteDecoder::new(&code).unwrap();
    for size in 1..12 {
        let (mut pending, mut symbols) = (Vec::new(), Vec::new());
        for piece in bytes.chunks(size) {
            pending.extend(piece);
            match decoder.decode(&pending, &mut symbols) {
                Err(StreamError::NeedMore { position }) => drop(pending.drain(..position)),
                result => result.map(|()| pending.clear()).unwrap(),
            }
        }
        assert_eq!((&symbols, pending.len()), (&message, 0));
    }
}

#[test]
fn a_missing_symbol_is_named_and_what_came_before_is_kept() {
    let code = MaryCode::optimal(Arity::BYTE, &[5, 0, 3]).unwrap();
    for symbol in [1, 3, u32::MAX] {
        let message = [vec![2; 600], vec![symbol, 0]].concat();
        let error = Err(StreamError::NoCodeword { symbol, position: 600 });
        let (mut digits, mut bytes) = (Vec::new(), Vec::new());
        assert_eq!(DigitEncoder::new(&code).encode(&message, &mut digits), error);
        assert_eq!(ByteEncoder::new(&code).unwrap().encode(&message, &mut bytes), error);
        assert_eq!((digits, bytes), (vec![1; 600], vec![1; 600]));
    }
}

#[test]
fn digits_outside_the_code_are_invalid() {
    let invalid = |position| Err(StreamError::Invalid { position });
    let ternary = DigitDecoder::new(&code_of(3, &["0", "1", "2"]));
    assert_eq!(ternary.decode(&[2, 3], &mut Vec::new()), invalid(1));
    let empty = ByteDecoder::new(&MaryCode::empty(Arity::BYTE)).unwrap();
    assert_eq!(empty.decode(&[], &mut Vec::new()), Ok(()));
    assert_eq!(empty.decode(&[0; 9], &mut Vec::new()), invalid(0));
}

#[test]
fn a_forest_decodes_in_the_tree_that_the_caller_names() {
    let forest = MaryCode::optimal_forest(Arity::BINARY, 3, &[20, 6, 5, 4, 3]).unwrap();
    let mut digits = Vec::new();
    DigitEncoder::new(&forest).encode(&[4, 0, 1, 0], &mut digits).unwrap();
    assert_eq!(digits, [1, 0]);

    let (decoder, mut position) = (DigitDecoder::new(&forest), 0);
    let symbols = [2, 0, 1, 0].map(|tree| decoder.decode_one(tree, &digits, &mut position));
    assert_eq!((symbols, position), ([4, 0, 1, 0].map(Ok), 2));
    assert_eq!(decoder.decode_one(3, &digits, &mut 0), Err(StreamError::Invalid { position: 0 }));
    assert_eq!(decoder.decode(&digits, &mut Vec::new()), Err(StreamError::Forest));
}

#[test]
fn an_extended_code_writes_bits_through_hc_core() {
    let mut code = code_of(2, &["10", "00"]);
    code.extend(&[1, 1, 9], Constraints::new()).unwrap();
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    code.to_binary().unwrap().encode(&[0_u8, 4, 3, 1], &mut writer).unwrap();
    assert_eq!(writer.finish(Padding::Zeros), [0b1001_1110, 0]);
}
