//! The table of the commonest symbols.

use alloc::vec;
use alloc::vec::Vec;

use hc_core::Lengths;

use crate::bits::{Bits, BitsBuilder, width_of};

/// The symbols of the first codewords, by index.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct CommonSymbols {
    bits: Bits,
    len: u32,
    width: u32,
}

impl CommonSymbols {
    /// `starts` gives each length's first index, and `len` is at most the number of codewords.
    pub(super) fn new(lengths: &Lengths, starts: &[u32], len: usize) -> Self {
        let mut next: Vec<u32> = starts.to_vec();
        let mut symbols = vec![0_u32; len];
        for (&length, symbol) in lengths.as_slice().iter().zip(0..).filter(|(l, _)| **l > 0) {
            let index = &mut next[usize::from(length)];
            if let Some(entry) = symbols.get_mut(*index as usize) {
                *entry = symbol;
                *index += 1;
            }
        }
        let width = width_of(symbols.iter().copied().max().unwrap_or(0).into());
        let mut bits = BitsBuilder::default();
        symbols.into_iter().for_each(|symbol| bits.push(symbol, width));
        Self { bits: bits.finish(), len: len as u32, width }
    }

    #[inline]
    pub(super) fn len(&self) -> u32 {
        self.len
    }

    /// The symbol with `index`, or something meaningless if the table ends before it.
    #[inline]
    pub(super) fn get(&self, index: u32) -> u32 {
        let offset = index.min(self.len) as usize * self.width as usize;
        self.bits.field::<u64>(offset, self.width) as u32
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bits.heap_bytes()
    }
}
