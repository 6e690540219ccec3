//! Counting a sample's symbols of one kind.

use hc_core::{Histogram, Ranking};

use super::forecast::{Census, Entry};
use super::sample::Sample;
use crate::lane::value;
use crate::symbols::Kind;
use crate::words::{Lexicon, Token, Tokens};

/// A sample is no text if more than one byte in this many is a control character.
const BYTES_PER_CONTROL: u64 = 32;

#[derive(Debug, Default)]
pub(super) struct Surveyor {
    histogram: Histogram<u8>,
    sorted: Vec<u32>,
    spare: Vec<u32>,
    lexicon: Lexicon,
    /// Of the distinct symbols, in any order.
    counts: Vec<u64>,
    ranking: Ranking,
}

impl Surveyor {
    /// Prepares for the surveys of `sample`.
    pub(super) fn start(&mut self, sample: &Sample) {
        self.histogram.clear();
        self.histogram.add(&sample.bytes);
    }

    /// `None` if the sample has no symbols of that kind.
    pub(super) fn survey(&mut self, kind: Kind, sample: &Sample) -> Option<Census> {
        let (entry, scale) = match kind {
            Kind::U8 => (self.count_bytes(), sample.scale),
            Kind::U16 => (self.count_numbers::<2>(&sample.bytes)?, sample.scale),
            Kind::U32 => (self.count_numbers::<4>(&sample.bytes)?, sample.scale),
            Kind::Words => self.count_words(sample)?,
        };
        let with_count = |count| self.counts.iter().filter(|&&other| other == count).count() as f32;
        let (once, twice) = (with_count(1), with_count(2));
        Some(Census {
            bits: self.bits_per_symbol()?,
            symbols: self.counts.iter().sum::<u64>() as f32,
            distinct: self.counts.len() as f32,
            once,
            twice,
            entry,
            scale,
        })
    }

    /// Under the Huffman code of the counts. One symbol alone makes runs, which are free.
    fn bits_per_symbol(&mut self) -> Option<f32> {
        if self.counts.len() < 2 {
            return self.counts.first().map(|_| 0.0);
        }
        self.ranking.rank(&self.counts);
        let q_source = self.ranking.huffman();
        Some(self.ranking.cost(&q_source) as u64 as f32 / self.counts.iter().sum::<u64>() as f32)
    }

    fn count_bytes(&mut self) -> Entry {
        self.counts.clear();
        self.counts.extend(self.histogram.iter().map(|(_, count)| count));
        Entry::Number { width: 1, gap_bits: 0.0 }
    }

    /// Sorting gives the gaps that a table stores, as well as the counts.
    fn count_numbers<const W: usize>(&mut self, bytes: &[u8]) -> Option<Entry> {
        let Self { sorted, spare, counts, .. } = self;
        sorted.clear();
        sorted.extend(bytes.as_chunks::<W>().0.iter().map(|&lane| value(lane)));
        radix_sort::<W>(sorted, spare);

        // Where a run ends is unpredictable, so its count is written at every step.
        let mut previous = *sorted.first()?;
        let (mut last, mut count, mut gap_bits) = (0, 0, 0);
        counts.resize(sorted.len(), 0);
        for &symbol in sorted.iter() {
            let gap = symbol - std::mem::replace(&mut previous, symbol);
            gap_bits += (gap | 1).ilog2();
            last += usize::from(gap != 0);
            count = count * u64::from(gap == 0) + 1;
            counts[last] = count;
        }
        counts.truncate(last + 1);
        Some(Entry::Number { width: W, gap_bits: gap_bits as f32 / counts.len() as f32 })
    }

    /// Also returns the tokens of the input that each token counted stands for.
    fn count_words(&mut self, sample: &Sample) -> Option<(Entry, f32)> {
        let controls: u64 =
            (1..b'\t').chain(0x0E..0x1B).map(|byte| self.histogram.count(byte)).sum();
        if controls * BYTES_PER_CONTROL > sample.bytes.len() as u64 {
            return None;
        }
        self.count_bytes();
        let bits_per_byte = self.bits_per_symbol()?;

        self.lexicon.clear();
        self.counts.clear();
        let (mut offset, mut covered) = (0, 0);
        for piece in sample.pieces() {
            let mut tokens = Tokens::new(piece);
            while let Some(Token { start, end, is_word }) = tokens.next() {
                if !sample.is_whole() && (start == 0 || end == piece.len()) {
                    continue; // It may be the part of a word.
                }
                covered += tokens.position() - start;
                let token = Token { start: offset + start, end: offset + end, is_word };
                let number = self.lexicon.number(&sample.bytes, token) as usize;
                self.counts.resize(self.lexicon.tokens().len(), 0);
                self.counts[number] += 1;
            }
            offset += piece.len();
        }
        // Otherwise the tokens are so long that those seen whole are not typical.
        (2 * covered > sample.bytes.len()).then(|| {
            let length = self.lexicon.size() as f32 / self.counts.len() as f32;
            let scale = sample.scale * sample.bytes.len() as f32 / covered as f32;
            (Entry::Word { length, bits_per_byte }, scale)
        })
    }
}

/// Sorts numbers of `W` bytes, several times as fast as by comparisons.
fn radix_sort<const W: usize>(numbers: &mut Vec<u32>, spare: &mut Vec<u32>) {
    let mut places = [[0_u32; 256]; W];
    for number in numbers.iter() {
        for (places, byte) in places.iter_mut().zip(number.to_le_bytes()) {
            places[usize::from(byte)] += 1;
        }
    }
    spare.resize(numbers.len(), 0);
    for (digit, places) in places.iter_mut().enumerate() {
        places.iter_mut().fold(0, |start, place| start + std::mem::replace(place, start));
        let out = &mut spare[..];
        for &number in numbers.iter() {
            let place = &mut places[usize::from((number >> (8 * digit)) as u8)];
            out[*place as usize] = number;
            *place += 1;
        }
        std::mem::swap(numbers, spare);
    }
}
