//! Segments of numbers, whose size and order count.
//!
//! A table record holds a [form](form::Form), which takes each number to a class and some plain bits,
//! and the code of the classes. The classes are kin to the bins of Martin Loncaric's pcodec, and to the
//! byte planes of ZipNN (Hershcovitch and others, arXiv:2411.05239).

mod code;
mod columns;
mod dictionary;
mod encoder;
mod fit;
mod form;
mod likeness;
mod reader;
mod records;
mod repeats;
mod stretches;
mod view;
mod writer;

use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word};

use super::Spec;
pub(super) use columns::COLUMNS;

#[inline(always)]
pub(super) const fn spec<T: Word>() -> Spec {
    Spec {
        segment_length: 8 << 20,
        // The dictionary, a block's base, and two copies of the values of each.
        table_memory: |length| 6 * length.min(T::BYTES * MAX_BLOCK_SYMBOLS),
        encoder_memory: 2,
        has_rank_directories: false,
        model: |kind| match kind.has_repeats {
            false => Box::new(encoder::NumberModel::<T>::new(kind.dtype)),
            true => Box::new(repeats::NumberRepeats::<T>::new(kind.dtype)),
        },
        code: |kind| Box::new(code::NumberCode::<T>::new(kind.has_repeats)),
    }
}

/// The flags of a table record.
const BIG_ENDIAN: u8 = 1;
const DICTIONARY: u8 = 2;

/// The first `len` words of `buffer`, and then the rest of their last row. They hold anything.
fn rows<T: Word>(buffer: &mut Vec<u64>, len: usize) -> &mut [T] {
    // A row more leaves room to start on a cache line.
    let words = len.div_ceil(T::LANES) * 8;
    if buffer.len() < words + 8 {
        buffer.resize(words + 8, 0);
    }
    let start = buffer.as_ptr().addr().wrapping_neg() % 64 / 8;
    bytemuck::cast_slice_mut(&mut buffer[start..][..words])
}

fn swap_bytes<T: Word>(elements: &mut [u8]) {
    elements.chunks_exact_mut(T::BYTES).for_each(<[u8]>::reverse);
}
