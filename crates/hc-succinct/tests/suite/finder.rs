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

/// A complete code: a staircase, whose last step holds a Zipf-like code of `height` more levels.
fn deep(stairs: usize, height: u32, share: u32) -> QSource {
    let (mut counts, mut inner) = (vec![1; stairs], 1_u32);
    for _ in 1..height {
        let leaves = 2 * inner / share;
        counts.push(leaves);
        inner = 2 * inner - leaves;
    }
    QSource::new(&[counts, vec![2 * inner]].concat()).unwrap()
}

fn deep_codes() -> impl Iterator<Item = QSource> {
    let shapes = (1..=31).flat_map(|height| [2, 3, 12, 1000].map(|share| (height, share)));
    shapes.flat_map(|(height, share)| {
        [0, 5, 20, 64 - height].map(|stairs| deep(stairs as usize, height, share))
    })
}

#[test]
fn trimmed_fusion_agrees_with_a_scan_on_both_sides_of_every_first_codeword() {
    let long_tails = (1..=60).map(|levels| QSource::new(&[vec![0; 4], vec![1; levels]].concat()));
    for q_source in deep_codes().chain(long_tails.map(Result::unwrap)) {
        let (trimmed, scan) =
            (TrimmedFusion::new(&q_source).unwrap(), Scan::new(&q_source).unwrap());
        for length in 1..=q_source.max_length() {
            let first = scan.first(length).unwrap();
            assert_eq!(trimmed.first(length), Some(first), "{q_source}");
            for window in [first.wrapping_sub(1), first, first + 1, first | first.wrapping_sub(1)] {
                assert_eq!(trimmed.length(window), scan.length(window), "{q_source}");
            }
        }
    }
}

/// The bound of the finder's documentation, with its constants.
#[test]
fn trimmed_fusion_keeps_its_bound_on_deep_codes() {
    let complete = codes::q_sources().into_iter().filter(QSource::is_complete);
    for q_source in deep_codes().chain(complete) {
        let bytes = TrimmedFusion::new(&q_source).unwrap().size_in_bytes();
        let (lengths, symbols) = (f64::from(q_source.max_length()), q_source.symbols() as f64);
        let lg = symbols.log2().max(2.0);
        let trees = lengths * 2.0 * lg.log2() + (symbols / lg).min(lengths * lg);
        assert!(bytes as f64 <= 48.0 + 5.0 * lengths + trees / 8.0, "{bytes} for {q_source}");
    }
}

#[test]
fn trimming_pays_from_nine_lengths_on() {
    let bytes = |q_source: &QSource| {
        (
            TrimmedFusion::new(q_source).unwrap().size_in_bytes(),
            Scan::new(q_source).unwrap().size_in_bytes(),
        )
    };
    for (stairs, height) in (0..64).flat_map(|it| (1..=31.min(64 - it)).map(move |h| (it, h))) {
        // With hardly any leaves, a long stretch of levels has long tails, and trimming may lose.
        for (share, most) in [(2, 1.0), (3, 1.0), (12, 1.0), (1000, 1.25)] {
            let (trimmed, plain) = bytes(&deep(stairs as usize, height, share));
            let pays = (trimmed as f64) < most * plain as f64;
            assert!(pays || stairs + height < 9, "{stairs} {height} {share}: {trimmed}, {plain}");
        }
    }
    let (trimmed, plain) = bytes(codes::staircase(8).q_source());
    assert!(trimmed >= plain);
    let (trimmed, plain) = bytes(codes::zipf(100_000).q_source());
    assert!(3 * trimmed < 2 * plain, "{trimmed} against {plain}");
}
