//! The loops before the copies, four numbers at a time, for SSE and WebAssembly SIMD. Neither shifts
//! each lane by a count of its own, so they multiply. Nothing here is `unsafe`.

#[cfg_attr(target_arch = "x86_64", path = "sse.rs")]
#[cfg_attr(target_arch = "wasm32", path = "wasm.rs")]
mod steps;

use bytemuck::cast;

use super::{BATCH, Batch, Buffers, Cursor, LANES, Numbers, portable};
use crate::format::{LONG_MATCH, LONG_RUN, MATCH_SHIFT, MIN_MATCH, RECENT_CLASSES};
use steps::*;

/// As a place in a shuffle, it gives zero.
const NOWHERE: u8 = 0x80;

#[inline(always)]
fn splat(lane: u32) -> Vector {
    cast([lane; 4])
}

#[inline(always)]
fn splat_byte(byte: u8) -> Vector {
    cast([byte; 16])
}

/// A shuffle's table of `entries`, and then zeros.
#[inline(always)]
fn table(entries: [u8; 8]) -> Vector {
    cast([entries, [0; 8]])
}

/// Each lane has one of the four low bytes of `bytes`, four times.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1"))]
fn spread(bytes: u64) -> Vector {
    shuffle(splat(bytes as u32), cast([[0_u8; 4], [1; 4], [2; 4], [3; 4]]))
}

/// Joins the first few `classes`, and returns how many and the bits used then. Four numbers at a time
/// pass through `finish`, with their [spread] classes.
///
/// It stops at a number of over 24 extra bits, which may not lie within four bytes.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
fn join(
    classes: &[u8],
    bits: &[u8],
    mut used: usize,
    out: &mut [u32],
    mut finish: impl FnMut(Vector, Vector) -> Vector,
) -> (usize, usize) {
    const EACH_BYTE: u64 = u64::MAX / 255;
    let mut done = 0;
    for (&group, out) in classes.as_chunks::<8>().0.iter().zip(out.as_chunks_mut::<8>().0) {
        // A byte for each class. One product sums them all.
        let classes = u64::from_le_bytes(group);
        let quarters = classes >> 2 & (31 * EACH_BYTE);
        let extras = quarters - ((quarters + 31 * EACH_BYTE) >> 5 & EACH_BYTE);
        let are_narrow = (extras + 7 * EACH_BYTE) & (32 * EACH_BYTE) == 0;
        let window = bits.get(used / 8..).and_then(<[u8]>::first_chunk::<32>);
        let (Some(window), true) = (window, are_narrow) else { break };
        let ends = extras.wrapping_mul(EACH_BYTE);
        let starts = (ends << 8) + (used % 8) as u64 * EACH_BYTE;
        let middle = (starts >> 35) as usize % 16;
        let starts = starts - middle as u64 * ((8 * EACH_BYTE) << 32);
        let tops = classes - 4 * extras;

        for (half, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            let spread = |bytes: u64| spread(bytes >> (32 * half));
            let starts = spread(starts);
            let first = and(shift_right::<3>(starts), splat_byte(15));
            let bytes: Vector = cast(window[half * middle..].as_chunks::<16>().0[0]);
            let words = shuffle(bytes, add_bytes(first, splat(0x0302_0100)));
            // Each field is raised to start at bit 7.
            let shifts = or(and(starts, splat(7)), splat(0xFFFF_FF00));
            let raised = multiply(words, shuffle(table([128, 64, 32, 16, 8, 4, 2, 1]), shifts));
            let exponents = add_bytes(spread(extras), cast([[0_i8, -8, -16, -24]; 4]));
            let powers = shuffle(table([1, 2, 4, 8, 16, 32, 64, 128]), exponents);
            let fields = and(shift_right::<7>(raised), add(powers, splat(u32::MAX)));
            let numbers = or(multiply(shift_right::<24>(spread(tops)), powers), fields);
            *out = cast(finish(numbers, spread(classes)));
        }
        (done, used) = (done + 8, used + (ends >> 56) as usize);
    }
    (done, used)
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
pub(super) fn lengths(classes: &[u8], bits: &[u8], used: usize, out: &mut [u32]) -> Option<usize> {
    let (done, used) = join(classes, bits, used, out, |numbers, _| numbers);
    portable::join(&classes[done..], bits, used, &mut out[done..])
}

/// A recent offset lies in one of the two vectors before, or two or three lanes back in its own.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
pub(super) fn offsets(classes: &[u8], bits: &[u8], used: usize, list: &mut [u32]) -> Option<usize> {
    let (first, out) = list.split_first_chunk_mut::<LANES>()?;
    let [mut older, mut newer]: [Vector; 2] = cast(*first);
    let own: Vector = cast(std::array::from_fn::<u8, 16, _>(|place| NOWHERE + place as u8));
    let backwards =
        table([8, 12, 16, 20, NOWHERE, NOWHERE, NOWHERE, NOWHERE].map(|it| NOWHERE - it));
    let (done, used) = join(classes, bits, used, out, |numbers, classes| {
        let steps = shuffle(backwards, classes);
        let is_new = equal_bytes(steps, splat(0));
        let new = and(add(numbers, splat((RECENT_CLASSES - 1).wrapping_neg())), is_new);
        // Each byte's source, counted from this vector. That of a new offset is far from all three.
        let sources = add_bytes(own, steps);
        let from = |vector, distance| shuffle(vector, add_bytes(sources, splat_byte(distance)));
        let offsets = or(or(new, from(older, 32)), from(newer, 16));
        (older, newer) = (newer, or(offsets, shuffle(offsets, sources)));
        newer
    });
    portable::offsets(&classes[done..], bits, used, &mut list[done..])
}

/// For each mask of four lanes, the shuffles that deal the next numbers to those lanes. With the first
/// the others get zero. With the second they get what the lane before did, and lane 0 the first number.
static DEALS: [[[u32; 4]; 16]; 2] = {
    let (mut table, mut i) = ([[[0; 4]; 16]; 2], 0);
    while i < 16 * 4 {
        let (mask, lane) = (i / 4, i % 4);
        let rank = (mask & ((2_usize << lane) - 1)).count_ones();
        table[0][mask][lane] = if mask >> lane & 1 == 1 { places(rank - 1) } else { u32::MAX };
        table[1][mask][lane] = places(rank - mask as u32 % 2);
        i += 1;
    }
    table
};

/// Those of a lane's four bytes.
const fn places(lane: u32) -> u32 {
    0x0302_0100 + lane * 0x0404_0404
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
pub(super) fn expand<'a>(
    tokens: &[u8],
    numbers: Numbers<'a>,
    batch: &mut Batch,
) -> Option<Numbers<'a>> {
    let groups = tokens.as_chunks::<16>().0;
    let groups = &groups[..groups.len().min(BATCH / 16)];
    let runs = with_rests::<0>(groups, (LONG_RUN, 0), numbers.runs, &mut batch.runs)?;
    let lens = with_rests::<{ MATCH_SHIFT as i32 }>(
        groups,
        (LONG_MATCH, MIN_MATCH),
        numbers.lens,
        &mut batch.lens,
    )?;
    let mut offsets = numbers.offsets;
    for (&group, out) in groups.iter().zip(batch.offsets.as_chunks_mut().0) {
        let mask = top_bits(cast(group));
        *out = cast::<_, [u32; 16]>(deal::<1>(offsets.first_chunk()?, mask));
        offsets = &offsets[mask.count_ones() as usize..];
    }
    portable::expand(tokens, groups.len() * 16, Numbers { runs, lens, offsets }, batch)
}

/// Writes `least` plus a field of each token, plus the next of `rests` where the field is `long`.
/// Returns the rests that are left.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
fn with_rests<'a, const SHIFT: i32>(
    groups: &[[u8; 16]],
    (long, least): (u32, u32),
    mut rests: &'a [u32],
    out: &mut [u32; BATCH],
) -> Option<&'a [u32]> {
    let (long, least) = (splat_byte(long as u8), splat_byte(least as u8));
    for (&group, out) in groups.iter().zip(out.as_chunks_mut::<16>().0) {
        let fields = and(shift_right::<SHIFT>(cast(group)), long);
        let mask = top_bits(equal_bytes(fields, long));
        let (fields, dealt) =
            (widen(add_bytes(fields, least)), deal::<0>(rests.first_chunk()?, mask));
        for (part, out) in out.as_chunks_mut::<4>().0.iter_mut().enumerate() {
            *out = cast(add(fields[part], dealt[part]));
        }
        rests = &rests[mask.count_ones() as usize..];
    }
    Some(rests)
}

/// Deals `numbers` to the 16 lanes of `mask`, by `DEALS[KEEPS]`. If lanes keep a number, the first of
/// `numbers` is the one that was dealt last.
#[inline]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
fn deal<const KEEPS: usize>(numbers: &[u32; 17], mask: u32) -> [Vector; 4] {
    let part = |lane: usize| {
        let taken = (mask & ((1 << (lane + KEEPS)) - 1)).count_ones() as usize;
        let next = numbers[taken..].as_chunks::<4>().0[0];
        shuffle(cast(next), cast(DEALS[KEEPS][(mask >> lane) as usize % 16]))
    };
    [part(0), part(4), part(8), part(12)]
}

/// Inlined, its loop would have to share the registers.
#[inline(never)]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.1,popcnt"))]
pub(super) fn copy<S>(
    batch: &Batch,
    count: usize,
    buffers: Buffers<'_>,
    cursor: &mut Cursor,
) -> usize {
    let shuffle = |bytes: [u8; 32], places: [u8; 32]| {
        let ([low, high], places): ([Vector; 2], [Vector; 2]) = (cast(bytes), cast(places));
        let half = |places| {
            or(
                shuffle(low, places),
                shuffle(high, add_bytes(places, splat_byte(16_u8.wrapping_neg()))),
            )
        };
        cast([half(places[0]), half(places[1])])
    };
    super::copy::sequences::<S>(batch, count, buffers, cursor, shuffle)
}
