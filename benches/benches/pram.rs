//! Criterion benchmarks of hc-pram.

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use hc_benches::{shuffled, zipf};
use hc_core::LengthBuilder;
use hc_pram::{Emulated, Parallel, Theorem};

fn uniform(symbols: usize, weights: std::ops::Range<u64>) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..symbols).map(|_| rng.u64(weights.clone())).collect()
}

fn parallel(criterion: &mut Criterion) {
    const SYMBOLS: usize = 1 << 20;
    let mut group = criterion.benchmark_group("pram/parallel");
    group.throughput(Throughput::Elements(SYMBOLS as u64)).sample_size(20);
    for (name, weights) in [
        ("zipf", shuffled(zipf(SYMBOLS, 20_000_000))),
        ("uniform", uniform(SYMBOLS, 1..1 << 40)),
        ("crowded", uniform(SYMBOLS, 1 << 40..(1 << 40) + (1 << 24))),
    ] {
        for (mode, builder) in [
            ("1 thread", Parallel::new().threads(1)),
            ("2 threads", Parallel::new().threads(2)),
            ("2 threads, k = 0", Parallel::new().threads(2).error_exponent(0)),
        ] {
            group.bench_function(BenchmarkId::new(name, mode), |bencher| {
                bencher.iter(|| builder.lengths(&weights).unwrap());
            });
        }
    }
    group.finish();
}

fn emulated(criterion: &mut Criterion) {
    let weights = uniform(1 << 12, 1..1 << 40);
    let mut group = criterion.benchmark_group("pram/emulated");
    group.throughput(Throughput::Elements(weights.len() as u64)).sample_size(20);
    for theorem in [Theorem::One, Theorem::Two, Theorem::Three] {
        let builder = Emulated::new(theorem).error_exponent(1);
        group.bench_function(format!("{theorem:?}"), |bencher| {
            bencher.iter(|| builder.run(&weights).unwrap());
        });
    }
    group.finish();
}

criterion_group!(benches, parallel, emulated);
criterion_main!(benches);
