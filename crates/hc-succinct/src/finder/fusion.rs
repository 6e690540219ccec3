//! One fusion tree beside `First`.

use alloc::vec::Vec;

use hc_core::{Error, QSource};

use super::array::First;
use super::{LengthFinder, levels};
use crate::bits::{Bits, BitsBuilder, Word, width_of};
use crate::fusion::PackedTree;

/// One fusion tree whose keys are pairs of a first codeword and its length.
///
/// This is the finder of Gagie, Navarro, Nekrich and Ordóñez, as section 2.2 of Grabowski and
/// Köppl completes it for lengths without codewords. A key has up to 70 bits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FusionSearch {
    first: First,
    bits: Bits,
    keys: u8,
    pair: Pair,
}

/// The layout of a key: a codeword padded to the greatest length, then its length less one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Pair {
    codeword_bits: u32,
    length_bits: u32,
}

impl Pair {
    fn new(max_length: u8) -> Self {
        let codeword_bits = u32::from(max_length.max(1));
        Self { codeword_bits, length_bits: width_of((codeword_bits - 1).into()) }
    }

    #[inline]
    fn width(self) -> u32 {
        self.codeword_bits + self.length_bits
    }

    #[inline]
    fn key(self, window: u64, length_field: u64) -> u128 {
        (u128::from(window >> (64 - self.codeword_bits)) << self.length_bits)
            | u128::from(length_field)
    }
}

impl LengthFinder for FusionSearch {
    fn new(q_source: &QSource) -> Result<Self, Error> {
        let pair = Pair::new(q_source.max_length());
        let keys: Vec<u128> = levels(q_source)?
            .map(|level| pair.key(level.first, u64::from(level.length) - 1))
            .collect();
        let mut bits = BitsBuilder::default();
        PackedTree::write(&mut bits, &keys, pair.width());
        Ok(Self { first: First::new(q_source)?, bits: bits.finish(), keys: keys.len() as u8, pair })
    }

    #[inline]
    fn length(&self, window: u64) -> u8 {
        let (len, width) = (self.keys.into(), self.pair.width());
        let tree = PackedTree { bits: &self.bits, offset: 0, len, width };
        let any_length = u64::ones(self.pair.length_bits);
        let pred = tree.rank(self.pair.key(window, any_length)).checked_sub(1);
        pred.map_or(0, |index| (tree.select(index).low_word() & any_length) as u8 + 1)
    }

    #[inline]
    fn first(&self, length: u8) -> Option<u64> {
        self.first.get(length)
    }

    fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + self.first.heap_bytes() + self.bits.heap_bytes()
    }
}
