//! The loops for numbers that carry a value from lane to lane. They are sound if the backend is supported.

use bytemuck::{cast, cast_slice_mut};

use super::{V, Vector};
use crate::word::Word;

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

pub(in crate::kernel) unsafe fn join<T: Word>(
    classes: &[u8],
    low_bits: &[u8],
    out: &mut [T],
) -> (usize, usize) {
    V::join(classes, low_bits, out)
}
