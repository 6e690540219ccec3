//! What the loops for numbers ask of a kernel.
//!
//! Most of them are plain Rust, compiled once for each instruction set. A few carry a value from lane to
//! lane, which no compiler vectorises, so they are written out.

#[cfg(simd128)]
use super::simd128;
use super::{Instructions, Kernel};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::word::{Word, precision};

/// Calls the loop that is written out for a kernel, or else gives `$nothing_done`.
macro_rules! written {
    ($kernel:expr, $function:ident $arguments:tt, $nothing_done:expr) => {
        match $kernel.0.instructions {
            Instructions::Baseline => $nothing_done,
            // SAFETY: a `Kernel`'s backend is supported.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2::numbers::$function $arguments },
            // SAFETY: a `Kernel`'s backend is supported.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { avx512::numbers::$function $arguments },
            // SAFETY: a `Kernel`'s backend is supported.
            #[cfg(simd128)]
            Instructions::Simd128 => unsafe { simd128::numbers::$function $arguments },
        }
    };
}

#[allow(unused_variables, reason = "most targets have only the portable kernel")]
impl Kernel {
    /// Runs `loops` with this kernel's instructions. They must be `#[inline(always)]`, as must all that
    /// they call, and `move`, or the compiler fears that a store changes what they have captured.
    #[inline]
    pub(crate) fn vectorised<T>(self, loops: impl FnOnce() -> T) -> T {
        match self.0.instructions {
            // SAFETY: a `Kernel`'s backend is supported.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { avx2::vectorised(loops) },
            // SAFETY: the same.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { avx512::vectorised(loops) },
            // SAFETY: the same.
            #[cfg(simd128)]
            Instructions::Simd128 => unsafe { simd128::vectorised(loops) },
            Instructions::Baseline => apart(loops),
        }
    }

    /// Does the running sum of the first few `values`, and returns how many.
    pub(crate) fn begin_running_sum<T: Word>(self, values: &mut [T], seed: T) -> usize {
        written!(self, running_sum(values, seed), 0)
    }

    /// Joins the first few logarithmic `classes` with their low bits. Returns how many, and those bits.
    pub(crate) fn begin_join<T: Word>(
        self,
        classes: &[u8],
        low_bits: &[u8],
        out: &mut [T],
    ) -> (usize, usize) {
        written!(self, join(classes, low_bits, out), (0, 0))
    }

    /// Writes the low bits of `values` of logarithmic `classes` and returns their size, if this kernel has a
    /// loop for that.
    pub(crate) fn pack_fields<T: Word>(
        self,
        values: &[T],
        classes: &[u8],
        low_bits: &mut [u8],
    ) -> Option<usize> {
        match self.0.instructions {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 if T::BYTES > 1 => {
                // SAFETY: a `Kernel`'s backend is supported.
                Some(unsafe { avx512::numbers::pack_fields(values, classes, low_bits) })
            }
            _ => None,
        }
    }
}

/// Inlined into a large caller, the loops may lose their vectors.
#[inline(never)]
fn apart<T>(loops: impl FnOnce() -> T) -> T {
    loops()
}

/// What a vector kernel joins at once: eight values, or four of 64 bits.
#[derive(Clone, Copy)]
#[allow(dead_code, reason = "most targets have only the portable kernel")]
pub(crate) struct Step<'a> {
    /// A byte for each value: its class, its field's width, and where that starts in `bits`.
    pub(crate) classes: u64,
    pub(crate) widths: u64,
    pub(crate) starts: u64,
    pub(crate) bits: &'a [u8; 32],
}

#[allow(dead_code, reason = "most targets have only the portable kernel")]
impl<'a> Step<'a> {
    /// Of eight `classes`, or four of 64 bits, whose fields start at `position`. That moves past them.
    #[inline(always)]
    pub(crate) fn take<T: Word>(
        classes: &[u8],
        low_bits: &'a [u8],
        position: &mut usize,
    ) -> Option<Self> {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let (bits, shift) = (low_bits.get(*position / 8..)?.first_chunk()?, precision::<T>() + 1);
        let mut bytes = [0; 8];
        bytes[..classes.len()].copy_from_slice(classes);
        let classes = u64::from_le_bytes(bytes);
        // The widths, and by one product their running sums, all stay within their bytes.
        let lengths = (classes >> shift) & (ONES * (0xFF >> shift));
        let widths = lengths - ((lengths + 0x7F * ONES) >> 7 & ONES);
        let ends = widths.wrapping_mul(ONES);
        let starts = (ends << 8).wrapping_add(*position as u64 % 8 * ONES);
        *position += (ends >> 56) as usize;
        Some(Self { classes, widths, starts, bits })
    }

    /// Calls `join` with each whole step and the bytes of its values. Returns those values and their bits.
    #[inline(always)]
    pub(crate) fn for_each<T: Word>(
        classes: &[u8],
        low_bits: &'a [u8],
        out: &mut [T],
        mut join: impl FnMut(Self, &mut [u8]),
    ) -> (usize, usize) {
        let (len, mut done, mut position) = (if T::BYTES == 8 { 4 } else { 8 }, 0, 0);
        // No encoder gives bytes such classes.
        let classes = if T::BYTES == 1 { &[] } else { classes };
        for (classes, out) in classes.chunks_exact(len).zip(out.chunks_exact_mut(len)) {
            let Some(step) = Self::take::<T>(classes, low_bits, &mut position) else { break };
            join(step, bytemuck::cast_slice_mut(out));
            done += len;
        }
        (done, position)
    }
}
