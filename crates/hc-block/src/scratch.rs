//! Reusable space for the lanes on their way through a tree.

use crate::kernel::{GROUP, MARGIN, SLACK};
use crate::lane::Lane;
use crate::tree::Tree;

/// The working space of the walks.
#[derive(Debug, Default)]
pub struct Scratch {
    pub(crate) lanes: Lanes,
    /// The end of a block that nothing follows, with the slack that the kernels read.
    pub(crate) tail: Vec<u8>,
    pub(crate) spans: Vec<Span>,
}

/// A node in one block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) len: usize,
    /// Of a fork: the ones in its whole words, and the last word that was asked for with those before it.
    pub(crate) ones: usize,
    pub(crate) mark: (usize, usize),
}

#[derive(Debug, Default)]
pub(crate) struct Lanes(Vec<u8>);

impl Lanes {
    /// Two buffers on cache-line boundaries, each enough for any node of a block of `len` lanes.
    ///
    /// Children share one buffer and use the other for their own children, and each level may set a
    /// group aside to keep the second child aligned.
    pub(crate) fn buffers<const W: usize>(
        &mut self,
        len: usize,
        tree: &Tree,
    ) -> (&mut [Lane<W>], &mut [Lane<W>]) {
        let lanes = MARGIN + len.next_multiple_of(GROUP) + (tree.depth + 1) * GROUP + SLACK;
        let size = 2 * lanes * W + GROUP;
        if self.0.len() < size {
            self.0 = vec![0; size];
        }
        let start = self.0.as_ptr().addr().wrapping_neg() % GROUP;
        self.0[start..].as_chunks_mut().0[..2 * lanes].split_at_mut(lanes)
    }
}
