//! From matches to streams.

use std::hint::select_unpredictable as select;
use std::ops::Range;

use hc_block::Symbol;

use crate::Streams;
use crate::buffer::Buffer;
use crate::format::{
    FIRST_RECENT, LONG_MATCH, LONG_RUN, MIN_MATCH, Match, classify, offset_number, token,
};
use crate::kernel::Loops;

const RECENT: usize = FIRST_RECENT.len();

/// A block's numbers, before they are split into classes and extra bits.
#[derive(Debug, Default)]
pub(crate) struct Writer {
    runs: Buffer<u32>,
    lens: Buffer<u32>,
    /// After those that are recent from the start.
    offsets: Buffer<u32>,
    offset_numbers: Buffer<u32>,
}

impl Writer {
    pub(crate) fn write<S: Symbol>(
        &mut self,
        loops: Loops,
        data: &[u8],
        block: Range<usize>,
        matches: &[Match],
        streams: &mut Streams<S>,
    ) {
        loops.run(
            #[inline(always)]
            || self.split(data, block, matches, streams),
        );
        loops.run(
            #[inline(always)]
            || self.write_numbers(streams),
        );
    }

    #[inline(always)]
    fn write_numbers<S: Symbol>(&mut self, streams: &mut Streams<S>) {
        self.name_offsets();
        let numbers = [&self.runs, &self.lens, &self.offset_numbers].map(Buffer::items);
        let most = 4 * numbers.iter().map(|numbers| numbers.len()).sum::<usize>();
        let mut bits =
            Bits { out: streams.extra_bits.resize(most), bytes: 0, pending: 0, count: 0 };
        for (numbers, classes) in numbers.into_iter().zip(&mut streams.bytes[1..]) {
            let classes = &mut classes.resize(numbers.len())[..numbers.len()];
            let (pairs, last) = numbers.as_chunks::<2>();
            let (class_pairs, last_class) = classes.as_chunks_mut::<2>();
            for (pair, classes) in pairs.iter().zip(class_pairs) {
                *classes = [bits.put(pair[0]), bits.put(pair[1])];
                bits.flush();
            }
            if let ([number], [class]) = (last, last_class) {
                *class = bits.put(*number);
                bits.flush();
            }
        }
        let size = bits.bytes + usize::from(bits.count > 0);
        streams.extra_bits.resize(size);
    }

    /// Writes the literals and tokens, and gathers the numbers. Each of those is always stored, and
    /// kept only if it is needed, which takes no branch.
    #[inline(always)]
    fn split<S: Symbol>(
        &mut self,
        data: &[u8],
        block: Range<usize>,
        matches: &[Match],
        streams: &mut Streams<S>,
    ) {
        const COPY: usize = 32;
        let (width, count) = (size_of::<S>(), matches.len());
        let literals: &mut [u8] = bytemuck::cast_slice_mut(streams.literals.resize(block.len()));
        let tokens = streams.bytes[0].resize(count);
        let (runs, lens) =
            (&mut self.runs.resize(count)[..count], &mut self.lens.resize(count)[..count]);
        let (recent, offsets) = self.offsets.resize(RECENT + count).split_at_mut(RECENT);
        let offsets = &mut offsets[..count];
        recent.copy_from_slice(&FIRST_RECENT);
        recent.reverse();

        let (mut at, mut last, mut filled) = (block.start as u32, FIRST_RECENT[0], 0);
        let (mut long_runs, mut long_lens, mut new_offsets) = (0, 0, 0);
        for (&Match { start, len, offset }, slot) in matches.iter().zip(tokens) {
            let run = start - at;
            let (from, size) = (at as usize * width, run as usize * width);
            match data.get(from..from + COPY) {
                Some(wide) if size <= COPY => literals[filled..filled + COPY].copy_from_slice(wide),
                _ => copy_exactly(&data[from..from + size], &mut literals[filled..]),
            }
            filled += size;
            *slot = token(run, len, offset != last);
            runs[long_runs] = run.wrapping_sub(LONG_RUN);
            long_runs += usize::from(run >= LONG_RUN);
            lens[long_lens] = len.wrapping_sub(MIN_MATCH + LONG_MATCH);
            long_lens += usize::from(len >= MIN_MATCH + LONG_MATCH);
            offsets[new_offsets] = offset;
            new_offsets += usize::from(offset != last);
            (at, last) = (start + len, offset);
        }
        let rest = &data[at as usize * width..block.end * width];
        copy_exactly(rest, &mut literals[filled..]);
        streams.literals.resize((filled + rest.len()) / width);
        self.runs.resize(long_runs);
        self.lens.resize(long_lens);
        self.offsets.resize(RECENT + new_offsets);
    }

    /// Gives each offset its number, which is the nearest place in the list that has it, if any.
    #[inline(always)]
    fn name_offsets(&mut self) {
        let offsets = self.offsets.items();
        let numbers = self.offset_numbers.resize(offsets.len() - RECENT);
        for (number, window) in numbers.iter_mut().zip(offsets.windows(RECENT + 1)) {
            let offset = window[RECENT];
            *number = (2..RECENT + 1).rev().fold(offset_number(offset), |number, back| {
                select(window[RECENT - back] == offset, back as u32 - 2, number)
            });
        }
    }
}

#[cold]
fn copy_exactly(from: &[u8], to: &mut [u8]) {
    to[..from.len()].copy_from_slice(from);
}

/// The extra bits. Two numbers fit between flushes.
struct Bits<'a> {
    out: &'a mut [u8],
    bytes: usize,
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    /// Takes a number's extra bits, and returns its class.
    #[inline(always)]
    fn put(&mut self, number: u32) -> u8 {
        let (class, extra) = classify(number);
        self.pending |= u64::from(number & ((1 << extra) - 1)) << self.count;
        self.count += extra;
        class
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.out[self.bytes..self.bytes + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.bytes += self.count as usize / 8;
        self.pending >>= self.count & !7;
        self.count &= 7;
    }
}
