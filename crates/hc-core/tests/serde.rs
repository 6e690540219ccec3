//! The stored form of each type, which is kept for good, and its checks on the way in.

use std::fmt::Debug;

use hc_core::{
    Alphabet, Code, Codeword, Convention, Histogram, Huffman, LengthLimited, Lengths, QSource,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn from_binary<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let decoded = bincode::serde::decode_from_slice(bytes, bincode::config::standard());
    decoded.ok().map(|(value, _)| value)
}

fn assert_stored_as<T>(value: &T, json: &str, binary: &[u8])
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    assert_eq!(serde_json::to_string(value).unwrap(), json);
    assert_eq!(&serde_json::from_str::<T>(json).unwrap(), value);
    assert_eq!(bincode::serde::encode_to_vec(value, bincode::config::standard()).unwrap(), binary);
    assert_eq!(from_binary::<T>(binary).as_ref(), Some(value));

    for end in 0..binary.len() {
        assert_eq!(from_binary::<T>(&binary[..end]), None);
    }
    // A flipped bit may give another value, but only one that passes the checks again.
    for bit in 0..8 * binary.len() {
        let mut damaged = binary.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        if let Some(other) = from_binary::<T>(&damaged) {
            let json = serde_json::to_string(&other).unwrap();
            assert_eq!(serde_json::from_str::<T>(&json).unwrap(), other);
        }
    }
}

fn assert_refused<T: DeserializeOwned + Debug>(json: &str, reason: &str) {
    let error = serde_json::from_str::<T>(json).unwrap_err().to_string();
    assert!(error.contains(reason), "{json}: {error}");
}

#[test]
fn stored_forms() {
    let lengths = Lengths::new(vec![1, 0, 2, 2]).unwrap();
    assert_stored_as(&lengths, "[1,0,2,2]", &[4, 1, 0, 2, 2]);
    assert_stored_as(lengths.q_source(), "[1,2]", &[2, 1, 2]);
    assert_stored_as(&Codeword::new(2, 3), r#""010""#, &[2, 3]);
    assert_stored_as(&Codeword::EMPTY, r#""""#, &[0, 0]);
    let code = Code::canonical(&lengths).unwrap();
    assert_stored_as(&code, r#"["0",null,"10","11"]"#, &[4, 1, 0, 1, 0, 1, 2, 2, 1, 3, 2]);
    assert_stored_as(&Alphabet::new(['z', 'a']).unwrap(), r#"["z","a"]"#, b"\x02za");
    assert_stored_as(&Histogram::of(b"bab"), "[[97,1],[98,2]]", &[2, 97, 1, 98, 2]);
    let widest = [1, 252, 255, 255, 255, 255, 1];
    assert_stored_as(&Histogram::of(&[u32::MAX]), "[[4294967295,1]]", &widest);
    assert_stored_as(&Huffman, "null", &[]);
    assert_stored_as(&LengthLimited::new(15), r#"{"max_length":15}"#, &[15]);
    let vorbis = concat!(
        r#"{"max_length":32,"dealing":"lowest_free","completeness":"required","#,
        r#""lone_symbol":"either_bit","bit_order":"lsb_first","padding":"zeros"}"#
    );
    let rules = Convention::VORBIS.with_completeness(hc_core::Completeness::Required);
    assert_stored_as(&rules, vorbis, &[32, 2, 1, 1, 1, 0]);
}

/// Binary formats number the variants, so their order is kept as well as their names.
#[test]
fn every_option_keeps_its_name_and_number() {
    use hc_core::{BitOrder::*, Completeness::*, Dealing::*, LoneSymbol::*, Padding::*};
    assert_stored_as(
        &[MsbFirst, LsbFirst, Backward],
        r#"["msb_first","lsb_first","backward"]"#,
        &[0, 1, 2],
    );
    assert_stored_as(&[Zeros, Ones], r#"["zeros","ones"]"#, &[0, 1]);
    assert_stored_as(
        &[ShortestFirst, LongestFirst, LowestFree, SmallestSkeleton],
        r#"["shortest_first","longest_first","lowest_free","smallest_skeleton"]"#,
        &[0, 1, 2, 3],
    );
    assert_stored_as(
        &[Unchecked, Required, RequiredUnlessTrivial, AllOnesReserved],
        r#"["unchecked","required","required_unless_trivial","all_ones_reserved"]"#,
        &[0, 1, 2, 3],
    );
    assert_stored_as(
        &[RequiredUnlessLone, EverySymbol, EndOfStringReserved],
        r#"["required_unless_lone","every_symbol","end_of_string_reserved"]"#,
        &[4, 5, 6],
    );
    assert_stored_as(
        &[OneBit, EitherBit, ZeroBits],
        r#"["one_bit","either_bit","zero_bits"]"#,
        &[0, 1, 2],
    );
    // Fields have only their order there, which needs values that differ.
    let jpeg = concat!(
        r#"{"max_length":16,"dealing":"shortest_first","completeness":"all_ones_reserved","#,
        r#""lone_symbol":"zero_bits","bit_order":"msb_first","padding":"ones"}"#
    );
    assert_stored_as(&Convention::JPEG.with_lone_symbol(ZeroBits), jpeg, &[16, 0, 3, 2, 0, 1]);
}

#[test]
fn a_convention_may_name_only_some_options() {
    let read = |json| serde_json::from_str::<Convention>(json).unwrap();
    assert_eq!(read(r#"{"max_length":20}"#), Convention::new().with_max_length(20));
    assert_eq!(read(r#"{"max_length":200}"#), Convention::new().with_max_length(200));
}

#[test]
fn a_code_is_not_stored_with_a_codeword_missing() {
    let q_source = QSource::new(&[0, 3]).unwrap();
    let code = Convention::JPEG.code_from_table(&q_source, &[1u8, 0, 1], 2).unwrap();
    assert!(serde_json::to_string(&code).unwrap_err().to_string().contains("table_of"));
}

#[test]
fn what_a_constructor_refuses_is_refused() {
    assert_refused::<Lengths>("[1,1,1]", "no prefix code has these lengths");
    assert_refused::<QSource>("[1,3]", "no prefix code has these lengths");
    assert_refused::<QSource>(&format!("[{}1]", "0,".repeat(255)), "256 bits");
    assert_refused::<QSource>(&format!("[{}4294967295,1]", "0,".repeat(40)), "at most 4294967295");
    assert_refused::<Codeword>(r#""012""#, "'2'");
    assert_refused::<Codeword>(&format!("{:?}", "0".repeat(65)), "65 bits");
    assert_refused::<Code>(r#"["0","01"]"#, "not a prefix code");
    assert_refused::<Alphabet<String>>(r#"["a","b","a"]"#, "position 2");
    assert_refused::<Histogram<u8>>("[[1,1],[1,2]]", "position 1");
    assert_refused::<Histogram<u8>>("[[256,1]]", "u8");
    assert_refused::<Histogram<u16>>("[[1,18446744073709551615]]", "add up to more");
    assert_refused::<Convention>(r#"{"limit":9}"#, "unknown field");
    assert_eq!([&[4, 2], &[0, 65]].map(|bytes| from_binary::<Codeword>(bytes)), [None, None]);
}

#[test]
fn a_huge_stored_size_allocates_nothing_like_it() {
    let claim = [[253].as_slice(), &(1u64 << 50).to_le_bytes(), &[1, 1]].concat();
    assert_eq!(from_binary::<Lengths>(&claim), None);
    assert_eq!(from_binary::<QSource>(&claim), None);
    assert_eq!(from_binary::<Code>(&claim), None);
    assert_eq!(from_binary::<Alphabet<u64>>(&claim), None);
    assert_eq!(from_binary::<Histogram<u32>>(&claim), None);
}
