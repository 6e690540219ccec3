//! Counting `u8` and `u16` in arrays.
//!
//! Neighbouring symbols go to separate counters, the lanes, so that a frequent symbol does not wait
//! for its own last increment.

use alloc::vec;

use crate::Symbol;

#[inline]
fn count_plainly<S: Symbol>(symbols: &[S], counts: &mut [u64]) {
    for symbol in symbols {
        counts[symbol.to_u32() as usize] += 1;
    }
}

/// Adds to the 256 `counts`.
pub(crate) fn count_bytes<S: Symbol>(bytes: &[S], counts: &mut [u64]) {
    const LANES: usize = 8;
    /// Below this, clearing and adding up the lanes costs more than they save.
    const WORTH_LANES: usize = 512;

    let counts = &mut counts[..256];
    if bytes.len() < WORTH_LANES {
        return count_plainly(bytes, counts);
    }
    for part in bytes.chunks(u32::MAX as usize) {
        let mut lanes = [[0u32; 256]; LANES];
        let (groups, rest) = part.as_chunks::<LANES>();
        for group in groups {
            for (lane, byte) in lanes.iter_mut().zip(group) {
                lane[byte.to_u32() as usize] += 1;
            }
        }
        for (byte, count) in counts.iter_mut().enumerate() {
            *count += u64::from(lanes.iter().map(|lane| lane[byte]).sum::<u32>());
        }
        count_plainly(rest, counts);
    }
}

/// Adds to the 65,536 `counts`. The lanes have 16 bits, so that they take no more cache than those.
pub(super) fn count_u16<S: Symbol>(symbols: &[S], counts: &mut [u64]) {
    const VALUES: usize = 1 << 16;
    const LANES: usize = 4;
    const WORTH_LANES: usize = 1 << 18;

    let counts = &mut counts[..VALUES];
    if symbols.len() < WORTH_LANES {
        return count_plainly(symbols, counts);
    }
    let lanes = &mut vec![[0u16; LANES]; VALUES][..VALUES];
    let (groups, rest) = symbols.as_chunks::<{ 2 * LANES }>();
    for group in groups {
        for (i, symbol) in group.iter().map(|symbol| symbol.to_u32() as usize).enumerate() {
            let lane = &mut lanes[symbol][i % LANES];
            *lane = lane.wrapping_add(1);
            if *lane == 0 {
                carry(&mut counts[symbol]);
            }
        }
    }
    for (count, lanes) in counts.iter_mut().zip(lanes) {
        *count += lanes.iter().map(|&lane| u64::from(lane)).sum::<u64>();
    }
    count_plainly(rest, counts);
}

#[cold]
fn carry(count: &mut u64) {
    *count += 1 << u16::BITS;
}
