//! `Parallel` on inputs that are large enough for its threads.

use hc_core::{Huffman, LengthBuilder};
use hc_pram::Parallel;

use crate::common::{assert_within_bound, draw, fibonacci, optimal_cost};

const N: usize = 1 << 19;

#[test]
fn threads_give_huffmans_lengths() {
    let weights = draw(N + 3, |rng| rng.u64(..) >> rng.u32(..64));
    let expected = Huffman.lengths(&weights).unwrap();
    assert_eq!(expected.cost(&weights), optimal_cost(&weights));
    for threads in [0, 1, 3, usize::MAX] {
        let builder = Parallel::new().threads(threads);
        assert!(!builder.delegates(&weights));
        assert!(builder.lengths(&weights).unwrap() == expected, "on {threads} threads");
    }
}

#[test]
fn weights_with_little_to_sort_go_to_huffman() {
    let different = draw(N, |rng| rng.u64(..1 << 40));
    let keeping = |one_in, rest| {
        Vec::from_iter(
            different.iter().map(|&weight| if weight % one_in == 0 { weight } else { rest }),
        )
    };
    for (name, weights, is_delegated) in [
        ("all different", different.clone(), false),
        ("too few", different[1..].to_vec(), true),
        ("word counts", draw(N, |rng| 20_000_000 / rng.u64(1..N as u64)), true),
        ("a thousand values", draw(N, |rng| rng.u64(1..1000) << 20), true),
        ("mostly zeros", keeping(4, 0), true),
        ("mostly ones", keeping(4, 1), false),
        ("nearly all ones", keeping(10, 1), true),
    ] {
        assert_eq!(Parallel::new().delegates(&weights), is_delegated, "{name}");
    }
}

#[test]
fn rounding_that_saves_sorting_keeps_the_bound_on_both_routes() {
    for (n, is_delegated) in [(N / 16, true), (2 * N + 1, false)] {
        let weights = draw(n, |rng| rng.u64(1..1 << 40));
        let builder = Parallel::new().error_exponent(0);
        assert_eq!(builder.delegates(&weights), is_delegated);
        let lengths = builder.threads(1).lengths(&weights).unwrap();
        assert!(assert_within_bound(&weights, &lengths, 0) > 0, "nothing was rounded");
        assert!(lengths == builder.threads(4).lengths(&weights).unwrap());
    }
}

#[test]
fn rounding_that_would_not_pay_is_skipped() {
    let word_counts = draw(2 * N + 1, |rng| 400_000_000 / rng.u64(1..2 * N as u64));
    for (weights, k) in [(word_counts, 0), (draw(N, |rng| rng.u64(..1 << 40)), 1)] {
        let builder = Parallel::new().error_exponent(k);
        assert_eq!(builder.delegates(&weights), Parallel::new().delegates(&weights));
        assert!(builder.lengths(&weights).unwrap() == Huffman.lengths(&weights).unwrap());
    }
}

#[test]
fn rounding_still_brings_a_deep_code_within_64_bits() {
    for zeros in [N, 2 * N] {
        let weights = [fibonacci(), vec![0; zeros]].concat();
        let lengths = Parallel::new().error_exponent(1).lengths(&weights).unwrap();
        assert!(assert_within_bound(&weights, &lengths, 1) > 0 && lengths.max_length() <= 64);
    }
}
