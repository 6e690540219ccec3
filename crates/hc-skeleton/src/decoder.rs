//! Decoding by a walk down a tree: Klein's Figures 2 and 6.

use alloc::vec::Vec;
use core::fmt;

use hc_core::{
    BitReader, Codeword, Convention, Dealing, Decode, FromLengths, Lengths, Lookup, Mismatch,
    PartialDecode, QSource, Symbol, SymbolSliceMut, decode_in_bursts,
};

use crate::run::{Ranker, Run, extensions, last_window};
use crate::{Node, Shape, Tree};

/// A leaf, as the index of its first run; or an inner node, numbered on from the last run.
type Link = u32;

/// What the first bits of a window tell.
#[derive(Clone, Copy)]
enum Start {
    /// Every window that starts with them belongs to one run.
    Settled(Ranker),
    /// The walk goes on from here.
    Walk(Link),
}

const _: () = assert!(size_of::<Start>() == 8);

/// A decoder that walks a tree to a leaf, and reads the rest of the codeword in one step.
///
/// With [`Shape::Sk`], [`Shape::Sk2`] and [`Shape::Full`] it reads the canonical code, which
/// [`Code::canonical`](hc_core::Code::canonical) writes. With [`Shape::Smallest`] it reads what
/// [`SkeletonCode`](crate::SkeletonCode) writes.
///
/// It holds 4 bytes a symbol, 8 bytes an inner node, 16 bytes a length (or a leaf of the smallest
/// skeleton), and a table of at most 8 KiB that takes the first steps of the walk at once. Where
/// codewords are short, a call for many symbols borrows 12 KiB more to decode up to four at once.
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
    q_source: QSource,
    runs: Vec<Run>,
    /// The children of each inner node.
    inner: Vec<[Link; 2]>,
    /// By the first `table_bits` of the window. For 0 bits it has one entry twice, since no shift
    /// can clear a window.
    table: Vec<Start>,
    table_bits: u8,
    table_shift: u8,
    /// Off for a small table, so that the walk can be timed as Klein prints it.
    in_bursts: bool,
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
    /// 8 × 2^`table_bits` bytes. More than 16 count as 16. With 0 every step is a comparison, as in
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

        let in_bursts = table_bits >= Self::TABLE_BITS;
        let table_bits = table_bits.min(Self::MAX_TABLE_BITS).min(lengths.max_length());
        let mut decoder = Self {
            shape,
            q_source: lengths.q_source().clone(),
            runs: tree.runs().to_vec(),
            inner: Vec::new(),
            table: Vec::new(),
            table_bits,
            table_shift: 64 - table_bits.max(1),
            in_bursts,
            symbols: lengths.canonical_order(),
        };
        let root = tree.root().map_or(0, |root| decoder.add(root));
        decoder.inner.shrink_to_fit();
        decoder.table.reserve_exact(1 << table_bits.max(1));
        decoder.tabulate(root, Codeword::EMPTY, 0);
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

    /// The lengths, up to the last symbol that has a codeword.
    fn lengths(&self) -> Lengths {
        let len = self.symbols.iter().max().map_or(0, |&last| last as usize + 1);
        let (mut lengths, mut symbols) = (alloc::vec![0; len], self.symbols.iter());
        for (length, count) in self.q_source.iter() {
            symbols.by_ref().take(count as usize).for_each(|&it| lengths[it as usize] = length);
        }
        Lengths::new(lengths).expect("the lengths of a prefix code")
    }

    /// Stores the subtree of `node`.
    fn add(&mut self, node: Node<'_>) -> Link {
        let [Some(zero), one] = node.children() else { return node.first_run() as Link };
        let zero = self.add(zero);
        // No window reaches a missing child: `walk` turns those away first.
        let one = one.map_or(zero, |one| self.add(one));
        self.inner.push([zero, one]);
        (self.runs.len() + self.inner.len() - 1) as Link
    }

    /// Appends the entries for the windows that start with `prefix`, which leads to `link`. None
    /// of them belongs to a run before `run`.
    fn tabulate(&mut self, link: Link, prefix: Codeword, mut run: usize) {
        run += self.runs[run..].partition_point(|run| run.last_window < prefix.left_aligned());
        let start = match self.runs.get(run) {
            Some(run) if run.last_window >= last_window(prefix) => Start::Settled(run.ranker),
            Some(_) if prefix.length() < self.table_bits => {
                let children = self.children(link).copied().unwrap_or([link; 2]);
                for (child, prefix) in children.into_iter().zip(extensions(prefix)) {
                    self.tabulate(child, prefix, run);
                }
                return;
            }
            _ => Start::Walk(link),
        };
        let entries = 1 << (64 - self.table_shift - prefix.length());
        self.table.extend(core::iter::repeat_n(start, entries));
    }

    #[inline]
    fn children(&self, link: Link) -> Option<&[Link; 2]> {
        self.inner.get((link as usize).wrapping_sub(self.runs.len()))
    }

    /// Walks on from `link`, which is `table_bits` deep or a leaf, to the run of `window`.
    ///
    /// Kept out of line, so that `lookup` is small enough to join its caller's loop.
    #[inline(never)]
    fn walk(&self, mut link: Link, window: u64) -> Option<Ranker> {
        // In every shape, what an incomplete code leaves free lies above its codewords.
        if window > self.runs.last()?.last_window {
            return None;
        }
        let mut path = window << self.table_bits;
        while let Some(children) = self.children(link) {
            link = children[(path >> 63) as usize];
            path <<= 1;
        }
        // Only at an sk2 leaf of two lengths can the window lie past the leaf's first run.
        let longer = window > self.runs[link as usize].last_window;
        Some(self.runs[link as usize + usize::from(longer)].ranker)
    }
}

impl Decode for SkeletonDecoder {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        let ranker = match self.table[(window >> self.table_shift) as usize] {
            Start::Settled(ranker) => ranker,
            Start::Walk(link) => match self.walk(link, window) {
                Some(ranker) => ranker,
                None => return Lookup::Invalid { length: 0 },
            },
        };
        Lookup::Found { symbol: self.symbols[ranker.rank(window)], length: ranker.length() }
    }

    fn decode_into<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        if self.in_bursts {
            decode_in_bursts(self, reader, symbols)
        } else {
            OneByOne(self).decode_into(reader, symbols)
        }
    }

    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(self, reader)
    }

    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        convention.check_dealt(dealing_of(self.shape), &self.q_source, || self.lengths())
    }
}

/// It walks the smallest skeleton under [`Dealing::SmallestSkeleton`], and else the sk2-tree, which
/// serves the canonical code.
impl FromLengths for SkeletonDecoder {
    fn from_lengths(lengths: &Lengths, convention: &Convention) -> Result<Self, hc_core::Error> {
        let is_smallest = convention.dealing() == Dealing::SmallestSkeleton;
        let shape = if is_smallest { Shape::Smallest } else { Shape::Sk2 };
        convention.check_coder(dealing_of(shape), lengths)?;
        Self::new(lengths, shape)
    }
}

fn dealing_of(shape: Shape) -> Dealing {
    match shape {
        Shape::Smallest => Dealing::SmallestSkeleton,
        Shape::Full | Shape::Sk | Shape::Sk2 => Dealing::ShortestFirst,
    }
}

/// A decoder with the trait's own `decode_into`.
struct OneByOne<'a>(&'a SkeletonDecoder);

impl Decode for OneByOne<'_> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        self.0.lookup(window)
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
