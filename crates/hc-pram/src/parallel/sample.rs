//! Tells from a sample whether the weights leave enough to sort for threads to pay.
//!
//! Sharing out the work takes more passes than `Huffman` makes, and a check of the result. Only a
//! faster sort wins that back, and `Huffman` has little to sort where it can count.

use crate::rounding::Rounding;
use crate::stir;

/// On fewer weights, one thread is no faster than `Huffman` even if they all differ.
const FEWEST_WEIGHTS: usize = 1 << 19;

/// For `Huffman`, a weight is light below the number of weights over this, up to [`MOST_LIGHT`].
const WEIGHTS_PER_LIGHT: usize = 16;
const MOST_LIGHT: usize = 1 << 16;

const SAMPLES: usize = 1 << 10;

/// `Huffman` only counts the light weights if at most one in 8 is heavy. One in 6 is four
/// standard deviations of a sample more.
const MOST_HEAVY_IN_A_TAIL: usize = SAMPLES / 6;

/// A wrong answer only costs time.
pub(super) fn has_much_to_sort(weights: &[u64]) -> bool {
    if weights.len() < FEWEST_WEIGHTS {
        return false;
    }
    let mut sample =
        Vec::from_iter(positions(weights.len(), SAMPLES).map(|position| weights[position]));
    let zeros = sample.iter().filter(|&&weight| weight == 0).count();
    sample.retain(|&weight| weight >= least_heavy(weights));
    sample.sort_unstable();
    let unique = sample.chunk_by(u64::eq).filter(|ties| ties.len() == 1).count();
    // As measured, a zero loses about what a unique weight gains, and a common one twice that.
    unique > MOST_HEAVY_IN_A_TAIL && unique > zeros + 2 * (sample.len() - unique)
}

/// Whether rounding to an error of n⁻ᵏ would leave little to sort where there was much. Only that
/// wins back its passes. A wrong answer only costs time.
pub(super) fn rounding_pays(weights: &[u64], k: u32) -> bool {
    const FEW_SAMPLES: usize = 128;
    let sample = positions(weights.len(), FEW_SAMPLES).map(|position| weights[position]);
    let sample = Vec::from_iter(sample);
    let total = super::sum(&sample) * weights.len() as u128 / FEW_SAMPLES as u128;
    let heavy = |rounding: Rounding| {
        sample.iter().filter(|&&weight| rounding.apply(weight) >= least_heavy(weights)).count()
    };
    heavy(Rounding::EXACT) > FEW_SAMPLES / 4
        && heavy(Rounding::new(k, weights.len(), total)) < FEW_SAMPLES / 16
}

fn least_heavy(weights: &[u64]) -> u64 {
    (weights.len() / WEIGHTS_PER_LIGHT).min(MOST_LIGHT) as u64
}

/// One position in each of `count` equal stretches. The offsets follow no period.
fn positions(len: usize, count: usize) -> impl Iterator<Item = usize> {
    (0..count as u64).map(move |stretch| {
        let fraction = stretch << u32::BITS | stir(stir(stretch)) >> u32::BITS;
        ((u128::from(fraction) * len as u128 / count as u128) >> u32::BITS) as usize
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_order_nor_period_hides_the_share_of_heavy_weights() {
        for len in [1 << 19, 600_003] {
            let judge = |is_heavy: &dyn Fn(u64) -> bool| {
                let weight = |at| if is_heavy(at) { (1 << 20) + at } else { 1 };
                has_much_to_sort(&Vec::from_iter((0..len).map(weight)))
            };
            assert!(!judge(&|at| at < len / 8) && judge(&|at| at >= len - len / 4));
            for period in [8, 16, 128, 1024] {
                assert!(!judge(&|at| at % period < period / 8), "{len} {period}");
                assert!(judge(&|at| at % period >= period - period / 4), "{len} {period}");
            }
        }
    }
}
