use fastrand::Rng;
use hc_core::{BitOrder, BitReader, BitWriter, Decode, Encode, Lengths, Padding, QSource};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, Scan, TrimmedFusion};
use hc_succinct::{Arity, FusionTree, Options, Part, SortedCoder, SuccinctCoder, WaveletTree};

use crate::codes;
use crate::wavelet::ARITIES;

/// Holds the size that a value reports to what a counting allocator saw it keep.
fn check<T>(build: impl FnOnce() -> T, reported_bytes: impl FnOnce(&T) -> usize) {
    let mut value = None;
    let heap = allocation_counter::measure(|| value = Some(Box::new(build())));
    assert_eq!(reported_bytes(&value.unwrap()) as i64, heap.bytes_current);
}

#[test]
fn reports_match_a_counting_allocator() {
    for lengths in [codes::zipf(70_000), codes::staircase(64), Lengths::default()] {
        for arity in ARITIES {
            let options = Options::new().arity(arity);
            let coder = || SuccinctCoder::with_options(&lengths, options).unwrap();
            check(coder, |coder| coder.size().total_bytes());
            let tree = || WaveletTree::with_arity(lengths.as_slice(), arity);
            check(tree, WaveletTree::size_in_bytes);
        }
        let sorted = || SortedCoder::new(lengths.q_source()).unwrap();
        check(sorted, |coder| coder.size().total_bytes());
        check(|| sorted().with_finder::<Scan>(), |coder| coder.size().total_bytes());
        check(|| sorted().with_finder::<ExponentialSearch>(), |coder| coder.size().total_bytes());
        check(|| sorted().with_finder::<FusionSearch>(), |coder| coder.size().total_bytes());
        check(|| sorted().with_finder::<TrimmedFusion>(), |coder| coder.size().total_bytes());
    }
    check(|| (0..1000).collect::<FusionTree>(), FusionTree::size_in_bytes);
}

#[test]
fn a_vocabulary_takes_less_than_its_packed_lengths() {
    let lengths = codes::zipf(100_000);
    let size = SuccinctCoder::new(&lengths).unwrap().size();
    assert!(size.bits_per_symbol() < f64::from(lengths.max_length()).log2(), "{size}");
    assert_eq!(size.parts().map(|(_, bytes)| 8 * bytes as u64).sum::<u64>(), size.total_bits());
    assert_eq!(size.to_string().lines().count(), 9);
}

#[test]
fn a_lower_arity_has_a_table_of_one_symbol_in_64() {
    let options = Options::new().arity(Arity::Four);
    let size = SuccinctCoder::with_options(&codes::zipf(100_000), options).unwrap().size();
    assert_eq!(size.bytes(Part::CommonSymbols), 100_000 / 64 * (17 + 8) / 8 + 16);
}

fn entropy(lengths: &Lengths) -> f64 {
    let mut sorted = lengths.as_slice().to_vec();
    sorted.sort_unstable();
    let shares = sorted.chunk_by(u8::eq).map(|run| run.len() as f64 / sorted.len() as f64);
    shares.map(|share| -share * share.log2()).sum()
}

#[test]
fn a_vocabulary_keeps_each_budget_over_the_entropy_of_its_lengths() {
    // Huffman's lengths for the words of GCIDE, and for wordfreq's English.
    let gcide = [
        0, 0, 0, 0, 5, 4, 7, 14, 28, 59, 121, 246, 535, 1088, 1938, 3406, 5745, 9332, 13_529,
        26_862, 61_422, 157_124,
    ];
    let english = [
        0, 0, 0, 1, 4, 3, 11, 21, 35, 72, 108, 309, 626, 1062, 1686, 2626, 3793, 5647, 7830,
        11_226, 15_477, 20_991, 30_084, 43_512, 61_683, 90_959, 23_414,
    ];
    let third = english.map(|count| count / 3);
    let real = [&gcide[..], &english, &third]
        .map(|counts| codes::scattered(&QSource::new(counts).unwrap(), &mut Rng::with_seed(1)));
    for lengths in real.into_iter().chain([100_000, 180_000].map(codes::zipf)) {
        let size = SuccinctCoder::new(&lengths).unwrap().size();
        let excess = size.bits_per_symbol() - entropy(&lengths);
        // What is left unspent would have bought speed.
        assert!((0.9..=1.0).contains(&excess), "{excess}\n{size}");

        let size = SuccinctCoder::with_options(&lengths, Options::new().compact()).unwrap().size();
        let excess = size.bits_per_symbol() - entropy(&lengths);
        // With many lengths, the tree's edges still weigh on a hundred thousand symbols.
        let most = if lengths.q_source().counts() == third { 0.85 } else { 0.7 };
        assert!((0.65..=most).contains(&excess), "{excess}\n{size}");
    }
}

fn assert_guarantee(lengths: Vec<u8>) {
    let lengths = Lengths::new(lengths).unwrap();
    let max_length = f64::from(lengths.max_length().max(2));
    let bound =
        lengths.len() as f64 * (max_length.log2() + 1.0) / 8.0 + 128.0 * max_length + 2048.0;
    let size = SuccinctCoder::new(&lengths).unwrap().size();
    assert!(size.total_bytes() as f64 <= bound, "ℓmax = {max_length}, over {bound}\n{size}");
}

#[test]
fn evenly_spread_lengths_keep_the_guarantee_in_any_order() {
    let mut random = Rng::with_seed(1);
    let small = (0..=64).flat_map(|max_length| [1, 16, 256].map(|each| (max_length, each)));
    for (max_length, each) in small.chain([16, 22, 32, 46, 64].map(|length| (length, 8192))) {
        let mut lengths = codes::even(max_length, each);
        assert_guarantee(lengths.clone());
        random.shuffle(&mut lengths);
        assert_guarantee(lengths);
    }
}

#[test]
fn skewed_and_nearly_empty_codes_keep_the_guarantee() {
    for q_source in codes::q_sources().iter().step_by(7) {
        assert_guarantee(codes::sorted(q_source).into_vec());
    }
    for used in [&[][..], &[1], &[1, 2, 2], &[1, 2, 3, 4, 4]] {
        assert_guarantee([used, &[0; 200_000]].concat());
    }
    // Counts that halve give the deepest tree.
    let halving = (0..18).flat_map(|level| vec![level + 5; 1 << level]);
    assert_guarantee(halving.collect());
}

#[test]
fn the_sorted_coder_keeps_its_documented_bound() {
    for q_source in codes::q_sources() {
        let bytes = SortedCoder::new(&q_source).unwrap().size().total_bytes();
        assert!(bytes < 400 + 12 * usize::from(q_source.max_length()), "{bytes}");
    }
}

#[test]
fn coding_allocates_nothing() {
    let coder = SuccinctCoder::new(&codes::zipf(3000)).unwrap();
    let symbols: Vec<u32> = (0..3000).collect();
    let mut writer = BitWriter::with_buffer(BitOrder::MsbFirst, Vec::with_capacity(1 << 16));
    let mut decoded = vec![0_u32; symbols.len()];
    let mut bytes = Vec::new();
    let heap = allocation_counter::measure(|| {
        coder.encode(&symbols, &mut writer).unwrap();
        bytes = writer.finish(Padding::Zeros);
        coder.decode_into(&mut BitReader::new(&bytes, BitOrder::MsbFirst), &mut decoded).unwrap();
    });
    assert_eq!((heap.count_total, decoded), (0, symbols));
}
