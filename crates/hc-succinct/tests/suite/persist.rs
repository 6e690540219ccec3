use std::fmt::Debug;

use hc_core::{Decode, Encode, Lengths, Lookup};
use hc_succinct::finder::TrimmedFusion;
use hc_succinct::{Arity, FusionTree, Options, SortedCoder, SuccinctCoder, WaveletTree};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{from_str, to_string};

use crate::codes;

/// `value` comes back, no truncation loads, and whatever loads after a flipped bit `works`.
fn check<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T, works: impl Fn(&T)) {
    let config = bincode::config::standard();
    let load = |bytes: &[u8]| bincode::serde::decode_from_slice::<T, _>(bytes, config);
    let bytes = bincode::serde::encode_to_vec(value, config).unwrap();
    assert_eq!(&load(&bytes).unwrap().0, value);
    assert_eq!(&from_str::<T>(&to_string(value).unwrap()).unwrap(), value);
    for end in 0..bytes.len() {
        assert!(load(&bytes[..end]).is_err());
        for bit in 0..8 {
            let mut damaged = bytes.clone();
            damaged[end] ^= 1 << bit;
            load(&damaged).iter().for_each(|(loaded, _)| works(loaded));
        }
    }
}

fn assert_stored_as<T>(value: &T, json: &str, binary: &[u8])
where
    T: Serialize + DeserializeOwned + PartialEq + Debug,
{
    assert_eq!(to_string(value).unwrap(), json);
    assert_eq!(bincode::serde::encode_to_vec(value, bincode::config::standard()).unwrap(), binary);
    check(value, |_| ());
}

fn decodes_its_own_codewords(coder: &(impl Encode + Decode)) {
    for (symbol, codeword) in (0..100).filter_map(|symbol| Some((symbol, coder.codeword(symbol)?)))
    {
        let found = Lookup::Found { symbol, length: codeword.length() };
        assert_eq!(coder.lookup(codeword.left_aligned()), found);
    }
}

#[test]
fn coders_come_back_or_are_refused() {
    for lengths in [codes::zipf(90), codes::staircase(64), Lengths::default()] {
        let options = Options::new().arity(Arity::Four).common_symbols(7);
        let coder = SuccinctCoder::with_options(&lengths, options).unwrap();
        check(&coder, decodes_its_own_codewords);
        check(&coder.with_finder::<TrimmedFusion>(), decodes_its_own_codewords);
        check(&SortedCoder::new(lengths.q_source()).unwrap(), decodes_its_own_codewords);
    }
}

#[test]
fn a_coder_comes_back_with_the_tree_that_it_chose() {
    for lengths in [3, 5, 30, 300, 3000, 30_000].map(codes::zipf) {
        for options in [Options::new(), Options::new().compact(), Options::new().common_symbols(2)]
        {
            let coder = SuccinctCoder::with_options(&lengths, options).unwrap();
            assert!(from_str::<SuccinctCoder>(&to_string(&coder).unwrap()).unwrap() == coder);
        }
    }
}

#[test]
fn trees_come_back_or_are_refused() {
    check(&WaveletTree::new(b"abracadabra"), |tree| {
        assert!(tree.iter().all(|value| tree.select(value, 0).is_some()));
    });
    check(&(0..20).map(|key| key << 40).collect::<FusionTree>(), |tree| {
        assert!(tree.iter().all(|key| tree.pred(key) == Some(key)));
    });
}

#[test]
fn the_stored_form_is_the_lengths_and_the_options() {
    let coder = SuccinctCoder::new(&Lengths::new(vec![2, 1, 2]).unwrap()).unwrap();
    let stored = r#"{"lengths":[2,1,2],"options":{"arity":"two","common_symbols":0}}"#;
    assert_stored_as(&coder, stored, &[3, 2, 1, 2, 0, 1, 0]);
    assert_eq!(from_str::<SuccinctCoder>(r#"{"lengths":[2,1,2],"options":{}}"#).unwrap(), coder);
}

#[test]
fn a_stored_table_size_cannot_outgrow_the_code() {
    let stored = r#"{"lengths":[1,1],"options":{"common_symbols":4000000000}}"#;
    assert!(from_str::<SuccinctCoder>(stored).unwrap().size().total_bytes() < 1024);
}

#[test]
fn a_stored_count_is_not_trusted_with_memory() {
    fn refuses<T: DeserializeOwned>() {
        let config = bincode::config::standard();
        let bytes = bincode::serde::encode_to_vec((1_u64 << 31, [1_u8; 2]), config).unwrap();
        let heap = allocation_counter::measure(|| {
            assert!(bincode::serde::decode_from_slice::<T, _>(&bytes, config).is_err());
        });
        assert!(heap.bytes_max <= 2 << 20, "{}", heap.bytes_max);
    }
    refuses::<SuccinctCoder>();
    refuses::<SortedCoder>();
    refuses::<WaveletTree>();
    refuses::<FusionTree>();
}

#[test]
fn the_trees_and_the_sorted_coder_keep_their_stored_forms() {
    let tree = WaveletTree::new(&[7, 0, 3, 7]);
    assert_stored_as(&tree, r#"{"values":[7,0,3,7],"arity":"four"}"#, &[4, 7, 0, 3, 7, 1]);
    assert_stored_as(&FusionTree::from_iter([9, 2]), "[2,9]", &[2, 2, 9]);
    let coder = SortedCoder::new(codes::staircase(3).q_source()).unwrap();
    assert_stored_as(&coder, "[1,1,2]", &[3, 1, 1, 2]);
    assert_stored_as(&Options::new(), r#"{"arity":"eight","common_symbols":null}"#, &[2, 0]);
    let compact = r#"{"arity":"compact","common_symbols":null}"#;
    assert_stored_as(&Options::new().compact(), compact, &[3, 0]);
}

#[test]
fn impossible_structures_are_refused_with_the_reason() {
    let reason = |stored| from_str::<SuccinctCoder>(stored).unwrap_err().to_string();
    assert!(reason(r#"{"lengths":[1,1,1],"options":{}}"#).contains("no prefix code"));
    assert!(reason(r#"{"lengths":[65],"options":{}}"#).contains("length limit"));
    assert!(from_str::<SortedCoder>("[3]").unwrap_err().to_string().contains("no prefix code"));
    assert!(from_str::<FusionTree>("[2,1]").unwrap_err().to_string().contains("ascend"));
}
