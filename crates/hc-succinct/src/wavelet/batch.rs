//! Many queries at once, a level at a time.
//!
//! A single query waits for each of its loads, and its depth is a branch that nothing predicts.
//! Here the queries of a round do not depend on each other, and finished ones drop out by
//! arithmetic.

use super::{Arity, LEAF, NO_EDGE, WaveletTree};

/// The most queries in a batch. A byte numbers them, so indexing needs no check.
pub(crate) const BATCH: usize = 256;

/// The arguments of a batch, which become its answers.
pub(crate) struct Queries {
    pub(crate) values: [u8; BATCH],
    /// Positions or ranks.
    pub(crate) numbers: [usize; BATCH],
}

impl Queries {
    pub(crate) fn new() -> Self {
        Self { values: [0; BATCH], numbers: [0; BATCH] }
    }
}

impl WaveletTree {
    /// Turns the first `count` positions, all inside the sequence, into values and their ranks.
    pub(crate) fn access_and_rank_batch(&self, queries: &mut Queries, count: usize) {
        with_width!(self.all_down(queries, count));
    }

    /// Turns the first `count` values and ranks, which all occur, into positions.
    pub(crate) fn select_batch(&self, queries: &mut Queries, count: usize) {
        with_width!(self.all_up(queries, count));
    }

    #[inline(always)]
    fn all_down<const WIDTH: usize>(&self, queries: &mut Queries, count: usize) {
        let mut nodes = [0; BATCH];
        in_rounds(count, |query| {
            let (edge, below) = self.step_down::<WIDTH>(nodes[query], queries.numbers[query]);
            (nodes[query], queries.numbers[query]) = (edge.child, below);
            queries.values[query] = edge.value;
            edge.child != LEAF
        });
    }

    #[inline(always)]
    fn all_up<const WIDTH: usize>(&self, queries: &mut Queries, count: usize) {
        let mut edges = [NO_EDGE; BATCH];
        for (edge, &value) in edges.iter_mut().zip(&queries.values[..count]) {
            *edge = self.leaf(value).edge;
        }
        in_rounds(count, |query| {
            (edges[query], queries.numbers[query]) =
                self.step_up::<WIDTH>(edges[query], queries.numbers[query]);
            edges[query] != NO_EDGE
        });
    }
}

/// Calls `step` for each of `count` queries in turn, until it has returned `false` for each.
#[inline(always)]
fn in_rounds(mut count: usize, mut step: impl FnMut(usize) -> bool) {
    let mut open: [u8; BATCH] = core::array::from_fn(|query| query as u8);
    let mut goes_on = [false; BATCH];
    while count > 0 {
        for (&query, goes_on) in open[..count].iter().zip(&mut goes_on) {
            *goes_on = step(query.into());
        }
        // In a loop of its own: above, every load would wait for the address of this store.
        let mut kept = 0;
        for index in 0..count {
            open[kept % BATCH] = open[index];
            kept += usize::from(goes_on[index]);
        }
        count = kept;
    }
}
