//! The steps between an array of numbers and the byte-sized classes that a block codes.
//!
//! `docs/format.md` defines each. All kernels give the same result.

mod even;
pub mod logarithmic;
mod mapping;
pub mod sparse;
mod weighted;

use crate::Kernel;
use crate::word::Word;
pub use even::Even;
pub use mapping::Mapping;
pub use weighted::{Weight, spread};

/// Replaces each value by `value × factor + addend`.
pub fn affine<T: Word>(kernel: Kernel, values: &mut [T], factor: T, addend: T) {
    kernel.vectorised(
        #[inline(always)]
        move || match (factor == T::ONE, addend == T::ZERO) {
            (true, true) => {}
            (true, false) => values.iter_mut().for_each(|value| *value = value.plus(addend)),
            _ => values.iter_mut().for_each(|value| *value = value.times(factor).plus(addend)),
        },
    );
}

/// Subtracts `others`, element by element.
pub fn subtract<T: Word>(kernel: Kernel, values: &mut [T], others: &[T]) {
    kernel.vectorised(
        #[inline(always)]
        move || {
            values.iter_mut().zip(others).for_each(|(value, &other)| *value = value.minus(other))
        },
    );
}

/// Writes each value's difference from the one before, and returns what stands before the first: a
/// seed that makes the first difference like the second. There is at least one value.
pub fn differences<T: Word>(kernel: Kernel, values: &[T], out: &mut [T]) -> T {
    let first = values.get(1).map_or(T::ZERO, |second| second.minus(values[0]));
    out[0] = first;
    kernel.vectorised(
        #[inline(always)]
        move || {
            for ((out, &value), &before) in out[1..].iter_mut().zip(&values[1..]).zip(values) {
                *out = value.minus(before);
            }
        },
    );
    values[0].minus(first)
}

/// The inverse of [`differences`].
pub fn running_sum<T: Word>(kernel: Kernel, values: &mut [T], seed: T) {
    let done = kernel.begin_running_sum(values, seed);
    let (done, rest) = values.split_at_mut(done);
    rest.iter_mut().fold(done.last().copied().unwrap_or(seed), |sum, value| {
        *value = sum.plus(*value);
        *value
    });
}

/// Adds the places of the items that are `wrong`, which are few.
#[inline(always)]
fn note_misfits<T: Copy>(items: &[T], wrong: impl Fn(T) -> bool, misfits: &mut Vec<u16>) {
    for (index, items) in items.chunks(256).enumerate() {
        if items.iter().fold(false, |any, &item| any | wrong(item)) {
            let places = (256 * index..).zip(items).filter(|&(_, &item)| wrong(item));
            misfits.extend(places.map(|(place, _)| place as u16));
        }
    }
}

#[cfg(test)]
mod tests;
