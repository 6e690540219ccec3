//! Looking into a block without decoding it, as into any wavelet tree.
//!
//! A symbol's places all lie in one leaf, and climb to the root by selecting in each fork. A place
//! descends to its symbol by counting in each.

use crate::error::Damage;
use crate::kernel::{Kernel, Ops, SLACK};
use crate::scratch::Span;
use crate::tree::{Leaf, Node, Tree};

/// The words of a bitmap that a climb passes at once.
const STRIDE: usize = 8;

/// Where a symbol stands in the tree of its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    leaf: usize,
    offset: u32,
    length: u32,
}

impl Location {
    /// `symbol_at` gives the symbols in canonical order, which ascend within each leaf.
    pub(crate) fn find(tree: &Tree, symbol_at: impl Fn(usize) -> u32, symbol: u32) -> Option<Self> {
        let (leaf, offset, height) = tree.nodes.iter().enumerate().find_map(|(index, node)| {
            let Node::Leaf(Leaf { height, first_symbol: first, .. }) = *node else { return None };
            if symbol < symbol_at(first) || symbol > symbol_at(first + (1 << height) - 1) {
                return None;
            }
            let offset = (0..height).rev().fold(0, |offset, bit| {
                offset | usize::from(symbol_at(first + (offset | 1 << bit)) <= symbol) << bit
            });
            (symbol_at(first + offset) == symbol).then_some((index, offset as u32, height))
        })?;
        let (mut index, mut length) = (0, height);
        while let Node::Fork { right, .. } = tree.nodes[index] {
            (index, length) = (if leaf < right { index + 1 } else { right }, length + 1);
        }
        Some(Self { leaf, offset, length })
    }

    /// The share of all symbols that its codeword's length suggests.
    pub fn share(self) -> f64 {
        0.5_f64.powi(self.length as i32)
    }
}

/// A block whose nodes have been found. The places that it is asked about must lie within it.
pub struct Probe<'a> {
    kernel: Kernel,
    ops: Ops<1>,
    nodes: &'a [Node],
    /// In canonical order, `width` bytes each.
    symbols: &'a [u8],
    width: usize,
    /// With slack.
    bytes: &'a [u8],
    spans: &'a mut [Span],
}

impl std::fmt::Debug for Probe<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Probe").field("spans", &self.spans).finish_non_exhaustive()
    }
}

impl<'a> Probe<'a> {
    /// Takes the block of `len` symbols from the front of `bytes`.
    pub(crate) fn new<'b: 'a>(
        kernel: Kernel,
        (tree, symbols, width): (&'a Tree, &'a [u8], usize),
        bytes: &mut &'b [u8],
        len: usize,
        (spans, padded): (&'a mut Vec<Span>, &'a mut Vec<u8>),
    ) -> Result<Self, Damage> {
        spans.resize(tree.nodes.len(), Span::default());
        spans[0].len = len;
        let ops = kernel.ops();
        let mut probe = Self { kernel, ops, nodes: &tree.nodes, symbols, width, bytes, spans };
        let mut size = kernel.vectorised(
            #[inline(always)]
            || probe.lay_out(),
        );
        if size.is_none() {
            padded.clear();
            padded.extend_from_slice(bytes);
            padded.extend([0; SLACK]);
            probe.bytes = padded;
            size = probe.lay_out();
        }
        *bytes = &bytes[size.ok_or(Damage("a block is shorter than its symbols need"))?..];
        Ok(probe)
    }

    /// Goes down from the root's length. Returns where the block ends, unless that leaves no slack.
    #[inline(always)]
    fn lay_out(&mut self) -> Option<usize> {
        let mut end = 0;
        for (index, &node) in self.nodes.iter().enumerate() {
            let (start, len) = (end, self.spans[index].len);
            end += match node {
                Node::Leaf(leaf) => (len * leaf.height as usize).div_ceil(8),
                Node::Fork { .. } => len.div_ceil(8),
            };
            self.bytes.get(end + SLACK - 1)?;
            self.spans[index] = Span { start, len, ones: 0, mark: (0, 0) };
            if let Node::Fork { right, .. } = node {
                let whole = self.ones_in(start, 0, len / 64);
                let ones = whole + ones_below(self.word(start + len / 64 * 8), len % 64);
                self.spans[index].ones = whole;
                (self.spans[index + 1].len, self.spans[right].len) = (len - ones, ones);
            }
        }
        Some(end)
    }

    /// The symbol at `place`. It is quickest near an end of the block, or near the last place asked for.
    pub fn symbol_at(&mut self, mut place: usize) -> u32 {
        let mut index = 0;
        self.kernel.vectorised(
            #[inline(always)]
            move || loop {
                match self.nodes[index] {
                    Node::Fork { right, .. } => (index, place) = self.descend(index, right, place),
                    Node::Leaf(leaf) => {
                        let at = leaf.first_symbol + self.offset_at(index, leaf, place) as usize;
                        let lanes = &self.symbols[at * self.width..][..4];
                        let lanes = u32::from_le_bytes(std::array::from_fn(|byte| lanes[byte]));
                        return lanes & u32::MAX >> (32 - 8 * self.width);
                    }
                }
            },
        )
    }

    /// Whether the symbol at `place` is that of `location`. Most others are ruled out near the root.
    pub fn holds(&mut self, mut place: usize, location: Location) -> bool {
        let mut index = 0;
        self.kernel.vectorised(
            #[inline(always)]
            move || loop {
                match self.nodes[index] {
                    Node::Fork { right, .. } => {
                        (index, place) = self.descend(index, right, place);
                        if (index == right) != (location.leaf >= right) {
                            return false;
                        }
                    }
                    Node::Leaf(leaf) => {
                        return self.offset_at(index, leaf, place) == location.offset;
                    }
                }
            },
        )
    }

    /// Appends the places of the symbol of `location`, in order. Gives up, with `None`, where `places`
    /// would come to more than `most`.
    pub fn places_of(
        &self,
        location: Location,
        most: usize,
        places: &mut Vec<usize>,
    ) -> Option<()> {
        self.collect(0, location, most, places)
    }

    fn collect(
        &self,
        index: usize,
        location: Location,
        most: usize,
        places: &mut Vec<usize>,
    ) -> Option<()> {
        let span = self.spans[index];
        match self.nodes[index] {
            Node::Leaf(leaf) => self.kernel.vectorised(
                #[inline(always)]
                move || self.scan_leaf(span, leaf, location.offset, most, places),
            ),
            Node::Fork { right, .. } => {
                let (first, is_right) = (places.len(), location.leaf >= right);
                self.collect(if is_right { right } else { index + 1 }, location, most, places)?;
                let places = &mut places[first..];
                self.kernel.vectorised(
                    #[inline(always)]
                    move || self.climb(span.start, is_right, places),
                );
                Some(())
            }
        }
    }

    /// Compares as many offsets at once as a word holds at any alignment.
    #[inline(always)]
    fn scan_leaf(
        &self,
        Span { start, len, .. }: Span,
        leaf: Leaf,
        offset: u32,
        most: usize,
        places: &mut Vec<usize>,
    ) -> Option<()> {
        let height = leaf.height as usize;
        if height == 0 {
            return (places.len() + len <= most).then(|| places.extend(0..len));
        }
        let fields = 57 / height;
        let units = (0..fields).fold(0_u64, |units, field| units | 1 << (field * height));
        let (pattern, tops) = (units * u64::from(offset), units << (height - 1));
        // Eight words of fields are whole bytes, so a shift repeats every eighth word.
        let (lows, size) = (tops - units, fields * height);
        let bits: [usize; 8] = std::array::from_fn(|word| word * size);
        for first in (0..len).step_by(8 * fields) {
            let bytes: &[u8; 72] = self.bytes[start + first / 8 * height..].first_chunk()?;
            let mut equals = [0; 8];
            for (equal, bit) in equals.iter_mut().zip(bits) {
                let difference = (word_at(bytes, bit / 8 % 64) >> (bit % 8)) ^ pattern;
                *equal = !(((difference & lows) + lows) | difference) & tops;
            }
            if equals.iter().fold(0, |any, equal| any | equal) == 0 {
                continue;
            }
            for (mut equal, bit) in equals.into_iter().zip(bits) {
                while equal != 0 {
                    let place = first + (bit + equal.trailing_zeros() as usize) / height;
                    places.extend((place < len).then_some(place));
                    equal &= equal - 1;
                }
            }
            if places.len() > most {
                return None;
            }
        }
        Some(())
    }

    /// Turns ascending places in a child into those in the fork whose bitmap is at `start`.
    #[inline(always)]
    fn climb(&self, start: usize, is_right: bool, places: &mut [usize]) {
        let flip = if is_right { 0 } else { u64::MAX };
        let strides = self.bytes[start..].as_chunks::<8>().0.as_chunks::<STRIDE>().0;
        // The child's symbols before the stride. Bits beyond the bitmap come after every place.
        let (mut stride, mut before) = (0, 0);
        for place in places {
            let mut sums = [0; STRIDE + 1];
            let word = |stride: usize, at: usize| u64::from_le_bytes(strides[stride][at]) ^ flip;
            loop {
                for at in 0..STRIDE {
                    sums[at + 1] = sums[at] + word(stride, at).count_ones() as usize;
                }
                if before + sums[STRIDE] > *place {
                    break;
                }
                (stride, before) = (stride + 1, before + sums[STRIDE]);
            }
            let rank = *place - before;
            let at = sums[1..STRIDE].iter().map(|&sum| usize::from(sum <= rank)).sum();
            *place = 64 * (STRIDE * stride + at) + select(word(stride, at), rank - sums[at]);
        }
    }

    /// The child that `place` of a fork goes to, and its place there.
    #[inline(always)]
    fn descend(&mut self, index: usize, right: usize, place: usize) -> (usize, usize) {
        let word = place / 64;
        if self.spans[index].mark.0 != word {
            self.move_mark(index, word);
        }
        let Span { start, mark: (_, before), .. } = self.spans[index];
        let bits = self.word(start + 8 * word);
        let ones = before + ones_below(bits, place % 64);
        if bits >> (place % 64) & 1 == 1 { (right, ones) } else { (index + 1, place - ones) }
    }

    /// Counts from the mark or from an end, whichever is nearest.
    #[inline(always)]
    fn move_mark(&mut self, index: usize, word: usize) {
        let Span { start, len, ones, mut mark } = self.spans[index];
        for end in [(0, 0), (len / 64, ones)] {
            mark = if word.abs_diff(end.0) < word.abs_diff(mark.0) { end } else { mark };
        }
        let between = self.ones_in(start, word.min(mark.0), word.max(mark.0));
        self.spans[index].mark =
            (word, if word < mark.0 { mark.1 - between } else { mark.1 + between });
    }

    #[inline(always)]
    fn offset_at(&self, index: usize, leaf: Leaf, place: usize) -> u32 {
        let bit = place * leaf.height as usize;
        (self.word(self.spans[index].start + bit / 8) >> (bit % 8)) as u32
            & ((1 << leaf.height) - 1)
    }

    /// In the words `from..to` of the bitmap at `start`.
    #[inline(always)]
    fn ones_in(&self, start: usize, from: usize, to: usize) -> usize {
        if from == to {
            return 0;
        }
        self.ops.bitmap(&self.bytes[start + 8 * from..], 64 * (to - from)).ones()
    }

    #[inline(always)]
    fn word(&self, at: usize) -> u64 {
        word_at(self.bytes, at)
    }
}

#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    let bytes = &bytes[at..at + 8];
    u64::from_le_bytes(std::array::from_fn(|byte| bytes[byte]))
}

#[inline(always)]
fn ones_below(word: u64, bit: usize) -> usize {
    (word & !(u64::MAX << bit)).count_ones() as usize
}

/// The place of the one that has `rank` ones below it. Its byte is found by Vigna's broadword sums.
#[inline(always)]
fn select(word: u64, rank: usize) -> usize {
    const BYTES: u64 = u64::MAX / 0xFF;
    let pairs = word - (word >> 1 & (0x55 * BYTES));
    let nibbles = (pairs & (0x33 * BYTES)) + (pairs >> 2 & (0x33 * BYTES));
    let sums = ((nibbles + (nibbles >> 4)) & (0x0F * BYTES)).wrapping_mul(BYTES);
    let beyond = !(((rank as u64 | 0x80) * BYTES) - sums) & (0x80 * BYTES);
    let shift = beyond.trailing_zeros() - 7;
    let rest = rank - usize::from((sums << 8 >> shift) as u8);
    let byte = (0..rest).fold(word >> shift, |byte, _| byte & (byte - 1));
    (shift + byte.trailing_zeros()) as usize
}
