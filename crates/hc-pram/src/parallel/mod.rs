//! The class scheme straight on rayon: sort, meld a class at a time, deal the lengths.

mod census;
mod deal;
mod grade;
mod meld;
mod sort;

use hc_core::{Huffman, LengthBuilder, Lengths};
use rayon::prelude::*;

use self::census::Census;
use self::deal::Cuts;
use self::grade::{GRADES, grade};
use self::meld::Melds;
use self::sort::Leaves;
use crate::pool::Pool;
use crate::rounding::Rounding;
use crate::{Error, check_alphabet};

/// Fewer weights than this go to `hc-core`: clearing the tables of grades would not pay.
const SMALL: usize = 1 << 17;

/// A thread is not started for fewer weights than this.
const WEIGHTS_PER_THREAD: usize = 1 << 15;

/// Huffman's lengths, or nearly, built on several cores.
///
/// The lengths are those of [`Huffman`], symbol for symbol, on any number of threads. With an
/// [error exponent](Self::error_exponent) they are Huffman's for the rounded weights.
///
/// The work is O(n) for n weights. Beside the result it needs 8 bytes for each leaf and each meld
/// that weighs 2048 or more, and a few MiB a thread. Lighter ones are only counted. Fewer than
/// 2¹⁷ weights go to [`Huffman`] on the calling thread.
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

    fn rounding(&self, n: usize, total: impl FnOnce() -> u128) -> Rounding {
        self.error_exponent.map_or(Rounding::EXACT, |k| Rounding::new(k, n, total()))
    }
}

impl LengthBuilder for Parallel {
    type Error = Error;

    /// Fails only for 2³² weights or more, or if threads cannot be started.
    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        check_alphabet(weights)?;
        let n = weights.len();
        if n < SMALL {
            let rounding = self.rounding(n, || sum(weights));
            if rounding == Rounding::EXACT {
                return Ok(Huffman.lengths(weights)?);
            }
            let rounded: Vec<u64> = weights.iter().map(|&weight| rounding.apply(weight)).collect();
            return Ok(Huffman.lengths(&rounded)?);
        }
        Pool::new(self.threads.min(n / WEIGHTS_PER_THREAD))?.run(|| {
            match self.rounding(n, || weights.par_chunks(WEIGHTS_PER_THREAD).map(sum).sum()) {
                Rounding::EXACT => build(weights, |weight| weight),
                rounding => build(weights, move |weight| rounding.apply(weight)),
            }
        })
    }
}

fn sum(weights: &[u64]) -> u128 {
    weights.iter().map(|&weight| u128::from(weight)).sum()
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
