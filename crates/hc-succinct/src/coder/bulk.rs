//! Coding in batches: each stage runs over many symbols before the next begins.

use hc_core::{BitReader, BitWriter, Decode, DecodeError, EncodeError, PartialDecode, Symbol};

use super::SuccinctCoder;
use crate::LengthFinder;
use crate::wavelet::{BATCH, Queries};

impl<F: LengthFinder> SuccinctCoder<F> {
    pub(super) fn encode_in_batches<S: Symbol>(
        &self,
        symbols: &[S],
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        let mut queries = Queries::new();
        for (batch, start) in symbols.chunks(BATCH).zip((0..).step_by(BATCH)) {
            let failure = |index: usize| EncodeError::new(batch[index].to_u32(), start + index);
            let positions = batch.iter().map(|symbol| symbol.to_u32() as usize);
            let mut known = 0;
            for (number, position) in queries.numbers.iter_mut().zip(positions) {
                if position >= self.len() {
                    break;
                }
                *number = position;
                known += 1;
            }
            self.lengths.access_and_rank_batch(&mut queries, known);
            for index in 0..known {
                let (length, rank) = (queries.values[index], queries.numbers[index] as u32);
                writer.write(self.sorted.codeword_at(length, rank).ok_or_else(|| failure(index))?);
            }
            if known < batch.len() {
                return Err(failure(known));
            }
        }
        Ok(())
    }

    pub(super) fn decode_in_batches<S: Symbol>(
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
        // Which symbols are rare cannot be predicted, so they are gathered without a branch.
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
