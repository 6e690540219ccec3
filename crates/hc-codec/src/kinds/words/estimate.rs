//! Counting a sample's words.

use hc_block::raw::log2;

use super::lexicon::Lexicon;
use super::split::{Token, Tokens};
use crate::model::{CODE_LENGTH_BITS, Counts, Estimate, Sample};

/// A sample is no text if more than one byte in this many is a control character.
const BYTES_PER_CONTROL: u64 = 32;

/// What a token takes for the lengths of its prefix and suffix.
const FRONT_CODING_BITS: f32 = 5.5;

/// The small blocks of words add this much padding and directory.
const BLOCK_OVERHEAD: f32 = 1.02;

const HANDICAP: f32 = 1.02;

#[derive(Debug, Default)]
pub(super) struct Estimator(Lexicon);

impl Estimator {
    pub(super) fn estimate(&mut self, sample: &Sample, counts: &mut Counts) -> Option<Estimate> {
        let controls: u64 =
            (1..b'\t').chain(0x0E..0x1B).map(|byte| sample.histogram.count(byte)).sum();
        if controls * BYTES_PER_CONTROL > sample.bytes.len() as u64 {
            return None;
        }
        counts.set_to_bytes(sample);
        let bits_per_byte = counts.bits_per_symbol()?;
        let covered = self.count(sample, &mut counts.counts);
        if 2 * covered <= sample.bytes.len() {
            return None; // The tokens are so long that those seen whole are not typical.
        }
        let length = self.0.size() as f32 / counts.counts.len() as f32;
        let spectrum =
            counts.spectrum(sample.scale * sample.bytes.len() as f32 / covered as f32)?;
        let estimate = spectrum.estimate(f32::MAX, |whole| {
            // Sorted neighbours share a prefix that is worth about the bits of an index.
            let suffix = (length * bits_per_byte - log2(whole.distinct)).max(bits_per_byte);
            let entry = CODE_LENGTH_BITS + FRONT_CODING_BITS + suffix;
            whole.bits * whole.symbols * BLOCK_OVERHEAD + entry * whole.distinct
        });
        // Words come in bursts, so a sample's pieces repeat too many and the likely size errs low.
        Some(Estimate { least: estimate.likely, ..estimate }.times(HANDICAP))
    }

    /// Counts the tokens that were seen whole, and returns the bytes that they cover.
    fn count(&mut self, sample: &Sample, counts: &mut Vec<u64>) -> usize {
        let Self(lexicon) = self;
        lexicon.clear();
        counts.clear();
        let (mut offset, mut covered) = (0, 0);
        for piece in sample.pieces() {
            let mut tokens = Tokens::new(piece);
            while let Some(Token { start, end, is_word }) = tokens.next() {
                if !sample.is_whole() && (start == 0 || end == piece.len()) {
                    continue; // It may be the part of a word.
                }
                covered += tokens.position() - start;
                let token = Token { start: offset + start, end: offset + end, is_word };
                let number = lexicon.number(&sample.bytes, token) as usize;
                counts.resize(lexicon.tokens().len(), 0);
                counts[number] += 1;
            }
            offset += piece.len();
        }
        covered
    }
}
