//! What the cheapest-path parse pays: the lengths of Huffman codes for the streams it last wrote.

use hc_core::{Huffman, LengthBuilder};

use super::worth::{BIT, log2};
use crate::format::{BYTE_STREAMS, LONG_MATCH, LONG_RUN, MATCH_SHIFT, MIN_MATCH, classify, token};

/// The price of each byte in one stream.
pub(super) type Code = [u32; 256];

#[derive(Debug)]
pub(super) struct Prices {
    /// In the order of the streams.
    codes: [Code; BYTE_STREAMS],
    /// What each field of literals adds to a token, on average.
    run_fields: [u32; LONG_RUN as usize + 1],
}

impl Default for Prices {
    /// A guess for a first pass.
    fn default() -> Self {
        let code = |price: fn(u32) -> u32| std::array::from_fn(|byte| price(byte as u32));
        let tokens = code(|token| 5 * BIT + (token >> MATCH_SHIFT & LONG_MATCH) * BIT / 8);
        let lengths = code(|class| 3 * BIT + class * BIT / 4);
        let offsets = code(|class| if class < 4 { 4 * BIT } else { 6 * BIT });
        Self { codes: [tokens, lengths, lengths, offsets], run_fields: [0; 4] }
    }
}

/// The code for a stream. A byte that is not in it costs a little more than the rarest could.
pub(super) fn code_of(stream: &[u8]) -> Code {
    let mut counts = [0u64; 256];
    stream.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let all = log2(stream.len() as u64 + 16);
    let lengths = Huffman.lengths(&counts).map(|lengths| lengths.into_vec()).unwrap_or_default();

    std::array::from_fn(|byte| match counts[byte] {
        0 => all + BIT,
        // Half way to the ideal length, since whole bits hold each pass to the last one's choices.
        count => (u32::from(lengths[byte]) * BIT + (all - log2(count)).max(BIT)) / 2,
    })
}

impl Prices {
    pub(super) fn learn(&mut self, streams: [&[u8]; BYTE_STREAMS]) {
        self.codes = streams.map(code_of);
        let mut counts = [1; LONG_RUN as usize + 1];
        streams[0].iter().for_each(|&token| counts[usize::from(token) & LONG_RUN as usize] += 1);
        self.run_fields = counts.map(|count| log2(counts.iter().sum()) - log2(count));
    }

    #[inline(always)]
    fn number(&self, stream: usize, number: u32) -> u32 {
        let (class, extra) = classify(number);
        self.codes[stream][usize::from(class)] + extra * BIT
    }

    /// Of what the token cannot say of a run.
    #[inline(always)]
    pub(super) fn long_run(&self, run: u32) -> u32 {
        run.checked_sub(LONG_RUN).map_or(0, |rest| self.number(1, rest))
    }

    /// Of a run, before its match is known.
    #[inline(always)]
    pub(super) fn open_run(&self, run: u32) -> u32 {
        self.run_fields[run.min(LONG_RUN) as usize] + self.long_run(run)
    }

    /// Of the token, and what it cannot say of the match's length.
    #[inline(always)]
    pub(super) fn token(&self, run: u32, len: u32, is_new: bool) -> u32 {
        let rest = len.checked_sub(MIN_MATCH + LONG_MATCH).map_or(0, |rest| self.number(2, rest));
        self.codes[0][usize::from(token(run, len, is_new))] + rest
    }

    #[inline(always)]
    pub(super) fn offset(&self, number: u32) -> u32 {
        self.number(3, number)
    }
}
