//! The safe face of the kernels.
//!
//! The loops have no code for tails: they work in whole vectors, and may read and write past the
//! `len` lanes asked for. Each method here checks that the buffers leave room for that, and hides
//! whatever the surplus lanes produced.

use std::any::Any;

use super::Kernel;
use crate::lane::Lane;

/// The most lanes that a loop takes in one step. No loop writes past a multiple of this.
pub(crate) const GROUP: usize = 64;

/// The lanes, or bytes, that a loop may touch beyond those it needs.
pub(crate) const SLACK: usize = 2 * GROUP;

/// The lanes before each side of a merge, which a loop may read. They hold nothing.
pub(crate) const MARGIN: usize = GROUP;

type Group = [u8; GROUP];
/// As many bytes as a group has bits.
pub(super) type Tile = [u8; 8 * GROUP];
type Count = unsafe fn(&[Tile], &mut [u32; 256]);
type Merge<Left, const W: usize> = unsafe fn(&[u8], usize, Left, &[Lane<W>], Sink<'_, W>);
type MergePair<const W: usize> =
    unsafe fn(&[u8], usize, (&[u8], [Lane<W>; 2]), &[Lane<W>], Sink<'_, W>);
type Unpack<const W: usize> = unsafe fn(&[u8], usize, u32, &[Lane<W>], &mut [Lane<W>]);
type Split<const W: usize> =
    unsafe fn(&mut [Lane<W>], usize, u32, &mut [u8], &mut [Lane<W>]) -> usize;

/// The loops for lanes of `W` bytes.
///
/// Calling one is sound if its backend is supported and the assertions of the [`Ops`] method of the
/// same name hold.
pub(super) struct Loops<const W: usize> {
    // An alias would fix the lifetime of `left`.
    pub(super) merge: unsafe fn(&[u8], usize, &[Lane<W>], &[Lane<W>], Sink<'_, W>),
    pub(super) merge_constant: Merge<Lane<W>, W>,
    /// Only where it beats an unpack and a merge.
    pub(super) merge_pair: Option<MergePair<W>>,
    pub(super) unpack: Unpack<W>,
    /// Handles whole groups, and returns the ones in all of them.
    pub(super) split: Split<W>,
    /// The same, but leaves the left lanes unwritten.
    pub(super) split_right: Split<W>,
    pub(super) pack: unsafe fn(&[Lane<W>], usize, u32, u32, &mut [u8]),
}

/// The loops that do not depend on the width. They take whole words or groups, and no slack.
pub(super) struct ByteLoops {
    pub(super) count_ones: unsafe fn(&[[u8; 8]]) -> usize,
    pub(super) translate: unsafe fn(&[Group], &[u8; 256], &mut [Group]),
    pub(super) mark: unsafe fn(&[Group], &mut ByteSet),
    /// Only where it beats an increment for each byte.
    pub(super) count: Option<Count>,
}

/// A set of bytes: 0xFF for a member, 0 for the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ByteSet(pub(super) [u8; 256]);

impl ByteSet {
    /// No byte.
    pub const EMPTY: Self = Self([0; 256]);

    /// Adds one byte.
    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte)] = 0xFF;
    }

    /// Whether `byte` is a member.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)] != 0
    }

    /// Adds `bytes`. Fast where most of them are members already.
    pub fn extend(&mut self, kernel: Kernel, bytes: &[u8]) {
        let (groups, tail) = bytes.as_chunks();
        // SAFETY: a `Kernel`'s backend is supported.
        unsafe { (kernel.0.bytes.mark)(groups, self) };
        tail.iter().for_each(|&byte| self.insert(byte));
    }
}

/// `len` bits, lowest first, whose ones have been counted: that bounds what a merge reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bitmap<'a> {
    bytes: &'a [u8],
    len: usize,
    ones: usize,
}

impl Bitmap<'_> {
    pub(crate) fn ones(&self) -> usize {
        self.ones
    }

    pub(crate) fn zeros(&self) -> usize {
        self.len - self.ones
    }
}

/// Where a merge writes.
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(crate) struct Sink<'a, const W: usize> {
    pub(crate) lanes: &'a mut [Lane<W>],
    /// Memory that is needed soon. A kernel may prefetch a byte of it for each that it writes.
    pub(crate) upcoming: Option<*const u8>,
    /// Whether `lanes` would leave the caches before anyone reads them. A kernel may write past them.
    pub(crate) is_far: bool,
}

impl<'a, const W: usize> Sink<'a, W> {
    /// Lanes that are read again soon.
    pub(crate) fn near(lanes: &'a mut [Lane<W>]) -> Self {
        Self { lanes, upcoming: None, is_far: false }
    }
}

/// A supported kernel's operations on lanes of `W` bytes. They panic on a buffer too short.
#[derive(Clone, Copy)]
pub(crate) struct Ops<const W: usize> {
    loops: &'static Loops<W>,
    bytes: &'static ByteLoops,
}

impl Kernel {
    /// `W` is 1, 2 or 4. The search is done by the compiler.
    #[inline]
    pub(crate) fn ops<const W: usize>(self) -> Ops<W> {
        let widths: [&'static dyn Any; 3] = [&self.0.width1, &self.0.width2, &self.0.width4];
        let loops = widths[W.ilog2() as usize].downcast_ref().expect("each width is in its place");
        Ops { loops, bytes: &self.0.bytes }
    }
}

impl<const W: usize> Ops<W> {
    /// The first `len` bits of `bytes`.
    #[inline]
    pub(crate) fn bitmap(self, bytes: &[u8], len: usize) -> Bitmap<'_> {
        assert!(len.div_ceil(8) + SLACK <= bytes.len());
        let words = bytes.as_chunks().0;
        let last = u64::from_le_bytes(words[len / 64]) & !(u64::MAX << (len % 64));
        // SAFETY: `Ops` come from a `Kernel`, whose backend is supported.
        let ones = unsafe { (self.bytes.count_ones)(&words[..len / 64]) };
        Bitmap { bytes, len, ones: ones + last.count_ones() as usize }
    }

    /// For each bit, writes the next lane of `left` (0) or of `right` (1), after their margins.
    #[inline]
    pub(crate) fn merge(
        self,
        bits: Bitmap<'_>,
        left: &[Lane<W>],
        right: &[Lane<W>],
        out: Sink<'_, W>,
    ) {
        assert!(MARGIN + bits.zeros() + SLACK <= left.len());
        assert!(MARGIN + bits.ones + SLACK <= right.len());
        assert!(bits.len.next_multiple_of(GROUP) <= out.lanes.len());
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        unsafe { (self.loops.merge)(bits.bytes, bits.len, left, right, out) }
    }

    /// [`Self::merge`] where every left lane is the same.
    #[inline]
    pub(crate) fn merge_constant(
        self,
        bits: Bitmap<'_>,
        left: Lane<W>,
        right: &[Lane<W>],
        out: Sink<'_, W>,
    ) {
        assert!(MARGIN + bits.ones + SLACK <= right.len());
        assert!(bits.len.next_multiple_of(GROUP) <= out.lanes.len());
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        unsafe { (self.loops.merge_constant)(bits.bytes, bits.len, left, right, out) }
    }

    pub(crate) fn merges_pairs(self) -> bool {
        self.loops.merge_pair.is_some()
    }

    /// [`Self::merge`] where a bit of `packed` picks each left lane from `pair`, if [`Self::merges_pairs`].
    #[inline]
    pub(crate) fn merge_pair(
        self,
        bits: Bitmap<'_>,
        (packed, pair): (&[u8], [Lane<W>; 2]),
        right: &[Lane<W>],
        out: Sink<'_, W>,
    ) {
        assert!(Self::packed_room(bits.zeros(), 1) <= packed.len());
        assert!(MARGIN + bits.ones + SLACK <= right.len());
        assert!(bits.len.next_multiple_of(GROUP) <= out.lanes.len());
        let merge_pair = self.loops.merge_pair.expect("the caller has asked");
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        unsafe { merge_pair(bits.bytes, bits.len, (packed, pair), right, out) }
    }

    /// Reads `len` offsets of `height` bits, lowest bit first, and writes `symbols[offset]` for each.
    #[inline]
    pub(crate) fn unpack(
        self,
        packed: &[u8],
        len: usize,
        height: u32,
        symbols: &[Lane<W>],
        out: &mut [Lane<W>],
    ) {
        assert!(Self::HEIGHTS.contains(&height) && (1 << height) + GROUP <= symbols.len());
        assert!(len.next_multiple_of(GROUP) <= out.len());
        assert!(Self::packed_room(len, height) <= packed.len());
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        unsafe { (self.loops.unpack)(packed, len, height, symbols, out) }
    }

    /// The inverse of a merge. Of the first `len` ranks, those from `pivot` on set their bit and go to
    /// `right`; the others close up at the front of `ranks` if `keep_left`. Returns the ones.
    #[inline]
    pub(crate) fn split(
        self,
        ranks: &mut [Lane<W>],
        len: usize,
        pivot: u32,
        keep_left: bool,
        bits: &mut [u8],
        right: &mut [Lane<W>],
    ) -> usize {
        assert!(
            len + SLACK <= ranks.len().min(right.len()) && len.div_ceil(8) + SLACK <= bits.len()
        );
        assert!((1..=crate::lane::max_value::<W>()).contains(&pivot));
        let split = if keep_left { self.loops.split } else { self.loops.split_right };
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        let ones = unsafe { split(ranks, len, pivot, bits, right) };
        if len.is_multiple_of(GROUP) {
            return ones;
        }
        // The surplus lanes of the last group landed behind the real ones; take back their bits.
        let last = &mut bits.as_chunks_mut().0[len / GROUP];
        let word = u64::from_le_bytes(*last);
        let surplus = word & (u64::MAX << (len % GROUP));
        *last = (word ^ surplus).to_le_bytes();
        ones - surplus.count_ones() as usize
    }

    /// Writes the first `len` ranks, less `first`, in `height` bits each. Returns the bytes used.
    #[inline]
    pub(crate) fn pack(
        self,
        ranks: &[Lane<W>],
        len: usize,
        first: u32,
        height: u32,
        packed: &mut [u8],
    ) -> usize {
        assert!(Self::HEIGHTS.contains(&height) && len.next_multiple_of(GROUP) <= ranks.len());
        assert!(Self::packed_room(len, height) <= packed.len());
        // SAFETY: the backend is supported, and the assertions above are the loop's contract.
        unsafe { (self.loops.pack)(ranks, len, first, height, packed) };
        let bits = len * height as usize;
        packed[bits / 8] &= !(u8::MAX << (bits % 8));
        bits.div_ceil(8)
    }

    const HEIGHTS: std::ops::RangeInclusive<u32> =
        1..=if W < 3 { 8 * W as u32 } else { MAX_HEIGHT };

    /// No step of a loop spans more bytes than the slack, so one that starts in the data ends in room.
    fn packed_room(len: usize, height: u32) -> usize {
        (len * height as usize).div_ceil(8) + SLACK
    }
}

/// The tallest leaf: a table holds at most 2²⁴ symbols.
const MAX_HEIGHT: u32 = 24;

/// Writes `table[byte]` for each byte.
pub(crate) fn translate(kernel: Kernel, bytes: &[u8], table: &[u8; 256], out: &mut [u8]) {
    let (groups, tail) = bytes.as_chunks();
    let (out_groups, out_tail) = out[..bytes.len()].as_chunks_mut();
    // SAFETY: a `Kernel`'s backend is supported.
    unsafe { (kernel.0.bytes.translate)(groups, table, out_groups) };
    for (out, &byte) in out_tail.iter_mut().zip(tail) {
        *out = table[usize::from(byte)];
    }
}

/// Adds the first of `bytes` to their `counts`, as far as `kernel` does that faster than increments would.
/// Returns the others.
pub fn begin_count<'a>(kernel: Kernel, bytes: &'a [u8], counts: &mut [u32; 256]) -> &'a [u8] {
    let (Some(count), (tiles @ [_, ..], tail)) = (kernel.0.bytes.count, bytes.as_chunks()) else {
        return bytes;
    };
    // SAFETY: a `Kernel`'s backend is supported.
    unsafe { count(tiles, counts) };
    tail
}
