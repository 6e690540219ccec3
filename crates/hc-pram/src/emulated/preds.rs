//! The `pred` tables: where a tree stands, by relative weight, in each class of leaves.
//!
//! Every `stride`-th leaf is a sample (the paper's S̄; all leaves for Theorem 1), and the samples
//! are sorted by relative weight (R̄). The paper keeps a row of predecessors for each tree. Trees
//! between the same two samples have equal rows, so here a tree keeps only its place among the
//! samples, and pred(tree, class) is `table[place[tree]][class]` in a table that never changes.

use std::ops::Range;

use super::leaves::{Leaves, class_of, relative};
use super::phase;
use super::sort::Sort;
use crate::Error;
use crate::machine::{Array, Fault, Machine, Processor};

/// The leaves of one class.
pub(super) struct Class {
    /// Counted from the lightest class.
    pub(super) column: usize,
    pub(super) leaves: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Preds {
    pub(super) stride: usize,
    /// The relative weights of the samples, ascending.
    pub(super) samples: Array<u128>,
    /// For each sample, the number of samples that are relatively lighter.
    pub(super) lighter: Array<usize>,
    /// For each tree, the number of samples that are relatively no heavier.
    pub(super) places: Array<usize>,
    /// Row `r` tells how many of the first `r` samples lie in each class.
    table: Array<usize>,
    columns: usize,
    weights: Array<u128>,
}

impl Preds {
    pub(super) fn new(
        m: &mut Machine,
        leaves: &Leaves,
        stride: usize,
        sort: Sort,
    ) -> Result<Self, Error> {
        m.phase(phase::PRED_TABLES);
        let (n, columns, weights) = (leaves.len(), leaves.classes(), leaves.weights);
        let is_sample = |leaf: usize| (leaf + 1).is_multiple_of(stride);
        let unused_bits = u128::BITS - leaves.lightest_class - columns as u32;
        let keys = m.zeros("relative weight", n)?;
        m.for_each(n, |p, item| {
            let leaf = p.read(leaves.unsorted, item)?;
            let weight = relative(p.read(weights, leaf)?) >> unused_bits;
            // A sample sorts before the other leaves of its relative weight.
            p.write(keys, item, 2 * weight + u128::from(!is_sample(leaf)))
        })?;
        let order = sort.order(m, keys)?;
        let leaf_at = |p: &mut Processor<'_>, position| {
            let item = p.read(order, position)?;
            p.read(leaves.unsorted, item)
        };

        m.phase(phase::PRED_TABLES);
        let samples_up_to = m.zeros("samples up to", n)?;
        m.for_each(n, |p, position| {
            let leaf = leaf_at(p, position)?;
            p.write(samples_up_to, position, usize::from(is_sample(leaf)))
        })?;
        m.prefix_sums(samples_up_to)?;

        let count = n / stride;
        let samples = m.zeros("sample", count)?;
        let table = m.zeros("pred", (count + 1).saturating_mul(columns))?;
        m.for_each(n, |p, position| {
            let leaf = leaf_at(p, position)?;
            if !is_sample(leaf) {
                return Ok(());
            }
            let (row, weight) = (p.read(samples_up_to, position)?, p.read(weights, leaf)?);
            let column = (class_of(weight) - leaves.lightest_class) as usize;
            p.write(samples, row - 1, relative(weight))?;
            p.write(table, row * columns + column, 1)
        })?;
        m.column_sums(table, columns)?;

        let lighter = rank_samples(m, samples, "lighter samples", u128::lt)?;
        let no_heavier = rank_samples(m, samples, "samples no heavier", u128::le)?;
        let places = m.zeros("place", weights.len())?;
        m.for_each(n, |p, position| {
            let Some(sample) = p.read(samples_up_to, position)?.checked_sub(1) else {
                return Ok(());
            };
            let (leaf, place) = (leaf_at(p, position)?, p.read(no_heavier, sample)?);
            p.write(places, leaf, place)
        })?;
        Ok(Self { stride, samples, lighter, places, table, columns, weights })
    }

    /// Sets `counts[item]`, for each item of `0..items`, to the number of leaves in `class` that
    /// are relatively no heavier than a limit. `query` gives that limit's place and the limit.
    ///
    /// The table narrows the answer to one stride, so this takes 1 + ⌈log₂ stride⌉ rounds.
    pub(super) fn count_leaves(
        &self,
        m: &mut Machine,
        class: &Class,
        counts: Array<usize>,
        items: usize,
        query: impl Fn(&mut Processor<'_>, usize) -> Result<(usize, u128), Fault> + Sync,
    ) -> Result<(), Error> {
        let start = class.leaves.start;
        m.for_each(items, |p, item| {
            let (place, _) = query(p, item)?;
            let in_class = p.read(self.table, place * self.columns + class.column)?;
            let past_sample = (start / self.stride + in_class) * self.stride;
            p.write(counts, item, past_sample.saturating_sub(start))
        })?;
        m.search(counts, items, self.stride - 1, |p, item, offset| {
            Ok(offset < class.leaves.len()
                && relative(p.read(self.weights, start + offset)?) <= query(p, item)?.1)
        })
    }

    /// Gives `tree` its place, if `sample` is the last one that is relatively no heavier.
    pub(super) fn offer_place(
        &self,
        p: &mut Processor<'_>,
        sample: usize,
        tree: usize,
    ) -> Result<Standing, Fault> {
        let weight = relative(p.read(self.weights, tree)?);
        if weight < p.read(self.samples, sample)? {
            return Ok(Standing::TreeIsLighter);
        }
        let place = sample + 1;
        if place == self.samples.len() || weight < p.read(self.samples, place)? {
            p.write(self.places, tree, place)?;
        }
        Ok(Standing::TreeIsNoLighter)
    }
}

/// How a tree compares with a sample, by relative weight.
#[derive(PartialEq, Eq)]
pub(super) enum Standing {
    TreeIsLighter,
    TreeIsNoLighter,
}

/// For each sample, the number of samples that precede it.
fn rank_samples(
    m: &mut Machine,
    samples: Array<u128>,
    name: &'static str,
    precedes: fn(&u128, &u128) -> bool,
) -> Result<Array<usize>, Error> {
    let count = samples.len();
    let ranks = m.zeros(name, count)?;
    m.search(ranks, count, count, |p, sample, other| {
        Ok(other < count && precedes(&p.read(samples, other)?, &p.read(samples, sample)?))
    })?;
    Ok(ranks)
}
