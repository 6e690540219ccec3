//! The workloads of hc-pram.

use anyhow::{Result, ensure};
use hc_benches::{shuffled, zipf};
use hc_core::{Huffman, LengthBuilder};
use hc_pram::machine::Model;
use hc_pram::{Emulated, Parallel, Theorem};

use super::ALPHABET;
use crate::suite::Suite;

/// The fewest weights that `Parallel` builds on its own threads.
const LARGE_ALPHABET: usize = 1 << 19;
/// The fewest that it rounds on them.
const LARGER_ALPHABET: usize = (1 << 20) + 1;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    parallel(suite)?;
    emulated(suite)
}

fn parallel(suite: &mut Suite) -> Result<()> {
    let large = |symbols, heaviest| &*shuffled(zipf(symbols, heaviest)).leak();
    let (different, word_counts) =
        (large(LARGE_ALPHABET, 1 << 50), large(LARGE_ALPHABET, 10_000_000));
    let (exact, within) = (Parallel::new(), |k| Parallel::new().error_exponent(k));
    for (name, weights, builder, is_delegated, is_rounded) in [
        ("different weights, exact", different, exact, false, false),
        ("different weights, k = 1", different, within(1), false, false),
        ("different weights, k = 0", different, within(0), true, true),
        ("more weights, k = 0", large(LARGER_ALPHABET, 1 << 50), within(0), false, true),
        ("word counts, exact", word_counts, exact, true, false),
        ("word counts, k = 0", word_counts, within(0), true, false),
    ] {
        let name = format!("pram: {name}");
        ensure!(builder.delegates(weights) == is_delegated, "{name} takes another path");
        let lengths = suite.workload(&name, move || Ok(builder.lengths(weights)?))?;
        ensure!((lengths != Huffman.lengths(weights)?) == is_rounded, "{name} rounds otherwise");
        suite.figure(&format!("{name}, cost"), lengths.cost(weights))?;
    }
    Ok(())
}

fn emulated(suite: &mut Suite) -> Result<()> {
    let skewed = &shuffled(zipf(ALPHABET, 1_000_000)).leak()[..512];
    let mut random = fastrand::Rng::with_seed(1);
    let uniform = &*Vec::from_iter((0..512).map(|_| random.u64(1..1 << 20))).leak();
    // One bucket gets more keys than can be seated in time. They are sorted last, and hold up no others.
    let crowded = &*[&Vec::from_iter(500_000..500_040), &uniform[40..]].concat().leak();
    let [one, two, three] = [Theorem::One, Theorem::Two, Theorem::Three].map(Emulated::new);
    // The first sort of each must run, and the bucket sort may give up only where that is named.
    for (name, builder, weights, sorts) in [
        ("Theorem 1", one, skewed, &["merge sort"][..]),
        ("Theorem 2", two, skewed, &["integer sort"]),
        ("Theorem 2 on CREW", two.model(Model::Crew), skewed, &["radix sort"]),
        ("Theorem 3", three, skewed, &["bucket sort", "integer sort"]),
        ("Theorem 3 on uniform weights", three, uniform, &["bucket sort"]),
        ("Theorem 3 with stragglers", three, crowded, &["bucket sort"]),
    ] {
        let name = format!("pram: {name}");
        let run = suite.workload(&name, move || Ok(builder.error_exponent(1).run(weights)?))?;
        let ran = |sort: &str| run.phases().iter().any(|&(phase, _)| phase == sort);
        let is_as_named = |sort: &str| ran(sort) == sorts.contains(&sort);
        ensure!(is_as_named(sorts[0]) && is_as_named("integer sort"), "{name}: {:?}", run.phases());
        suite.figure(&format!("{name}, steps"), run.counts().steps())?;
        suite.figure(&format!("{name}, work"), run.counts().work())?;
    }
    Ok(())
}
