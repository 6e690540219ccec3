//! Optimal length limiting: Larmore and Hirschberg's package-merge, run from the heavy end.
//!
//! Each depth has a list: the leaves, merged with the packages (pairs) of the list one deeper.
//! The solution takes a light part of each list, and a leaf's length is the number of lists it is
//! taken from. What it leaves behind at depth d is fewer than 2^d items, so only that many of the
//! heaviest are ever formed, and the lists above depth lg n cost O(n) together.

use smallvec::SmallVec;

use super::Scratch;
use crate::q_source::Counts;

/// What is kept of the list of one depth.
struct List {
    /// Whether the list is odd, so that its heaviest item has no partner.
    odd: bool,
    /// 1 if that item is a package.
    odd_packages: usize,
    /// Where the number of packages in each of its pairs starts, in `Scratch::bytes`.
    pairs_at: usize,
}

/// The number of leaves at each depth, for 2 to 2^`max_length` weights that descend.
pub(super) fn counts(weights: &[u64], max_length: u8, scratch: &mut Scratch) -> Counts {
    let lists = package(weights, max_length, scratch);

    // The packages left behind at one depth are the pairs left behind at the next,
    // and the leaves left behind at a depth are those with shorter codewords.
    let mut counts = Counts::new();
    let (mut pairs, mut shorter) = (0, 0);
    for (i, list) in lists.iter().rev().enumerate() {
        let in_pairs = &scratch.bytes[list.pairs_at..][..pairs];
        let packages = list.odd_packages + in_pairs.iter().map(|&p| usize::from(p)).sum::<usize>();
        let leaves = usize::from(list.odd) + 2 * pairs - packages;
        if i > 0 {
            counts.push((leaves - shorter) as u32);
        }
        (pairs, shorter) = (packages, leaves);
    }
    counts.push((weights.len() - shorter) as u32);
    counts
}

/// Forms the heavy end of each list, the deepest first.
fn package(weights: &[u64], max_length: u8, scratch: &mut Scratch) -> SmallVec<[List; 32]> {
    let Scratch { words, bytes: packages_in_pair, .. } = scratch;
    words.resize(2 * weights.len(), 0);
    packages_in_pair.clear();
    let (mut packages, mut next_packages) = words.split_at_mut(weights.len());

    let mut lists = SmallVec::new();
    let (mut all_packages, mut formed) = (0, 0);
    for depth in (1..=u32::from(max_length)).rev() {
        let items = weights.len() + all_packages;
        let odd = items % 2 == 1;
        let mut merge = Merge { leaves: weights, packages: &packages[..formed] };
        let odd_packages = if odd { merge.skip_one() } else { 0 };
        let pairs_at = packages_in_pair.len();
        lists.push(List { odd, odd_packages, pairs_at });

        all_packages = items / 2;
        formed = all_packages.min(2usize.saturating_pow(depth - 1) - 1);
        packages_in_pair.resize(pairs_at + formed, 0);
        for (sum, count) in next_packages.iter_mut().zip(&mut packages_in_pair[pairs_at..]) {
            (*sum, *count) = merge.take_pair();
        }
        core::mem::swap(&mut packages, &mut next_packages);
    }
    lists
}

/// Two descending lists read as one. A package goes before a leaf of its weight, so saturated
/// sums sort as the true ones do.
struct Merge<'a> {
    leaves: &'a [u64],
    packages: &'a [u64],
}

impl Merge<'_> {
    /// Drops the heaviest item, and returns 1 if it was a package.
    fn skip_one(&mut self) -> usize {
        let packages = usize::from(self.packages.first() >= self.leaves.first());
        self.advance(1 - packages, packages);
        packages
    }

    /// The sum of the two heaviest items, and how many of them are packages.
    #[inline]
    fn take_pair(&mut self) -> (u64, u8) {
        let ([leaf, next_leaf], [package, next_package]) =
            (first_two(self.leaves), first_two(self.packages));
        let packages = usize::from(package >= next_leaf) + usize::from(next_package >= leaf);
        // A missing package ties with a leaf of weight 0.
        let packages = packages.min(self.packages.len());
        self.advance(2 - packages, packages);
        (package.max(next_leaf).saturating_add(next_package.max(leaf)), packages as u8)
    }

    #[inline]
    fn advance(&mut self, leaves: usize, packages: usize) {
        self.leaves = &self.leaves[leaves..];
        self.packages = &self.packages[packages..];
    }
}

/// A missing item weighs 0.
#[inline]
fn first_two(items: &[u64]) -> [u64; 2] {
    match *items {
        [first, second, ..] => [first, second],
        [first] => [first, 0],
        [] => [0, 0],
    }
}
