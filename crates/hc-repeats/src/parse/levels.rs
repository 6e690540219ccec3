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
    pub(super) fn of(level: u8) -> Self {
        let quick = |key_bytes, bits, long_bits, looks_ahead| {
            Self::Quick(quick::Effort { key_bytes, bits, long_bits, looks_ahead })
        };
        let lazy = |bits, tries, patience| Self::Lazy(lazy::Effort { bits, tries, patience });
        let cheapest =
            |depth, enough, passes| Self::Cheapest(cheapest::Effort { depth, enough, passes });
        match level {
            ..=1 => quick(6, 15, 0, false),
            2 => quick(6, 17, 0, true),
            3 => quick(5, 16, 17, true),
            4 => quick(5, 18, 19, true),
            5 => lazy(19, 2, 1),
            6 => lazy(19, 4, 1),
            7 => lazy(20, 6, 1),
            8 => lazy(20, 8, 2),
            9 => lazy(21, 16, 2),
            10 => lazy(22, 16, 2),
            11 => lazy(22, 16, 2),
            12 => lazy(22, 16, 2),
            13 => cheapest(6, 32, 1),
            14 => cheapest(8, 48, 1),
            15 => cheapest(12, 64, 1),
            16 => cheapest(16, 96, 1),
            17 => cheapest(24, 128, 1),
            18 => cheapest(32, 192, 1),
            19.. => cheapest(64, 256, 2),
        }
    }
}
