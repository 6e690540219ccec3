//! Coding in batches: each stage runs over many symbols before the next begins.
//!
//! Whether a symbol is in the table of common ones cannot be predicted. So every symbol gets the
//! table's answer, the rare ones are gathered without a branch, and the wavelet tree corrects those.

use hc_core::{
    BitReader, BitWriter, Codeword, Decode, DecodeError, Encode, EncodeError, Lookup,
    PartialDecode, Symbol,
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
        if symbols.len() < SHORTEST_BATCH {
            return Singly(self).decode_into(reader, symbols);
        }
        self.decode_in_batches(reader, symbols)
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
            (rare[count % BATCH], queries.numbers[count % BATCH]) = (place as u8, symbol as usize);
            count += usize::from(!is_right);
            *found = self.sorted.length_and_rank(index);
        }
        self.lengths.access_and_rank_batch(queries, count);
        for (query, &place) in rare[..count].iter().enumerate() {
            found[usize::from(place)] = (queries.values[query], queries.numbers[query] as u32);
        }
    }

    fn decode_in_batches<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        let (mut buffer, mut queries) = ([0_u32; BATCH], Queries::new());
        for (batch, start) in symbols.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            let bookmark = reader.clone();
            let outcome = self.sorted.decode_into(reader, &mut buffer[..batch.len()]);
            let found = &mut buffer[..outcome.err().map_or(batch.len(), |stop| stop.decoded())];
            self.indices_to_symbols(found, &mut queries);
            for (slot, &symbol) in batch.iter_mut().zip(&*found) {
                *slot = S::from_low_bits(symbol);
            }

            if let Some(index) = found.iter().position(|&symbol| S::from_u32(symbol).is_none()) {
                let cause = DecodeError::TooWide { symbol: found[index] };
                // The reader has run ahead, and must stand before this symbol.
                *reader = bookmark;
                self.sorted.decode_into(reader, &mut found[..index])?;
                return Err(PartialDecode::new(start + index, cause));
            }
            outcome.map_err(|stop| PartialDecode::new(start + stop.decoded(), stop.cause()))?;
        }
        Ok(())
    }

    /// Replaces up to [`BATCH`] indices of codewords by their symbols.
    fn indices_to_symbols(&self, items: &mut [u32], queries: &mut Queries) {
        let mut rare = [(0, 0); BATCH];
        let mut count = 0;
        for (place, item) in items.iter_mut().enumerate() {
            rare[count % BATCH] = (place as u32, *item);
            count += usize::from(*item >= self.common.len());
            *item = self.common.get(*item);
        }
        let rare = &rare[..count];
        for (query, &(_, index)) in rare.iter().enumerate() {
            let (length, rank) = self.sorted.length_and_rank(index);
            (queries.values[query], queries.numbers[query]) = (length, rank as usize);
        }
        self.lengths.select_batch(queries, count);
        for (&(place, _), &symbol) in rare.iter().zip(&queries.numbers) {
            items[place as usize] = symbol as u32;
        }
    }
}
