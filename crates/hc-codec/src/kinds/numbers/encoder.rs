//! Encoding a segment of numbers: through a dictionary, or stretch by stretch.

use hc_block::raw::Word;

use super::dictionary::Dictionary;
use super::fitter::{Fit, Fitter, Numbers};
use super::form::{Classes, Form, Predictor};
use super::records::{Records, block_len};
use super::{stretches, swap_bytes};
use crate::model::{Body, Estimate, Evidence, Model, Outcome, Task};
use crate::{Dtype, Error};

/// Fewer elements say too little for an estimate.
const MIN_ESTIMATED: usize = 128;

/// Fewer bytes cannot pay for a table.
const MIN_CODED: usize = 24;

/// A second trial is worth its time for this share of the size, or less.
const CLEAR_GAIN: f32 = 0.85;

/// With small blocks, plain symbols may be this much larger: any part of their blocks can be decoded.
const PRICE_OF_PARTS: f32 = 1.05;

#[derive(Debug)]
pub(super) struct NumberModel<T> {
    dtype: Dtype,
    /// The input and its base, if they are big-endian.
    swapped: [Vec<u8>; 2],
    fitter: Fitter<T>,
    dictionary: Dictionary<T>,
    narrow: Fitter<u8>,
    wide: Fitter<u16>,
    records: Records,
}

impl<T: Word> Model for NumberModel<T> {
    fn estimate(
        &mut self,
        &mut Evidence { kernel, input, .. }: &mut Evidence<'_>,
    ) -> Option<Estimate> {
        let elements = Some(T::all(input)).filter(|elements| elements.len() >= MIN_ESTIMATED)?;
        let fit = self.fitter.fit(kernel, Numbers { dtype: self.dtype, elements, base: &[] }, true);
        let (uses_order, len) = (!fit.form.is_orderless(), elements.len() as f32);
        let by_dictionary = match T::BYTES {
            // There is nothing to gain over the kind of bytes.
            1 if !uses_order => return None,
            1 => None,
            _ => self.fitter.bits_by_dictionary(elements),
        };
        let (likely, has_few_values) = (fit.bits * len, by_dictionary.is_some());
        let least = by_dictionary.map_or(fit.bits, |bits| bits.min(fit.bits)) * len;
        Some(Estimate { least, likely, most: likely, has_few_values, uses_order })
    }

    fn encode(&mut self, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error> {
        let task = Task { input: bytemuck::cast_slice(T::all(task.input)), ..task };
        let mut sources = [task.input, task.base.map_or(&[], |base| &base.bytes)];
        let mut swapped = std::mem::take(&mut self.swapped);
        if task.is_big_endian {
            for (source, swapped) in sources.iter_mut().zip(&mut swapped) {
                source.clone_into(swapped);
                swap_bytes::<T>(swapped);
                *source = swapped;
            }
        }
        let [elements, base] = sources.map(T::all);
        let outcome = if task.input.len() < MIN_CODED {
            task.input.chunks(MIN_CODED).for_each(|bytes| body.push_stored(bytes));
            Outcome::Written
        } else {
            self.encode_numbers(task, Numbers { dtype: self.dtype, elements, base }, body)
        };
        self.swapped = swapped;
        Ok(outcome)
    }
}

impl<T: Word> NumberModel<T> {
    pub(super) fn new(dtype: Dtype) -> Self {
        let (swapped, fitter, dictionary, narrow, wide, records) = Default::default();
        Self { dtype, swapped, fitter, dictionary, narrow, wide, records }
    }

    fn encode_numbers(
        &mut self,
        task: Task<'_>,
        numbers: Numbers<'_, T>,
        body: &mut Body,
    ) -> Outcome {
        let (kernel, len) = (task.options.kernel, numbers.elements.len());
        let whole = self.fitter.fit(kernel, numbers, true);
        let is_wide_float = T::BYTES >= 4 && whole.form.bare_floats().is_some();
        let optional =
            is_wide_float.then(|| stretches::optional_bits::<T>(self.fitter.runs())).flatten();
        if task.may_decline
            && let Some(outcome) = self.try_by_value(task, numbers, whole, optional.is_some(), body)
        {
            return outcome;
        }

        let block = block_len::<T>(body);
        let mut range = 0..0;
        while let rest @ [_, ..] = &numbers.elements[range.end..] {
            range = range.end..range.end + stretches::first(rest, block, optional);
            let base = numbers.base.get(range.clone()).unwrap_or_default();
            let stretch = Numbers { elements: &numbers.elements[range.clone()], base, ..numbers };
            let fit =
                if range.len() == len { whole } else { self.fitter.fit(kernel, stretch, true) };
            let form = self.records.stage(task.options, &mut self.fitter, stretch, fit, block);
            self.records.start_table(task, 0);
            self.records.writer.write_table(task.options, &form, &mut self.records.table);
            self.records.push::<T>(task, range.clone(), form.predictor == Predictor::Base, body);
        }
        Outcome::Written
    }

    /// Writes `numbers` through a dictionary, or leaves them to plain symbols, where their values tell
    /// more than the classes of the `whole` fit.
    fn try_by_value(
        &mut self,
        task: Task<'_>,
        numbers: Numbers<'_, T>,
        whole: Fit<T>,
        has_mixed_precision: bool,
        body: &mut Body,
    ) -> Option<Outcome> {
        let bits = whole.bits * numbers.elements.len() as f32;
        let is_plain = T::BYTES <= 4 && whole.form.is_orderless();
        if T::BYTES == 1 {
            return (is_plain && task.base.is_none())
                .then_some(Outcome::Declined { bits: f32::MAX });
        }
        if is_plain && task.options.small_blocks && self.dtype.mantissa_bits().is_none() {
            return Some(Outcome::Declined { bits: bits * PRICE_OF_PARTS });
        }
        if whole.form.predictor == Predictor::Base || has_mixed_precision {
            return None;
        }
        let by_dictionary = self.fitter.bits_by_dictionary(numbers.elements)?;
        if !is_plain && self.encode_indices(task, numbers, bits, body) {
            return Some(Outcome::Written);
        }
        // Plain symbols have no limit on their number.
        let are_too_many =
            self.dictionary.has_overflowed() && by_dictionary < CLEAR_GAIN * whole.bits;
        (is_plain || are_too_many).then_some(Outcome::Declined { bits })
    }

    /// Returns `false`, and writes nothing, unless a dictionary should take fewer bits than `expected`.
    fn encode_indices(
        &mut self,
        task: Task<'_>,
        numbers: Numbers<'_, T>,
        expected: f32,
        body: &mut Body,
    ) -> bool {
        let Self { fitter, dictionary, narrow, wide, records, .. } = self;
        if !dictionary.build(numbers.dtype, numbers.elements) {
            return false;
        }
        let entries = Numbers { elements: T::all(&dictionary.entries), base: &[], ..numbers };
        records.start_with_dictionary(task, fitter, entries);

        let (len, block) = (numbers.elements.len(), block_len::<T>(body));
        let budget = (expected - 8.0 * records.table.len() as f32) / len as f32;
        let pays = if dictionary.len() <= 256 {
            records.stage_indices(task.options, narrow, &dictionary.indices, None, budget, block)
        } else {
            let whole = Fit { form: Form::plain(Classes::Whole), bits: dictionary.bits() };
            records.stage_indices(
                task.options,
                wide,
                &dictionary.indices,
                Some(whole),
                budget,
                block,
            )
        };
        if pays {
            records.push::<T>(task, 0..len, false, body);
        }
        pays
    }
}
