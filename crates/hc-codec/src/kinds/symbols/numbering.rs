//! Small numbers for symbols that are too far apart to index an array.

use hashbrown::HashMap;
use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS, lane, value};

/// Numbering stops after the block that reaches this many symbols, which bounds the memory.
const ENOUGH_SYMBOLS: usize = 1 << 20;

/// Among `len` symbols, those below this index arrays directly.
pub(super) fn max_direct_alphabet(len: usize) -> usize {
    (4 * len + 1024).min(1 << 21)
}

#[derive(Debug, Default)]
pub(super) struct Numbering {
    numbers: HashMap<u32, u32>,
    order: Vec<(u32, u32)>,
    renumbered: Vec<u32>,
    /// The symbol that each number stands for, ascending.
    pub(super) symbols: Vec<u32>,
    /// The input as lanes of numbers.
    pub(super) lanes: Vec<u8>,
}

impl Numbering {
    /// Numbers the symbols of as many blocks as fit, and returns how many lanes that is.
    pub(super) fn number<const W: usize>(&mut self, lanes: &[Lane<W>]) -> usize {
        self.numbers.clear();
        self.lanes.resize(lanes.len() * W, 0);
        let numbered = self.lanes.as_chunks_mut::<W>().0;
        let mut len = 0;
        for (block, out) in
            lanes.chunks(MAX_BLOCK_SYMBOLS).zip(numbered.chunks_mut(MAX_BLOCK_SYMBOLS))
        {
            for (&symbol, out) in block.iter().zip(out) {
                let unused = self.numbers.len() as u32;
                *out = lane(*self.numbers.entry(value(symbol)).or_insert(unused));
            }
            len += block.len();
            if self.numbers.len() >= ENOUGH_SYMBOLS {
                break;
            }
        }

        // Tables list their symbols in ascending order, so the numbers follow it.
        self.order.clear();
        self.order.extend(self.numbers.iter().map(|(&symbol, &number)| (symbol, number)));
        self.order.sort_unstable_by_key(|&(symbol, _)| symbol);
        self.symbols.clear();
        self.symbols.extend(self.order.iter().map(|&(symbol, _)| symbol));
        self.renumbered.resize(self.order.len(), 0);
        (0..)
            .zip(&self.order)
            .for_each(|(place, &(_, number))| self.renumbered[number as usize] = place);
        numbered[..len]
            .iter_mut()
            .for_each(|number| *number = lane(self.renumbered[value(*number) as usize]));
        self.lanes.truncate(len * W);
        len
    }
}
