//! The loops for numbers that carry a value from lane to lane. They are sound if the backend is supported.

use bytemuck::{cast, cast_slice_mut};

use super::{V, Vector};
use crate::kernel::numbers::Step;
use crate::word::{Word, precision};

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(in crate::kernel) unsafe fn running_sum<T: Word>(values: &mut [T], seed: T) -> usize {
    let vectors = cast_slice_mut::<T, u8>(values).as_chunks_mut().0;
    match T::BYTES {
        1 => sum_lanes::<1>(vectors, seed.get()),
        2 => sum_lanes::<2>(vectors, seed.get()),
        4 => sum_lanes::<4>(vectors, seed.get()),
        _ => sum_lanes::<8>(vectors, seed.get()),
    }
    vectors.len() * 16 / T::BYTES
}

/// A vector sums itself by doubling shifts. Only one addition waits for the vector before.
#[inline(always)]
fn sum_lanes<const W: usize>(vectors: &mut [[u8; 16]], seed: u64) {
    let places: V = cast(std::array::from_fn::<u8, 16, _>(|at| at as u8));
    let last = cast(std::array::from_fn::<u8, 16, _>(|at| (16 - W + at % W) as u8));
    let mut before = V::splat::<W>(seed);
    for vector in vectors {
        let mut sums: V = cast(*vector);
        for doubling in W.ilog2()..4 {
            let earlier = places.add::<1>(V::splat::<1>(u64::MAX << doubling));
            sums = sums.add::<W>(sums.shuffle(earlier));
        }
        *vector = cast(sums.add::<W>(before));
        before = before.add::<W>(sums.shuffle(last));
    }
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(in crate::kernel) unsafe fn join<T: Word>(
    classes: &[u8],
    low_bits: &[u8],
    out: &mut [T],
) -> (usize, usize) {
    V::join(classes, low_bits, out)
}

/// For instruction sets that shift all lanes alike. Two values of 64 bits are joined no faster in a vector.
#[inline(always)]
pub(super) fn join_by_products<T: Word>(
    classes: &[u8],
    low_bits: &[u8],
    out: &mut [T],
) -> (usize, usize) {
    let classes = if T::BYTES == 8 { &[] } else { classes };
    Step::for_each(
        classes,
        low_bits,
        out,
        #[inline(always)]
        |step, out| {
            let out = out.as_chunks_mut::<16>().0;
            if T::BYTES == 2 {
                out[0] = cast(join_lanes::<2>(step, precision::<T>(), 0));
            } else {
                out[0] = cast(join_lanes::<4>(step, precision::<T>(), 0));
                out[1] = cast(join_lanes::<4>(step, precision::<T>(), 4));
            }
        },
    )
}

/// The values of a step from number `first` on.
#[inline(always)]
fn join_lanes<const W: usize>(step: Step<'_>, precision: u32, first: usize) -> V {
    let (all, ones) = (V::splat::<1>, V::splat::<1>(0xFF));
    let owners = cast(std::array::from_fn::<u8, 16, _>(|at| (first + at / W) as u8));
    let spread = |bytes: u64| cast::<_, V>([bytes, 0]).shuffle(owners);
    let (starts, widths) = (spread(step.starts), spread(step.widths));

    // A product raises each byte of a field to the upper half of the two bytes that hold it.
    let skipped = if first == 0 { 0 } else { (step.starts >> (8 * first + 3)) as usize % 16 };
    let bits: V = cast(step.bits[skipped..].as_chunks::<16>().0[0]);
    let places = starts.shift_right::<1>(3).add::<1>(V::splat::<W>(0x0302_0100));
    let places = places.add::<1>(all(skipped.wrapping_neg() as u64));
    let factors_less_one = V::splat::<8>(0x0103_070F_1F3F_7FFF).shuffle(starts.and(all(7)));
    let factors = factors_less_one.shift_right::<2>(8).add::<2>(V::splat::<2>(1));
    let even = bits.shuffle(places).multiply::<2>(factors).shift_right::<2>(8);
    let odd = bits.shuffle(places.add::<1>(all(1))).multiply::<2>(factors);
    let fields = even.or(odd.and(V::splat::<2>(0xFF00)));

    // Two to the power of each width, whose one bit is in the byte that the width's high bits name.
    let bit = widths.xor(V::splat::<W>(0x1810_0800));
    let powers = V::splat::<8>(0x8040_2010_0804_0201).shuffle(bit.or(bit.at_least::<1>(all(8))));
    let classes = spread(step.classes - (step.widths << (precision + 1))).and(V::splat::<W>(0xFF));
    let tops = classes.shift_right::<W>(1).multiply::<W>(powers);
    let signs = classes.and(all(1)).at_least::<W>(V::splat::<W>(1));
    tops.or(fields.and(powers.add::<W>(ones))).xor(signs)
}
