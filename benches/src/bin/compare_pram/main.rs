//! hc-pram: the practical builder beside hc-core and minimum_redundancy, and the emulator's counts.
//!
//! `--only` selects among the lists of weights, `distinct-10M`, `Zipf-10M`, and the tables of counts
//! `theorem-1-k1`, `theorem-1-k2`, `theorem-2-k1`, `theorem-2-k2` and `theorem-3-k1`.

mod builder;
mod counts;

use anyhow::{Result, ensure};
use clap::Parser;
use hc_benches::Options;
use hc_core::Lengths;

fn main() -> Result<()> {
    let options = Options::parse();
    builder::report(&options)?;
    counts::report(&options)
}

/// Checks that `lengths` cost at most n⁻ᵏ a symbol more than `optimum`; returns the share used.
fn check_bound(weights: &[u64], lengths: &Lengths, optimum: u128, k: u32) -> Result<f64> {
    let total: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
    let allowed = total / (weights.len() as u128).pow(k);
    let cost = lengths.cost(weights);
    ensure!((optimum..=optimum + allowed).contains(&cost), "k = {k} costs {cost}, not {optimum}");
    Ok((cost - optimum) as f64 / allowed.max(1) as f64)
}
