//! Rounding of weights to a requested error.

/// Rounds weights up to multiples of a unit, a power of two, and counts them in that unit.
///
/// Let `T` be Huffman's tree for the true weights and `A` the one for the rounded weights.
/// Then cost(A, true) ≤ cost(A, rounded) ≤ cost(T, rounded) < cost(T, true) + unit · n · depth(T).
/// So a unit of at most total / (nᵏ⁺¹ · depth(T)) keeps the excess below total · n⁻ᵏ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rounding {
    unit_bits: u32,
}

impl Rounding {
    pub(crate) const EXACT: Self = Self { unit_bits: 0 };

    /// The coarsest rounding that keeps the error below n⁻ᵏ for `n` weights that sum to `total`.
    pub(crate) fn new(k: u32, n: usize, total: u128) -> Self {
        let n = n as u128;
        // A Huffman tree of depth d weighs at least φᵈ, and 1 / log₂ φ is below 1.5.
        let depth = n.min(u128::from(bit_width(total) * 3 / 2));
        let units = n.checked_pow(k.saturating_add(1)).and_then(|power| power.checked_mul(depth));
        let unit = units.and_then(|units| total.checked_div(units)).unwrap_or(0);
        Self { unit_bits: unit.checked_ilog2().unwrap_or(0).min(u64::BITS - 1) }
    }

    /// The weight in units. Only 0 becomes 0.
    #[inline]
    pub(crate) fn apply(self, weight: u64) -> u64 {
        let fraction = weight & ((1 << self.unit_bits) - 1);
        (weight >> self.unit_bits) + u64::from(fraction != 0)
    }
}

/// The number of bits that `value` needs: 0 for 0.
pub(crate) fn bit_width(value: u128) -> u32 {
    u128::BITS - value.leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_round_up_and_only_zero_vanishes() {
        let eighths = Rounding { unit_bits: 3 };
        let rounded = [0, 1, 8, 9, u64::MAX].map(|weight| eighths.apply(weight));
        assert_eq!(rounded, [0, 1, 1, 2, 1 << 61]);
        assert_eq!(Rounding::EXACT.apply(u64::MAX), u64::MAX);
    }

    #[test]
    fn the_unit_is_the_largest_that_the_bound_allows() {
        // 2⁶³ / (1024² · 96) lies between 2³⁶ and 2³⁷.
        assert_eq!(Rounding::new(1, 1024, 1 << 63), Rounding { unit_bits: 36 });
        // Four symbols cannot lie deeper than 4.
        assert_eq!(Rounding::new(0, 4, 1 << 20), Rounding { unit_bits: 16 });
    }

    #[test]
    fn a_unit_below_one_is_no_rounding() {
        assert_eq!(Rounding::new(2, 1000, 1_000_000), Rounding::EXACT);
        assert_eq!(Rounding::new(u32::MAX, 2, u128::MAX), Rounding::EXACT);
        assert_eq!(Rounding::new(0, 0, 0), Rounding::EXACT);
    }
}
