//! From probabilities to weights.

use alloc::vec;
use alloc::vec::Vec;

use crate::Error;

/// Integer weights in proportion to `probabilities`, which need not sum to 1.
///
/// They are scaled by the power of two that brings their sum between 2⁶¹ and 2⁶², and rounded
/// down, so order and ties are kept. A positive probability, however small, gets at least weight 1.
///
/// ```
/// let weights = hc_core::weights_from_probabilities(&[0.75, 0.25, 0.0, 1e-300])?;
/// assert_eq!(weights, [3 << 59, 1 << 59, 0, 1]);
/// # Ok::<(), hc_core::Error>(())
/// ```
///
/// # Errors
/// [`Error::NotAProbability`] for a value that is negative, infinite or NaN.
pub fn weights_from_probabilities(probabilities: &[f64]) -> Result<Vec<u64>, Error> {
    if let Some(position) = probabilities.iter().position(|&p| !p.is_finite() || p < 0.0) {
        return Err(Error::NotAProbability { position });
    }
    let largest = probabilities.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        return Ok(vec![0; probabilities.len()]);
    }
    // In two steps, as neither the sum nor the whole factor need fit a float.
    let unit = power_of_two_below(largest);
    let sum: f64 = probabilities.iter().map(|p| p / unit).sum();
    let factor = (1u64 << 61) as f64 / power_of_two_below(sum);
    Ok(probabilities.iter().map(|&p| ((p / unit * factor) as u64).max((p > 0.0).into())).collect())
}

/// The greatest power of two that is at most the positive `value`.
fn power_of_two_below(value: f64) -> f64 {
    const FRACTION: u64 = (1 << (f64::MANTISSA_DIGITS - 1)) - 1;
    let bits = value.to_bits();
    f64::from_bits(if value.is_normal() { bits & !FRACTION } else { 1 << bits.ilog2() })
}
