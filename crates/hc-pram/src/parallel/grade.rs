//! Grades: each class [2ᶜ, 2ᶜ⁺¹) cut into parts of equal width, as by a float's mantissa.

const MANTISSA_BITS: u32 = 10;

/// The number of grades.
pub(super) const GRADES: usize = (u64::BITS + 1 - MANTISSA_BITS) as usize * (1 << MANTISSA_BITS);

/// A weight below this is light: it is its own grade, so counting is all the sorting it needs.
pub(super) const LIGHT: usize = 2 << MANTISSA_BITS;

/// The grade of `weight`. A heavier weight never has a lower grade.
#[inline]
pub(super) fn grade(weight: u64) -> usize {
    let dropped = (weight | 1 << MANTISSA_BITS).ilog2() - MANTISSA_BITS;
    ((dropped as usize) << MANTISSA_BITS) + (weight >> dropped) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grades_ascend_without_gaps() {
        assert!((0..LIGHT).all(|weight| grade(weight as u64) == weight));
        assert_eq!([2048, 2049, 2050].map(grade), [2048, 2048, 2049]);
        assert!((11..64).all(|class| grade(1 << class) == grade((1 << class) - 1) + 1));
        assert_eq!(grade(u64::MAX), GRADES - 1);
    }
}
