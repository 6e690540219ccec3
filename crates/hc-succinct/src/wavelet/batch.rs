//! Many queries at once, a level at a time.
//!
//! A single query is one long chain of dependent steps, and its depth is a branch that nothing
//! predicts. Here each loop takes one short step of every open query, so the processor overlaps
//! them, and finished queries drop out by arithmetic.

use super::digits::{InBlock, InWord, Rank};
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

    fn all_down<const WIDTH: usize>(&self, queries: &mut Queries, count: usize) {
        let mut open = Open::new(count);
        let (mut nodes, mut edges) = ([0; BATCH], [0; BATCH]);
        let mut below = [Rank::default(); BATCH];
        while open.len > 0 {
            for query in open.iter() {
                edges[query] = self.edge_at::<WIDTH>(nodes[query], queries.numbers[query]);
            }
            for query in open.iter() {
                let (edge, rank) = self.step_down::<WIDTH>(edges[query], queries.numbers[query]);
                (nodes[query], queries.values[query], below[query]) =
                    (edge.child, edge.value, rank);
            }
            for query in open.iter() {
                queries.numbers[query] = below[query].count();
            }
            open.retain(|query| nodes[query] != LEAF);
        }
    }

    fn all_up<const WIDTH: usize>(&self, queries: &mut Queries, count: usize) {
        let mut open = Open::new(count);
        let mut edges = [NO_EDGE; BATCH];
        open.iter().for_each(|query| edges[query] = self.leaf(queries.values[query]).edge);
        let (mut blocks, mut words) = ([InBlock::default(); BATCH], [InWord::default(); BATCH]);
        while open.len > 0 {
            for query in open.iter() {
                let (edge, above) = self.step_up::<WIDTH>(edges[query], queries.numbers[query]);
                (edges[query], blocks[query]) = (edge.parent, above);
            }
            for query in open.iter() {
                words[query] = self.digits.find_word::<WIDTH>(blocks[query]);
            }
            for query in open.iter() {
                queries.numbers[query] = words[query].position();
            }
            open.retain(|query| edges[query] != NO_EDGE);
        }
    }
}

/// The queries that have no answer yet.
struct Open {
    queries: [u8; BATCH],
    len: usize,
}

impl Open {
    fn new(len: usize) -> Self {
        Self { queries: core::array::from_fn(|query| query as u8), len }
    }

    fn iter(&self) -> impl Iterator<Item = usize> {
        self.queries[..self.len].iter().map(|&query| query.into())
    }

    fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let before = self.queries;
        let mut kept = 0;
        for &query in &before[..self.len] {
            self.queries[kept % BATCH] = query;
            kept += usize::from(keep(query.into()));
        }
        self.len = kept;
    }
}
