use fastrand::Rng;
use hc_succinct::{Arity, WaveletTree};

pub(crate) const ARITIES: [Arity; 3] = [Arity::Two, Arity::Four, Arity::Eight];

/// Holds every position's answers to a running count.
fn check(values: &[u8]) {
    for arity in ARITIES {
        let tree = WaveletTree::with_arity(values, arity);
        let mut counts = [0; 256];
        for (position, (&value, &other)) in values.iter().zip(values.iter().rev()).enumerate() {
            let rank = counts[usize::from(value)];
            assert_eq!(tree.access_and_rank(position), Some((value, rank)));
            assert_eq!(tree.select(value, rank), Some(position));
            assert_eq!(tree.rank(other, position), Some(counts[usize::from(other)]));
            counts[usize::from(value)] += 1;
        }
        assert_eq!((tree.len(), tree.access(values.len())), (values.len(), None));
        for (value, count) in (0..=u8::MAX).zip(counts) {
            assert_eq!((tree.count(value), tree.rank(value, values.len())), (count, Some(count)));
            assert_eq!(tree.rank(value, values.len() + 1), None);
            assert_eq!(tree.select(value, count), None);
        }
    }
}

/// Value v with probability 2^-(v + 1): two bits of entropy.
fn geometric(len: usize) -> Vec<u8> {
    let mut random = Rng::with_seed(len as u64);
    (0..len).map(|_| random.u32(..).leading_zeros() as u8).collect()
}

#[test]
fn every_length_across_two_blocks() {
    (0..=520).for_each(|len| check(&geometric(len)));
}

#[test]
fn every_number_of_values() {
    let mut random = Rng::with_seed(1);
    for least in 0..=u8::MAX {
        let extra = (0..100).map(|_| random.u8(least..));
        check(&(least..=u8::MAX).chain(extra).collect::<Vec<_>>());
    }
}

#[test]
fn counts_pass_sixteen_bits() {
    check(&geometric(200_000));
    for len in [65_535, 65_536, 131_073] {
        check(&vec![7; len]);
    }
}

#[test]
fn runs_and_long_gaps() {
    let mut runs = geometric(150_000);
    runs.sort_unstable();
    check(&runs);
    let ends = [vec![1; 5001], vec![2; 140_000], vec![1; 5000], vec![3, 4, 5]];
    check(&ends.concat());
}

#[test]
fn the_size_follows_the_entropy() {
    let values = geometric(1 << 18);
    // The mean paths have 2, 8/7 and 128/127 nodes.
    for (arity, bound) in ARITIES.into_iter().zip([2.45, 2.75, 3.75]) {
        let bits = 8.0 * WaveletTree::with_arity(&values, arity).size_in_bytes() as f64;
        assert!(bits < bound * values.len() as f64, "{arity:?}: {}", bits / values.len() as f64);
    }
    assert_eq!(WaveletTree::new(b"abba").arity(), Arity::Two);
    assert_eq!(WaveletTree::new(b"ACGT").arity(), Arity::Four);
}
