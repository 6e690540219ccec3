//! Building skeletons, and coding with them.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hc_benches::{Corpus, sample};
use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Decode, Encode, Huffman, LengthBuilder, Padding,
};
use hc_skeleton::{OptimalSkeleton, Shape, Skeleton, SkeletonCode, SkeletonDecoder};

fn weights(name: &str) -> Vec<u64> {
    Corpus::from_env().weights(name).expect("the corpus has these weights")
}

fn build(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("skeleton/build");
    let ruler = (1..=3000u64).map(|i| i & i.wrapping_neg()).collect();
    for (name, weights) in [("wordfreq-he", weights("wordfreq-he")), ("ruler-3000", ruler)] {
        group.bench_function(format!("optimal/{name}"), |bencher| {
            bencher.iter(|| OptimalSkeleton::new().lengths(black_box(&weights)).unwrap());
        });
    }
    let lengths = Huffman.lengths(&weights("kjv-bigrams")).unwrap();
    let mut skeleton = Skeleton::default();
    group.bench_function("smallest/kjv-bigrams", |bencher| {
        bencher.iter(|| black_box(&mut skeleton).rebuild(black_box(lengths.q_source())).unwrap());
    });
}

fn encoded(code: &impl Encode, message: &[u32]) -> Vec<u8> {
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    code.encode(message, &mut writer).unwrap();
    writer.finish(Padding::Zeros)
}

fn code(criterion: &mut Criterion) {
    let weights = weights("wordfreq-en");
    let message = sample(&weights, 1 << 18);
    let code = SkeletonCode::optimal(&weights).unwrap();
    let canonical = encoded(&Code::canonical(code.lengths()).unwrap(), &message);
    let smallest = encoded(&code, &message);

    let mut group = criterion.benchmark_group("skeleton/wordfreq-en");
    group.throughput(Throughput::Elements(message.len() as u64));
    group.bench_function("encode", |bencher| bencher.iter(|| encoded(&code, black_box(&message))));
    for (name, shape, stream) in [
        ("sk", Shape::Sk, &canonical),
        ("sk2", Shape::Sk2, &canonical),
        ("optimal", Shape::Smallest, &smallest),
    ] {
        let decoder = SkeletonDecoder::new(code.lengths(), shape).unwrap();
        let mut symbols = vec![0u32; message.len()];
        let decode = |symbols: &mut [u32]| {
            decoder.decode_into(&mut BitReader::new(stream, BitOrder::MsbFirst), symbols).unwrap();
        };
        decode(&mut symbols);
        assert!(symbols == message, "{name} decoded other symbols");
        group.bench_function(format!("decode/{name}"), |bencher| {
            bencher.iter(|| decode(black_box(&mut symbols)));
        });
    }
}

criterion_group!(benches, build, code);
criterion_main!(benches);
