// The first definition of a link counts, so these take the place of the README's.
//! [hc-core]: hc_core
//! [hc-skeleton]: ../hc_skeleton/index.html
//! [hc-forest]: ../hc_forest/index.html
//! [hc-succinct]: ../hc_succinct/index.html
//!
#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod emulated;
mod error;
pub mod machine;
mod parallel;
mod pool;
mod rounding;

pub use emulated::{Emulated, Run, Theorem};
pub use error::Error;
pub use parallel::Parallel;

fn check_alphabet(weights: &[u64]) -> Result<(), Error> {
    u32::try_from(weights.len()).map(drop).map_err(|_| hc_core::Error::TooManySymbols.into())
}

/// One round of a hash, for choices that must be repeatable and follow no pattern.
fn stir(bits: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    (bits ^ (bits >> 32)).wrapping_mul(GOLDEN_RATIO)
}

/// Property tests that draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
