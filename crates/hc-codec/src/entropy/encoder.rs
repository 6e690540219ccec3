//! From symbols to a table and blocks.

use hc_block::Kernel;
use hc_block::raw::{BlockEncoder, ListingWriter, MAX_BLOCK_SYMBOLS, Scratch, value};

use super::{ByteCounter, LONE};

/// Fewer bytes are all counted.
const MIN_SAMPLED: usize = 128 << 10;

/// The options that bear on a stream.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) kernel: Kernel,
    pub(crate) exact: bool,
}

#[derive(Debug, Default)]
pub(crate) struct StreamEncoder {
    blocks: BlockEncoder,
    /// Of a symbol. `None` unless there is a code, which takes two symbols.
    width: Option<usize>,
    counter: ByteCounter,
    counts: Vec<u32>,
    tables: ListingWriter,
    listed: Vec<u32>,
}

impl StreamEncoder {
    /// Builds the code of `counts`, by symbol of `width` bytes, for blocks of `block_len` symbols.
    /// Returns its cost in bits, or `None` for under two symbols.
    pub(crate) fn build(
        &mut self,
        tuning: Tuning,
        width: usize,
        counts: &[u32],
        block_len: usize,
    ) -> Option<u64> {
        let cost = self.blocks.build(width, counts, (!tuning.exact).then_some(block_len));
        self.width = cost.map(|_| width);
        cost
    }

    /// Counts `symbols`, of one or two bytes each, builds their code and appends its stored form. That
    /// may be a lone symbol's.
    pub(crate) fn fit(&mut self, tuning: Tuning, width: usize, symbols: &[u8], out: &mut Vec<u8>) {
        let mut counts = std::mem::take(&mut self.counts);
        counts.clear();
        if width == 1 {
            counts.resize(256, 0);
            if tuning.exact || symbols.len() < MIN_SAMPLED {
                self.counter.count(tuning.kernel, [symbols].into_iter(), &mut counts);
            } else {
                self.counter.estimate(tuning.kernel, [symbols].into_iter(), &mut counts);
            }
        } else {
            let symbols =
                || symbols.as_chunks::<2>().0.iter().map(|&symbol| value(symbol) as usize);
            counts.resize(symbols().fold(0, |any, symbol| any | symbol) + 1, 0);
            symbols().for_each(|symbol| counts[symbol] += 1);
        }
        if self.build(tuning, width, &counts, MAX_BLOCK_SYMBOLS).is_some() {
            self.write_table(tuning.kernel, None, out);
        } else {
            out.push(LONE);
            out.extend_from_slice(symbols.get(..width).unwrap_or(&[0; 2][..width]));
        }
        self.counts = counts;
    }

    /// Appends the table of the code that was built. `alphabet` has what each of its symbols stands for,
    /// in ascending order, unless that is the symbol itself.
    pub(crate) fn write_table(
        &mut self,
        kernel: Kernel,
        alphabet: Option<&[u32]>,
        out: &mut Vec<u8>,
    ) {
        let listing = self.blocks.listing();
        let symbols = alphabet.map_or(&listing.symbols, |alphabet| {
            self.listed.clear();
            self.listed.extend(listing.symbols.iter().map(|&index| alphabet[index as usize]));
            &self.listed
        });
        self.tables.write(kernel, symbols, &listing.lengths, out);
    }

    /// Of the symbols that had counts, for a model that stores its table itself.
    pub(crate) fn lengths(&self) -> &[u8] {
        &self.blocks.listing().lengths
    }

    /// Takes the symbols 0, 1 and so on under these `numbers` from now on.
    pub(crate) fn renumber(&mut self, numbers: &[u32]) {
        self.blocks.renumber(numbers);
    }

    /// The bytes that [`Self::encode`] needs for `symbols`.
    pub(crate) fn room(&self, symbols: &[u8]) -> usize {
        self.width.map_or(0, |width| self.blocks.room(symbols.len() / width))
    }

    /// Writes a block of symbols that were counted, and returns its size.
    pub(crate) fn encode(
        &self,
        kernel: Kernel,
        symbols: &[u8],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> usize {
        if self.width.is_none() || symbols.is_empty() {
            return 0;
        }
        self.blocks.encode(kernel, symbols, scratch, out)
    }
}
