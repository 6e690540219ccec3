//! The copy loop. It copies whole vectors, and lets the next copy overwrite what was too much.

use std::ptr;

use super::{BATCH, Batch};
use crate::buffer::SLACK;

/// The symbols that are behind us.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub(crate) literal: usize,
    pub(crate) out: usize,
}

/// Picks bytes of its first argument by the places in its second, which are all below 32.
pub(super) trait Shuffle: Fn([u8; 32], [u8; 32]) -> [u8; 32] + Copy {}

impl<F: Fn([u8; 32], [u8; 32]) -> [u8; 32] + Copy> Shuffle for F {}

/// No copy reads or writes this many bytes beyond its end.
const OVERRUN: usize = 64;
const _: () = assert!(OVERRUN <= SLACK);

/// Copies the first `count` sequences of `batch`, and returns how many it did. It stops at one that
/// passes the symbol `end`, or comes within [`OVERRUN`] bytes of the end of `out`, or takes a literal
/// from the slack, or reaches back too far. It is safe for any arguments.
#[inline(always)]
pub(super) fn sequences<S>(
    batch: &Batch,
    count: usize,
    literals: &[u8],
    out: &mut [u8],
    end: usize,
    cursor: &mut Cursor,
    shuffle: impl Shuffle,
) -> usize {
    let width = size_of::<S>();
    let (Some(room), Some(literal_end)) =
        (out.len().checked_sub(OVERRUN), (literals.len() / width).checked_sub(SLACK))
    else {
        return 0;
    };
    // In 64 bits, no sum below can wrap.
    let (end, literal_end) = (end.min(room / width) as u64, literal_end as u64);
    let (mut at, mut literal) = (cursor.out as u64, cursor.literal as u64);
    if at > end || literal > literal_end {
        return 0;
    }
    let (literals, out, count) = (literals.as_ptr(), out.as_mut_ptr(), count.min(BATCH));
    let bytes = |symbols: u64| symbols as usize * width;
    let mut done = 0;
    while done < count {
        let (run, len) = (u64::from(batch.runs[done]), u64::from(batch.lens[done]));
        let (offset, start) = (u64::from(batch.offsets[done]), at + run);
        if start + len > end || literal + run > literal_end || offset > start {
            break;
        }
        // SAFETY: by the check above, the run lies in `literals`, and its copy, the match and the
        // match's source lie in `out`, each with `OVERRUN` bytes after it.
        unsafe {
            copy_run(literals.add(bytes(literal)), out.add(bytes(at)), bytes(run));
            copy_match(out.add(bytes(start)), bytes(offset), bytes(len), shuffle);
        }
        (at, literal, done) = (start + len, literal + run, done + 1);
    }
    *cursor = Cursor { literal: literal as usize, out: at as usize };
    done
}

/// Reads all `N` bytes, then writes them.
///
/// # Safety
/// Both must have `N` bytes.
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // SAFETY: the caller's promise.
    unsafe { ptr::copy(from, to, N) }
}

/// Copies the bytes from `done` to `len`, front to back, and at least one round of them.
///
/// # Safety
/// Both must have `len + OVERRUN` bytes, and `done` must be at most `len`.
#[inline(always)]
unsafe fn copy_rest(from: *const u8, to: *mut u8, mut done: usize, len: usize) {
    loop {
        // SAFETY: `done <= len`, and a round is `OVERRUN` bytes.
        unsafe {
            copy::<32>(from.add(done), to.add(done));
            copy::<32>(from.add(done + 32), to.add(done + 32));
        }
        done += OVERRUN;
        if done >= len {
            return;
        }
    }
}

/// # Safety
/// Both must have `len + OVERRUN` bytes.
#[inline(always)]
unsafe fn copy_run(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: the caller's promise.
    unsafe {
        copy::<16>(from, to);
        if len > 16 {
            copy_rest(from, to, 16, len);
        }
    }
}

/// # Safety
/// `to` must have `offset` bytes before it, and `len + OVERRUN` from it on.
#[inline(always)]
unsafe fn copy_match(to: *mut u8, offset: usize, len: usize, shuffle: impl Shuffle) {
    // SAFETY: the caller's promise, which holds for the source too, as that lies earlier.
    unsafe {
        let from = to.sub(offset);
        copy::<32>(from, to);
        if len > offset.min(32) {
            if offset >= 32 {
                copy_rest(from, to, 32, len);
            } else {
                repeat(to, offset, len, shuffle);
            }
        }
    }
}

/// Fills `len` bytes with the `period` before them, which are fewer than 32.
///
/// # Safety
/// As for [`copy_match`].
#[inline(always)]
unsafe fn repeat(to: *mut u8, period: usize, len: usize, shuffle: impl Shuffle) {
    let (places, step) = &PERIODS[period % 32];
    // SAFETY: the caller's promise. The stores start before `to + len`.
    unsafe {
        let source = to.sub(period).cast::<[u8; 32]>().read_unaligned();
        let pattern = shuffle(source, *places);
        for done in (0..len).step_by(*step) {
            to.add(done).cast::<[u8; 32]>().write_unaligned(pattern);
        }
    }
}

/// For each period: the places in it of a vector's bytes, and the whole periods in a vector.
static PERIODS: [([u8; 32], usize); 32] = {
    let (mut table, mut i) = ([([0; 32], 32); 32], 32);
    while i < 32 * 32 {
        let (period, place) = (i / 32, i % 32);
        table[period].0[place] = (place % period) as u8;
        table[period].1 = 32 - 32 % period;
        i += 1;
    }
    table
};
