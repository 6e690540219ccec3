//! Decoding several short codewords with one look-up.
//!
//! Each look-up has to wait for the length from the one before, so their number sets the speed.
//! The table is built for one long call and dropped, so that a decoder stays cheap to make.

use alloc::boxed::Box;

use super::{PREFIX_BITS, PREFIXES, TableDecoder};
use crate::{BitReader, Decode, Lookup, Symbol};

const MOST_IN_BURST: usize = 4;
const BURSTS_PER_WINDOW: usize = 64 / PREFIX_BITS as usize;

/// With fewer symbols to decode, the table costs more than it saves.
const LEAST_SYMBOLS: usize = 1 << 14;
/// With longer codewords on average, too few bursts have a second one.
const LONGEST_MEAN: usize = 6;

/// By prefix, the whole codewords in it, as far as their symbols are bytes.
pub(super) struct Bursts {
    bits: [u8; PREFIXES],
    counts: [u8; PREFIXES],
    symbols: [[u8; MOST_IN_BURST]; PREFIXES],
}

impl Bursts {
    /// The table, if it pays for up to `symbols` symbols in up to `bits` bits.
    pub(super) fn new(decoder: &TableDecoder, symbols: usize, bits: u64) -> Option<Box<Self>> {
        if symbols < LEAST_SYMBOLS || bits < 2 * LEAST_SYMBOLS as u64 {
            return None;
        }
        // A code's own lengths say how likely each prefix is: all are alike.
        let lengths = &decoder.table.lengths;
        let length_or_long = |&length: &u8| if length > 0 { length.into() } else { 16 };
        if lengths.iter().map(length_or_long).sum::<usize>() > LONGEST_MEAN * PREFIXES {
            return None;
        }

        let mut bursts = Box::new(Self {
            bits: [0; PREFIXES],
            counts: [0; PREFIXES],
            symbols: [[0; MOST_IN_BURST]; PREFIXES],
        });
        for prefix in 0..PREFIXES {
            let (mut bits, mut count) = (0, 0);
            while count < MOST_IN_BURST
                && let rest = (prefix << bits) % PREFIXES
                && let length @ 1.. = u32::from(lengths[rest])
                && bits + length <= PREFIX_BITS
                && let codeword = (rest >> (PREFIX_BITS - length)) as u64
                && let Ok(byte) = decoder.symbol(codeword, decoder.table.offsets[rest]).try_into()
            {
                bursts.symbols[prefix][count] = byte;
                (bits, count) = (bits + length, count + 1);
            }
            (bursts.bits[prefix], bursts.counts[prefix]) = (bits as u8, count as u8);
        }
        Some(bursts)
    }

    /// Decodes until input or output nears its end, or a symbol is at fault. Returns how many it took.
    pub(super) fn decode<S: Symbol>(
        &self,
        decoder: &TableDecoder,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> usize {
        const ROOM: usize = BURSTS_PER_WINDOW * MOST_IN_BURST;
        // A local copy stays in registers.
        let (mut local, mut decoded) = (reader.clone(), 0);
        while local.remaining() >= 64
            && let Some(room) = symbols[decoded..].first_chunk_mut::<ROOM>()
        {
            let (mut window, mut used, mut filled) = (local.peek(), 0, 0);
            // An empty burst consumes nothing, so the rest of the round repeats it harmlessly.
            for _ in 0..BURSTS_PER_WINDOW {
                let prefix = (window >> (64 - PREFIX_BITS)) as usize;
                let burst = self.symbols[prefix].map(|byte| S::from_low_bits(byte.into()));
                room[filled..][..MOST_IN_BURST].copy_from_slice(&burst);
                filled += usize::from(self.counts[prefix]);
                used += u64::from(self.bits[prefix]);
                window <<= self.bits[prefix];
            }
            if filled == 0 {
                let Lookup::Found { symbol, length } = decoder.lookup(window) else { break };
                let Some(symbol) = S::from_u32(symbol) else { break };
                (room[0], filled, used) = (symbol, 1, length.into());
            }
            local.consume(used);
            decoded += filled;
        }
        *reader = local;
        decoded
    }
}
