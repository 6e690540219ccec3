use hc_core::{BitOrder, BitReader, BitWriter, Decode, Encode, Lengths, Padding};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, Scan, TrimmedFusion};
use hc_succinct::{FusionTree, Options, Part, SortedCoder, SuccinctCoder, WaveletTree};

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
    assert_eq!(size.bytes(Part::CommonSymbols), 100_000 / 64 * (17 + 8) / 8 + 16);
    assert_eq!(size.to_string().lines().count(), 9);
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
