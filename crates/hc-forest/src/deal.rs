//! From lengths to codewords: Tomescu's Lemma 2.1, for free slots at any depths.

use alloc::{vec, vec::Vec};

use crate::Error;
use crate::trie::{DEPTHS, FreeSlots, Place, Run, Trie};

/// Appends a symbol to `trie` for each of `lengths`, in O(symbols + new inner nodes).
///
/// Each depth gets as few inner nodes as can be, so as many codewords of every length stay free as
/// in any other layout: that is what keeps a reserved one free. On an empty trie the result is
/// canonical. An error leaves the trie as it was.
pub(crate) fn deal(trie: &mut Trie, slots: FreeSlots, lengths: &[Option<u8>]) -> Result<(), Error> {
    let leaves = leaves_by_depth(lengths);
    let inner = fewest_inner_nodes(trie, &slots.counts(), &leaves)?;
    trie.check_growth(lengths.len(), inner.iter().sum())?;

    // At each depth the leaves take the first places on offer, and the inner nodes the next.
    let mut offers = Vec::with_capacity(DEPTHS);
    let mut new_children = Vec::new();
    for (depth, mut runs) in slots.0.into_iter().enumerate() {
        runs.append(&mut new_children);
        for place in places(runs.iter().cloned()).skip(leaves[depth]).take(inner[depth]) {
            new_children.push(Run { parent: trie.push_inner(place), digits: 0..trie.arity.get() });
        }
        offers.push(places(runs));
    }
    trie.leaves.extend(lengths.iter().map(|length| match *length {
        Some(length) => offers[usize::from(length)].next().expect("the places were counted"),
        None => Place::NOWHERE,
    }));
    Ok(())
}

fn places(runs: impl IntoIterator<Item = Run>) -> impl Iterator<Item = Place> {
    runs.into_iter()
        .flat_map(|Run { parent, digits }| digits.map(move |digit| Place { parent, digit }))
}

fn leaves_by_depth(lengths: &[Option<u8>]) -> [usize; DEPTHS] {
    let mut leaves = [0; DEPTHS];
    lengths.iter().flatten().for_each(|&length| leaves[usize::from(length)] += 1);
    leaves
}

/// Bottom up: the nodes that the free slots of their depth cannot hold need parents.
fn fewest_inner_nodes(trie: &Trie, slots: &[u64], leaves: &[usize]) -> Result<Vec<usize>, Error> {
    let mut inner = vec![0; DEPTHS];
    let mut parents = 0;
    for depth in (0..DEPTHS).rev() {
        inner[depth] = parents as usize;
        let orphans = (leaves[depth] as u64 + parents).saturating_sub(slots[depth]);
        parents = orphans.div_ceil(trie.arity.get().into());
    }
    if parents == 0 { Ok(inner) } else { Err(Error::Kraft { trees: trie.trees }) }
}
