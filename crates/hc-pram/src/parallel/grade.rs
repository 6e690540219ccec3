//! Weight classes, cut finer.

/// Splits each class [2ᶜ, 2ᶜ⁺¹) into 2^`BITS` grades of equal width, as a float's mantissa does.
pub(super) struct Grades<const BITS: u32>;

impl<const BITS: u32> Grades<BITS> {
    /// The number of grades.
    pub(super) const COUNT: usize = (u64::BITS + 1 - BITS) as usize * (1 << BITS);

    /// A weight below this is its own grade.
    pub(super) const EXACT: usize = 2 << BITS;

    /// The grade of `weight`. A heavier weight never has a lower grade.
    #[inline]
    pub(super) fn of(weight: u64) -> usize {
        let dropped = (weight | 1 << BITS).ilog2() - BITS;
        ((dropped as usize) << BITS) + (weight >> dropped) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grades_ascend_without_gaps() {
        let grades: Vec<usize> = (0..20).map(Grades::<2>::of).collect();
        assert_eq!(grades, [0, 1, 2, 3, 4, 5, 6, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 12, 12]);
        assert_eq!(Grades::<2>::EXACT, 8);
        assert_eq!(Grades::<2>::of(u64::MAX), Grades::<2>::COUNT - 1);
    }
}
