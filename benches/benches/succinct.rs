//! The succinct coders, and the trees and finders that they are made of.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hc_benches::{Corpus, sample, shuffled};
use hc_core::{
    BitOrder, BitReader, BitWriter, Decode, Encode, Huffman, LengthBuilder, Lengths, Padding,
};
use hc_succinct::finder::{
    ExponentialSearch, FusionSearch, GuidedScan, LengthFinder, Scan, TrimmedFusion,
};
use hc_succinct::{Arity, FusionTree, SortedCoder, SuccinctCoder, WaveletTree};

const QUERIES: usize = 1 << 16;

fn weights() -> Vec<u64> {
    shuffled(Corpus::from_env().weights("gcide-words").expect("the corpus has the weights"))
}

fn huffman(weights: &[u64]) -> Lengths {
    Huffman.lengths(weights).expect("there are few enough symbols")
}

fn random_words() -> Vec<u64> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..QUERIES).map(|_| random.u64(..)).collect()
}

fn both_ways(criterion: &mut Criterion, name: &str, coder: &(impl Encode + Decode), text: &[u32]) {
    let encode = || {
        let mut writer = BitWriter::new(BitOrder::MsbFirst);
        coder.encode(black_box(text), &mut writer).expect("every symbol has a codeword");
        writer.finish(Padding::Zeros)
    };
    let (bytes, mut decoded) = (encode(), vec![0_u32; text.len()]);
    let reader = || BitReader::new(black_box(&bytes), BitOrder::MsbFirst);
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(text.len() as u64));
    group.bench_function("encode", |b| b.iter(encode));
    group.bench_function("decode", |b| {
        b.iter(|| coder.decode_into(&mut reader(), &mut decoded).expect("the stream is whole"));
    });
    group.bench_function("decode singly", |b| {
        b.iter(|| {
            let mut reader = reader();
            decoded.fill_with(|| coder.decode(&mut reader).expect("the stream is whole"));
        });
    });
}

fn coders(criterion: &mut Criterion) {
    let mut weights = weights();
    let lengths = huffman(&weights);
    let build = || SuccinctCoder::new(black_box(&lengths)).expect("the codewords are short");
    criterion.bench_function("succinct/build", |b| b.iter(build));
    both_ways(criterion, "succinct", &build(), &sample(&weights, QUERIES));

    weights.sort_unstable_by(|a, b| b.cmp(a));
    let sorted = SortedCoder::new(lengths.q_source()).expect("the codewords are short");
    both_ways(criterion, "sorted", &sorted, &sample(&weights, QUERIES));
}

fn finders(criterion: &mut Criterion) {
    fn finder<F: LengthFinder>(criterion: &mut Criterion, name: &str, lengths: &Lengths) {
        let finder = F::new(lengths.q_source()).expect("the codewords are short");
        let windows = random_words();
        let mut group = criterion.benchmark_group("finder");
        group.throughput(Throughput::Elements(QUERIES as u64)).bench_function(name, |b| {
            b.iter(|| windows.iter().map(|&window| u32::from(finder.length(window))).sum::<u32>());
        });
    }
    let lengths = huffman(&weights());
    finder::<GuidedScan>(criterion, "guided scan", &lengths);
    finder::<Scan>(criterion, "scan", &lengths);
    finder::<ExponentialSearch>(criterion, "exponential search", &lengths);
    finder::<FusionSearch>(criterion, "fusion tree", &lengths);
    finder::<TrimmedFusion>(criterion, "trimmed fusion trees", &lengths);
}

fn wavelet_tree(criterion: &mut Criterion) {
    let lengths = huffman(&weights());
    let positions: Vec<_> = random_words().iter().map(|&w| w as usize % lengths.len()).collect();
    let mut group = criterion.benchmark_group("wavelet tree");
    group.throughput(Throughput::Elements(QUERIES as u64));
    for arity in [Arity::Two, Arity::Four, Arity::Eight] {
        let tree = WaveletTree::with_arity(lengths.as_slice(), arity);
        let answers = || positions.iter().filter_map(|&position| tree.access_and_rank(position));
        let ranked: Vec<_> = answers().collect();
        group.bench_function(format!("access and rank/{arity:?}"), |b| {
            b.iter(|| answers().map(|(_, rank)| rank).max());
        });
        group.bench_function(format!("select/{arity:?}"), |b| {
            b.iter(|| ranked.iter().map(|&(value, rank)| tree.select(value, rank)).max());
        });
    }
}

fn fusion_tree(criterion: &mut Criterion) {
    let words = random_words();
    let mut group = criterion.benchmark_group("fusion tree");
    group.throughput(Throughput::Elements(QUERIES as u64));
    for keys in [35, 10_000] {
        let tree: FusionTree = words[..keys].iter().copied().collect();
        group.bench_function(format!("pred/{keys}"), |b| {
            b.iter(|| words.iter().map(|&query| tree.pred(query)).max());
        });
    }
}

criterion_group!(benches, coders, finders, wavelet_tree, fusion_tree);
criterion_main!(benches);
