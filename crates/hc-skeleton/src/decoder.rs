//! Decoding by a walk down a tree: Klein's Figures 2 and 6.

use alloc::vec::Vec;
use core::fmt;

use hc_core::{Decode, Lengths, Lookup};

use crate::tree::Run;
use crate::{Node, Shape, Tree, canonical_order};

/// A leaf, as the index of its first run; or an inner node, numbered on from the last run.
type Link = u32;

/// A decoder that walks a tree to a leaf, and reads the rest of the codeword in one step.
///
/// With [`Shape::Sk`], [`Shape::Sk2`] and [`Shape::Full`] it reads the canonical code, which
/// [`Code::canonical`](hc_core::Code::canonical) writes. With [`Shape::Smallest`] it reads what
/// [`SkeletonCode`](crate::SkeletonCode) writes.
///
/// It holds 4 bytes a symbol, 8 bytes an inner node, 16 bytes a length (or a leaf of the smallest
/// skeleton), and a table of at most 4 KiB that takes the first steps of the walk at once.
///
/// ```
/// use hc_core::{BitOrder, BitReader, Decode, Lengths};
/// use hc_skeleton::{Shape, SkeletonDecoder};
///
/// let decoder = SkeletonDecoder::new(&Lengths::new(vec![2, 3, 1, 3])?, Shape::Sk2)?;
/// let mut reader = BitReader::new(&[0b0_10_110_11, 0b1_10_00000], BitOrder::MsbFirst);
/// assert_eq!(decoder.decode_vec::<u8>(&mut reader, 5)?, [2, 0, 1, 3, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct SkeletonDecoder {
    shape: Shape,
    runs: Vec<Run>,
    /// The children of each inner node.
    inner: Vec<[Link; 2]>,
    /// Where the walk stands after `table_bits` steps, by the first bits of the window.
    table: Vec<Link>,
    table_bits: u8,
    /// The symbol of each rank.
    symbols: Vec<u32>,
}

impl SkeletonDecoder {
    const TABLE_BITS: u8 = 10;
    const MAX_TABLE_BITS: u8 = 16;

    /// The decoder of `lengths`, which may have gaps, be incomplete or be empty. Linear time.
    ///
    /// # Errors
    /// [`TooLong`](hc_core::Error::TooLong) if a length exceeds 64, and
    /// [`TooManySymbols`](hc_core::Error::TooManySymbols) for a full tree of nearly 2³² leaves.
    pub fn new(lengths: &Lengths, shape: Shape) -> Result<Self, hc_core::Error> {
        Self::with_table_bits(lengths, shape, Self::TABLE_BITS)
    }

    /// As [`new`](Self::new), but the table takes up to `table_bits` steps rather than 10, in
    /// 4 × 2^`table_bits` bytes. More than 16 count as 16. With 0 every step is a comparison, as in
    /// Klein's paper.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_table_bits(
        lengths: &Lengths,
        shape: Shape,
        table_bits: u8,
    ) -> Result<Self, hc_core::Error> {
        let tree = Tree::new(lengths.q_source(), shape)?;
        // Half the nodes are inner, and an incomplete code adds at most one a level.
        let most_inner = tree.node_count() / 2 + u64::from(lengths.max_length());
        Link::try_from(most_inner + tree.runs().len() as u64)
            .map_err(|_| hc_core::Error::TooManySymbols)?;

        let mut decoder = Self {
            shape,
            runs: tree.runs().to_vec(),
            inner: Vec::new(),
            table: Vec::new(),
            table_bits: 0,
            symbols: canonical_order(lengths),
        };
        if let Some(root) = tree.root() {
            let (root, height) = decoder.add(root);
            decoder.inner.shrink_to_fit();
            decoder.tabulate(root, table_bits.min(Self::MAX_TABLE_BITS).min(height));
        }
        Ok(decoder)
    }

    /// The shape of its tree.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The symbol of each rank.
    pub(crate) fn symbols(&self) -> &[u32] {
        &self.symbols
    }

    /// Stores the subtree of `node`, and returns its link and the depth of its deepest leaf.
    fn add(&mut self, node: Node<'_>) -> (Link, u8) {
        let [Some(zero), one] = node.children() else {
            return (node.first_run() as Link, node.depth());
        };
        let zero = self.add(zero);
        // No window reaches a missing child: `lookup` turns those away first.
        let one = one.map_or(zero, |one| self.add(one));
        self.inner.push([zero.0, one.0]);
        ((self.runs.len() + self.inner.len() - 1) as Link, zero.1.max(one.1))
    }

    fn tabulate(&mut self, root: Link, table_bits: u8) {
        self.table_bits = table_bits;
        self.table = alloc::vec![root];
        for _ in 0..table_bits {
            let step = |&link: &Link| self.children(link).copied().unwrap_or([link; 2]);
            self.table = self.table.iter().flat_map(step).collect();
        }
    }

    #[inline]
    fn children(&self, link: Link) -> Option<&[Link; 2]> {
        self.inner.get((link as usize).wrapping_sub(self.runs.len()))
    }
}

impl Decode for SkeletonDecoder {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        // In every shape, what an incomplete code leaves free lies above its codewords.
        if self.runs.last().is_none_or(|run| window > run.last_window) {
            return Lookup::Invalid { length: 0 };
        }
        let mut link = self.table[(window >> 1 >> (63 - self.table_bits)) as usize];
        let mut path = window << self.table_bits;
        while let Some(children) = self.children(link) {
            link = children[(path >> 63) as usize];
            path <<= 1;
        }
        // Only at an sk2 leaf of two lengths can the window lie past the leaf's first run.
        let first = &self.runs[link as usize];
        let longer = window > first.last_window;
        let rank = self.runs[link as usize + usize::from(longer)].rank(window);
        Lookup::Found { symbol: self.symbols[rank], length: first.length + u8::from(longer) }
    }
}

impl fmt::Debug for SkeletonDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SkeletonDecoder")
            .field("shape", &self.shape)
            .field("symbols", &self.symbols.len())
            .field("inner_nodes", &self.inner.len())
            .field("table_bits", &self.table_bits)
            .finish_non_exhaustive()
    }
}
