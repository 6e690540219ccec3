//! Tables: which symbols have codewords, and how long those are.

mod large;
mod listing;
mod shared;
mod small;
pub(crate) mod strings;

use hc_core::QSource;

use crate::block::{self, Scratch, Tree};
use crate::buffer::refit;
use crate::error::Damage;
use crate::kernel::{GROUP, Ops};
use crate::lane::{Lane, lane, value};
pub(crate) use listing::{Listing, ListingReader, ListingWriter, MAX_LENGTH};
pub use shared::SharedTable;
pub(crate) use shared::TableId;

/// The most symbols of any table.
const MAX_TABLE_SYMBOLS: usize = 1 << 24;

/// A complete code of two or more symbols, ready for blocks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) tree: Tree,
    /// The lanes in canonical order, and a group more for the kernels to read past them.
    symbols: Vec<u8>,
}

impl Table {
    /// Orders the symbols by length, and within a length as they are listed.
    pub(crate) fn rebuild<const W: usize>(&mut self, listing: &Listing) -> Result<(), Damage> {
        let mut counts = [0; 256];
        listing.lengths.iter().for_each(|&length| counts[usize::from(length)] += 1);
        let longest = listing.lengths.iter().copied().max().unwrap_or(0);
        let q_source = QSource::new(&counts[1..][..longest.into()]).ok().filter(|_| counts[0] == 0);
        self.rebuild_as::<W>(listing, &q_source.ok_or(Tree::NOT_COMPLETE)?)
    }

    /// The same, where the q-source of `listing` is at hand.
    pub(crate) fn rebuild_as<const W: usize>(
        &mut self,
        listing: &Listing,
        q_source: &QSource,
    ) -> Result<(), Damage> {
        self.tree.rebuild(q_source)?;
        let (mut next, mut start) = ([0; 256], 0);
        for (next, count) in next[1..].iter_mut().zip(q_source.counts()) {
            *next = start;
            start += count;
        }
        refit(&mut self.symbols, (listing.symbols.len() + GROUP) * W);
        let ordered = self.symbols.as_chunks_mut::<W>().0;
        for (&symbol, &length) in listing.symbols.iter().zip(&listing.lengths) {
            let next = &mut next[usize::from(length)];
            ordered[*next as usize] = lane(symbol);
            *next += 1;
        }
        Ok(())
    }

    /// Calls `visit` with each symbol and its rank: its place in the tree, from left to right.
    pub(crate) fn for_each_rank<const W: usize>(&self, mut visit: impl FnMut(u32, Lane<W>)) {
        let symbols = self.symbols.as_chunks::<W>().0;
        for leaf in self.tree.leaves() {
            for (&symbol, rank) in
                symbols[leaf.first_symbol..][..1 << leaf.height].iter().zip(leaf.first_rank..)
            {
                visit(value(symbol), lane(rank));
            }
        }
    }

    /// The rank of each symbol of a table of bytes.
    pub(crate) fn byte_ranks(&self) -> [u8; 256] {
        let mut ranks = [0; 256];
        self.for_each_rank(|symbol, [rank]| ranks[usize::from(symbol as u8)] = rank);
        ranks
    }

    /// See [`block::decode`]. `W` is the one that the table was built with.
    pub(crate) fn decode<const W: usize>(
        &self,
        ops: Ops<W>,
        bytes: &[u8],
        scratch: &mut Scratch,
        out: &mut [Lane<W>],
    ) -> Result<usize, Damage> {
        block::decode(ops, &self.tree, self.symbols.as_chunks().0, bytes, scratch, out)
    }

    /// Roughly the memory held.
    pub(crate) fn heap_size(&self) -> usize {
        self.symbols.capacity() + self.tree.heap_size()
    }
}
