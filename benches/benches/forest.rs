//! Criterion benchmarks of hc-forest.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hc_benches::{sample, shuffled, zipf};
use hc_forest::{
    Arity, ByteDecoder, ByteEncoder, Constraints, DigitDecoder, DigitEncoder, MaryCode,
};

const SYMBOLS: usize = 100_000;

fn weights() -> Vec<u64> {
    shuffled(zipf(SYMBOLS, 20_000_000))
}

fn construction(criterion: &mut Criterion) {
    let weights = weights();
    let mut group = criterion.benchmark_group("forest/build");
    group.throughput(Throughput::Elements(SYMBOLS as u64)).sample_size(20);
    let free = Constraints::new();
    for (name, arity, trees, constraints) in [
        ("arity 2", 2, 1, free),
        ("arity 256", 256, 1, free),
        ("arity 3, 10 trees", 3, 10, free),
        ("arity 2, reserve 20", 2, 1, free.reserve(20)),
        ("arity 256, reserve 2", 256, 1, free.reserve(2)),
        ("arity 3, limit 12", 3, 1, free.max_length(12)),
    ] {
        let empty = MaryCode::empty_forest(Arity::new(arity).unwrap(), trees).unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let mut code = empty.clone();
                code.extend(&weights, constraints).unwrap();
                code
            });
        });
    }
    group.finish();
}

fn streams(criterion: &mut Criterion) {
    let weights = weights();
    let message = sample(&weights, 1 << 18);
    let code = MaryCode::optimal(Arity::BYTE, &weights).unwrap();
    let (mut digits, mut bytes, mut symbols) = (Vec::new(), Vec::new(), Vec::new());
    let (digit_encoder, digit_decoder) = (DigitEncoder::new(&code), DigitDecoder::new(&code));
    let (encoder, decoder) = (ByteEncoder::new(&code).unwrap(), ByteDecoder::new(&code).unwrap());
    digit_encoder.encode(&message, &mut digits).unwrap();
    encoder.encode(&message, &mut bytes).unwrap();

    let mut group = criterion.benchmark_group("forest/stream");
    group.throughput(Throughput::Elements(message.len() as u64)).sample_size(20);
    group.bench_function("decode digits", |bencher| {
        bencher.iter(|| {
            symbols.clear();
            digit_decoder.decode(&digits, &mut symbols).unwrap();
        });
    });
    group.bench_function("decode bytes", |bencher| {
        bencher.iter(|| {
            symbols.clear();
            decoder.decode(&bytes, &mut symbols).unwrap();
        });
    });
    group.bench_function("encode digits", |bencher| {
        bencher.iter(|| {
            digits.clear();
            digit_encoder.encode(&message, &mut digits).unwrap();
        });
    });
    group.bench_function("encode bytes", |bencher| {
        bencher.iter(|| {
            bytes.clear();
            encoder.encode(&message, &mut bytes).unwrap();
        });
    });
    group.finish();
}

criterion_group!(benches, construction, streams);
criterion_main!(benches);
