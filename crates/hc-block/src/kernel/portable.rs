//! The loops in safe scalar code: the reference for the others, and their fallback for tall leaves.
#![forbid(unsafe_code)]

use super::{Backend, ByteLoops, ByteSet, GROUP, Loops, MARGIN, Sink};
use crate::lane::{Lane, value};

pub(super) static BACKEND: Backend = Backend {
    name: "portable",
    is_supported: || true,
    instructions: super::Instructions::Baseline,
    bytes: ByteLoops { count_ones, translate, mark, count: None },
    width1: loops(),
    width2: loops(),
    width4: loops(),
};

const fn loops<const W: usize>() -> Loops<W> {
    Loops {
        merge,
        merge_constant,
        merge_pair: None,
        unpack,
        split: split::<W, true>,
        split_right: split::<W, false>,
        pack,
    }
}

/// For each byte of a bitmap, where its 8 lanes stand among 8 left lanes followed by 8 right ones.
pub(super) static SOURCES: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        let (byte, bit) = (entry / 8, entry % 8);
        let ones_before = (byte & ((1_usize << bit) - 1)).count_ones() as u8;
        table[byte][bit] =
            if byte >> bit & 1 == 1 { 8 + ones_before } else { bit as u8 - ones_before };
        entry += 1;
    }
    table
};

/// The ones in each byte: a CPU that needs this kernel may have no instruction for it.
static ONES: [u8; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = byte.count_ones() as u8;
        byte += 1;
    }
    table
};

#[inline(always)]
pub(super) fn count_ones(words: &[[u8; 8]]) -> usize {
    words.iter().map(|&word| u64::from_le_bytes(word).count_ones() as usize).sum()
}

pub(super) fn translate(groups: &[[u8; GROUP]], table: &[u8; 256], out: &mut [[u8; GROUP]]) {
    for (out, group) in out.iter_mut().zip(groups) {
        for (out, &byte) in out.iter_mut().zip(group) {
            *out = table[usize::from(byte)];
        }
    }
}

pub(super) fn mark(groups: &[[u8; GROUP]], set: &mut ByteSet) {
    for group in groups {
        group.iter().for_each(|&byte| set.insert(byte));
    }
}

fn merge<const W: usize>(
    bits: &[u8],
    len: usize,
    left: &[Lane<W>],
    right: &[Lane<W>],
    Sink { lanes: out, .. }: Sink<'_, W>,
) {
    let left = &left[MARGIN..];
    merge_with(bits, len, |taken, window| window.copy_from_slice(&left[taken..][..8]), right, out);
}

fn merge_constant<const W: usize>(
    bits: &[u8],
    len: usize,
    left: Lane<W>,
    right: &[Lane<W>],
    Sink { lanes: out, .. }: Sink<'_, W>,
) {
    merge_with(bits, len, |_, window| window.fill(left), right, out);
}

/// Eight lanes a step, by table: no lane waits for the one before it.
#[inline(always)]
fn merge_with<const W: usize>(
    bits: &[u8],
    len: usize,
    load_left: impl Fn(usize, &mut [Lane<W>]),
    right: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    // Only 16 entries are used; with 256, any byte indexes it unchecked.
    let mut window = [[0; W]; 256];
    let (right, mut ones) = (&right[MARGIN..], 0);
    let steps = out.as_chunks_mut::<8>().0.iter_mut().zip(&bits[..len.div_ceil(8)]);
    for (step, (out, &byte)) in steps.enumerate() {
        load_left(8 * step - ones, &mut window[..8]);
        window[8..16].copy_from_slice(&right[ones..][..8]);
        for (out, &source) in out.iter_mut().zip(&SOURCES[usize::from(byte)]) {
            *out = window[usize::from(source)];
        }
        ones += usize::from(ONES[usize::from(byte)]);
    }
}

fn split<const W: usize, const KEEP_LEFT: bool>(
    ranks: &mut [Lane<W>],
    len: usize,
    pivot: u32,
    bits: &mut [u8],
    right: &mut [Lane<W>],
) -> usize {
    let mut ones = 0;
    for (step, byte) in bits[..len.next_multiple_of(GROUP) / 8].iter_mut().enumerate() {
        let mut lanes = [[0; W]; 8];
        lanes.copy_from_slice(&ranks[8 * step..][..8]);
        let (left, right) = (&mut ranks[8 * step - ones..][..8], &mut right[ones..][..8]);
        let (mut step_bits, mut step_ones) = (0, 0);
        // Each lane is written to both sides, and only one side moves on: no branch to mispredict.
        for (index, lane) in lanes.into_iter().enumerate() {
            if KEEP_LEFT {
                left[index - step_ones] = lane;
            }
            right[step_ones] = lane;
            let bit = value(lane) >= pivot;
            step_bits |= u8::from(bit) << index;
            step_ones += usize::from(bit);
        }
        *byte = step_bits;
        ones += step_ones;
    }
    ones
}

/// Calls `$function::<W, H>` with `H` equal to `$height`, which turns every shift into a constant.
macro_rules! with_height {
    ($height:expr, $function:ident $arguments:tt) => {
        with_height!($height, $function $arguments, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24)
    };
    ($height:expr, $function:ident $arguments:tt, $($h:literal)*) => {
        match $height {
            $($h if $h <= 8 * W => $function::<W, $h> $arguments,)*
            _ => unreachable!("`Ops` checks the height"),
        }
    };
}

pub(super) fn unpack<const W: usize>(
    packed: &[u8],
    len: usize,
    height: u32,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    with_height!(height, unpack_height(packed, len, symbols, out));
}

/// Eight offsets fill exactly `H` bytes.
fn unpack_height<const W: usize, const H: usize>(
    packed: &[u8],
    len: usize,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    let symbols = &symbols[..1 << H];
    for (step, out) in out.as_chunks_mut::<8>().0[..len.div_ceil(8)].iter_mut().enumerate() {
        let packed = &packed[step * H..][..H + 4];
        for (index, out) in out.iter_mut().enumerate() {
            let word = u32::from_le_bytes(std::array::from_fn(|byte| packed[index * H / 8 + byte]));
            *out = symbols[(word >> (index * H % 8)) as usize % (1 << H)];
        }
    }
}

pub(super) fn pack<const W: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    height: u32,
    packed: &mut [u8],
) {
    with_height!(height, pack_height(ranks, len, first, packed));
}

fn pack_height<const W: usize, const H: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    packed: &mut [u8],
) {
    for (step, ranks) in ranks.as_chunks::<8>().0[..len.div_ceil(8)].iter().enumerate() {
        let mut words = [0_u64; 4];
        for (index, &rank) in ranks.iter().enumerate() {
            let offset = u64::from(value(rank).wrapping_sub(first)) % (1 << H);
            let (word, shift) = (index * H / 64, index * H % 64);
            words[word] |= offset << shift;
            if shift + H > 64 {
                words[word + 1] |= offset >> (64 - shift);
            }
        }
        let packed = packed[step * H..][..H.next_multiple_of(8)].as_chunks_mut().0;
        packed.iter_mut().zip(words).for_each(|(bytes, word)| *bytes = word.to_le_bytes());
    }
}
