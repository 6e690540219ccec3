//! A code as the walks need it: its tree, and its symbols in canonical order.

use hc_core::QSource;

use crate::buffer::refit;
use crate::error::Damage;
use crate::kernel::{GROUP, SLACK};
use crate::lane::{Lane, lane, value};
use crate::probe::{Location, Probe};
use crate::rank_directory::RankDirectory;
use crate::scratch::Scratch;
use crate::tree::Tree;
use crate::{Kernel, decode, encode, range};

/// The format's limit, which bounds a decoder's scratch space. Encoders fill their blocks: the cost
/// per node outweighs what smaller ones gain by staying in the first cache.
pub const MAX_BLOCK_SYMBOLS: usize = 1 << 16;

/// The most symbols of any code.
pub const MAX_SYMBOLS: usize = 1 << 24;

/// Calls `$function::<W>` with `W` equal to `$width`.
macro_rules! with_width {
    ($width:expr, $this:ident . $function:ident $arguments:tt) => {
        match $width {
            1 => $this.$function::<1> $arguments,
            2 => $this.$function::<2> $arguments,
            4 => $this.$function::<4> $arguments,
            width => panic!("no lane has {width} bytes"),
        }
    };
}
pub(crate) use with_width;

/// A complete code of two or more symbols, ready for blocks.
#[derive(Clone, Debug, Default)]
pub struct Codes {
    tree: Tree,
    /// The bytes of a symbol.
    width: usize,
    /// The lanes in canonical order, and a group more for the kernels to read past them.
    symbols: Vec<u8>,
}

impl Codes {
    /// Orders `symbols`, of `width` bytes each, by their `lengths` and then as they are listed.
    ///
    /// # Errors
    /// Unless the lengths form a complete code, of at most 64 bits.
    pub fn rebuild(&mut self, width: usize, symbols: &[u32], lengths: &[u8]) -> Result<(), Damage> {
        self.rebuild_as(width, symbols, lengths, &q_source_of(lengths).ok_or(Tree::NOT_COMPLETE)?)
    }

    /// The same, where the q-source of `lengths` is at hand.
    ///
    /// # Errors
    /// As [`Self::rebuild`].
    pub fn rebuild_as(
        &mut self,
        width: usize,
        symbols: &[u32],
        lengths: &[u8],
        q_source: &QSource,
    ) -> Result<(), Damage> {
        self.tree.rebuild(q_source)?;
        self.width = width;
        with_width!(width, self.order(symbols, lengths, q_source));
        Ok(())
    }

    fn order<const W: usize>(&mut self, symbols: &[u32], lengths: &[u8], q_source: &QSource) {
        let (mut next, mut start) = ([0; 256], 0);
        for (next, count) in next[1..].iter_mut().zip(q_source.counts()) {
            *next = start;
            start += count;
        }
        refit(&mut self.symbols, (symbols.len() + GROUP) * W);
        let ordered = self.symbols.as_chunks_mut::<W>().0;
        // Two short loops take two thirds of the time of one that counts and stores.
        let mut places = [0; GROUP];
        for (symbols, lengths) in symbols.chunks(GROUP).zip(lengths.chunks(GROUP)) {
            for (place, &length) in places.iter_mut().zip(lengths) {
                *place = next[usize::from(length)];
                next[usize::from(length)] += 1;
            }
            for (&symbol, &place) in symbols.iter().zip(&places) {
                ordered[place as usize] = lane(symbol);
            }
        }
    }

    /// The bytes of a symbol.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Calls `visit` with each symbol and its rank: its place in the tree, from left to right.
    pub fn for_each_rank(&self, visit: impl FnMut(u32, u32)) {
        with_width!(self.width, self.visit_ranks(visit));
    }

    fn visit_ranks<const W: usize>(&self, mut visit: impl FnMut(u32, u32)) {
        let symbols = self.symbols.as_chunks::<W>().0;
        for leaf in self.tree.leaves() {
            let symbols = &symbols[leaf.first_symbol..][..1 << leaf.height];
            for (&symbol, rank) in symbols.iter().zip(leaf.first_rank..) {
                visit(value(symbol), rank);
            }
        }
    }

    /// The most bytes of a block of `len` symbols.
    pub fn bound(&self, len: usize) -> usize {
        len * self.tree.max_length / 8 + self.tree.nodes.len() + 1
    }

    /// The bytes that [`Self::encode`] needs for `len` symbols.
    pub fn room(&self, len: usize) -> usize {
        self.bound(len) + SLACK
    }

    /// Writes a block of the `len` ranks that `fill` provides, and returns its size.
    pub fn encode<const W: usize>(
        &self,
        kernel: Kernel,
        len: usize,
        fill: impl FnOnce(&mut [Lane<W>]),
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> usize {
        encode::encode(kernel, &self.tree, len, fill, scratch, out)
    }

    /// Fills `out` with the symbols of the block at the front of `bytes`, and takes it from them.
    /// Whatever follows the block there is not interpreted, but saves a copy of its last node.
    ///
    /// # Errors
    /// If `bytes` are too few, or `out` does not hold whole symbols.
    pub fn decode(
        &self,
        kernel: Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        self.decode_to(kernel, bytes, scratch, (out, false))
    }

    /// [`Self::decode`] for a part of more output than the caches hold, which it may write past them.
    ///
    /// # Errors
    /// The same.
    pub fn decode_far(
        &self,
        kernel: Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        self.decode_to(kernel, bytes, scratch, (out, true))
    }

    fn decode_to(
        &self,
        kernel: Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        out: (&mut [u8], bool),
    ) -> Result<(), Damage> {
        let size = with_width!(self.width, self.decode_lanes(kernel, bytes, scratch, out))?;
        *bytes = &bytes[size..];
        Ok(())
    }

    fn decode_lanes<const W: usize>(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        scratch: &mut Scratch,
        (out, is_far): (&mut [u8], bool),
    ) -> Result<usize, Damage> {
        let (out, []) = out.as_chunks_mut::<W>() else {
            return Err(Damage("a block's length is no multiple of its symbols' width"));
        };
        decode::decode(
            kernel.ops(),
            &self.tree,
            self.symbols.as_chunks().0,
            bytes,
            scratch,
            (out, is_far),
        )
    }

    /// As [`Self::decode`] for a block of `len` symbols, but fills `out` with those from `first` on.
    ///
    /// Outside that range it only counts bits, which is many times as fast as decoding.
    ///
    /// # Errors
    /// If `bytes` are too few.
    ///
    /// # Panics
    /// Unless `out` holds whole symbols, and no more than the block has from `first` on.
    pub fn decode_range(
        &self,
        kernel: Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        len: usize,
        first: usize,
        out: &mut [u8],
    ) -> Result<(), Damage> {
        self.decode_ranked(kernel, bytes, scratch, (&RankDirectory::default(), len, first), out)
    }

    /// What makes later ranges of the block of `len` symbols at the front of `bytes` faster.
    pub fn rank_directory(&self, kernel: Kernel, bytes: &[u8], len: usize) -> RankDirectory {
        RankDirectory::new(kernel.ops(), &self.tree, bytes, len)
    }

    /// [`Self::decode_range`] with the block's [`Self::rank_directory`], before its `len` and `first`.
    ///
    /// # Errors
    /// If `bytes` are too few.
    ///
    /// # Panics
    /// As [`Self::decode_range`], and perhaps on the rank directory of another block.
    pub fn decode_ranked(
        &self,
        kernel: Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        place @ (_, len, first): (&RankDirectory, usize, usize),
        out: &mut [u8],
    ) -> Result<(), Damage> {
        assert!(out.len().is_multiple_of(self.width) && first + out.len() / self.width <= len);
        if out.len() == len * self.width {
            return self.decode(kernel, bytes, scratch, out);
        }
        let size = with_width!(self.width, self.range_lanes(kernel, bytes, scratch, place, out))?;
        *bytes = &bytes[size..];
        Ok(())
    }

    fn range_lanes<const W: usize>(
        &self,
        kernel: Kernel,
        bytes: &[u8],
        scratch: &mut Scratch,
        place: (&RankDirectory, usize, usize),
        out: &mut [u8],
    ) -> Result<usize, Damage> {
        let (symbols, out) = (self.symbols.as_chunks::<W>().0, out.as_chunks_mut().0);
        range::decode(kernel.ops(), &self.tree, symbols, bytes, scratch, place, out)
    }

    /// Where `symbol` stands, if it has a codeword. The symbols were listed in ascending order.
    pub fn locate(&self, symbol: u32) -> Option<Location> {
        with_width!(self.width, self.find_location(symbol))
    }

    fn find_location<const W: usize>(&self, symbol: u32) -> Option<Location> {
        let symbols = self.symbols.as_chunks::<W>().0;
        Location::find(&self.tree, |at| value(symbols[at]), symbol)
    }

    /// Takes the block of `len` symbols from the front of `bytes`, to look into. It counts every bitmap.
    ///
    /// # Errors
    /// If `bytes` are too few.
    pub fn probe<'a, 'b: 'a>(
        &'a self,
        kernel: Kernel,
        bytes: &mut &'b [u8],
        scratch: &'a mut Scratch,
        len: usize,
    ) -> Result<Probe<'a>, Damage> {
        let code = (&self.tree, &self.symbols[..], self.width);
        Probe::new(kernel, code, bytes, len, (&mut scratch.spans, &mut scratch.tail))
    }

    /// Roughly the memory held.
    pub fn heap_size(&self) -> usize {
        self.symbols.capacity() + self.tree.heap_size()
    }
}

/// Neighbours are counted apart, so that equal lengths do not wait for each other.
fn q_source_of(lengths: &[u8]) -> Option<QSource> {
    let longest = lengths.iter().copied().max().map(usize::from).filter(|&length| length <= 64)?;
    let (mut lanes, (steps, tail)) = ([[0; 4]; 65], lengths.as_chunks::<4>());
    let mut count = |lengths: &[u8]| {
        (0..).zip(lengths).for_each(|(lane, &length)| lanes[usize::from(length)][lane] += 1);
    };
    steps.iter().for_each(|step| count(step));
    count(tail);
    let counts = lanes.map(|lanes| lanes.iter().sum());
    QSource::new(&counts[1..=longest]).ok().filter(|_| counts[0] == 0)
}

/// Shortens the longest codewords, earliest first, until no room is left: a tree has no empty
/// branches. The room is a multiple of what the longest codeword takes, so each step fits.
///
/// There are two or more `lengths`, of 1 to 64, which some prefix code has.
pub fn complete(lengths: &mut [u8]) {
    const WHOLE: u128 = 1 << 64;
    let mut room = WHOLE - lengths.iter().map(|&length| WHOLE >> length).sum::<u128>();
    let mut longest = lengths.iter().copied().max().unwrap_or(0);
    while room > 0 {
        let step = WHOLE >> longest;
        let steps = usize::try_from(room / step).unwrap_or(usize::MAX);
        for length in lengths.iter_mut().filter(|length| **length == longest).take(steps) {
            *length -= 1;
            room -= step;
        }
        longest -= 1;
    }
}
