//! Encoding a segment of words.

use hc_block::raw::{MAX_BLOCK_SYMBOLS, lane, put_varint};

use super::estimate::Estimator;
use super::lexicon::Lexicon;
use super::split::Tokens;
use super::writer::VocabularyWriter;
use super::{MAX_TOKENS, is_narrow};
use crate::entropy::StreamEncoder;
use crate::format::RecordType;
use crate::model::{Body, Estimate, Evidence, Model, Outcome, Task};
use crate::{EncodeOptions, Error};

/// A block ends with this many tokens, or on reaching this many bytes. A short passage costs one
/// block to read, and each block costs some 70 bytes.
const BLOCK_TOKENS: usize = 1 << 12;
const BLOCK_LENGTH: usize = 32 << 10;

/// The segment may end after each stretch of about this many bytes.
const STRETCH: usize = 128 << 10;

/// It ends after the stretch that reaches this many distinct tokens, which bounds the memory.
const ENOUGH_TOKENS: usize = 1 << 18;
const _: () = assert!(ENOUGH_TOKENS + STRETCH + BLOCK_TOKENS <= MAX_TOKENS);

/// It ends before a stretch in which the share of bytes in new tokens jumps by this many percent.
/// That is where text meets binary data, or another language.
const NOVELTY_JUMP: usize = 25;

/// Where a block ends.
#[derive(Clone, Copy, Debug, Default)]
struct Boundary {
    tokens: usize,
    position: usize,
}

#[derive(Debug, Default)]
pub(super) struct WordModel {
    lexicon: Lexicon,
    /// The text as its tokens' numbers, of which there are `distinct`.
    numbers: Vec<u32>,
    distinct: usize,
    /// The start, then the end of each block.
    boundaries: Vec<Boundary>,
    writer: VocabularyWriter,
    /// The tokens' numbers in the vocabulary's order, and their counts by number and in that order.
    order: Vec<u32>,
    counts_by_number: Vec<u32>,
    counts: Vec<u32>,
    stream: StreamEncoder,
    lanes: Vec<u8>,
    record: Vec<u8>,
    estimator: Estimator,
}

impl Model for WordModel {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        self.estimator.estimate(evidence.sample, evidence.counts)
    }

    /// Writes as much as should share one vocabulary.
    fn encode(
        &mut self,
        Task { options, input, .. }: Task<'_>,
        body: &mut Body,
    ) -> Result<Outcome, Error> {
        let length = self.split(input, body.block_length(BLOCK_LENGTH));
        let write = if is_narrow(self.distinct) { Self::write::<2> } else { Self::write::<4> };
        if write(self, options, input, body).is_none() {
            body.push_uncoded(&input[..length], 1, MAX_BLOCK_SYMBOLS);
        }
        Ok(Outcome::Written)
    }
}

impl WordModel {
    /// Splits as much of `text` as should share one vocabulary, and returns how much that is.
    fn split(&mut self, text: &[u8], block_length: usize) -> usize {
        self.lexicon.clear();
        self.numbers.clear();
        self.boundaries.clear();
        self.boundaries.push(Boundary::default());
        self.distinct = 0;
        let (mut tokens, mut last_novelty) = (Tokens::new(text), None);
        while tokens.position() < text.len() && self.distinct < ENOUGH_TOKENS {
            let (start, blocks, known) =
                (tokens.position(), self.boundaries.len(), self.lexicon.size());
            while tokens.position() < text.len().min(start + STRETCH) {
                self.split_block(text, &mut tokens, block_length);
            }
            let length = tokens.position() - start;
            let novelty = 100 * (self.lexicon.size() - known) / length;
            let has_jumped = last_novelty
                .replace(novelty)
                .is_some_and(|last| last.abs_diff(novelty) > NOVELTY_JUMP);
            if has_jumped && length > STRETCH / 4 {
                self.boundaries.truncate(blocks);
                self.numbers.truncate(self.boundaries[blocks - 1].tokens);
                return start;
            }
            self.distinct = self.lexicon.tokens().len();
        }
        tokens.position()
    }

    #[inline(never)]
    fn split_block(&mut self, text: &[u8], unsplit: &mut Tokens<'_>, length: usize) {
        // A copy stays in registers.
        let mut tokens = unsplit.clone();
        let (mut count, end) = (self.numbers.len(), tokens.position() + length);
        self.numbers.resize(count + BLOCK_TOKENS.min(text.len() - tokens.position()), 0);
        for number in &mut self.numbers[count..] {
            let Some(token) = tokens.next() else { break };
            *number = self.lexicon.number(text, token);
            count += 1;
            if token.end >= end {
                break;
            }
        }
        self.numbers.truncate(count);
        self.boundaries.push(Boundary { tokens: count, position: tokens.position() });
        *unsplit = tokens;
    }

    /// Writes the part of `text` that was split last. `None` if that has no two distinct tokens.
    fn write<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        text: &[u8],
        body: &mut Body,
    ) -> Option<()> {
        let Self {
            numbers, writer, order, counts_by_number, counts, stream, lanes, record, ..
        } = self;
        let tokens = &self.lexicon.tokens()[..self.distinct];
        counts_by_number.clear();
        counts_by_number.resize(tokens.len(), 0);
        numbers.iter().for_each(|&number| counts_by_number[number as usize] += 1);
        writer.sort(text, tokens);
        order.clear();
        order.extend(writer.order());
        counts.clear();
        counts.extend(order.iter().map(|&number| counts_by_number[number as usize]));
        stream.build(options.tuning(), W, counts, BLOCK_TOKENS)?;
        stream.renumber(order);
        record.clear();
        writer.write(options.kernel, text, tokens, stream.lengths(), record);
        body.push(RecordType::Table, record, 0);

        for (start, end) in self.boundaries.iter().zip(&self.boundaries[1..]) {
            let numbers = &numbers[start.tokens..end.tokens];
            lanes.resize(W * numbers.len(), 0);
            let to_lane = |(out, &number): (&mut [u8; W], &u32)| *out = lane(number);
            lanes.as_chunks_mut().0.iter_mut().zip(numbers).for_each(to_lane);
            record.clear();
            put_varint(record, numbers.len() as u64);
            let (room, scratch) = body.room(record.len() + stream.room(lanes));
            let (count, out) = room.split_at_mut(record.len());
            count.copy_from_slice(record);
            let size = stream.encode(options.kernel, lanes, scratch, out);
            body.commit(RecordType::Coded, record.len() + size, end.position - start.position);
        }
        Some(())
    }
}
