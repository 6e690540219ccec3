//! Encoding a segment of numbers with repeats: a dictionary, and repeats of its indices.

use hc_block::Symbol;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word};

use super::dictionary::Dictionary;
use super::fit::Fitter;
use super::records::Records;
use super::swap_bytes;
use super::view::Numbers;
use crate::entropy::StreamEncoder;
use crate::model::{
    Body, Estimate, Evidence, Model, Outcome, SequenceEncoder, Task, estimate_repeats,
};
use crate::{Dtype, Error};

#[derive(Debug)]
pub(super) struct NumberRepeats<T> {
    dtype: Dtype,
    /// The input, if it is big-endian.
    swapped: Vec<u8>,
    fitter: Fitter<T>,
    dictionary: Dictionary<T>,
    records: Records,
    narrow: Indices<u8>,
    wide: Indices<u16>,
}

impl<T: Word> NumberRepeats<T> {
    pub(super) fn new(dtype: Dtype) -> Self {
        let (swapped, fitter, dictionary, records, narrow, wide) = Default::default();
        Self { dtype, swapped, fitter, dictionary, records, narrow, wide }
    }
}

impl<T: Word> Model for NumberRepeats<T> {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        // Where the indices repeat, so do the bytes, and those take no pass over all of the input.
        let (by_bytes, elements) = (estimate_repeats::<u8>(evidence), T::all(evidence.input));
        if evidence.to_beat.is_some()
            || elements.is_empty()
            || !self.dictionary.build(self.dtype, elements)
        {
            return Some(by_bytes);
        }
        let (counts, repeats) = (&mut *evidence.counts, &mut *evidence.repeats);
        let indices =
            &mut Evidence { input: &self.dictionary.indices, counts, repeats, ..*evidence };
        let is_narrow = self.dictionary.len() <= 256;
        Some(if is_narrow {
            estimate_repeats::<u8>(indices)
        } else {
            estimate_repeats::<u16>(indices)
        })
    }

    fn encode(&mut self, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        let Self { dtype, swapped, fitter, dictionary, records, narrow, wide } = self;
        let mut elements = T::all(task.input);
        if task.is_big_endian {
            task.input.clone_into(swapped);
            swap_bytes::<T>(swapped);
            elements = T::all(swapped);
        }
        let pays = !elements.is_empty() && dictionary.build(*dtype, elements) && {
            let entries = Numbers::of(*dtype, T::all(&dictionary.entries));
            records.start_with_dictionary(task, fitter, entries);
            if dictionary.len() <= 256 {
                narrow.write(task, dictionary, &mut records.table, body)
            } else {
                wide.write(task, dictionary, &mut records.table, body)
            }
        };
        Ok(if pays { Outcome::Written } else { Outcome::Declined { bits: f32::MAX } })
    }
}

#[derive(Debug, Default)]
struct Indices<S: Symbol> {
    sequences: SequenceEncoder<S>,
    counts: Vec<u32>,
    stream: StreamEncoder,
}

impl<S: Symbol> Indices<S> {
    /// Ends `table`, and writes it and the blocks, unless those are no smaller than the input.
    fn write<T: Word>(
        &mut self,
        Task { options, .. }: Task<'_>,
        dictionary: &Dictionary<T>,
        table: &mut Vec<u8>,
        body: &mut Body,
    ) -> bool {
        let (Self { sequences, counts, stream }, kernel) = (self, options.kernel);
        let len = dictionary.indices.len() / size_of::<S>();
        sequences.stage_all(options, &dictionary.indices, T::BYTES);
        sequences.count_literals(dictionary.len(), counts);
        stream.build(options.tuning(), size_of::<S>(), counts, MAX_BLOCK_SYMBOLS).is_some() && {
            stream.write_table(kernel, None, table);
            body.push_if_smaller(table, (0, len * T::BYTES), |body| {
                sequences.push(kernel, stream, body)
            })
        }
    }
}
