//! Encoding a segment of words.

use hc_block::Symbol;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, lane, put_varint};

use super::estimate::Estimator;
use super::lexicon::Lexicon;
use super::split::Tokens;
use super::writer::VocabularyWriter;
use super::{MAX_TOKENS, is_narrow};
use crate::entropy::StreamEncoder;
use crate::format::RecordType;
use crate::model::{Body, Estimate, Evidence, Model, Outcome, SequenceEncoder, Task};
use crate::{EncodeOptions, Error};

/// A block ends with this many tokens, or on reaching this many bytes. A short passage costs one
/// block to read, and each block costs some 70 bytes.
const BLOCK_TOKENS: usize = 1 << 12;
const BLOCK_LENGTH: usize = 32 << 10;

/// With repeats, so many such blocks become one: each has codes of its own for its matches.
const JOINED: usize = 24;

/// The share of their literals' bits that repeats must save.
const LEAST_SAVING: f32 = 0.03;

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
    has_repeats: bool,
    narrow: SequenceEncoder<u16>,
    wide: SequenceEncoder<u32>,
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
        let written = match (self.has_repeats, is_narrow(self.distinct)) {
            (false, true) => self.write::<2>(options, input, body),
            (false, false) => self.write::<4>(options, input, body),
            (true, true) => self.write_repeats::<_, 2>(|it| &mut it.narrow, options, input, body),
            (true, false) => self.write_repeats::<_, 4>(|it| &mut it.wide, options, input, body),
        };
        match written {
            None if self.has_repeats => return Ok(Outcome::Declined { bits: f32::MAX }),
            None => body.push_uncoded(&input[..length], 1, MAX_BLOCK_SYMBOLS),
            Some(()) => {}
        }
        Ok(Outcome::Written)
    }
}

impl WordModel {
    pub(super) fn new(has_repeats: bool) -> Self {
        Self { has_repeats, ..Self::default() }
    }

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
        self.counts_by_number.clear();
        self.counts_by_number.resize(self.distinct, 0);
        self.numbers.iter().for_each(|&number| self.counts_by_number[number as usize] += 1);
        self.write_vocabulary(options, text, (W, BLOCK_TOKENS), body)?;

        let Self { stream, lanes, record, .. } = self;
        for (start, end) in self.boundaries.iter().zip(&self.boundaries[1..]) {
            let numbers = &self.numbers[start.tokens..end.tokens];
            to_lanes::<W>(numbers, lanes);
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

    /// The same with repeats, by the encoder that `sequences_of` picks. `None` too if they do not pay.
    fn write_repeats<S: Symbol, const W: usize>(
        &mut self,
        sequences_of: fn(&mut Self) -> &mut SequenceEncoder<S>,
        options: &EncodeOptions,
        text: &[u8],
        body: &mut Body,
    ) -> Option<()> {
        let mut sequences = std::mem::take(sequences_of(self));
        to_lanes::<W>(&self.numbers, &mut self.lanes);
        // Splitting has used up the time of the quick levels, and words leave the parse little to miss.
        let level = if options.is_quick() { 1 } else { options.level };
        sequences.start(level, options.kernel, &self.lanes);
        let last = self.boundaries.len() - 1;
        for first in (0..last).step_by(JOINED) {
            let (start, end) = (self.boundaries[first], self.boundaries[last.min(first + JOINED)]);
            let length = end.position - start.position;
            sequences.stage(options.kernel, &self.lanes, start.tokens..end.tokens, length, true);
        }
        // Each token is a literal where it first occurs, so each has a count.
        sequences.count_literals(self.distinct, &mut self.counts_by_number);
        let (literals, all) = (sequences.literals().len() as f32, self.lanes.len() as f32);
        let pays = |&bits: &u64| {
            let without = bits as f32 * all / literals;
            (bits + sequences.match_bits()) as f32 <= (1.0 - LEAST_SAVING) * without
        };
        let written = self
            .write_vocabulary(options, text, (W, MAX_BLOCK_SYMBOLS), body)
            .filter(pays)
            .map(drop);
        written.inspect(|()| sequences.push(options.kernel, &self.stream, body));
        *sequences_of(self) = sequences;
        written
    }

    /// Builds the code of the tokens that were counted, for blocks of `block_len` lanes of `width`, and
    /// returns its cost.
    fn write_vocabulary(
        &mut self,
        options: &EncodeOptions,
        text: &[u8],
        (width, block_len): (usize, usize),
        body: &mut Body,
    ) -> Option<u64> {
        let Self { writer, order, counts_by_number, counts, stream, record, .. } = self;
        let tokens = &self.lexicon.tokens()[..self.distinct];
        writer.sort(text, tokens);
        order.clear();
        order.extend(writer.order());
        counts.clear();
        counts.extend(order.iter().map(|&number| counts_by_number[number as usize]));
        let bits = stream.build(options.tuning(), width, counts, block_len)?;
        stream.renumber(order);
        record.clear();
        writer.write(options.kernel, text, tokens, stream.lengths(), record);
        body.push(RecordType::Table, record, 0);
        Some(bits)
    }
}

fn to_lanes<const W: usize>(numbers: &[u32], lanes: &mut Vec<u8>) {
    lanes.resize(W * numbers.len(), 0);
    lanes
        .as_chunks_mut::<W>()
        .0
        .iter_mut()
        .zip(numbers)
        .for_each(|(out, &number)| *out = lane(number));
}
