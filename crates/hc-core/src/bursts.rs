//! Decoding several short codewords with one look-up.
//!
//! Each look-up has to wait for the length from the one before, so their number sets the speed.
//! The table is built for one long call and dropped, so that a decoder stays cheap to make.

use alloc::boxed::Box;

use crate::decode::decode_rest;
use crate::{BitReader, Decode, Lookup, PartialDecode, Symbol};

const PREFIX_BITS: u32 = 11;
const PREFIXES: usize = 1 << PREFIX_BITS;
const MOST_IN_BURST: usize = 4;
const BURSTS_PER_WINDOW: usize = 64 / PREFIX_BITS as usize;

/// With fewer symbols to decode, the table costs more than it saves.
const LEAST_SYMBOLS: usize = 1 << 14;
/// With longer codewords on average, too few bursts have a second one.
const LONGEST_MEAN: usize = 6;

/// The prefixes from which that average is estimated.
const PROBES: usize = 64;

/// A [`Decode::decode_into`] for implementations that can spare 12 KiB during a long call. Where
/// codewords are short and symbols are bytes, it reads up to four at once.
///
/// # Errors
/// As [`Decode::decode_into`].
pub fn decode_in_bursts<S: Symbol>(
    decoder: &impl Decode,
    reader: &mut BitReader<'_>,
    symbols: &mut [S],
) -> Result<(), PartialDecode> {
    let bursts = Bursts::new(decoder, symbols.len(), reader.remaining());
    let decoded = bursts.map_or(0, |bursts| bursts.decode(decoder, reader, symbols));
    decode_rest(decoder, reader, symbols, decoded)
}

/// The byte that `prefix` starts with, and its length; or a length that no prefix holds.
fn first_in(decoder: &impl Decode, prefix: usize) -> (u8, u8) {
    match decoder.lookup((prefix as u64) << (64 - PREFIX_BITS)) {
        Lookup::Found { symbol: symbol @ ..=0xFF, length: length @ 1.. } => (symbol as u8, length),
        _ => (0, 16),
    }
}

/// By prefix, the whole codewords in it, as far as their symbols are bytes.
struct Bursts {
    bits: [u8; PREFIXES],
    counts: [u8; PREFIXES],
    symbols: [[u8; MOST_IN_BURST]; PREFIXES],
}

impl Bursts {
    /// The table, if it pays for up to `symbols` symbols in up to `bits` bits.
    fn new(decoder: &impl Decode, symbols: usize, bits: u64) -> Option<Box<Self>> {
        if symbols < LEAST_SYMBOLS || bits < 2 * LEAST_SYMBOLS as u64 {
            return None;
        }
        // A code's own lengths say how likely each prefix is: all are alike.
        let probes = (0..PROBES).map(|probe| (2 * probe + 1) * PREFIXES / (2 * PROBES));
        let lengths = probes.map(|prefix| usize::from(first_in(decoder, prefix).1));
        if lengths.sum::<usize>() > LONGEST_MEAN * PROBES {
            return None;
        }

        let firsts: [_; PREFIXES] = core::array::from_fn(|prefix| first_in(decoder, prefix));
        let mut bursts = Box::new(Self {
            bits: [0; PREFIXES],
            counts: [0; PREFIXES],
            symbols: [[0; MOST_IN_BURST]; PREFIXES],
        });
        for prefix in 0..PREFIXES {
            let (mut bits, mut count) = (0, 0);
            while count < MOST_IN_BURST
                && let (byte, length) = firsts[(prefix << bits) % PREFIXES]
                && bits + u32::from(length) <= PREFIX_BITS
            {
                bursts.symbols[prefix][count] = byte;
                (bits, count) = (bits + u32::from(length), count + 1);
            }
            (bursts.bits[prefix], bursts.counts[prefix]) = (bits as u8, count as u8);
        }
        Some(bursts)
    }

    /// Decodes until input or output nears its end, or a symbol is at fault. Returns how many it took.
    fn decode<S: Symbol>(
        &self,
        decoder: &impl Decode,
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
