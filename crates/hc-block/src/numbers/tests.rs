//! The loops that are written out for some kernels, against their definitions.

use fastrand::Rng;

use super::{logarithmic, running_sum};
use crate::Kernel;
use crate::word::Word;

/// Of either sign, and of every bit length up to `bits`, which half of them have.
fn values<T: Word>(rng: &mut Rng, len: usize, bits: u32) -> Vec<T> {
    let mut value = || {
        let bits = if rng.bool() { bits } else { rng.u32(1..=bits) };
        T::of((rng.i64(..) >> (64 - bits)) as u64)
    };
    (0..len).map(|_| value()).collect()
}

fn cases() -> impl Iterator<Item = (Kernel, usize)> {
    Kernel::available().flat_map(|kernel| (0..=130).chain([1100]).map(move |len| (kernel, len)))
}

fn check_running_sum<T: Word>(rng: &mut Rng) {
    for (kernel, len) in cases() {
        let (terms, seed) = (values::<T>(rng, len, T::BITS), T::of(rng.u64(..)));
        let mut sums = terms.clone();
        running_sum(kernel, &mut sums, seed);
        let before = [seed].into_iter().chain(sums.iter().copied());
        let steps: Vec<T> =
            sums.iter().zip(before).map(|(sum, before)| sum.minus(before)).collect();
        assert_eq!(steps, terms, "{kernel}");
    }
}

#[test]
fn each_running_sum_is_the_one_before_plus_its_term() {
    let rng = &mut Rng::with_seed(1);
    check_running_sum::<u8>(rng);
    check_running_sum::<u16>(rng);
    check_running_sum::<u32>(rng);
    check_running_sum::<u64>(rng);
}

fn check_fields<T: Word>(rng: &mut Rng) {
    for (kernel, len) in cases() {
        for bits in [rng.u32(1..T::BITS), T::BITS] {
            let values = values::<T>(rng, len, bits);
            let (mut classes, mut low_bits) =
                (vec![0; len], vec![0xAA; logarithmic::room::<T>(len)]);
            let size = logarithmic::split(kernel, &values, &mut classes, &mut low_bits);
            assert!(classes.iter().copied().eq(values.iter().map(|&it| logarithmic::class(it))));

            let field = |(value, &class): (&T, &u8)| {
                let magnitude = value.magnitude().get();
                (0..logarithmic::width::<T>(class)).map(move |bit| (magnitude >> bit & 1) as u8)
            };
            let fields: Vec<u8> = values.iter().zip(&classes).flat_map(field).collect();
            let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
            assert_eq!(
                low_bits[..size],
                fields.chunks(8).map(byte).collect::<Vec<_>>(),
                "{kernel}"
            );

            // What follows the fields lets a kernel take the last values too.
            for end in [size, low_bits.len()] {
                let mut joined = vec![T::ONE; len];
                assert_eq!(
                    logarithmic::join(kernel, &classes, &low_bits[..end], &mut joined),
                    size
                );
                assert_eq!(joined, values, "{kernel}");
            }
        }
    }
}

#[test]
fn fields_of_varying_width_follow_each_other_lowest_bit_first() {
    let rng = &mut Rng::with_seed(2);
    check_fields::<u8>(rng);
    check_fields::<u16>(rng);
    check_fields::<u32>(rng);
    check_fields::<u64>(rng);
}
