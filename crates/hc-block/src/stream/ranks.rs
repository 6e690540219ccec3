//! Writing blocks under a code that was made elsewhere, and so may lack a symbol.

use hashbrown::HashMap;

use crate::Kernel;
use crate::codes::Codes;
use crate::kernel::{ByteSet, translate};
use crate::lane::{Lane, lane};
use crate::scratch::Scratch;

/// For a symbol that has no codeword. Real ranks stay below 2²⁴.
const NONE: u32 = u32::MAX;

/// Each symbol's place in the tree, from left to right.
#[derive(Clone, Debug)]
pub struct Ranks {
    /// Of the small symbols, by symbol, and of the others.
    near: Vec<u32>,
    far: HashMap<u32, u32>,
    by_byte: [u8; 256],
    bytes: ByteSet,
}

impl Ranks {
    /// For `symbols` under their `codes`, which fewer than two do not have. Its memory is in proportion
    /// to their number, however large they are.
    pub fn new(symbols: &[u32], codes: Option<&Codes>) -> Self {
        let largest = symbols.iter().max().map_or(0, |&symbol| symbol as usize);
        let near = vec![NONE; largest.min(16 * symbols.len() + (1 << 18)) + 1];
        let mut ranks =
            Self { near, far: HashMap::new(), by_byte: [0; 256], bytes: ByteSet::EMPTY };
        match codes {
            Some(codes) => codes.for_each_rank(|symbol, rank| ranks.insert(symbol, rank)),
            None => symbols.iter().for_each(|&symbol| ranks.insert(symbol, 0)),
        }
        ranks
    }

    fn insert(&mut self, symbol: u32, rank: u32) {
        match self.near.get_mut(symbol as usize) {
            Some(near) => *near = rank,
            None => _ = self.far.insert(symbol, rank),
        }
        if let Ok(byte) = u8::try_from(symbol) {
            self.by_byte[usize::from(byte)] = rank as u8;
            self.bytes.insert(byte);
        }
    }

    #[inline]
    fn of(&self, symbol: u32) -> u32 {
        self.near.get(symbol as usize).copied().unwrap_or_else(|| self.of_far(symbol))
    }

    #[inline(never)]
    fn of_far(&self, symbol: u32) -> u32 {
        self.far.get(&symbol).copied().unwrap_or(NONE)
    }

    /// # Errors
    /// The first of `symbols` that has no codeword.
    pub fn check(&self, mut symbols: impl Iterator<Item = u32>) -> Result<(), u32> {
        symbols.find(|&symbol| self.of(symbol) == NONE).map_or(Ok(()), Err)
    }

    /// Writes a block of `symbols`, whose numbers `value` gives, and returns its size. `out` has
    /// [`Codes::room`] bytes.
    ///
    /// # Errors
    /// As [`Self::check`].
    pub fn encode<S: bytemuck::Pod>(
        &self,
        (kernel, codes): (Kernel, &Codes),
        symbols: &[S],
        value: impl Fn(S) -> u32,
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<usize, u32> {
        let (len, mut is_known) = (symbols.len(), true);
        let values = || symbols.iter().map(|&symbol| value(symbol));
        let size = match size_of::<S>() {
            1 => {
                let (bytes, mut present) = (bytemuck::cast_slice(symbols), self.bytes.clone());
                present.extend(kernel, bytes);
                is_known = present == self.bytes;
                let fill = |out: &mut [Lane<1>]| {
                    translate(kernel, bytes, &self.by_byte, out.as_flattened_mut());
                };
                codes.encode(kernel, len, fill, scratch, out)
            }
            2 => codes.encode::<2>(
                kernel,
                len,
                |to| is_known = self.rank(values(), to),
                scratch,
                out,
            ),
            _ => codes.encode::<4>(
                kernel,
                len,
                |to| is_known = self.rank(values(), to),
                scratch,
                out,
            ),
        };
        if is_known { Ok(size) } else { self.check(values()).map(|()| size) }
    }

    /// Returns whether every symbol has a rank.
    fn rank<const W: usize>(
        &self,
        symbols: impl Iterator<Item = u32>,
        out: &mut [Lane<W>],
    ) -> bool {
        let mut all_bits = 0;
        for (out, symbol) in out.iter_mut().zip(symbols) {
            let rank = self.of(symbol);
            all_bits |= rank;
            *out = lane(rank);
        }
        all_bits != NONE
    }
}
