//! From streams to symbols: first the numbers, then the offsets, then the copies.

use std::ops::Range;

use hc_block::{Kernel, Symbol};

use crate::buffer::Buffer;
use crate::format::{FIRST_RECENT, LENGTH_CLASSES, OFFSET_CLASSES};
use crate::kernel::{BATCH, Batch, Buffers, Cursor, LANES, Loops, Numbers};
use crate::{Error, Streams};

/// A kernel and its working space. It serves any number of blocks, of any symbols.
#[derive(Debug)]
pub struct Replayer {
    loops: Loops,
    runs: Buffer<u32>,
    lens: Buffer<u32>,
    /// After [`LANES`] places for those that are recent from the start.
    offsets: Buffer<u32>,
    batch: Box<Batch>,
}

impl Default for Replayer {
    fn default() -> Self {
        Self::new(Kernel::best())
    }
}

impl Replayer {
    /// Every kernel gives the same symbols and the same errors. The default is [`Kernel::best`].
    pub fn new(kernel: Kernel) -> Self {
        let (runs, lens, offsets) = Default::default();
        Self { loops: Loops::of(kernel), runs, lens, offsets, batch: Box::default() }
    }

    /// Fills the symbols `block` of `out`, in linear time. Those before them are the history that
    /// matches copy from. `out` needs no alignment and no slack, but up to 64 bytes after the block
    /// may be overwritten if it has them.
    ///
    /// # Errors
    /// If the streams do not make exactly that block. Then it holds nothing of use.
    ///
    /// # Panics
    /// If `block` does not lie in `out`.
    pub fn replay<S: Symbol>(
        &mut self,
        streams: &Streams<S>,
        out: &mut [u8],
        block: Range<usize>,
    ) -> Result<(), Error> {
        self.replay_against(&[], streams, out, block)
    }

    /// As [`replay`](Self::replay), with the symbols of `base` as further history before `out`.
    ///
    /// # Errors
    /// The same. Nothing tells a wrong base from the right one.
    ///
    /// # Panics
    /// The same.
    pub fn replay_against<S: Symbol>(
        &mut self,
        base: &[u8],
        streams: &Streams<S>,
        out: &mut [u8],
        block: Range<usize>,
    ) -> Result<(), Error> {
        let width = size_of::<S>();
        assert!(block.start <= block.end && block.end <= out.len() / width, "no such block");
        self.read_numbers(streams)?;

        let literals: &[u8] = bytemuck::cast_slice(streams.literals.with_slack());
        let exact_literals = &literals[..streams.literals.len() * width];
        let mut numbers = Numbers {
            runs: self.runs.with_slack(),
            lens: self.lens.with_slack(),
            offsets: &self.offsets.with_slack()[LANES - 1..],
        };
        let mut cursor = Cursor { literal: 0, out: block.start };
        for tokens in streams.bytes[0].items().chunks(BATCH) {
            numbers =
                self.loops.expand(tokens, numbers, &mut self.batch).ok_or(Error::WrongSize)?;
            let batch = &*self.batch;
            let buffers = Buffers { literals, out, end: block.end };
            let done = self.loops.copy::<S>(batch, tokens.len(), buffers, &mut cursor);
            // What is near the end of `out`, or follows a match in the base, or is wrong.
            let out = &mut out[..block.end * width];
            for i in done..tokens.len() {
                copy_literals::<S>(exact_literals, batch.runs[i] as usize, out, &mut cursor)?;
                copy_match::<S>(
                    base,
                    batch.offsets[i] as usize,
                    batch.lens[i] as usize,
                    out,
                    &mut cursor,
                )?;
            }
        }
        if !numbers.are_used_up() {
            return Err(Error::WrongSize);
        }
        if streams.literals.len() - cursor.literal != block.end - cursor.out {
            return Err(Error::WrongLength);
        }
        copy_literals::<S>(exact_literals, block.end - cursor.out, out, &mut cursor)
    }

    fn read_numbers<S: Symbol>(&mut self, streams: &Streams<S>) -> Result<(), Error> {
        let [_, runs, lens, offsets] = streams.bytes();
        let limits = [(runs, LENGTH_CLASSES), (lens, LENGTH_CLASSES), (offsets, OFFSET_CLASSES)];
        let largest = |classes: &[u8]| classes.iter().fold(0, |most, &class| class.max(most));
        if limits.into_iter().any(|(classes, limit)| largest(classes) >= limit) {
            return Err(Error::UnknownClass);
        }
        let list = self.offsets.resize(LANES + offsets.len());
        list[..LANES].iter_mut().rev().zip(FIRST_RECENT).for_each(|(slot, offset)| *slot = offset);
        let (loops, bits) = (self.loops, streams.extra_bits.with_slack());
        let used = loops
            .lengths(runs, bits, 0, self.runs.resize(runs.len()))
            .and_then(|used| loops.lengths(lens, bits, used, self.lens.resize(lens.len())))
            .and_then(|used| loops.offsets(offsets, bits, used, list));
        let is_exact = used.is_some_and(|used| used.div_ceil(8) == streams.extra_bits.len());
        if is_exact { Ok(()) } else { Err(Error::WrongSize) }
    }
}

fn copy_literals<S>(
    literals: &[u8],
    run: usize,
    out: &mut [u8],
    cursor: &mut Cursor,
) -> Result<(), Error> {
    let width = size_of::<S>();
    let from = literals[cursor.literal * width..].get(..run * width).ok_or(Error::WrongSize)?;
    let to = out[cursor.out * width..].get_mut(..run * width).ok_or(Error::WrongLength)?;
    to.copy_from_slice(from);
    cursor.literal += run;
    cursor.out += run;
    Ok(())
}

fn copy_match<S>(
    base: &[u8],
    offset: usize,
    len: usize,
    out: &mut [u8],
    cursor: &mut Cursor,
) -> Result<(), Error> {
    let width = size_of::<S>();
    let (mut at, end) = (cursor.out * width, (cursor.out + len) * width);
    if end > out.len() {
        return Err(Error::WrongLength);
    }
    if let Some(before @ 1..) = offset.checked_sub(cursor.out) {
        let start = base.len().checked_sub(before.saturating_mul(width));
        let source = &base[start.ok_or(Error::OffsetTooFar)?..];
        let size = source.len().min(end - at);
        out[at..at + size].copy_from_slice(&source[..size]);
        at += size;
    }
    // What runs past the end of the base goes on at the first symbol.
    let from = cursor.out.saturating_sub(offset) * width;
    // A match that overlaps its source doubles.
    while at < end {
        let size = (at - from).min(end - at);
        out.copy_within(from..from + size, at);
        at += size;
    }
    cursor.out += len;
    Ok(())
}
