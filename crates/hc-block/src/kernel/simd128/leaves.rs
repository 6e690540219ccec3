//! Packing and table look-ups, 16 lanes a vector.

use bytemuck::{Zeroable, cast};

use super::{V, Vector};
use crate::kernel::shuffles::PACKED_BYTES;
use crate::kernel::unaligned::{load, store};
use crate::kernel::{ByteSet, GROUP, portable};
use crate::lane::Lane;

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn translate(groups: &[[u8; GROUP]], table: &[u8; 256], out: &mut [[u8; GROUP]]) {
    let rows = V::table::<{ V::TABLE_ROWS }>(std::array::from_fn(|row| {
        cast(table.as_chunks::<16>().0[row])
    }));
    let beyond_rows = V::splat::<1>(!(16 * V::TABLE_ROWS as u64 - 1));
    for (out, group) in out.iter_mut().zip(groups) {
        let vectors @ [a, b, c, d]: [V; 4] = cast(*group);
        if V::TABLE_ROWS == 16 || a.or(b).or(c.or(d)).and(beyond_rows).is_zero() {
            for (out, bytes) in out.as_chunks_mut::<16>().0.iter_mut().zip(vectors) {
                *out = cast(V::look_up(&rows, bytes));
            }
        } else {
            portable::translate(std::slice::from_ref(group), table, std::slice::from_mut(out));
        }
    }
}

/// Tests membership in a 32 × 8 bit matrix: the low 5 bits of a byte pick a row, and the high 3 a bit.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn mark(groups: &[[u8; GROUP]], set: &mut ByteSet) {
    let bits = V::splat::<8>(0x8040_2010_0804_0201);
    let absent_from = |set: &ByteSet| {
        let mut matrix = [V::zeroed(); 2];
        for (index, &members) in set.0.as_chunks::<16>().0.iter().enumerate() {
            let absent = cast::<_, V>(members).not().and(V::splat::<1>(1 << (index / 2)));
            matrix[index % 2] = matrix[index % 2].or(absent);
        }
        V::table(matrix)
    };
    let mut absent = absent_from(set);
    for group in groups {
        let mut strangers = V::zeroed();
        for bytes in cast::<_, [V; 4]>(*group) {
            let rows = V::look_up(&absent, bytes.and(V::splat::<1>(31)));
            strangers = strangers.or(rows.and(bits.shuffle(bytes.shift_right::<1>(5))));
        }
        if !strangers.is_zero() {
            group.iter().for_each(|&byte| set.insert(byte));
            absent = absent_from(set);
        }
    }
}

/// A leaf of up to 256 bytes is looked up by shuffles.
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn unpack<const W: usize>(
    packed: &[u8],
    len: usize,
    height: u32,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    // SAFETY: the same contract.
    unsafe {
        match height {
            1 => unpack_by_planes::<W, 1, 1>(packed, len, symbols, out),
            2 => unpack_by_planes::<W, 2, 1>(packed, len, symbols, out),
            3 => unpack_by_planes::<W, 3, 1>(packed, len, symbols, out),
            4 => unpack_by_planes::<W, 4, 1>(packed, len, symbols, out),
            5 => unpack_by_planes::<W, 5, 2>(packed, len, symbols, out),
            6 => unpack_by_planes::<W, 6, 4>(packed, len, symbols, out),
            7 if W <= 2 => unpack_by_planes::<W, 7, 8>(packed, len, symbols, out),
            8 if W == 1 && V::TABLE_ROWS == 16 => {
                unpack_by_planes::<W, 8, 16>(packed, len, symbols, out)
            }
            _ => portable::unpack(packed, len, height, symbols, out),
        }
    }
}

/// Looks up each byte of the symbols in a table of its own, a plane, and interleaves the results.
///
/// # Safety
/// The contract of [`unpack`], for a height of `H`.
#[inline(always)]
unsafe fn unpack_by_planes<const W: usize, const H: usize, const ROWS: usize>(
    packed: &[u8],
    len: usize,
    symbols: &[Lane<W>],
    out: &mut [Lane<W>],
) {
    let mut planes = [[V::zeroed(); ROWS]; W];
    for (byte, plane) in planes.iter_mut().enumerate() {
        for (row, symbols) in plane.iter_mut().zip(&symbols.as_chunks::<16>().0[..ROWS]) {
            *row = byte_of_each(symbols, byte);
        }
        *plane = V::table(*plane);
    }
    let mut from = packed.as_ptr();
    for group in &mut out.as_chunks_mut::<GROUP>().0[..len.div_ceil(GROUP)] {
        for out in group.as_chunks_mut().0 {
            // SAFETY: the group starts within the packed offsets, and reads at most 64 bytes.
            let offsets = unsafe { load::<V, _>(from) }.fields::<H>();
            let mut bytes = [offsets; W];
            for (bytes, plane) in bytes.iter_mut().zip(&planes) {
                *bytes = V::look_up(plane, offsets);
            }
            *out = interleave(bytes);
            from = from.wrapping_add(2 * H);
        }
    }
}

#[inline(always)]
fn byte_of_each<const W: usize>(lanes: &[Lane<W>; 16], byte: usize) -> V {
    let mut parts: [V; W] = cast(*lanes);
    for part in &mut parts {
        *part = part.shift_right::<W>(8 * byte as u32);
    }
    V::low_bytes(parts)
}

#[inline(always)]
fn interleave<const W: usize>(planes: [V; W]) -> [Lane<W>; 16] {
    match planes[..] {
        [a, b] => cast(a.zip::<1>(b)),
        [a, b, c, d] => {
            let (low, high) = (a.zip::<1>(b), c.zip::<1>(d));
            cast([low[0].zip::<2>(high[0]), low[1].zip::<2>(high[1])])
        }
        _ => cast(planes),
    }
}

#[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse4.2,popcnt"))]
pub(super) unsafe fn pack<const W: usize>(
    ranks: &[Lane<W>],
    len: usize,
    first: u32,
    height: u32,
    packed: &mut [u8],
) {
    let less_first = V::splat::<1>(first.wrapping_neg().into());
    let groups = &ranks.as_chunks::<GROUP>().0[..len.div_ceil(GROUP)];
    if height == 8 {
        let ranks = groups.as_flattened().as_chunks().0;
        for (packed, ranks) in packed.as_chunks_mut::<16>().0.iter_mut().zip(ranks) {
            *packed = cast(byte_of_each(ranks, 0).add::<1>(less_first));
        }
        return;
    }
    let Some(packed_bytes) = PACKED_BYTES.get(height as usize) else {
        return portable::pack(ranks, len, first, height, packed);
    };
    let packed_bytes = cast(packed_bytes.as_chunks::<16>().0[0]);
    let (mask, mut to) = (V::splat::<1>((1 << height) - 1), packed.as_mut_ptr());
    for group in groups {
        for ranks in group.as_chunks().0 {
            let offsets = byte_of_each(ranks, 0).add::<1>(less_first).and(mask);
            // SAFETY: the group starts within the packed offsets, and writes at most 64 bytes.
            unsafe { store(to, offsets.close_up(height).shuffle(packed_bytes)) };
            to = to.wrapping_add(2 * height as usize);
        }
    }
}
