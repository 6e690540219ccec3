//! Slow, plain solutions that share nothing with the crate.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashMap};

use crate::Word;

pub(crate) fn is_free(word: &[u16], taken: &[Word]) -> bool {
    taken.iter().all(|other| !other.starts_with(word) && !word.starts_with(other))
}

pub(crate) fn all_words(arity: u32, length: usize) -> Vec<Word> {
    (0..length).fold(vec![vec![]], |words, _| {
        words.iter().flat_map(|word| children(word, arity)).collect()
    })
}

fn children(word: &[u16], arity: u32) -> impl Iterator<Item = Word> {
    (0..arity).map(move |digit| [word, &[digit as u16]].concat())
}

/// The missing children of the code's inner nodes, counted by depth.
pub(crate) fn free_slots(words: &[Word], arity: u32) -> Vec<usize> {
    let prefixes = words.iter().flat_map(|word| (0..word.len()).map(|length| &word[..length]));
    let inner: BTreeSet<&[u16]> = prefixes.chain([&[][..]]).collect();
    let mut slots = vec![0; words.iter().map(Vec::len).max().unwrap_or(1) + 1];
    for child in inner.iter().flat_map(|node| children(node, arity)) {
        slots[child.len()] += usize::from(!inner.contains(&child[..]) && !words.contains(&child));
    }
    slots
}

/// Huffman's algorithm on a heap, with weights of 0 added until full melds end at `trees` roots.
pub(crate) fn forest_cost(weights: &[u64], arity: usize, trees: usize) -> u128 {
    let mut heap: BinaryHeap<_> = weights.iter().map(|&weight| Reverse(weight.into())).collect();
    while heap.len() > trees && !(heap.len() - trees).is_multiple_of(arity - 1) {
        heap.push(Reverse(0_u128));
    }
    let mut cost = 0;
    while heap.len() > trees {
        let sum = (0..arity).map(|_| heap.pop().unwrap().0).sum();
        heap.push(Reverse(sum));
        cost += sum;
    }
    cost
}

/// Tries every free codeword for every symbol, and at the end looks for a free one to reserve.
pub(crate) fn exhaustive_cost(
    taken: &mut Vec<Word>,
    candidates: &[Word],
    weights: &[u64],
    reserve: Option<usize>,
    arity: u32,
) -> Option<u128> {
    let Some((&weight, rest)) = weights.split_first() else {
        let is_kept = |length| all_words(arity, length).iter().any(|word| is_free(word, taken));
        return reserve.is_none_or(is_kept).then_some(0);
    };
    let costs = candidates.iter().filter_map(|word| {
        is_free(word, taken).then_some(())?;
        taken.push(word.clone());
        let cost = exhaustive_cost(taken, candidates, rest, reserve, arity);
        taken.pop();
        Some(cost? + u128::from(weight) * word.len() as u128)
    });
    costs.min()
}

/// Level by level, the heaviest symbols left take some of the nodes on offer. The next level offers
/// `arity` times the others, plus its own free slots, and costs the weight still unplaced.
pub(crate) fn level_cost(
    slots: &[usize],
    weights: &[u64],
    arity: usize,
    max_length: usize,
) -> Option<u128> {
    let mut weights: Vec<u128> = weights.iter().map(|&weight| weight.into()).collect();
    weights.sort_by_key(|&weight| Reverse(weight));
    let symbols = weights.len();
    let unplaced: Vec<u128> = (0..=symbols).map(|placed| weights[placed..].iter().sum()).collect();

    let mut best = None;
    // The least cost so far, by the symbols placed and the nodes handed down.
    let mut states = HashMap::from([((0, 0), 0)]);
    for depth in 0..=max_length {
        let mut next = HashMap::new();
        for (&(placed, handed_down), &cost) in &states {
            let offer: usize = handed_down + slots.get(depth).unwrap_or(&0);
            for leaves in 0..=offer.min(symbols - placed) {
                let (placed, cost) = (placed + leaves, cost + unplaced[placed + leaves]);
                if best.is_some_and(|best| best <= cost) {
                    continue;
                } else if placed == symbols {
                    best = Some(cost);
                } else {
                    let state = (placed, (arity * (offer - leaves)).min(symbols - placed));
                    let least = next.entry(state).or_insert(cost);
                    *least = cost.min(*least);
                }
            }
        }
        states = next;
    }
    best
}
