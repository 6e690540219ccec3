//! Coding in batches: each stage runs over many symbols before the next begins.
//!
//! Whether a symbol is in the table of common ones cannot be predicted. So every symbol gets the
//! table's answer, the rare ones are gathered without a branch, and the wavelet tree corrects those.

use hc_core::{
    BitReader, BitWriter, Codeword, Decode, Encode, EncodeError, Lookup, PartialDecode, Symbol,
};

use super::SuccinctCoder;
use crate::finder::LengthFinder;
use crate::wavelet::{BATCH, Queries};

/// Shorter messages do not repay the setting up of a batch.
const SHORTEST_BATCH: usize = 96;

/// A coder with hc-core's own bulk methods, which take a symbol at a time.
struct Singly<'a, C>(&'a C);

impl<C: Encode> Encode for Singly<'_, C> {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        self.0.codeword(symbol)
    }
}

impl<C: Decode> Decode for Singly<'_, C> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        self.0.lookup(window)
    }
}

impl<F: LengthFinder> SuccinctCoder<F> {
    #[inline]
    pub(super) fn encode_all<S: Symbol>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        if symbols.len() < SHORTEST_BATCH || self.sorted.is_empty() {
            return Singly(self).encode(symbols, writer);
        }
        self.encode_in_batches(symbols, writer)
    }

    #[inline]
    pub(super) fn decode_all<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        let all_fit = S::from_u32(self.len().saturating_sub(1) as u32).is_some();
        let is_long = symbols.len() >= SHORTEST_BATCH;
        let done = if all_fit && is_long { self.decode_in_batches(reader, symbols) } else { 0 };
        let rest = Singly(self).decode_into(reader, &mut symbols[done..]);
        rest.map_err(|stop| PartialDecode::new(done + stop.decoded(), stop.cause()))
    }

    fn encode_in_batches<S: Symbol>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        let (mut buffer, mut queries) = ([(0, 0); BATCH], Queries::new());
        for (batch, start) in symbols.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let found = &mut buffer[..batch.len()];
            self.lengths_and_ranks(batch, found, &mut queries);
            for (index, &(length, rank)) in found.iter().enumerate() {
                let failure = || EncodeError::new(batch[index].to_u32(), start + index);
                writer.write(self.sorted.codeword_at(length, rank).ok_or_else(failure)?);
            }
        }
        Ok(())
    }

    /// Looks up at most [`BATCH`] symbols in a code that is not empty. Length 0 is no codeword.
    fn lengths_and_ranks<S: Symbol>(
        &self,
        symbols: &[S],
        found: &mut [(u8, u32)],
        queries: &mut Queries,
    ) {
        let (mut rare, mut count) = ([0_u8; BATCH], 0);
        for (place, (symbol, found)) in symbols.iter().zip(&mut *found).enumerate() {
            let symbol = symbol.to_u32();
            if symbol as usize >= self.len() {
                *found = (0, 0);
                continue;
            }
            let (index, is_right) = self.common.guess_index(symbol);
            let tabled = self.sorted.nearby_length_and_rank(index);
            (rare[count % BATCH], queries.numbers[count % BATCH]) = (place as u8, symbol as usize);
            count += usize::from(!is_right | tabled.is_none());
            *found = tabled.unwrap_or_default();
        }
        self.lengths.access_and_rank_batch(queries, count);
        for (query, &place) in rare[..count].iter().enumerate() {
            found[usize::from(place)] = (queries.values[query], queries.numbers[query] as u32);
        }
    }

    /// Decodes until input or output nears its end, or the bits are no codeword. Returns how many
    /// symbols it took. `S` holds every symbol of the alphabet.
    fn decode_in_batches<S: Symbol>(&self, reader: &mut BitReader<'_>, symbols: &mut [S]) -> usize {
        let (mut places, mut queries, mut done) = ([0; BATCH], Queries::new(), 0);
        loop {
            let rest = &mut symbols[done..];
            let (taken, rare) = self.decode_common(reader, rest, &mut places, &mut queries);
            if taken == 0 {
                return done;
            }
            for (index, &length) in queries.numbers[..rare].iter_mut().zip(&queries.values) {
                *index -= self.sorted.starts()[usize::from(length)] as usize;
            }
            self.lengths.select_batch(&mut queries, rare);
            for (&place, &symbol) in places[..rare].iter().zip(&queries.numbers) {
                rest[place] = S::from_low_bits(symbol as u32);
            }
            done += taken;
        }
    }

    /// Gives symbols the table's answer until a batch of them needs a better one, and notes the
    /// places, lengths and indices of those. Returns how many it took, and how many it noted.
    ///
    /// Each codeword waits for the length of the one before, and the rest is done in that time.
    fn decode_common<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
        places: &mut [usize; BATCH],
        queries: &mut Queries,
    ) -> (usize, usize) {
        let per_window = 64 / self.sorted.max_length().max(1);
        // A local copy stays in registers.
        let (mut local, mut taken, mut rare) = (reader.clone(), 0, 0);
        'windows: while local.remaining() >= 64
            && rare + per_window <= BATCH
            && let Some(slots) = symbols.get_mut(taken..taken + per_window)
        {
            let mut window = local.peek();
            for slot in slots {
                let Lookup::Found { symbol: index, length } = self.sorted.lookup(window) else {
                    break 'windows;
                };
                if local.skip(length.into()).is_err() {
                    break 'windows;
                }
                window = window.wrapping_shl(length.into());
                *slot = S::from_low_bits(self.common.get(index));
                let query = rare % BATCH;
                (places[query], queries.values[query]) = (taken, length);
                queries.numbers[query] = index as usize;
                rare += usize::from(index >= self.common.len());
                taken += 1;
            }
        }
        *reader = local;
        (taken, rare)
    }
}
