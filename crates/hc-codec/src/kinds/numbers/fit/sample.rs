//! The sample that a form is chosen from: short runs of neighbours, from all over the elements.

use hc_block::Kernel;
use hc_block::raw::{Mapping, Weight, Word};

use crate::kinds::numbers::view::View;
use crate::types::scattered;

/// The neighbours in a run. The first two or more only serve to predict the others.
pub(super) const RUN: usize = 10;

/// One element in so many is sampled, within these numbers of runs.
const SPARSITY: usize = 256;
const RUNS: std::ops::RangeInclusive<usize> = 64..=256;

/// The centre and the commonest value are looked for among this many. A prime, so that they are of all runs.
pub(super) const FEW: usize = 61;

/// The first element of each run, then the second of each, and so on.
#[derive(Debug, Default)]
pub(super) struct Sample {
    pub(super) starts: Vec<usize>,
    pub(super) elements: Vec<u8>,
    pub(super) base: Vec<u8>,
}

impl Sample {
    pub(super) fn draw<T: Word>(&mut self, view: &View<'_>) {
        let runs = (view.len / (SPARSITY * RUN)).clamp(*RUNS.start(), *RUNS.end());
        self.starts.clear();
        self.starts.extend(scattered(runs.min(view.len / RUN).max(1), RUN, view.len));
        for (view, sample) in [(Some(*view), &mut self.elements), (view.of_base(), &mut self.base)]
        {
            sample.clear();
            view.inspect(|view| view.draw::<T, RUN>(self.starts.iter().copied(), sample));
        }
    }

    pub(super) fn runs(&self) -> usize {
        self.starts.len()
    }

    /// For each run, the bits that are set in any of its elements.
    pub(super) fn bits_of_runs<T: Word>(&self) -> impl Iterator<Item = T> + Clone {
        (0..self.runs()).map(|run| {
            let elements = T::all(&self.elements)[run..].iter().step_by(self.runs());
            elements.fold(T::ZERO, |any, &element| any | T::load(element))
        })
    }
}

/// A sample's elements as values, and their differences of some order.
#[derive(Debug, Default)]
pub(super) struct Values<T> {
    original: Vec<T>,
    differences: Vec<T>,
    spare: Vec<T>,
    order: usize,
    pub(super) misfits: Vec<u16>,
}

impl<T: Word> Values<T> {
    pub(super) fn map(&mut self, kernel: Kernel, mapping: Mapping, elements: &[T::Bytes]) {
        let (Self { original, misfits, .. }, runs) = (&mut *self, elements.len() / RUN);
        misfits.clear();
        original.resize(elements.len(), T::ZERO);
        mapping.apply(kernel, elements, original, misfits);
        // As when they are coded, each takes the value before it.
        for place in misfits.iter().map(|&place| usize::from(place)) {
            original[place] = original[place.checked_sub(runs).unwrap_or(place.saturating_sub(1))];
        }
        self.order = 0;
    }

    pub(super) fn original(&self) -> &[T] {
        &self.original
    }

    /// Takes the differences once more.
    pub(super) fn differentiate(&mut self, kernel: Kernel) {
        let runs = self.original.len() / RUN;
        let values = if self.order == 0 { &self.original } else { &self.differences };
        self.spare.resize(values.len() - runs, T::ZERO);
        Weight::WHOLE.subtract(kernel, &values[runs..], values, &mut self.spare);
        // Swapped, each would have to grow again in the other's part.
        self.differences.clone_from(&self.spare);
        self.order += 1;
    }

    /// What the differences so far leave. The first three orders are judged on the same elements.
    pub(super) fn residuals(&self) -> &[T] {
        let values = if self.order == 0 { &self.original } else { &self.differences };
        &values[2_usize.saturating_sub(self.order) * (self.original.len() / RUN)..]
    }
}

/// `N` of `values`, in ascending order as signed numbers.
fn sorted<T: Word, const N: usize>(values: &[T]) -> [T; N] {
    let top = T::ONE << (T::BITS - 1);
    let mut few: [T; N] = std::array::from_fn(|at| values[at * values.len() / N] ^ top);
    few.sort_unstable();
    few.map(|value| value ^ top)
}

/// Of a few of `values`. There is no mode unless it is frequent.
pub(super) fn median_and_mode<T: Word>(values: &[T]) -> (T, Option<T>) {
    let few = sorted::<T, FEW>(values);
    let mode =
        few.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).filter(|run| run.len() > FEW / 16);
    (few[FEW / 2], mode.map(|run| run[0]))
}

/// Zero, unless nearly all of some `values` lie to one side of it.
pub(super) fn rough_median<T: Word>(values: &[T]) -> T {
    let [_, low, .., median, _, _, _, high, _] = sorted::<T, 11>(values);
    if low.sign() == high.sign() && low != T::ZERO { median } else { T::ZERO }
}
