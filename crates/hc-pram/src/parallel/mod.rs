//! The class scheme straight on rayon: sort, meld a class at a time, deal the lengths.

mod census;
mod deal;
mod grade;
mod meld;
mod sample;
mod sort;
#[cfg(test)]
mod tests;

use hc_core::{Huffman, LengthBuilder, Lengths};
use rayon::prelude::*;

use self::census::Census;
use self::deal::Cuts;
use self::grade::{GRADES, grade};
use self::meld::Melds;
use self::sample::{has_much_to_sort, rounding_pays};
use self::sort::Leaves;
use crate::pool::Pool;
use crate::rounding::Rounding;
use crate::{Error, check_alphabet};

/// The most weights that are rounded into a copy for [`Huffman`]. A larger copy leaves the cache.
const MOST_COPIED: usize = 1 << 20;

/// So few weights are always rounded: that takes about as long as a sample would.
const MOST_UNSAMPLED: usize = 1 << 10;

/// A thread is not started for fewer weights than this.
const WEIGHTS_PER_THREAD: usize = 1 << 16;

/// Huffman's lengths, or nearly, built on several cores.
///
/// The lengths are those of [`Huffman`], symbol for symbol, on any number of threads. With an
/// [error exponent](Self::error_exponent) they are Huffman's for the rounded weights, where rounding pays.
///
/// The work is O(n) for n weights. Beside the result it needs 8 bytes for each leaf and each meld
/// that weighs 2048 or more, and a few MiB a thread. Lighter ones are only counted. Where threads
/// would not pay, it delegates to [`Huffman`], and needs that builder's memory.
///
/// ```
/// use hc_core::LengthBuilder;
/// use hc_pram::Parallel;
///
/// let weights = [2, 3, 3, 4];
/// assert_eq!(Parallel::new().threads(2).lengths(&weights)?.cost(&weights), 24);
/// # Ok::<(), hc_pram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parallel {
    error_exponent: Option<u32>,
    threads: usize,
}

impl Parallel {
    /// An exact builder on the caller's rayon pool.
    pub const fn new() -> Self {
        Self { error_exponent: None, threads: 0 }
    }

    /// Allows a mean length of up to n⁻ᵏ bits above Huffman's, for n weights (zeros included).
    ///
    /// Weights are rounded up as coarsely as that bound allows, and those that become equal count
    /// as ties. `k` = 0 allows one bit; a large `k` rounds nothing and is exact.
    ///
    /// The exact code meets any bound. So more than 1,024 weights are rounded only if a fixed sample
    /// shows that this saves time, or if the exact code has a codeword of over 64 bits.
    #[must_use]
    pub const fn error_exponent(self, k: u32) -> Self {
        Self { error_exponent: Some(k), ..self }
    }

    /// Runs each call on a pool of its own with at most `threads` threads; a small input starts
    /// fewer. 0, the default, means the caller's pool: every core, unless it was set otherwise.
    #[must_use]
    pub const fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether `weights` go to [`Huffman`] on the calling thread, which changes only the time.
    ///
    /// They do if they are fewer than 2¹⁹, or if a fixed sample shows little to sort: nearly all
    /// are small, as in word counts, or most are zeros or share a few values. Weights that are
    /// rounded do if they are at most 2²⁰. O(1).
    ///
    /// It is for tests and benchmarks, and may change in any release.
    #[doc(hidden)]
    pub fn delegates(&self, weights: &[u64]) -> bool {
        is_delegated(weights, self.exponent_for(weights))
    }

    /// The error exponent, if `weights` are worth rounding.
    fn exponent_for(&self, weights: &[u64]) -> Option<u32> {
        self.error_exponent
            .filter(|&k| weights.len() <= MOST_UNSAMPLED || rounding_pays(weights, k))
    }

    fn build(&self, weights: &[u64], k: Option<u32>) -> Result<Lengths, Error> {
        if !is_delegated(weights, k) {
            return self.on_threads(weights, k);
        }
        Ok(match k.map_or(Rounding::EXACT, |k| Rounding::new(k, weights.len(), sum(weights))) {
            Rounding::EXACT => Huffman.lengths(weights)?,
            rounding => {
                Huffman.lengths(&Vec::from_iter(weights.iter().map(|&it| rounding.apply(it))))?
            }
        })
    }

    fn on_threads(&self, weights: &[u64], k: Option<u32>) -> Result<Lengths, Error> {
        let n = weights.len();
        let total = || weights.par_chunks(WEIGHTS_PER_THREAD).map(sum).sum();
        Pool::new(self.threads.min(n / WEIGHTS_PER_THREAD))?.run(|| {
            match k.map_or(Rounding::EXACT, |k| Rounding::new(k, n, total())) {
                Rounding::EXACT => build(weights, |weight| weight),
                rounding => build(weights, move |weight| rounding.apply(weight)),
            }
        })
    }
}

impl LengthBuilder for Parallel {
    type Error = Error;

    /// Fails only for 2³² weights or more, or if threads cannot be started.
    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        check_alphabet(weights)?;
        let k = self.exponent_for(weights);
        let lengths = self.build(weights, k)?;
        // Rounding also bounds the lengths, which is worth a second run if no coder takes these.
        if k != self.error_exponent && lengths.q_source().check_codable().is_err() {
            return self.build(weights, self.error_exponent);
        }
        Ok(lengths)
    }
}

fn is_delegated(weights: &[u64], k: Option<u32>) -> bool {
    if k.is_some() { weights.len() <= MOST_COPIED } else { !has_much_to_sort(weights) }
}

/// The halves of fewer than 2³² weights add up without a carry, and so in vector registers.
fn sum(weights: &[u64]) -> u128 {
    let add =
        |(all, high): (u64, u64), &weight: &u64| (all.wrapping_add(weight), high + (weight >> 32));
    let (all, high) = weights.iter().fold((0, 0), add);
    (u128::from(high) << 32) + u128::from(all.wrapping_sub(high << 32))
}

fn build(
    weights: &[u64],
    round: impl Fn(u64) -> u64 + Copy + Send + Sync,
) -> Result<Lengths, Error> {
    let census = Census::take(weights, GRADES, move |weight| grade(round(weight)));
    let leaves = Leaves::sort(&census, round);
    if leaves.len() == 0 {
        return Ok(Lengths::new(vec![0; weights.len()])?);
    }
    let melds = Melds::new(&leaves);
    let cuts = Cuts::new(&census, &leaves, &melds.leaves_below_each_depth());
    // Freeing a large buffer is slow and serial, so it runs beside other work.
    let ((), lengths) = rayon::join(|| drop(melds), || cuts.deal(&census, round));
    let ((), lengths) = rayon::join(|| drop(leaves), || Lengths::new(lengths));
    Ok(lengths?)
}
