//! The paper's bounds, read from what the machine counted.

use std::ops::RangeInclusive;

use fastrand::Rng;
use hc_pram::machine::Counts;
use hc_pram::{Emulated, Run, Theorem};

use crate::common::assert_within_bound;

const LOG_SIZES: RangeInclusive<u32> = 8..=14;

/// Weights that fill every class which rounding leaves: the worst case for the number of steps.
fn in_any_class(rng: &mut Rng) -> u64 {
    rng.u64(1 << 63..) >> rng.u32(..64)
}

fn uniform(rng: &mut Rng) -> u64 {
    rng.u64(1..)
}

fn draw(log_n: u32, weight: fn(&mut Rng) -> u64) -> Vec<u64> {
    let mut rng = Rng::with_seed(log_n.into());
    (0..1 << log_n).map(|_| weight(&mut rng)).collect()
}

fn run(theorem: Theorem, k: u32, weights: &[u64]) -> Run {
    let run = Emulated::new(theorem).error_exponent(k).run(weights).unwrap();
    assert_within_bound(weights, run.lengths(), k);
    run
}

fn phase(run: &Run, name: &str) -> Option<Counts> {
    run.phases().iter().find(|(phase, _)| *phase == name).map(|&(_, counts)| counts)
}

/// Over these sizes, a stray factor of log n would show as 1.75, and one of log log n as 1.27.
fn assert_no_growth(ratios: &[f64]) {
    assert!(ratios.iter().all(|&ratio| ratio <= 1.1 * ratios[0]), "{ratios:?}");
}

#[test]
fn theorem_1_takes_k_log_n_steps_on_n_processors() {
    for k in [1, 2] {
        let ratios = Vec::from_iter(LOG_SIZES.map(|log_n| {
            let counts = run(Theorem::One, k, &draw(log_n, in_any_class)).apart_from_sorting();
            assert_eq!(counts.processors(), 1 << log_n);
            counts.steps() as f64 / f64::from(k * log_n)
        }));
        assert_no_growth(&ratios);
        assert!(ratios.iter().all(|ratio| (0.75 * ratios[0]..60.0).contains(ratio)), "{ratios:?}");
    }
}

#[test]
fn theorem_1_melds_a_class_in_a_constant_number_of_steps() {
    for log_n in LOG_SIZES {
        let weights = draw(log_n, |rng| rng.u64(1 << 19..1 << 20) >> rng.u32(..20));
        let classes = weights.iter().sum::<u64>().ilog2() + 1;
        let run = Emulated::new(Theorem::One).run(&weights).unwrap();
        assert!(phase(&run, "melding").unwrap().steps() <= 16 * u64::from(classes));
    }
}

#[test]
fn theorem_2_works_k_n_log_log_n_on_n_over_log_n_processors() {
    for k in [1, 2] {
        let (work, steps): (Vec<f64>, Vec<f64>) = LOG_SIZES
            .map(|log_n| {
                let run = run(Theorem::Two, k, &draw(log_n, in_any_class));
                assert_eq!(run.counts().processors(), (1usize << log_n).div_ceil(log_n as usize));
                let counts = run.apart_from_sorting();
                let k_log_log_n = f64::from(k) * f64::from(log_n).log2();
                let work = counts.work() as f64 / (k_log_log_n * f64::from(1 << log_n));
                (work, counts.steps() as f64 / (k_log_log_n * f64::from(log_n)))
            })
            .unzip();
        assert_no_growth(&work);
        assert_no_growth(&steps);
        assert!(work[0] < 20.0, "{work:?}");
    }
}

#[test]
fn theorem_3_sorts_uniform_weights_in_log_n_steps() {
    // With k = 0 the rounded weights are mostly ties, which fill the buckets less evenly.
    for (k, constant) in [(0, 48), (1, 35)] {
        for log_n in LOG_SIZES {
            let run = run(Theorem::Three, k, &draw(log_n, uniform));
            assert_eq!(phase(&run, "radix sort"), None);
            assert!(run.sorting().steps() <= constant * u64::from(log_n), "{:?}", run.sorting());
            assert!(run.sorting().work() <= constant << log_n, "{:?}", run.sorting());
        }
    }
}

#[test]
fn theorem_3_gives_up_on_skewed_weights_in_log_n_steps() {
    let run = run(Theorem::Three, 1, &draw(12, in_any_class));
    assert!(phase(&run, "radix sort").is_some());
    assert!(phase(&run, "bucket sort").unwrap().steps() <= 120 * 12);
}

#[test]
fn lengths_and_counts_ignore_the_thread_count() {
    for (theorem, n) in [(Theorem::One, 5000), (Theorem::Three, 72_000)] {
        let weights = &draw(17, uniform)[..n];
        let on = |threads| Emulated::new(theorem).threads(threads).run(weights).unwrap();
        let alone = on(1);
        assert!(alone.counts().processors() > 4096, "one thread takes so few by itself");
        assert!(alone == on(3));
    }
}
