//! Two short codewords at a time. A look-up waits for the one before, so fewer are faster.

use alloc::boxed::Box;

use hc_core::{BitReader, Decode, Lookup, Symbol};

const PAIRS_PER_WINDOW: usize = 64 / Pairs::BITS as usize;

/// The codewords that lie wholly in a prefix: at most two, and only while their symbols are bytes.
#[derive(Clone, Copy, Default)]
struct Pair {
    bits: u8,
    count: u8,
    symbols: [u8; 2],
}

impl Pair {
    fn at(decoder: &impl Decode, window: u64) -> Self {
        let mut pair = Self::default();
        for slot in &mut pair.symbols {
            let Lookup::Found { symbol, length } = decoder.lookup(window << pair.bits) else {
                break;
            };
            let (Ok(byte), ..=Pairs::BITS) = (symbol.try_into(), pair.bits + length) else { break };
            (*slot, pair.bits, pair.count) = (byte, pair.bits + length, pair.count + 1);
        }
        pair
    }
}

/// The [`Pair`] of each prefix.
#[derive(Clone)]
pub(crate) struct Pairs(Box<[Pair; 1 << Self::BITS]>);

impl Pairs {
    pub(crate) const BITS: u8 = 10;

    /// The table, if it pays: most prefixes hold two codewords, and nearly all hold one.
    pub(crate) fn new(decoder: &impl Decode) -> Option<Self> {
        let pairs = core::array::from_fn(|i| Pair::at(decoder, (i as u64) << (64 - Self::BITS)));
        let holding = |count| pairs.iter().filter(|pair| pair.count == count).count();
        let pays = holding(2) >= pairs.len() / 2 && holding(0) <= pairs.len() / 32;
        pays.then(|| Self(Box::new(pairs)))
    }

    /// Decodes until input or output nears its end, or a symbol is at fault, and returns how many
    /// symbols it read. `decoder` is the one that the table was made from.
    pub(crate) fn decode<S: Symbol>(
        &self,
        decoder: &impl Decode,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> usize {
        let mut decoded = 0;
        while let Some(room) = symbols[decoded..].first_chunk_mut::<{ 2 * PAIRS_PER_WINDOW }>() {
            let (mut window, mut bits, mut count) = (reader.peek(), 0, 0);
            for _ in 0..PAIRS_PER_WINDOW {
                let pair = &self.0[(window >> (64 - Self::BITS)) as usize];
                room[count..][..2]
                    .copy_from_slice(&pair.symbols.map(|s| S::from_low_bits(s.into())));
                window <<= pair.bits;
                (bits, count) = (bits + pair.bits, count + usize::from(pair.count));
            }
            // An empty pair stalls the round. If it comes first, the tree has to be walked.
            if count == 0 {
                let Lookup::Found { symbol, length } = decoder.lookup(window) else { break };
                let Some(symbol) = S::from_u32(symbol) else { break };
                (room[0], bits, count) = (symbol, length, 1);
            }
            if reader.skip(bits.into()).is_err() {
                break;
            }
            decoded += count;
        }
        decoded
    }
}
