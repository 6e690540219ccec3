use fastrand::Rng;
use hc_core::{Code, Error, QSource};
use hc_succinct::finder::{
    ExponentialSearch, FusionSearch, GuidedScan, LengthFinder, Scan, TrimmedFusion,
};

use crate::codes;

/// Holds a finder to the list of all codewords.
fn check<F: LengthFinder>() {
    let mut random = Rng::with_seed(1);
    for q_source in codes::q_sources() {
        let finder = F::new(&q_source).unwrap();
        let code = Code::canonical(&codes::sorted(&q_source)).unwrap();
        for (_, codeword) in code.iter() {
            let rest = u64::MAX.unbounded_shr(codeword.length().into());
            for suffix in [0, rest, rest & random.u64(..)] {
                let length = finder.length(codeword.left_aligned() | suffix);
                assert_eq!(length, codeword.length(), "{codeword} of {q_source}");
            }
        }
        assert_eq!(finder.length(u64::MAX), q_source.max_length());
        assert_eq!(finder.first(0), None);
        for length in (1..=66).chain([u8::MAX]) {
            let first = code.iter().map(|(_, word)| word).find(|word| word.length() >= length);
            assert_eq!(finder.first(length), first.map(|word| word.left_aligned()), "{q_source}");
        }
    }
    let too_long = F::new(codes::staircase(65).q_source());
    assert!(matches!(too_long, Err(Error::TooLong { length: 65, .. })));
}

#[test]
fn scan() {
    check::<Scan>();
}

#[test]
fn guided_scan() {
    check::<GuidedScan>();
}

#[test]
fn exponential_search() {
    check::<ExponentialSearch>();
}

#[test]
fn fusion_search() {
    check::<FusionSearch>();
}

#[test]
fn trimmed_fusion() {
    check::<TrimmedFusion>();
}

#[test]
fn trimmed_fusion_finds_long_tailed_codewords_that_start_with_zero() {
    // First[20] is all zeros, and First[21] starts with 01.
    let counts = [vec![0; 19], vec![1 << 18, 3 << 19]].concat();
    let finder = TrimmedFusion::new(&QSource::new(&counts).unwrap()).unwrap();
    assert_eq!([0, (1 << 62) - 1, 1 << 62].map(|window| finder.length(window)), [20, 20, 21]);
    assert_eq!(finder.first(21), Some(1 << 62));
}

#[test]
fn trimmed_fusion_finds_a_predecessor_many_groups_back() {
    // After First[1] = 0 comes 1 and 31 zeros, whose length serves windows of up to 64 ones.
    let counts = [vec![1], vec![0; 30], vec![1 << 31]].concat();
    let finder = TrimmedFusion::new(&QSource::new(&counts).unwrap()).unwrap();
    for ones in 1..=64 {
        assert_eq!(finder.length(u64::MAX << (64 - ones)), 32);
    }
}

#[test]
fn trimming_saves_space_on_deep_codes() {
    let lengths = codes::staircase(64);
    let trimmed = TrimmedFusion::new(lengths.q_source()).unwrap().size_in_bytes();
    assert!(trimmed < Scan::new(lengths.q_source()).unwrap().size_in_bytes(), "{trimmed}");
    assert!(3 * trimmed < FusionSearch::new(lengths.q_source()).unwrap().size_in_bytes());
}
