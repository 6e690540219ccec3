//! Piotr Beling's `minimum_redundancy`, which leaves counting and bit packing to its caller.

use anyhow::{Context, Result, bail, ensure};
use minimum_redundancy::{BitsPerFragment, Code, Coding, DecodingResult, TreeDegree};

use crate::Codec;

/// The peer's code for the indices of the nonzero `weights`, sorting included.
pub fn minimum_redundancy_code<D: TreeDegree>(degree: D, weights: &[u64]) -> Coding<u32, D> {
    let mut used = Vec::with_capacity(weights.len());
    used.extend(weights.iter().copied().zip(0..).filter(|&(weight, _)| weight > 0));
    let (mut weights, symbols) = lightest_first(used);
    Coding::from_sorted(degree, symbols.into(), &mut weights)
}

/// Sorts with the standard library: the peer's `from_unsorted` takes up to 80 times as long on
/// weights with many ties.
fn lightest_first<W: Ord + Copy, S>(mut used: Vec<(W, S)>) -> (Vec<W>, Vec<S>) {
    used.sort_unstable_by_key(|&(weight, _)| weight);
    used.into_iter().unzip()
}

/// One code for the whole input, with counts and codewords in flat arrays.
///
/// The code stays in memory: the size leaves it out, and decoding reads no table.
#[derive(Default)]
pub struct MinimumRedundancy<S> {
    counts: Vec<u32>,
    coding: Option<Coding<S>>,
    codewords: Vec<Code>,
    /// First bit lowest, with eight spare bytes at the end.
    bits: Vec<u8>,
    length: usize,
}

impl<S> std::fmt::Debug for MinimumRedundancy<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MinimumRedundancy").finish_non_exhaustive()
    }
}

fn index(symbol: impl Into<u32>) -> usize {
    symbol.into() as usize
}

impl<S: Copy + Ord + Into<u32> + TryFrom<usize>> MinimumRedundancy<S> {
    /// Counts `symbols` and builds their code: the first half of [`Codec::encode`].
    ///
    /// # Errors
    ///
    /// If there is no symbol, or a codeword outgrows the peer's 32 bits.
    pub fn build(&mut self, symbols: &[S]) -> Result<()> {
        let alphabet = index(symbols.iter().copied().reduce(S::max).context("no symbols")?) + 1;
        self.counts.clear();
        self.counts.resize(alphabet, 0);
        let counts = &mut self.counts[..];
        symbols.iter().for_each(|&symbol| counts[index(symbol)] += 1);
        let used = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        let used = used.filter_map(|(symbol, &count)| Some((count, S::try_from(symbol).ok()?)));
        let (mut weights, values) = lightest_first(used.collect());
        let coding = Coding::from_sorted(BitsPerFragment(1), values.into(), &mut weights);

        self.codewords.resize(alphabet, Code::default());
        let mut total_bits = 0;
        for (&symbol, codeword) in coding.reversed_codes() {
            ensure!(codeword.len <= u32::BITS, "a codeword has {} bits", codeword.len);
            self.codewords[index(symbol)] = codeword;
            total_bits += codeword.len as usize * counts[index(symbol)] as usize;
        }
        self.bits.resize(total_bits.div_ceil(8) + 8, 0);
        self.coding = Some(coding);
        Ok(())
    }

    /// Encodes the symbols given to [`build`](Self::build), and returns the size in bits.
    ///
    /// # Panics
    ///
    /// It may, if they are other symbols.
    pub fn pack(&mut self, symbols: &[S]) -> usize {
        let (codewords, bits) = (&self.codewords[..], &mut self.bits[..]);
        let (mut pending, mut pending_bits, mut end) = (0u64, 0, 0);
        for &symbol in symbols {
            let codeword = codewords[index(symbol)];
            pending |= u64::from(codeword.content) << pending_bits;
            pending_bits += codeword.len;
            bits[end..end + 8].copy_from_slice(&pending.to_le_bytes());
            end += pending_bits as usize / 8;
            pending >>= pending_bits & !7;
            pending_bits %= 8;
        }
        self.length = symbols.len();
        8 * end + pending_bits as usize
    }

    /// The peer's own structure, which is all that it needs to decode.
    pub fn coding(&self) -> Option<&Coding<S>> {
        self.coding.as_ref()
    }
}

impl<S: Copy + Ord + Into<u32> + TryFrom<usize>> Codec<S> for MinimumRedundancy<S> {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        self.build(symbols)?;
        Ok(self.pack(symbols).div_ceil(8))
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        ensure!(symbols.len() == self.length, "the input had {} symbols", self.length);
        let coding = self.coding.as_ref().context("nothing has been encoded")?;
        let (bits, mut position) = (&self.bits[..], 0);
        for symbol in symbols {
            let bytes = bits[position / 8..].first_chunk().context("the bits ran out")?;
            let mut window = u64::from_le_bytes(*bytes) >> (position % 8);
            let mut decoder = coding.decoder();
            *symbol = loop {
                position += 1;
                match decoder.consume(window as u32 & 1) {
                    DecodingResult::Value(&value) => break value,
                    DecodingResult::Incomplete => window >>= 1,
                    DecodingResult::Invalid => bail!("minimum_redundancy met an invalid codeword"),
                }
            };
        }
        Ok(())
    }
}
