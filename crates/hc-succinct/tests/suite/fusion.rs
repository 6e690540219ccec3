use std::collections::BTreeSet;

use fastrand::Rng;
use hc_succinct::FusionTree;

fn check(keys: &[u64], queries: impl IntoIterator<Item = u64>) {
    let tree: FusionTree = keys.iter().copied().collect();
    let set: BTreeSet<u64> = keys.iter().copied().collect();
    assert!(tree.iter().eq(set.iter().copied()));
    assert_eq!((tree.len(), tree.is_empty()), (set.len(), set.is_empty()));
    assert_eq!(tree.select(set.len()), None);
    let near = keys.iter().flat_map(|&key| [key.wrapping_sub(1), key, key.wrapping_add(1)]);
    for query in near.chain(queries).chain([0, u64::MAX]) {
        assert_eq!(tree.rank(query), set.range(..=query).count(), "{query} in {keys:?}");
        assert_eq!(tree.pred(query), set.range(..=query).next_back().copied());
    }
}

#[test]
fn every_set_of_small_keys_answers_every_query() {
    for set in 0..1 << 12 {
        let keys: Vec<u64> = (0..12).filter(|key| (set >> key) & 1 == 1).collect();
        check(&keys, 0..17);
    }
}

#[test]
fn keys_of_every_width_with_long_common_prefixes() {
    let mut random = Rng::with_seed(1);
    for width in 1..=64 {
        for len in [1, 4, 5, 6, 7, 35, 36, 37, 216, 230] {
            let mut value = random.u64(..) >> (64 - width);
            let mut nearby = || {
                value ^= random.u64(..) >> (64 - random.u32(1..=width));
                value
            };
            let values: Vec<u64> = (0..2 * len).map(|_| nearby()).collect();
            let keys: Vec<u64> = values.iter().copied().step_by(2).collect();
            check(&keys, values);
        }
    }
}

#[test]
fn the_extremes_are_keys_like_any_other() {
    check(&[u64::MAX, 0, u64::MAX, 1 << 63], []);
    check(&(0..64).map(|bit| 1 << bit).collect::<Vec<_>>(), (0..64).map(|bit| 3 << bit));
}

#[test]
fn the_size_is_as_documented() {
    let tree: FusionTree = (0..10_000).map(|key| key * 100).collect();
    let bits_per_key = 8.0 * tree.size_in_bytes() as f64 / 10_000.0;
    assert!(bits_per_key <= 1.4 * 20.0 + 14.0, "{bits_per_key}");
}
