use std::cell::Cell;

use fastrand::Rng;

use super::baseline;
use crate::{BLOCK_BYTES, LEVELS, Parser, Streams, Symbol};

thread_local!(static GLANCES: Cell<usize> = const { Cell::new(0) });

/// Every loop of a parser reads the text, so these bound its work without a clock.
pub(super) fn count_glance() {
    GLANCES.set(GLANCES.get() + 1);
}

#[test]
fn the_baseline_steps_equal_the_portable_ones() {
    let rng = &mut Rng::with_seed(1);
    for len in (0..=32).cycle().take(1000) {
        let a: [u8; 32] = std::array::from_fn(|_| rng.u8(..));
        let mut b = a;
        (len..32).step_by(5).for_each(|i| b[i] ^= 1 << rng.u8(..8));
        assert_eq!([baseline::agreeing(&a, &b), baseline::portable::agreeing(&a, &b)], [len; 2]);

        let (minuend, limit) = (rng.u32(..), rng.u32(..) >> rng.u32(..32));
        let edges = [0, 1, limit, limit.wrapping_add(1), u32::MAX, rng.u32(..)];
        let values = std::array::from_fn(|_| minuend.wrapping_sub(edges[rng.usize(..6)]));
        let expected = baseline::portable::at_most(minuend, &values, limit);
        assert_eq!(baseline::at_most(minuend, &values, limit), expected);
    }
}

/// Inputs that flood the tables, as a symbol for each position.
const FLOODS: [fn(u32) -> u32; 7] = [
    |_| 0,
    |i| i % 3,
    |i| i % 251,
    // Runs that end just before a match is long enough, ever longer runs, and a broken period.
    |i| if i % 250 == 0 { i / 250 } else { 0 },
    |i| u32::from(i.isqrt().pow(2) == i),
    |i| i % 2 + u32::from(i % 1021 == 0) * (i >> 9),
    // Thue and Morse's word repeats at every scale.
    |i| i.count_ones() % 2,
];

#[test]
fn work_is_linear_on_runs_and_periods() {
    fn glances<S: Symbol>(level: u8, flood: fn(u32) -> u32, len: usize) -> usize {
        let data = Vec::from_iter((0..len as u32).map(|i| S::from_low_bits(flood(i))));
        let mut parser = Parser::<S>::new(level);
        parser.reset(len);
        GLANCES.set(0);
        parser.parse(bytemuck::cast_slice(&data), 0..len, &mut Streams::new());
        GLANCES.get()
    }
    for (level, most) in [(*LEVELS.start(), 10), (3, 20), (12, 100), (*LEVELS.end(), 1000)] {
        for (number, flood) in FLOODS.into_iter().enumerate() {
            let len = BLOCK_BYTES / 8;
            let counts = [glances::<u8>(level, flood, len), glances::<u32>(level, flood, len)];
            assert!(
                counts.iter().all(|&count| count <= most * len),
                "level {level}, flood {number}: {counts:?}"
            );
        }
    }
}
