//! What each level does.

use std::ops::RangeInclusive;

use super::{cheapest, lazy, quick};

/// From the quickest to the smallest.
pub const LEVELS: RangeInclusive<u8> = 1..=19;

#[derive(Clone, Copy, Debug)]
pub(super) enum Strength {
    Quick(quick::Effort),
    Lazy(lazy::Effort),
    Cheapest(cheapest::Effort),
}

impl Strength {
    pub(super) fn of<S>(level: u8) -> Self {
        let quick =
            |key_bytes, bits, long_bits| Self::Quick(quick::Effort { key_bytes, bits, long_bits });
        let lazy = |bits, tries, patience| Self::Lazy(lazy::Effort { bits, tries, patience });
        let cheapest =
            |depth, enough, passes| Self::Cheapest(cheapest::Effort { depth, enough, passes });
        match level {
            ..=1 => quick(7, 15, 0),
            2 => quick(6, 16, 0),
            // Words and tokens gain little from a second table, and their callers have other work.
            3 if size_of::<S>() > 1 => quick(6, 17, 0),
            3 => quick(5, 16, 17),
            4 => quick(5, 18, 19),
            5 => lazy(19, 2, 1),
            6 => lazy(20, 4, 1),
            7 => lazy(20, 4, 2),
            8 => lazy(20, 6, 2),
            9 => lazy(21, 8, 2),
            10 => lazy(21, 12, 2),
            11 => lazy(22, 16, 2),
            12 => lazy(22, 16, 4),
            13 => cheapest(8, 48, 1),
            14 => cheapest(12, 64, 1),
            15 => cheapest(16, 96, 1),
            16 => cheapest(24, 128, 1),
            17 => cheapest(32, 256, 1),
            18 => cheapest(24, 128, 2),
            19.. => cheapest(48, 256, 2),
        }
    }
}
