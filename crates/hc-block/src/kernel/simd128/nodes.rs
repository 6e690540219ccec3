//! Merges and splits by shuffles, whose controls come from tables, a group a step.
//!
//! Each piece of a group is placed by a count of its own, so none waits for the one before.

use bytemuck::cast;

use super::{V, Vector};
use crate::kernel::shuffles::{
    MERGE_BEFORE_LAST, MERGE_FIRST, MERGE_LAST, MERGE_LAST_PAIRS, MERGE_PAIRS, MERGE_QUADS,
    MERGE_SECOND_ABOVE, PARTITION_FIRST, PARTITION_PAIRS, PARTITION_QUADS, PARTITION_SECOND,
};
use crate::kernel::unaligned::{load, store};
use crate::kernel::{GROUP, MARGIN, Sink, prefetch_line};
use crate::lane::{Lane, value};

/// The bytes that are compared before any is moved, so that no move waits for its bits.
const BATCH: usize = 2048;

/// Volatile, since the compiler would cut the byte out of a wider load, in three instructions.
#[inline(always)]
fn byte(bits: &[u8; 8], at: usize) -> usize {
    // SAFETY: it is a reference.
    usize::from(unsafe { (&raw const bits[at]).read_volatile() })
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn merge<const W: usize>(
    bits: &[u8],
    len: usize,
    left: &[Lane<W>],
    right: &[Lane<W>],
    out: Sink<'_, W>,
) {
    // SAFETY: the same contract.
    unsafe { merge_with(bits, len, left.as_ptr(), None, right, out) }
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn merge_constant<const W: usize>(
    bits: &[u8],
    len: usize,
    left: Lane<W>,
    right: &[Lane<W>],
    out: Sink<'_, W>,
) {
    let constant = V::splat::<W>(value(left).into());
    // SAFETY: the same contract; the left pointer is not read.
    unsafe { merge_with(bits, len, std::ptr::null(), Some(constant), right, out) }
}

/// A piece is two vectors. Each side is loaded around the place that it has reached between them: the first
/// takes the lanes before that place, and the second those after it. So one count serves both.
///
/// # Safety
/// The contract of a merge, except that `left` is not read if there is a `constant`.
#[inline(always)]
unsafe fn merge_with<const W: usize>(
    bits: &[u8],
    len: usize,
    left: *const Lane<W>,
    constant: Option<V>,
    right: &[Lane<W>],
    Sink { lanes: out, upcoming, .. }: Sink<'_, W>,
) {
    let (lanes, lead) =
        (16 / W, upcoming.map_or(0, |at| at.addr().wrapping_sub(out.as_ptr().addr())));
    let (mut left, mut right) = (left.wrapping_add(MARGIN), right[MARGIN..].as_ptr());
    let groups = &mut out.as_chunks_mut::<GROUP>().0[..len.div_ceil(GROUP)];
    for (out, bits) in groups.iter_mut().zip(bits.as_chunks::<8>().0) {
        let word = u64::from_le_bytes(*bits);
        for (piece, out) in out.as_flattened_mut().as_chunks_mut::<32>().0.iter_mut().enumerate() {
            let start = 2 * piece * lanes;
            let ones = V::ones_within(word, start + lanes);
            let [first, second] = sources::<W>(bits, start / 8);
            // SAFETY: the groups before this one used real bits only, so both sides are read from within
            // their margins to at most a group and a vector past their counts.
            *out = cast(unsafe {
                let [a, b]: [V; 2] = load(right.add(ones).sub(lanes));
                if let Some(constant) = constant {
                    [a.shuffle_or(first, constant), b.shuffle_or(second, constant)]
                } else {
                    let left: [V; 2] = load(left.wrapping_sub(ones).wrapping_add(start));
                    [V::merge(left[0], a, first), V::merge(left[1], b, second)]
                }
            });
            if piece % 2 == 0 {
                prefetch_line(out.as_ptr().wrapping_add(lead));
            }
        }
        let ones = V::ones_within(word, GROUP);
        (left, right) = (left.wrapping_add(GROUP - ones), right.wrapping_add(ones));
    }
}

/// The controls that merge the piece whose `bits` start in byte number `at`.
#[inline(always)]
fn sources<const W: usize>(bits: &[u8; 8], at: usize) -> [V; 2] {
    let byte = |index: usize| byte(bits, at + index);
    match W {
        1 => {
            let before_last: V = cast([u64::from_le_bytes(MERGE_BEFORE_LAST.0[byte(0)]), 0]);
            let (last, first): (_, V) = (cast(MERGE_LAST.0[byte(1)]), cast(MERGE_FIRST.0[byte(2)]));
            [before_last.add::<1>(last), first.add::<1>(cast(MERGE_SECOND_ABOVE.0[byte(3)]))]
        }
        2 => cast([MERGE_LAST_PAIRS.0[byte(0)], MERGE_PAIRS.0[byte(1)]]),
        _ => cast(MERGE_QUADS.0[byte(0)]),
    }
}

/// Each vector is partitioned: the zeros go to the front, and the ones to the back in reverse. It then
/// starts with the left side, and its mirror image with the right.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn split<const W: usize, const KEEP_LEFT: bool>(
    ranks: &mut [Lane<W>],
    len: usize,
    pivot: u32,
    bits: &mut [u8],
    right: &mut [Lane<W>],
) -> usize {
    let mirror = cast(std::array::from_fn::<u8, 16, _>(|at| (16 - W - at / W * W + at % W) as u8));
    let (pivot, lanes) = (V::splat::<W>(pivot.into()), 16 / W);
    let (mut from, start) = (ranks.as_mut_ptr(), right.as_mut_ptr());
    let (mut left, mut right) = (from, start);
    for batch in bits.as_chunks_mut::<8>().0[..len.div_ceil(GROUP)].chunks_mut(BATCH / GROUP / W) {
        for (group, bits) in batch.iter_mut().enumerate() {
            // SAFETY: `ranks` holds whole groups.
            *bits = at_least::<W>(unsafe { load(from.add(GROUP * group)) }, pivot).to_le_bytes();
        }
        for bits in &*batch {
            let word = u64::from_le_bytes(*bits);
            // SAFETY: both sides hold whole groups, and no store runs ahead of the lanes just read.
            unsafe {
                for vector in 0..GROUP / lanes {
                    let at = vector * lanes;
                    let sides = partition::<W>(load(from.add(at)), bits, at);
                    let ones = V::ones_within(word, at);
                    if KEEP_LEFT {
                        store(left.wrapping_sub(ones).wrapping_add(at), sides);
                    }
                    store(right.add(ones), sides.shuffle(mirror));
                }
                let ones = V::ones_within(word, GROUP);
                (from, left, right) = (from.add(GROUP), left.add(GROUP - ones), right.add(ones));
            }
        }
    }
    (right.addr() - start.addr()) / W
}

/// One bit for each lane of a group that is at least `pivot`.
#[inline(always)]
fn at_least<const W: usize>(group: [[V; W]; 4], pivot: V) -> u64 {
    let mut bytes = [pivot; 4];
    for (bytes, mut parts) in bytes.iter_mut().zip(group) {
        for part in &mut parts {
            *part = part.at_least::<W>(pivot);
        }
        *bytes = V::low_bytes(parts);
    }
    V::bitmap(bytes)
}

/// Partitions the `lanes` whose `bits` start at number `at`.
#[inline(always)]
fn partition<const W: usize>(lanes: V, bits: &[u8; 8], at: usize) -> V {
    let first = byte(bits, at / 8);
    match W {
        1 => lanes
            .shuffle(cast(PARTITION_SECOND.0[byte(bits, at / 8 + 1)]))
            .shuffle(cast(PARTITION_FIRST.0[first])),
        2 => lanes.shuffle(cast(PARTITION_PAIRS.0[first])),
        _ => lanes.shuffle(cast(PARTITION_QUADS.0[first >> (at % 8)])),
    }
}
