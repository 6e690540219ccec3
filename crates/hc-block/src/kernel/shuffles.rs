//! Byte-shuffle controls for each byte of a bitmap, for instruction sets with no expand or compress.

/// A shuffle control of `N` bytes for each value of a byte.
#[repr(align(64))]
pub(super) struct Controls<const N: usize = 16>(pub(super) [[u8; N]; 256]);

/// Builds [`Controls`] from an expression for the control byte at `$at` under the bits `$bits`.
macro_rules! controls {
    (|$bits:ident, $at:ident| $control:expr) => {
        controls!(16, |$bits, $at| $control)
    };
    ($size:literal, |$bits:ident, $at:ident| $control:expr) => {{
        let mut table = [[0; $size]; 256];
        let mut entry = 0;
        while entry < 256 * $size {
            let ($bits, $at) = ((entry / $size) as u8, (entry % $size) as u8);
            table[entry / $size][entry % $size] = $control;
            entry += 1;
        }
        Controls(table)
    }};
}

/// Where a merge finds byte `part` of its lane number `lane`: its index on the right, or the
/// complement of its index on the left. A shuffle gives zero for a negative index, so one control
/// and its complement serve both sides.
const fn source(bits: u8, lane: u8, width: u8, part: u8) -> u8 {
    let ones_before = (bits & ((1 << lane) - 1)).count_ones() as u8;
    if bits >> lane & 1 == 1 {
        ones_before * width + part
    } else {
        !((lane - ones_before) * width + part)
    }
}

/// The lane of set bit number `rank`, or 0 if there are fewer.
const fn select(mut bits: u8, mut rank: u8) -> u8 {
    while rank > 0 {
        bits &= bits.wrapping_sub(1);
        rank -= 1;
    }
    bits.trailing_zeros() as u8 % 8
}

/// Merges 16 bytes when added to [`MERGE_SECOND_ABOVE`]. Its upper half holds the ones of the first 8 bits,
/// which both advance an index on the right and hold back one on the left.
pub(super) static MERGE_FIRST: Controls =
    controls!(|bits, at| if at < 8 { source(bits, at, 1, 0) } else { bits.count_ones() as u8 });

/// The source of a lane of the second 8 bits, as if the first 8 were all zeros.
const fn second_source(bits: u8, lane: u8) -> u8 {
    source(bits, lane, 1, 0) - 8 * (!bits >> lane & 1)
}

/// The controls for the second 8 bits, in the upper half.
pub(super) static MERGE_SECOND_ABOVE: Controls =
    controls!(|bits, at| if at < 8 { 0 } else { second_source(bits, at - 8) });

/// The controls for the second 8 bits.
#[cfg(target_arch = "x86_64")]
pub(super) static MERGE_SECOND: Controls<8> = controls!(8, |bits, at| second_source(bits, at));

/// As [`source`], where the 8 lanes, or 4 of 4 bytes, use up the last of 16 bytes on each side.
const fn source_from_end(bits: u8, lane: u8, width: u8, part: u8) -> u8 {
    let (lanes, ones) = (if width == 4 { 4 } else { 8 }, bits.count_ones() as u8);
    if bits >> lane & 1 == 1 {
        source(bits, lane, width, part) + (16 - width * ones)
    } else {
        source(bits, lane, width, part) - (16 - width * (lanes - ones))
    }
}

/// The mirror image of [`MERGE_FIRST`]: for the last 8 of 16 lanes that end where both sides do.
pub(super) static MERGE_LAST: Controls = controls!(|bits, at| match at.checked_sub(8) {
    None => (bits.count_ones() as u8).wrapping_neg(),
    Some(lane) => source_from_end(bits, lane, 1, 0),
});

/// For the 8 lanes before those, as if the last 8 were all zeros.
pub(super) static MERGE_BEFORE_LAST: Controls<8> =
    controls!(8, |bits, at| source_from_end(bits, at, 1, 0) + 8 * (!bits >> at & 1));

/// Merges 8 lanes of 2 bytes that end where both sides do.
pub(super) static MERGE_LAST_PAIRS: Controls =
    controls!(|bits, at| source_from_end(bits, at / 2, 2, at % 2));

/// Merges 4 lanes of 4 bytes that end where both sides do, then 4 that start there.
pub(super) static MERGE_QUADS: Controls<32> = controls!(32, |bits, at| match at.checked_sub(16) {
    None => source_from_end(bits & 15, at / 4, 4, at % 4),
    Some(at) => source(bits >> 4, at / 4, 4, at % 4),
});

/// Merges 8 lanes of 2 bytes.
pub(super) static MERGE_PAIRS: Controls = controls!(|bits, at| source(bits, at / 2, 2, at % 2));

/// The lanes of the zeros in the lower half, and of the ones in the upper.
#[cfg(target_arch = "x86_64")]
pub(super) static SPLIT: Controls =
    controls!(|bits, at| select(if at < 8 { !bits } else { bits }, at % 8));

/// The lane that comes to `place` of 8, if the zeros go first, and the ones last and in reverse.
const fn partitioned(bits: u8, place: u8) -> u8 {
    if place < bits.count_zeros() as u8 { select(!bits, place) } else { select(bits, 7 - place) }
}

/// Partitions the second 8 of 16 bytes.
pub(super) static PARTITION_SECOND: Controls =
    controls!(|bits, at| if at < 8 { at } else { 8 + partitioned(bits, at - 8) });

/// Partitions the first 8 around them, which completes the partition of all 16.
pub(super) static PARTITION_FIRST: Controls =
    controls!(|bits, at| match at.checked_sub(bits.count_zeros() as u8) {
        None => partitioned(bits, at),
        Some(second @ ..8) => 8 + second,
        Some(_) => partitioned(bits, at - 8),
    });

/// Partitions 8 lanes of 2 bytes.
pub(super) static PARTITION_PAIRS: Controls =
    controls!(|bits, at| 2 * partitioned(bits, at / 2) + at % 2);

/// Partitions 8 more around them, whose indices are complemented.
#[cfg(target_arch = "x86_64")]
pub(super) static PARTITION_FIRST_PAIRS: Controls<32> =
    controls!(32, |bits, at| match (at / 2).checked_sub(bits.count_zeros() as u8) {
        None => 2 * partitioned(bits, at / 2) + at % 2,
        Some(second @ ..8) => !(2 * second + at % 2),
        Some(_) => 2 * partitioned(bits, at / 2 - 8) + at % 2,
    });

/// Partitions 4 lanes of 4 bytes, by the low 4 bits.
pub(super) static PARTITION_QUADS: Controls = controls!(|bits, at| {
    let (bits, place) = (bits & 15, at / 4);
    let is_zero = place + (bits.count_ones() as u8) < 4;
    4 * if is_zero { select(!bits, place) } else { select(bits, 3 - place) } + at % 4
});

/// For each height below 8, the bytes of a vector that hold offsets: the first `height` of each word.
pub(super) static PACKED_BYTES: [[u8; 64]; 8] = {
    let mut table = [[0; 64]; 8];
    let mut entry = 64;
    while entry < 8 * 64 {
        let (height, byte) = (entry / 64, entry % 64);
        table[height][byte] = ((byte / height * 8 + byte % height) % 64) as u8;
        entry += 1;
    }
    table
};

/// For heights 8 to 14, where each packed byte comes from: the even words' part, and the odd words'.
/// The top byte of the first word is zero, and stands for "nothing".
#[cfg(target_arch = "x86_64")]
pub(super) static TALL_PACKINGS: [[[u8; 64]; 2]; 7] = {
    let mut table = [[[7; 64]; 2]; 7];
    let mut entry = 0;
    while entry < 7 * 64 {
        let (height, byte) = (8_usize + entry / 64, entry % 64);
        let (pair, within) = (16 * (byte / height % 4), byte % height);
        if within < height.div_ceil(2) {
            table[entry / 64][0][byte] = (pair + within) as u8;
        }
        if within >= height / 2 {
            table[entry / 64][1][byte] = (pair + 8 + within - height / 2) as u8;
        }
        entry += 1;
    }
    table
};
