//! Predicting a value by a share of another: the one above it, or its like in another column.

use super::Word;
use crate::Kernel;

/// A share, in eighths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Weight(pub i8);

impl Weight {
    /// All of the other value.
    pub const WHOLE: Self = Self(8);

    /// ⌊(weight × value + 4) ÷ 8⌋, for a `value` in two's complement.
    #[inline(always)]
    fn of<T: Word>(self, value: T) -> T {
        if T::BYTES == 1 {
            return T::of(((i16::from(value.get() as i8) * i16::from(self.0) + 4) >> 3) as u64);
        }
        // In two parts, neither of which overflows.
        let (weight, eighths) = (T::of(self.0 as u64), value & T::of(7));
        let rounded = eighths.times(weight).plus(T::of(4)).shift_signed(3);
        value.shift_signed(3).times(weight).plus(rounded)
    }

    /// Writes each of `values` less this share of its `like`.
    pub fn subtract<T: Word>(self, kernel: Kernel, values: &[T], like: &[T], out: &mut [T]) {
        kernel.vectorised(
            #[inline(always)]
            move || {
                let all = out.iter_mut().zip(values.iter().zip(like));
                if self == Self::WHOLE {
                    all.for_each(|(out, (&value, &like))| *out = value.minus(like));
                } else {
                    all.for_each(|(out, (&value, &like))| *out = value.minus(self.of(like)));
                }
            },
        );
    }

    /// The inverse of [`Self::subtract`].
    pub fn add<T: Word>(self, kernel: Kernel, values: &mut [T], like: &[T]) {
        kernel.vectorised(
            #[inline(always)]
            move || self.add_all(values, like),
        );
    }

    /// Adds to each value, from the front, this share of the one `lag` places before it. That is not 0.
    pub fn add_lagged<T: Word>(self, kernel: Kernel, values: &mut [T], lag: usize) {
        kernel.vectorised(
            #[inline(always)]
            move || {
                let mut rows = values.chunks_mut(lag);
                let Some(mut above) = rows.next() else { return };
                for row in rows {
                    self.add_all(row, above);
                    above = row;
                }
            },
        );
    }

    #[inline(always)]
    fn add_all<T: Word>(self, values: &mut [T], like: &[T]) {
        let all = values.iter_mut().zip(like);
        if self == Self::WHOLE {
            all.for_each(|(value, &like)| *value = value.plus(like));
        } else {
            all.for_each(|(value, &like)| *value = value.plus(self.of(like)));
        }
    }
}

/// The mean of log₂(1 + |value − centre|), roughly, for up to 32,768 `values`. It rises and falls with
/// the bits that they take, and is far quicker to find.
pub fn spread<T: Word>(kernel: Kernel, values: &[T], centre: T) -> f32 {
    let sum = kernel.vectorised(
        #[inline(always)]
        move || values.iter().map(|&value| rough_log2(value.minus(centre))).sum::<u32>(),
    );
    sum as f32 / 256.0 / values.len().max(1) as f32
}

/// In 256ths of a bit. The bits of a float rise with its logarithm.
#[inline(always)]
fn rough_log2<T: Word>(value: T) -> u32 {
    let size = value.magnitude().get();
    // Few CPUs convert vectors of wider numbers.
    let size = match T::BYTES {
        8 => {
            (size >> 31) as u32 as i32 as f32 * (1_u32 << 31) as f32
                + (size % (1 << 31)) as i32 as f32
        }
        _ => size as i32 as f32,
    };
    let size = size.abs() + (1 + (value >> (T::BITS - 1)).get() as i32) as f32;
    (size.to_bits() - 1_f32.to_bits()) >> 15
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_exact<T: Word>() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let values = Vec::from_iter((0..99).map(|_| T::of((rng.i64(..) >> rng.u32(..64)) as u64)));
        let signed =
            |value: T| i128::from((value.get() << (64 - T::BITS)) as i64 >> (64 - T::BITS));
        for (weight, lag) in (i8::MIN..=i8::MAX).zip((1..70).cycle()) {
            let mut expected = values.clone();
            for at in lag..values.len() {
                let share = (signed(expected[at - lag]) * i128::from(weight) + 4).div_euclid(8);
                expected[at] = expected[at].plus(T::of(share as u64));
            }
            for kernel in Kernel::available() {
                let (mut sums, mut back) = (values.clone(), values.clone());
                Weight(weight).add_lagged(kernel, &mut sums, lag);
                Weight(weight).subtract(kernel, &sums[lag..], &sums, &mut back[lag..]);
                assert!(sums == expected && back == values, "{weight} on {kernel}");
            }
        }
    }

    #[test]
    fn every_share_is_exact() {
        assert_exact::<u8>();
        assert_exact::<u16>();
        assert_exact::<u32>();
        assert_exact::<u64>();
    }
}
