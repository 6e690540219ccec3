//! Faults that users of other Huffman libraries have met, one test for each kind.
//!
//! HPACK's padding, where fast and slow paths may disagree, is tested in `examples/hpack.rs`.

use hc_core::{
    Alphabet, BitOrder, BitReader, BitWriter, Code, Completeness, Convention, Decode, DecodeError,
    Error, Histogram, Huffman, LengthBuilder, LengthLimited, Lengths, Padding, Pieces, Symbol,
    TableDecoder,
};

const PLAIN: Convention = Convention::new();
const ORDERS: [BitOrder; 3] = [BitOrder::MsbFirst, BitOrder::LsbFirst, BitOrder::Backward];

/// 1, 2, …, `longest`, `longest`.
fn ladder(longest: u8) -> Lengths {
    Lengths::new((1..=longest).chain([longest]).collect()).unwrap()
}

fn codewords(code: &Code) -> Vec<String> {
    code.iter().map(|(_, codeword)| codeword.to_string()).collect()
}

/// Checks in every bit order that `message` takes `bits` bits and comes back.
fn assert_round_trip<S: Symbol>(code: &Code, message: &[S], bits: usize) {
    for order in ORDERS {
        let rules = PLAIN.with_bit_order(order);
        let bytes = rules.encode(code, message).unwrap();
        assert_eq!(bytes.len(), (bits + usize::from(order == BitOrder::Backward)).div_ceil(8));
        assert_eq!(rules.decode(&rules.decoder(code), &bytes, message.len()), Ok(message.to_vec()));
    }
}

#[test]
fn ties_follow_no_input_order() {
    let orders = (0..5u32.pow(5)).map(|n| [0, 1, 2, 3, 4].map(|place| n / 5u32.pow(place) % 5));
    let orders: Vec<_> = orders.filter(|order| (0..5).all(|i| order.contains(&i))).collect();
    assert_eq!(orders.len(), 120);
    for order in orders {
        let (alphabet, weights) = Alphabet::weighted(order.map(|symbol| (symbol, 1))).unwrap();
        let code = Code::from_weights(&weights).unwrap();
        assert_eq!(alphabet.symbols(), [0, 1, 2, 3, 4]);
        assert_eq!(codewords(&code), ["00", "01", "10", "110", "111"]);
        assert_eq!(code.lengths().cost(&weights), 12);
    }
}

#[test]
fn one_symbol_or_none() {
    for count in [1, 1000, 0] {
        let message = vec![b'z'; count];
        let code = Code::from_weights(Histogram::of(&message).counts()).unwrap();
        assert_round_trip(&code, &message, count);
    }
}

#[test]
fn padding_is_not_read_as_data() {
    let code = Code::from_strings(["0", "10", "11"]).unwrap();
    let decoder = TableDecoder::new(&code);
    assert_eq!(PLAIN.encode(&code, &[0u8, 1, 2]), Ok(vec![0x58]));
    assert_eq!(PLAIN.decode::<u8>(&decoder, &[0x58], 3), Ok(vec![0, 1, 2]));
    assert_eq!(PLAIN.decode_to_end::<u8>(&decoder, &[0x58]), Err(DecodeError::AmbiguousEnd));

    let mut five_bits = BitReader::new(&[0x58], BitOrder::MsbFirst).take(5);
    assert_eq!(decoder.decode_vec::<u8>(&mut five_bits, 6).unwrap_err().decoded(), 3);
}

#[test]
fn look_ahead_stops_at_the_end() {
    let decoder = TableDecoder::canonical(&ladder(15)).unwrap();
    assert_eq!(PLAIN.decode::<u8>(&decoder, &[0], 8), Ok(vec![0; 8]));
    let error = PLAIN.decode::<u8>(&decoder, &[0], 9).unwrap_err();
    assert!(error == DecodeError::NeedMore && error.to_string().contains("truncated"));
}

#[test]
fn need_more_is_not_corrupt() {
    let decoder = TableDecoder::new(&Code::from_strings(["1", "01"]).unwrap());
    let (mut pieces, mut symbols) = (Pieces::new(BitOrder::MsbFirst), [9u8; 8]);
    pieces.feed(&[0xfe]);
    let partial = pieces.read(|reader| decoder.decode_into(reader, &mut symbols)).unwrap_err();
    assert_eq!(partial.cause(), DecodeError::NeedMore);
    assert_eq!(symbols[..partial.decoded()], [0; 7]);
    pieces.feed(&[0x80]);
    assert_eq!(pieces.read(|reader| decoder.decode(reader)), Ok(1));
    let corrupt = pieces.read(|reader| decoder.decode(reader));
    assert_eq!(corrupt, Err(DecodeError::Invalid { position: 9 }));
}

#[test]
fn validation_is_not_too_strict() {
    let rules = Convention::DEFLATE;
    let decoder = rules.decoder(&rules.code(&Lengths::new(vec![0, 0, 1]).unwrap()).unwrap());
    assert_eq!(rules.decode::<u8>(&decoder, &[0], 1), Ok(vec![2]));
    assert_eq!(rules.decode::<u8>(&decoder, &[1], 1), Err(DecodeError::Invalid { position: 0 }));
}

#[test]
fn a_complete_code_is_there_for_the_asking() {
    let rules = Convention::DEFLATE.with_completeness(Completeness::Required);
    let lengths = rules.lengths(&[0, 9, 0]).unwrap();
    assert_eq!(lengths.as_slice(), [1, 1, 0]);
    assert_eq!(codewords(&rules.code(&lengths).unwrap()), ["0", "1"]);
}

#[test]
fn a_reserved_codeword_stays_unused() {
    let weights = [4, 2, 1, 1];
    let lengths = Convention::JPEG.lengths(&weights).unwrap();
    assert_eq!(lengths.cost(&weights), 15);
    assert_eq!(codewords(&Convention::JPEG.code(&lengths).unwrap()), ["0", "10", "110", "1110"]);
}

#[test]
fn no_symbol_is_a_sentinel() {
    fn both_ends<S: Symbol>(maximum: S) {
        let message = [maximum, S::default(), maximum];
        let (alphabet, weights) = Alphabet::weighted(Histogram::of(&message).iter()).unwrap();
        assert_eq!(weights, [1, 2]);
        let code = Code::from_weights(&weights).unwrap();
        let mut writer = BitWriter::new(BitOrder::MsbFirst);
        alphabet.encode(&code, &message, &mut writer).unwrap();
        let bytes = writer.finish(Padding::Zeros);
        assert_eq!(bytes, [0b1010_0000]);
        let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst);
        assert_eq!(alphabet.decode(&TableDecoder::new(&code), &mut reader, 3).unwrap(), message);
    }
    both_ends(u8::MAX);
    both_ends(u16::MAX);
    both_ends(u32::MAX);

    let (bytes, words) = ([0, u8::MAX], [0, u16::MAX]);
    assert_round_trip(&Code::from_weights(Histogram::of(&bytes).counts()).unwrap(), &bytes, 2);
    assert_round_trip(&Code::from_weights(Histogram::of(&words).counts()).unwrap(), &words, 2);
}

#[test]
fn the_limit_itself_is_allowed() {
    assert_round_trip(&Convention::BZIP2.code(&ladder(20)).unwrap(), &[19u8, 20], 40);
    let too_long = |length, max_length| Err(Error::TooLong { length, max_length });
    assert_eq!(Convention::BZIP2.code(&ladder(21)), too_long(21, 20));
    assert_round_trip(&Code::canonical(&ladder(64)).unwrap(), &[63u8, 0, 64, 64], 193);
    assert_eq!(Code::canonical(&ladder(65)), too_long(65, 64));
}

#[test]
fn a_codeword_never_outgrows_its_integer() {
    let doubling: Vec<u64> = [1].into_iter().chain((0..40).map(|i| 1 << i)).collect();
    assert_round_trip(&Code::from_weights(&doubling).unwrap(), &[0u8, 1, 2, 40], 40 + 40 + 39 + 1);

    let pairs = std::iter::successors(Some((1u64, 1u64)), |&(a, b)| Some((b, a.checked_add(b)?)));
    let fibonacci: Vec<u64> = pairs.map(|(weight, _)| weight).take(90).collect();
    let lengths = Huffman.lengths(&fibonacci).unwrap();
    assert_eq!(lengths.max_length(), 89);
    for error in [Code::canonical(&lengths).err(), TableDecoder::canonical(&lengths).err()] {
        assert!(error.unwrap().to_string().contains("a length limit of 64"));
    }
    let code = Code::from_weights(&fibonacci).unwrap();
    assert_eq!(code.lengths().max_length(), 64);
    assert_round_trip(&code, &Vec::from_iter(0..90u8), code.lengths().cost(&[1; 90]) as usize);
}

#[test]
fn the_limiter_is_optimal() {
    let weights = [32, 16, 8, 4, 2, 1, 1];
    let cost = |limit| LengthLimited::new(limit).lengths(&weights).map(|l| l.cost(&weights));
    assert_eq!((cost(4), cost(3)), (Ok(136), Ok(160)));
    assert_eq!(cost(2), Err(Error::LimitTooSmall { symbols: 7, max_length: 2, needed: 3 }));
}

#[test]
fn sums_may_overflow() {
    let weights = [1 << 63, 1 << 63, 1 << 63, 1];
    for lengths in [Huffman.lengths(&weights), LengthLimited::new(2).lengths(&weights)] {
        assert_eq!(lengths.unwrap().cost(&weights), (6 << 63) + 2);
    }
}

#[test]
fn the_tail_fits_the_bit_buffer() {
    let code = Code::canonical(&ladder(15)).unwrap();
    for zeros in 0..64 {
        assert_round_trip(&code, &[vec![0u8; zeros], vec![15; 4]].concat(), zeros + 60);
    }
}

#[test]
fn a_missing_symbol_is_named() {
    let (alphabet, weights) = Alphabet::count("aabc".chars()).unwrap();
    let (code, mut writer) = (Code::from_weights(&weights).unwrap(), BitWriter::default());
    let error = alphabet.encode(&code, &['a', 'b', 'd'], &mut writer).unwrap_err();
    assert_eq!(error.to_string(), "the code has no codeword for symbol 'd', at position 2");

    let code = Code::from_weights(Histogram::of(b"aabc").counts()).unwrap();
    let error = PLAIN.encode(&code, b"abd").unwrap_err();
    assert_eq!((*error.symbol(), error.position()), (b'd'.into(), 2));
}
