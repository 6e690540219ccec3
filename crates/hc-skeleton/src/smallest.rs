//! The smallest skeleton for a q-source: Lemma 2 of Kosolobov and Merkurev.

use alloc::vec::Vec;
use core::ops::Range;

use hc_core::QSource;

/// The smallest skeleton of any code with a given q-source, as the list of its leaves.
///
/// Stored formats rely on its shape, which is fixed by these rules:
///
/// 1. Each set bit 2^h in the count of a length is one leaf of height h, at depth length − h.
/// 2. The symbols of a length, in canonical order, are dealt to its leaves from the tallest to the
///    shortest.
/// 3. The leaves are ordered by depth, then by length, and take canonical prefixes in that order,
///    counting up from all zeros. So at each depth the leaves are leftmost, the inner nodes follow,
///    and what an incomplete code leaves unused comes last.
///
/// ```
/// use hc_core::QSource;
/// use hc_skeleton::Skeleton;
///
/// let skeleton = Skeleton::new(&QSource::new(&[0, 2, 3, 2])?)?;
/// let leaves = skeleton.leaves().iter().map(|leaf| (leaf.prefix(), leaf.depth(), leaf.ranks()));
/// assert!(leaves.eq([(0b0, 1, 0..2), (0b10, 2, 2..4), (0b110, 3, 4..5), (0b111, 3, 5..7)]));
/// # Ok::<(), hc_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Skeleton {
    leaves: Vec<Leaf>,
}

impl Skeleton {
    /// The smallest skeleton for `q_source`, in time linear in its number of leaves.
    ///
    /// # Errors
    /// [`TooLong`](hc_core::Error::TooLong) if a length exceeds 64.
    pub fn new(q_source: &QSource) -> Result<Self, hc_core::Error> {
        let mut skeleton = Self::default();
        skeleton.rebuild(q_source)?;
        Ok(skeleton)
    }

    /// As [`new`](Self::new), in place. It allocates only for more leaves than it ever had.
    ///
    /// # Errors
    /// [`TooLong`](hc_core::Error::TooLong) if a length exceeds 64. The skeleton stays as it was.
    pub fn rebuild(&mut self, q_source: &QSource) -> Result<(), hc_core::Error> {
        q_source.check_codable()?;

        // A counting sort by depth. There is room for any `u8`, which spares the bounds checks.
        let mut places = [0u16; 256];
        for_each_leaf(q_source, |leaf| places[usize::from(leaf.depth)] += 1);
        let mut total = 0;
        for place in &mut places[..=q_source.max_length().into()] {
            total += core::mem::replace(place, total);
        }
        self.leaves.resize(total.into(), Leaf { prefix: 0, first: 0, depth: 0, height: 0 });
        for_each_leaf(q_source, |leaf| {
            let place = &mut places[usize::from(leaf.depth)];
            self.leaves[usize::from(*place)] = leaf;
            *place += 1;
        });

        let (mut next, mut depth) = (0u64, 0);
        for leaf in &mut self.leaves {
            leaf.prefix = next.unbounded_shl((leaf.depth - depth).into());
            (next, depth) = (leaf.prefix.wrapping_add(1), leaf.depth);
        }
        Ok(())
    }

    /// The leaves from left to right, which is by depth and then by length.
    #[inline]
    pub fn leaves(&self) -> &[Leaf] {
        &self.leaves
    }
}

/// Visits the leaves in the order of their symbols, without prefixes.
#[inline]
fn for_each_leaf(q_source: &QSource, mut visit: impl FnMut(Leaf)) {
    let mut first = 0;
    for (length, mut count) in q_source.iter() {
        while let Some(height) = count.checked_ilog2() {
            visit(Leaf { prefix: 0, first, depth: length - height as u8, height: height as u8 });
            first += 1 << height;
            count -= 1 << height;
        }
    }
}

/// A leaf of a [`Skeleton`]: a perfect subtree of the code tree.
///
/// Its codewords are its prefix followed by an offset of [`height`](Self::height) bits. That of
/// offset `i` belongs to the symbol of rank [`first`](Self::first)` + i`, where a *rank* is an
/// index in canonical order: by length, then as the caller orders the symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    prefix: u64,
    first: u32,
    depth: u8,
    height: u8,
}

impl Leaf {
    /// The path from the root, in the low [`depth`](Self::depth) bits, first step most significant.
    #[inline]
    pub const fn prefix(&self) -> u64 {
        self.prefix
    }

    /// The number of bits in the prefix. It is 0 if the whole code tree is perfect.
    #[inline]
    pub const fn depth(&self) -> u8 {
        self.depth
    }

    /// The number of bits in an offset. The leaf has 2^height symbols.
    #[inline]
    pub const fn height(&self) -> u8 {
        self.height
    }

    /// The length of its codewords: depth plus height.
    #[inline]
    pub const fn length(&self) -> u8 {
        self.depth + self.height
    }

    /// The rank of its first symbol.
    #[inline]
    pub const fn first(&self) -> u32 {
        self.first
    }

    /// The ranks of its symbols.
    #[inline]
    pub const fn ranks(&self) -> Range<usize> {
        self.first as usize..self.first as usize + (1 << self.height)
    }
}
