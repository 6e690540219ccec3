//! The copy loop. It copies whole vectors, and lets the next copy overwrite what was too much.

use super::{BATCH, Batch, prefetch};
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

/// How far ahead the output is fetched, in bytes.
const AHEAD: usize = 1024;

/// What a batch is copied between.
pub(crate) struct Buffers<'a> {
    /// With their slack.
    pub(crate) literals: &'a [u8],
    pub(crate) out: &'a mut [u8],
    /// The end of the block, in symbols.
    pub(crate) end: usize,
}

/// Copies the first `count` sequences of `batch`, and returns how many it did. It stops at one that
/// leaves the block, or comes within [`OVERRUN`] bytes of the end of `out`, or takes a literal from the
/// slack, or reaches back too far. It is safe for any arguments.
#[inline(always)]
pub(super) fn sequences<S>(
    batch: &Batch,
    count: usize,
    Buffers { literals, out, end }: Buffers<'_>,
    cursor: &mut Cursor,
    shuffle: impl Shuffle,
) -> usize {
    let width = size_of::<S>();
    let room = end.min(out.len().saturating_sub(OVERRUN) / width).saturating_sub(cursor.out);
    let literal_room =
        (literals.len() / width).saturating_sub(SLACK).saturating_sub(cursor.literal);
    if room == 0 {
        return 0;
    }
    let literals = &literals[cursor.literal * width..];
    assert!(literals.len() >= OVERRUN);
    let (count, sums) = Sums::fitting::<S>(batch, count, room, literal_room);
    let copier = Copier {
        literal: literals.as_ptr(),
        out: out.as_mut_ptr(),
        at: cursor.out * width,
        shuffle,
    };
    // A wider copy costs less than the branches that it saves, if a sixth of the matches need it.
    let are_long = 6 * sums.long_matches as usize > count;
    // SAFETY: that many sequences fit, with `OVERRUN` bytes to spare in both buffers.
    let (done, copier) = unsafe {
        if are_long { copier.run::<S, 64>(batch, count) } else { copier.run::<S, 32>(batch, count) }
    };
    cursor.literal += (copier.literal.addr() - literals.as_ptr().addr()) / width;
    cursor.out = copier.at / width;
    done
}

/// Over some sequences.
#[derive(Default)]
struct Sums {
    runs: u32,
    lens: u32,
    /// Those of more than 32 bytes.
    long_matches: u32,
}

impl Sums {
    /// How many of the first `count` sequences fit in `room` symbols, and take at most `literals`.
    #[inline(always)]
    fn fitting<S>(batch: &Batch, mut count: usize, room: usize, literals: usize) -> (usize, Self) {
        let (mut sums, mut all_bits) = (Self::default(), 0);
        for (&run, &len) in batch.runs[..count].iter().zip(&batch.lens) {
            all_bits |= run | len;
            (sums.runs, sums.lens) = (sums.runs.wrapping_add(run), sums.lens.wrapping_add(len));
            sums.long_matches += u32::from(len as i32 > 32 / size_of::<S>() as i32);
        }
        assert!(all_bits < (1 << 31) / BATCH as u32, "no class of a length is so large");
        while sums.runs as usize > literals || (sums.runs + sums.lens) as usize > room {
            count -= 1;
            (sums.runs, sums.lens) = (sums.runs - batch.runs[count], sums.lens - batch.lens[count]);
        }
        (count, sums)
    }
}

struct Copier<F> {
    literal: *const u8,
    out: *mut u8,
    /// In bytes.
    at: usize,
    shuffle: F,
}

impl<F: Shuffle> Copier<F> {
    /// Copies sequences up to `count`, or up to one whose offset is too large. A run of 16 bytes and
    /// a match of `MATCH` bytes take no branch.
    ///
    /// # Safety
    /// Their literals must follow `literal`, and room for all their bytes must follow `at` in `out`,
    /// each with [`OVERRUN`] more.
    #[inline(always)]
    unsafe fn run<S, const MATCH: usize>(mut self, batch: &Batch, count: usize) -> (usize, Self) {
        let bytes = |symbols: u32| (symbols as usize).saturating_mul(size_of::<S>());
        for i in 0..count.min(BATCH) {
            let (run, len, offset) =
                (bytes(batch.runs[i]), bytes(batch.lens[i]), bytes(batch.offsets[i]));
            if offset > self.at + run {
                return (i, self);
            }
            prefetch(self.out.wrapping_add(self.at + AHEAD));
            // SAFETY: the caller's promise, and the check above.
            unsafe {
                copy_run(self.literal, self.out.add(self.at), run);
                copy_match::<MATCH>(self.out.add(self.at + run), offset, len, self.shuffle);
                self.literal = self.literal.add(run);
            }
            self.at += run + len;
        }
        (count, self)
    }
}

/// Reads all `N` bytes, which are 16, 32 or 64, then writes them.
///
/// # Safety
/// Both must have `N` bytes.
#[inline(always)]
unsafe fn copy<const N: usize>(from: *const u8, to: *mut u8) {
    // There, `ptr::copy` moves eight bytes at a time.
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    // SAFETY: the caller's promise.
    unsafe {
        use std::arch::wasm32::{v128, v128_load, v128_store};
        let (from, to) = (from.cast::<v128>(), to.cast::<v128>());
        let mut vectors = [v128_load(from); 4];
        (1..N / 16).for_each(|i| vectors[i] = v128_load(from.add(i)));
        (0..N / 16).for_each(|i| v128_store(to.add(i), vectors[i]));
    }
    #[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
    // SAFETY: the caller's promise.
    unsafe {
        std::ptr::copy(from, to, N)
    }
}

/// Copies the bytes from `done` to `len`, 32 at a time from the front.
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
        done = opaque(done + OVERRUN);
        if done >= len {
            return;
        }
    }
}

/// Keeps the compiler from unrolling a loop that seldom goes round twice, which would take the
/// registers of the loop around it.
#[inline(always)]
#[allow(unused_mut, reason = "not every target has `asm!`")]
fn opaque(mut value: usize) -> usize {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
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
unsafe fn copy_match<const N: usize>(
    to: *mut u8,
    offset: usize,
    len: usize,
    shuffle: impl Shuffle,
) {
    // SAFETY: the caller's promise, which holds for the source too, as that lies earlier.
    unsafe {
        let from = to.sub(offset);
        copy::<N>(from, to);
        let done = offset.min(N);
        if len > done {
            if offset >= 32 {
                copy_rest(from, to, done, len);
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
        let mut done = 0;
        while done < len {
            to.add(done).cast::<[u8; 32]>().write_unaligned(pattern);
            done += step;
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
