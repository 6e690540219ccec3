//! The part of choosing that looks for arrays: their type, their records and their rows.

use hc_block::Kernel;

use super::auto::{Chooser, Subject};
use super::race::Choice;
use super::structure;
use crate::Dtype;
use crate::format::Kind;
use crate::model::Estimate;
use crate::types::{Axes, Field, Shape};

/// Numbers at an odd offset, or big-endian ones, must be this much smaller than the usual ones.
const ODD_HANDICAP: f32 = 1.03;

/// Columns of records that were not declared must be this much smaller than any other kind.
const RECORDS_HANDICAP: f32 = 1.06;

/// So many rows of this many numbers or more may be *series*, as the columns of a table in Fortran order
/// are. Each gets a segment if that saves a sixth.
const SERIES: std::ops::RangeInclusive<usize> = 2..=32;
const MIN_SERIES: usize = 4096;
const SERIES_HANDICAP: f32 = 1.2;

impl Chooser {
    /// For a `window` at `position` that is `known` to be numbers. Their shape is looked for if it `is_unknown`.
    pub(super) fn choose_for_array(
        &mut self,
        kernel: Kernel,
        (position, window): (u64, &[u8]),
        (mut known, is_unknown): (Choice, bool),
    ) -> &[Choice] {
        if is_unknown && known.shape.fields.is_none() && !self.is_small(window) {
            let (width, period) = (known.kind.width, self.structure.period(window));
            let places = period.filter(|size| size % width == 0).map_or(1, |size| size / width);
            let row = self.structure.row(window, element(&known), places * width);
            known.shape.axes = Axes::new(row.into_iter()).around(places);
        }
        self.choices.clear();
        if let (Shape { fields: None, axes: Axes([len @ (MIN_SERIES..), 0, _]), .. }, true) =
            (&known.shape, known.kind.is_typed)
            && let size = len.saturating_mul(known.kind.width)
            && SERIES.contains(&(window.len() / size))
            && known.shape.to_next(position, size) == 0
        {
            let series = Choice { shape: Shape::default(), ..known };
            let mut bits = |choice, bytes| Some(self.estimate(kernel, choice, bytes)?.least);
            let apart: Option<f32> = window.chunks(size).map(|row| bits(&series, row)).sum();
            if apart
                .zip(bits(&known, window))
                .is_some_and(|(apart, all)| apart * SERIES_HANDICAP < all)
            {
                let starts = (0..window.len()).step_by(size);
                self.choices.extend(starts.map(|start| Choice { start, ..series.clone() }));
                return &self.choices;
            }
        }
        self.choices.push(known);
        &self.choices
    }

    /// The likeliest kind of numbers, with their rows.
    pub(super) fn best_numbers(
        &mut self,
        Subject { kernel, bytes, profile, to_aligned, is_small, .. }: Subject<'_>,
    ) -> Option<(Choice, Estimate)> {
        let dtypes: &[Dtype] = match profile.period() {
            _ if profile.is_quiet() => &[Dtype::U8, Dtype::U16, Dtype::U32, Dtype::I64],
            1 => &[Dtype::U8],
            2 => &[Dtype::U16, Dtype::BF16, Dtype::F16],
            4 => &[Dtype::U32, Dtype::F32],
            _ => &[Dtype::I64, Dtype::F64],
        };
        let is_natural = |start: usize, width: usize| start == to_aligned % width;
        let trials =
            dtypes.iter().flat_map(|&dtype| (0..dtype.size()).map(move |start| (start, dtype)));
        let trials = trials
            .filter(|&(start, dtype)| {
                is_natural(start, dtype.size()) || profile.may_start_at(start)
            })
            .map(|(start, dtype)| Choice { start, ..Choice::of(Kind::numbers(dtype)) });
        // A guess for each width takes the place of all those, or adds the other byte order to them.
        let widths = dtypes.chunk_by(|a, b| a.size() == b.size()).map(|alike| alike[0].size());
        let guesses = widths.map(|width| {
            let (start, Field { dtype, is_big_endian, .. }) =
                structure::number(bytes, width, to_aligned);
            Choice { start, is_big_endian, ..Choice::of(Kind::numbers(dtype)) }
        });
        let all =
            trials.filter(|_| !is_small).chain(guesses.filter(|it| is_small || it.is_big_endian));
        let estimates =
            all.filter_map(|choice| Some((self.estimate(kernel, &choice, bytes)?, choice)));
        let price = |(estimate, choice): &(Estimate, Choice)| {
            estimate.likely
                * if is_natural(choice.start, choice.kind.width) && !choice.is_big_endian {
                    1.0
                } else {
                    ODD_HANDICAP
                }
        };
        let (mut estimate, mut choice) = estimates.min_by(|a, b| price(a).total_cmp(&price(b)))?;
        if estimate.uses_order && !is_small && self.find_rows(&mut choice, bytes) {
            estimate = self.estimate(kernel, &choice, bytes)?;
        }
        Some((choice, estimate))
    }

    /// Columns, if those clearly take fewer than `bits`, and than `numbers` might.
    pub(super) fn find_records(
        &mut self,
        Subject { kernel, bytes, to_aligned, has_repeats, .. }: Subject<'_>,
        bits: f32,
        numbers: Option<(Choice, Estimate)>,
    ) -> Option<Choice> {
        let bits = numbers.as_ref().map_or(bits, |(_, it)| it.least.min(bits));
        let few_values = numbers.filter(|(_, it)| it.has_few_values).map(|(it, _)| it.kind.width);
        let (start, fields) = self.structure.record(bytes, to_aligned)?;
        let is_uniform = fields.iter().all(|field| field.dtype == fields[0].dtype);
        // Such numbers gain more from a dictionary and their order than any estimate shows.
        if !is_uniform && few_values == Some(fields.iter().map(Field::size).sum()) {
            return None;
        }
        let kind = Kind::columns(if is_uniform { fields[0].dtype } else { Dtype::U8 });
        let shape = Shape { fields: Some(fields), ..Shape::default() };
        let mut choice = Choice { start, shape, tries_repeats: has_repeats, ..Choice::of(kind) };
        (self.estimate(kernel, &choice, bytes)?.least * RECORDS_HANDICAP < bits).then(|| {
            self.find_rows(&mut choice, bytes);
            choice
        })
    }

    /// Gives `choice` the rows that `bytes` seem to have, and returns whether there are any.
    fn find_rows(&mut self, choice: &mut Choice, bytes: &[u8]) -> bool {
        let lone = [element(choice)];
        let record = choice.shape.fields.as_deref().unwrap_or(&lone);
        let size = record.iter().map(Field::size).sum();
        let row = self.structure.row(&bytes[choice.start..], record[0], size);
        choice.shape.axes = Axes::new(row.into_iter());
        row.is_some()
    }

    fn estimate(&mut self, kernel: Kernel, choice: &Choice, bytes: &[u8]) -> Option<Estimate> {
        let Choice { kind, start, is_big_endian, ref shape, .. } = *choice;
        self.estimator.ask(
            kernel,
            kind,
            (shape.start, &bytes[start..]),
            (is_big_endian, shape),
            None,
        )
    }
}

fn element(choice: &Choice) -> Field {
    Field { dtype: choice.kind.dtype, is_big_endian: choice.is_big_endian, count: 1 }
}
