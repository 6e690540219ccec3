//! Reusable space for the lanes on their way through a tree.

use super::Tree;
use crate::kernel::{GROUP, MARGIN, SLACK};
use crate::lane::Lane;

#[derive(Debug, Default)]
pub(crate) struct Scratch(Vec<u8>);

impl Scratch {
    /// Two buffers on cache-line boundaries, each enough for any node of a block of `len` lanes.
    ///
    /// Children share one buffer and use the other for their own children, and each level may set a
    /// group aside to keep the second child aligned.
    pub(super) fn buffers<const W: usize>(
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
