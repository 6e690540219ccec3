//! What a kind's short cut is asked, and what it owes.

use std::ops::Range;

use super::Workspace;

/// Where elements start in the original.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// A power of two.
    pub(crate) size: usize,
    pub(crate) origin: u64,
}

impl Grid {
    /// How far it is from `position` to the start of an element.
    pub(crate) fn gap(self, position: u64) -> u64 {
        let ahead = self.origin.wrapping_sub(position);
        if position < self.origin { ahead } else { ahead & (self.size as u64 - 1) }
    }

    /// How far `position` is into an element, as if they went on before the first.
    pub(crate) fn phase(self, position: u64) -> usize {
        position.wrapping_sub(self.origin) as usize & (self.size - 1)
    }

    pub(crate) fn index(self, position: u64) -> u64 {
        (position - self.origin) >> self.size.trailing_zeros()
    }
}

/// A search for one phrase.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Query<'a> {
    pub(crate) phrase: &'a [u8],
    pub(crate) grid: Grid,
    /// The bytes of context on each side of a match.
    pub(crate) margin: usize,
    /// The most of a passage that can lie on one side of a cut through it.
    pub(crate) overlap: usize,
}

impl Query<'_> {
    /// Whether a match that began before `text` could go on in it.
    pub(crate) fn may_go_on(self, text: &[u8]) -> bool {
        (1..self.phrase.len()).any(|cut| self.phrase[cut..].iter().zip(text).all(|(a, b)| a == b))
    }

    /// Whether a match that goes on after `text` could have begun in it or before it.
    pub(crate) fn may_have_begun(self, text: &[u8]) -> bool {
        let agrees = |front: &[u8]| front.iter().rev().zip(text.iter().rev()).all(|(a, b)| a == b);
        (1..self.phrase.len()).any(|cut| agrees(&self.phrase[..cut]))
    }
}

/// A coded block on its way through a prefilter.
#[derive(Debug)]
pub(crate) struct FilteredBlock<'a> {
    /// Where it starts in the original.
    pub(crate) position: u64,
    /// The bytes of its segment after it.
    pub(crate) following: usize,
    /// It has the block's length.
    pub(crate) out: &'a mut [u8],
    /// What has been filled of it, in any order.
    pub(crate) parts: &'a mut Vec<Range<usize>>,
}

/// What a prefilter knows of the end of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tail {
    Sure,
    /// It may be wrong, so the block must be decoded if a match could go on in what follows.
    Unsure,
}

/// A [`Query`] in terms of one table.
pub(crate) trait Prefilter {
    /// Takes a block from the front of `bytes`, and fills at least its part of each passage, and of an
    /// overlap at each end of the segment. Bytes that no passage can hold may be wrong, if they make no
    /// match. After an unsure tail it fills an overlap of the next block.
    ///
    /// `None` leaves the block to be decoded: where that is faster, and to name any damage.
    fn filter(
        &mut self,
        bytes: &mut &[u8],
        block: FilteredBlock<'_>,
        work: &mut Workspace,
    ) -> Option<Tail>;
}
