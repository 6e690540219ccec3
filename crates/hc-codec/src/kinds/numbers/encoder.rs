//! Encoding a segment of numbers: through a dictionary, or stretch by stretch.

use hc_block::Kernel;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, Word};

use super::dictionary::Dictionary;
use super::fit::{Fit, Fitter};
use super::form::{Classes, Form};
use super::records::{Records, block_len};
use super::view::{Numbers, View};
use super::{stretches, swap_bytes};
use crate::model::{Body, Estimate, Evidence, Model, Outcome, State, Task};
use crate::types::Axes;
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
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        let view = View::of(self.dtype, evidence.is_big_endian, evidence.input);
        let view = View { axes: evidence.shape.axes, block: MAX_BLOCK_SYMBOLS, ..view };
        let estimate =
            (view.len >= MIN_ESTIMATED).then(|| self.estimate_column(evidence.kernel, &view));
        // There is nothing to gain over the kind of bytes.
        estimate.filter(|estimate| T::BYTES > 1 || estimate.uses_order)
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
            let (axes, block) = (task.shape.axes, block_len::<T>(body, task.shape.axes));
            self.encode_numbers(
                task,
                Numbers { dtype: self.dtype, elements, base, axes, block },
                body,
            )
        };
        self.swapped = swapped;
        Ok(outcome)
    }
}

/// What a segment of columns asks of the model for each width.
pub(super) trait ColumnModel: State {
    fn estimate_column(&mut self, kernel: Kernel, view: &View<'_>) -> Estimate;

    /// Stages numbers in a row under one table. They are little-endian by now, whatever `task` says.
    fn stage_column(&mut self, task: Task<'_>, view: &View<'_>) -> StagedColumn<'_>;
}

pub(super) struct StagedColumn<'a> {
    pub(super) records: &'a mut Records,
    pub(super) needs_base: bool,
}

crate::model::debug_by_name!(ColumnModel);

impl<T: Word> ColumnModel for NumberModel<T> {
    fn estimate_column(&mut self, kernel: Kernel, view: &View<'_>) -> Estimate {
        let fit = self.fitter.fit(kernel, view, true);
        let (uses_order, len) = (!fit.form.is_orderless(), view.len as f32);
        let by_dictionary = if T::BYTES == 1 { None } else { self.fitter.bits_by_dictionary(view) };
        let (likely, has_few_values) = (fit.bits * len, by_dictionary.is_some());
        let least = by_dictionary.map_or(fit.bits, |bits| bits.min(fit.bits)) * len;
        Estimate { least, likely, most: likely, has_few_values, uses_order }
    }

    fn stage_column(&mut self, task: Task<'_>, view: &View<'_>) -> StagedColumn<'_> {
        let View { field, bytes, base, axes, block, .. } = *view;
        let [elements, base] = [bytes, base.unwrap_or_default()].map(T::all);
        let numbers = Numbers { dtype: field.dtype, elements, base, axes, block };
        let fit = self.fitter.fit(task.options.kernel, view, true);
        let has_dictionary = T::BYTES > 1
            && self.fitter.bits_by_dictionary(view).is_some()
            && self.stage_indices(task, numbers, fit.bits * view.len as f32);
        let needs_base = !has_dictionary && self.stage(task, numbers, fit).needs_base();
        StagedColumn { records: &mut self.records, needs_base }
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
        mut numbers: Numbers<'_, T>,
        body: &mut Body,
    ) -> Outcome {
        let (kernel, len) = (task.options.kernel, numbers.elements.len());
        let whole = self.fitter.fit(kernel, &numbers.view(), true);
        let is_wide_float = T::BYTES >= 4 && whole.form.bare_floats().is_some();
        let optional =
            is_wide_float.then(|| stretches::optional_bits(self.fitter.bits_of_runs())).flatten();
        let is_uneven = !whole.form.taps.is_empty() && self.fitter.is_uneven(kernel);
        if whole.form.taps.is_empty() && whole.form.predictor.order() == 0 {
            // The stretches of a matrix of weights need not each look at the row above again.
            (numbers.axes, numbers.block) =
                (Axes::default(), block_len::<T>(body, Axes::default()));
        }
        if task.may_decline
            && let Some(outcome) = self.try_by_value(task, numbers, whole, optional.is_some(), body)
        {
            return outcome;
        }

        let mut range = 0..0;
        while let rest @ [_, ..] = &numbers.elements[range.end..] {
            let rest = if is_uneven { &rest[..rest.len().min(MAX_BLOCK_SYMBOLS)] } else { rest };
            range = range.end..range.end + stretches::first(rest, numbers.block, optional);
            let stretch = numbers.part(range.clone());
            let fit = if range.len() == len {
                whole
            } else {
                self.fitter.fit(kernel, &stretch.view(), true)
            };
            let needs_base = self.stage(task, stretch, fit).needs_base();
            self.records.push::<T>(task, (range.clone(), numbers.block), needs_base, body);
        }
        Outcome::Written
    }

    /// Stages `numbers` and their table, without a dictionary.
    fn stage(&mut self, task: Task<'_>, numbers: Numbers<'_, T>, fit: Fit<T>) -> Form<T> {
        let form = self.records.stage(task.options, &mut self.fitter, numbers, fit);
        self.records.start_table(task, 0);
        self.records.writer.write_table(task.options, &form, &mut self.records.table);
        form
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
        let len = numbers.elements.len();
        let bits = whole.bits * len as f32;
        let is_plain = T::BYTES <= 4 && whole.form.is_orderless();
        if T::BYTES == 1 {
            return (is_plain && task.base.is_none())
                .then_some(Outcome::Declined { bits: f32::MAX });
        }
        if is_plain && task.options.small_blocks && self.dtype.mantissa_bits().is_none() {
            return Some(Outcome::Declined { bits: bits * PRICE_OF_PARTS });
        }
        if whole.form.needs_base() || has_mixed_precision {
            return None;
        }
        let by_dictionary = self.fitter.bits_by_dictionary(&numbers.view())?;
        if !is_plain && self.stage_indices(task, numbers, bits) {
            self.records.push::<T>(task, (0..len, numbers.block), false, body);
            return Some(Outcome::Written);
        }
        // Plain symbols have no limit on their number.
        let are_too_many =
            self.dictionary.has_overflowed() && by_dictionary < CLEAR_GAIN * whole.bits;
        (is_plain || are_too_many).then_some(Outcome::Declined { bits })
    }

    /// Stages `numbers` and their table, if a dictionary should take fewer bits than `expected`.
    fn stage_indices(&mut self, task: Task<'_>, numbers: Numbers<'_, T>, expected: f32) -> bool {
        let Self { fitter, dictionary, narrow, wide, records, .. } = self;
        if !dictionary.build(numbers.dtype, numbers.elements) {
            return false;
        }
        let entries = Numbers::of(numbers.dtype, T::all(&dictionary.entries));
        records.start_with_dictionary(task, fitter, entries);

        let Numbers { axes, block, elements, .. } = numbers;
        let budget = (expected - 8.0 * records.table.len() as f32) / elements.len() as f32;
        if dictionary.len() <= 256 {
            let indices = Numbers::of(Dtype::U8, u8::all(&dictionary.indices));
            records.stage_indices(
                task.options,
                narrow,
                Numbers { axes, block, ..indices },
                None,
                budget,
            )
        } else {
            let whole = Some(Fit { form: Form::plain(Classes::Whole), bits: dictionary.bits() });
            let indices = Numbers::of(Dtype::U16, u16::all(&dictionary.indices));
            records.stage_indices(
                task.options,
                wide,
                Numbers { axes, block, ..indices },
                whole,
                budget,
            )
        }
    }
}
