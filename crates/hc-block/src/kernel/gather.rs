//! Looking many indices up in one table.

use bytemuck::Pod;

use super::Kernel;
use crate::word::Word;

const BATCH: usize = 1024;

/// Writes the entry of `table` for each index. Returns whether all have one.
pub fn gather<I: Word, T: Pod>(
    kernel: Kernel,
    indices: &[I::Bytes],
    table: &[T],
    out: &mut [T],
) -> bool {
    // An index is checked while it is in the first cache, or not at all if its type cannot miss.
    let is_full = table.len() as u64 > (!I::ZERO).get();
    indices.chunks(BATCH).zip(out.chunks_mut(BATCH)).all(|(indices, out)| {
        let is_within = is_full || largest::<I>(kernel, indices) < table.len() as u64;
        if is_within {
            // SAFETY: just checked.
            unsafe { gather_within::<I, T>(kernel, indices, table, out) };
        }
        is_within
    })
}

fn largest<I: Word>(kernel: Kernel, indices: &[I::Bytes]) -> u64 {
    kernel.vectorised(
        #[inline(always)]
        move || indices.iter().fold(I::ZERO, |largest, &index| largest.max(I::load(index))).get(),
    )
}

/// # Safety
/// Every index is within `table`.
unsafe fn gather_within<I: Word, T: Pod>(
    kernel: Kernel,
    indices: &[I::Bytes],
    table: &[T],
    out: &mut [T],
) {
    let done = match kernel.0.instructions {
        #[cfg(target_arch = "x86_64")]
        super::Instructions::Avx2 | super::Instructions::Avx512
            if I::BYTES <= 4 && matches!(size_of::<T>(), 1 | 2 | 4 | 8) =>
        // SAFETY: both backends have AVX2, the sizes have just been checked, and the caller vouches for the indices.
        unsafe { super::avx2::gather::gather(indices, table, out) },
        _ => 0,
    };

    // The compiler does not unroll this unasked.
    let entry = |&index: &I::Bytes| table[I::load(index).get() as usize];
    let (steps, tail) = indices[done..].as_chunks::<8>();
    let (out_steps, out_tail) = out[done..indices.len()].as_chunks_mut::<8>();
    for (out, step) in out_steps.iter_mut().zip(steps) {
        out.iter_mut().zip(step).for_each(|(out, index)| *out = entry(index));
    }
    out_tail.iter_mut().zip(tail).for_each(|(out, index)| *out = entry(index));
}
