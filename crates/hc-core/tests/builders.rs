//! The length builders, against plain reference algorithms and published answers.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use fastrand::Rng;
use hc_core::{Error, Huffman, LengthBuilder, LengthLimited, Lengths, Ranking};

/// Huffman's cost by the textbook method.
fn heap_cost(weights: &[u64]) -> u128 {
    let mut heap: BinaryHeap<_> =
        weights.iter().filter(|&&w| w > 0).map(|&w| Reverse(u128::from(w))).collect();
    let mut cost = if heap.len() == 1 { heap.peek().unwrap().0 } else { 0 };
    while let (Some(Reverse(a)), Some(Reverse(b))) = (heap.pop(), heap.pop()) {
        cost += a + b;
        heap.push(Reverse(a + b));
    }
    cost
}

/// The least cost within a limit, by trying every number of leaves on every level.
fn searched_cost(weights: &[u64], max_length: u8) -> Option<u128> {
    let mut weights: Vec<u128> = weights.iter().filter(|&&w| w > 0).map(|&w| w.into()).collect();
    weights.sort_unstable();
    // (symbols still unplaced, inner nodes) -> cost so far
    let mut states = HashMap::from([((weights.len(), 1), 0)]);
    for _ in 0..max_length {
        let mut next = HashMap::new();
        for (&(left, inner), &cost) in &states {
            let cost: u128 = cost + weights[..left].iter().sum::<u128>();
            for leaves in 0..=left.min(2 * inner) {
                let state = (left - leaves, (2 * inner - leaves).min(left - leaves));
                next.entry(state).and_modify(|best| *best = cost.min(*best)).or_insert(cost);
            }
        }
        states = next;
    }
    states.get(&(0, 0)).copied()
}

/// Weights with zeros, ties and any range of magnitudes.
fn random_weights(rng: &mut Rng, count: usize) -> Vec<u64> {
    let (widest, shift) = (rng.u32(1..=64), if rng.u8(..4) == 0 { rng.u32(..64) } else { 0 });
    let narrowest = if rng.bool() { widest } else { 0 };
    let mut weight = || rng.u64(..).unbounded_shr(64 - rng.u32(narrowest..=widest)) << shift;
    (0..count).map(|_| weight()).collect()
}

#[test]
fn ranking_is_a_stable_sort_at_every_size() {
    let (mut rng, mut ranking) = (Rng::with_seed(1), Ranking::new());
    for round in 0..1500 {
        let count = rng.usize(..if round % 20 == 0 { 60_000 } else { 1 << (round % 12) });
        let weights = random_weights(&mut rng, count);
        let mut expected: Vec<_> = (0..).zip(weights.clone()).filter(|&(_, w)| w > 0).collect();
        expected.sort_by_key(|&(_, weight)| Reverse(weight));
        let (symbols, sorted): (Vec<u32>, Vec<u64>) = expected.into_iter().unzip();
        ranking.rank(&weights);
        assert!(ranking.symbols() == symbols && ranking.weights() == sorted, "round {round}");
    }
}

#[test]
fn huffman_costs_what_a_heap_finds() {
    let (mut rng, mut ranking) = (Rng::with_seed(2), Ranking::new());
    for round in 0..3000 {
        let count = rng.usize(..if round % 100 == 0 { 20_000 } else { 1 << (round % 10) });
        let weights = random_weights(&mut rng, count);
        let lengths = Huffman.lengths(&weights).unwrap();
        assert_eq!(lengths.cost(&weights), heap_cost(&weights), "round {round}");
        assert!(weights.iter().zip(lengths.as_slice()).all(|(&w, &l)| (w == 0) == (l == 0)));
        assert_eq!(lengths.q_source().is_complete(), lengths.q_source().symbols() > 1);

        ranking.rank(&weights);
        let q_source = ranking.huffman();
        assert_eq!(ranking.cost(&q_source), lengths.cost(&weights));
        assert_eq!(ranking.lengths(&q_source), lengths);
    }
}

#[test]
fn limited_costs_what_a_search_finds() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..1500 {
        let (count, max_length) = (rng.usize(..24), rng.u8(1..10));
        let weights = random_weights(&mut rng, count);
        let lengths = LengthLimited::new(max_length).lengths(&weights).ok();
        assert!(lengths.iter().all(|lengths| lengths.max_length() <= max_length));
        let cost = lengths.map(|lengths| lengths.cost(&weights));
        assert_eq!(cost, searched_cost(&weights, max_length), "{weights:?} within {max_length}");
    }
}

#[test]
fn no_optimal_code_is_shallower_than_huffmans() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..300 {
        let weights: Vec<u64> = (0..rng.usize(2..16)).map(|_| 1 << rng.u8(..4)).collect();
        let lengths = Huffman.lengths(&weights).unwrap();
        let shallower = searched_cost(&weights, lengths.max_length() - 1);
        assert!(shallower.is_none_or(|cost| cost > lengths.cost(&weights)), "{weights:?}");
    }
}

#[test]
fn limited_matches_the_known_answers() {
    let cases: Vec<_> = include_str!("data/limited.jsonl").lines().collect();
    assert!(cases.len() > 100);
    for line in cases {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let weights: Vec<u64> = serde_json::from_value(case["weights"].clone()).unwrap();
        let max_length = case["max_length"].as_u64().unwrap() as u8;
        let lengths = LengthLimited::new(max_length).lengths(&weights).unwrap();
        assert_eq!(lengths.cost(&weights), case["cost"].as_u64().unwrap().into(), "{line}");
        assert!(lengths.max_length() <= max_length, "{line}");
    }
}

#[test]
fn a_limit_too_small_names_the_one_that_works() {
    let error = |symbols, max_length, needed| Error::LimitTooSmall { symbols, max_length, needed };
    assert_eq!(LengthLimited::new(2).lengths(&[1, 0, 1, 1, 1, 1]), Err(error(5, 2, 3)));
    assert_eq!(LengthLimited::new(0).lengths(&[1]), Err(error(1, 0, 1)));
    assert_eq!(LengthLimited::new(0).lengths(&[0]).unwrap().as_slice(), [0]);
}

/// Long tails take the paths that work on runs of equal weights.
#[test]
fn long_tails_get_the_same_code_on_every_path() {
    let mut rng = Rng::with_seed(5);
    for round in 0..150 {
        let (count, lightest, spread) = (rng.usize(300..20_000), rng.u64(..3), 1 << rng.u8(..9));
        let mut weights: Vec<u64> = (0..count).map(|_| lightest + rng.u64(..spread)).collect();
        let heavy = rng.usize(..=count >> (2 + round % 14));
        for weight in random_weights(&mut rng, heavy) {
            weights[rng.usize(..count)] = weight;
        }
        let lengths = Huffman.lengths(&weights).unwrap();
        assert_eq!(lengths.cost(&weights), heap_cost(&weights), "round {round}");

        let mut ranking = Ranking::of(&weights).unwrap();
        let q_source = ranking.huffman();
        assert!(ranking.lengths(&q_source) == lengths, "round {round}");
        let limit = q_source.max_length().saturating_sub(1);
        let limited = ranking.limited(limit).map(|q_source| ranking.lengths(&q_source));
        assert!(LengthLimited::new(limit).lengths(&weights) == limited, "round {round}");
        // Only the shallowest optimal code makes every lower limit cost more.
        let costs_more = |limited: &Lengths| limited.cost(&weights) > lengths.cost(&weights);
        assert!(q_source.symbols() == 0 || limited.iter().all(costs_more), "round {round}");
    }
}

#[test]
fn large_alphabets_with_no_or_one_weight() {
    let mut weights = vec![0; 10_000];
    assert_eq!(Huffman.lengths(&weights).unwrap().as_slice(), [0; 10_000]);
    for weight in [1, u64::MAX] {
        weights[77] = weight;
        let lengths = Huffman.lengths(&weights).unwrap();
        assert_eq!((lengths.as_slice()[77], lengths.q_source().counts()), (1, &[1][..]));
    }
}
