//! Counts the comparisons of select, to bound them on the worst spacings.

extern crate std;

use alloc::vec::Vec;
use core::cell::Cell;

use super::{Arity, WaveletTree};

std::thread_local! {
    static PROBES: Cell<u32> = const { Cell::new(0) };
}

pub(super) fn count_probe() {
    PROBES.set(PROBES.get() + 1);
}

/// The most for any of the places that `is_one` picks among 2^`bits`, in a tree of one node.
fn most_probes(bits: u32, is_one: impl Fn(usize) -> bool) -> u32 {
    let values = Vec::from_iter((0..1 << bits).map(|place| u8::from(is_one(place))));
    let tree = WaveletTree::with_arity(&values, Arity::Two);
    let places = (0..values.len()).filter(|&place| is_one(place));
    let probes = places.enumerate().map(|(rank, place)| {
        PROBES.set(0);
        assert_eq!(tree.select(1, rank), Some(place));
        PROBES.get()
    });
    probes.max().unwrap()
}

#[test]
fn even_spacing_takes_four_comparisons_at_any_density() {
    for gap in [2, 7, 300, 5000, 100_000] {
        assert_eq!(most_probes(19, |place| place % gap == 0), 4, "{gap}");
    }
}

#[test]
fn the_worst_spacing_adds_one_search_over_the_blocks() {
    for bits in [14, 17, 21] {
        // A cluster thins the hints out, so that nearly the whole sequence lies between two.
        let last = (1 << bits) - 1;
        assert_eq!(most_probes(bits, |place| place < 4000 || place == last), bits - 3);
        assert!(most_probes(bits, |place| place < 4000 || place.is_power_of_two()) <= bits - 3);
        assert!(most_probes(bits, |place| place % 50_000 < 900) <= bits - 3);
    }
}
