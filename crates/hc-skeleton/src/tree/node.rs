//! A node of a tree, worked out from the runs below it.

use core::fmt;
use core::ops::{Range, RangeInclusive};

use hc_core::Codeword;

use super::{Shape, Tree};
use crate::run::{Run, extensions, last_window};

/// A node of a [`Tree`]. There is at least one codeword below every node.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    prefix: Codeword,
    /// The first and the last of the tree's runs that have a codeword below it.
    first_run: usize,
    last_run: usize,
}

impl<'a> Node<'a> {
    pub(super) fn root(tree: &'a Tree) -> Option<Self> {
        let last_run = tree.runs.len().checked_sub(1)?;
        Some(Self { tree, prefix: Codeword::EMPTY, first_run: 0, last_run })
    }

    /// The path from the root, with which every codeword below starts.
    pub fn prefix(&self) -> Codeword {
        self.prefix
    }

    /// The number of bits in the prefix.
    pub fn depth(&self) -> u8 {
        self.prefix.length()
    }

    /// Whether the tree ends here.
    pub fn is_leaf(&self) -> bool {
        match (self.tree.shape, self.runs()) {
            (Shape::Full, [run]) => run.length() == self.depth(),
            (Shape::Smallest, [run]) => run.last_window == last_window(self.prefix),
            (Shape::Sk | Shape::Sk2, [_]) => true,
            (Shape::Sk2, [shorter, longer]) => shorter.length() + 1 == longer.length(),
            _ => false,
        }
    }

    /// The children for bit 0 and for bit 1. A leaf has neither. An inner node has both, except
    /// that the second may be missing in an incomplete code.
    pub fn children(&self) -> [Option<Self>; 2] {
        if self.is_leaf() {
            return [None, None];
        }
        extensions(self.prefix).map(|prefix| {
            let run_of = |window| {
                self.first_run + self.runs().partition_point(|run| run.last_window < window)
            };
            let first_run = run_of(prefix.left_aligned());
            let last_run = run_of(last_window(prefix)).min(self.last_run);
            (first_run <= last_run).then_some(Self { prefix, first_run, last_run, ..*self })
        })
    }

    /// From the shortest to the longest length of a codeword below.
    pub fn lengths(&self) -> RangeInclusive<u8> {
        let lengths = self.runs().iter().map(Run::length);
        lengths.clone().fold(u8::MAX, u8::min)..=lengths.fold(0, u8::max)
    }

    /// The ranks of a leaf's symbols, in the order of their codewords. An inner node has none.
    pub fn ranks(&self) -> Range<usize> {
        if !self.is_leaf() {
            return 0..0;
        }
        let (first, last) = (&self.tree.runs[self.first_run], &self.tree.runs[self.last_run]);
        let end = last.last_window.min(last_window(self.prefix));
        first.ranker.rank(self.prefix.left_aligned())..last.ranker.rank(end) + 1
    }

    /// What Klein counts for a codeword that is decoded here: a comparison for each bit of the
    /// prefix, and one more at a leaf of two lengths.
    pub fn comparisons(&self) -> u8 {
        self.depth() + u8::from(self.is_leaf() && self.first_run < self.last_run)
    }

    pub(crate) fn first_run(&self) -> usize {
        self.first_run
    }

    fn runs(&self) -> &'a [Run] {
        &self.tree.runs[self.first_run..=self.last_run]
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Node")
            .field("prefix", &self.prefix)
            .field("lengths", &self.lengths())
            .field("ranks", &self.ranks())
            .finish()
    }
}
