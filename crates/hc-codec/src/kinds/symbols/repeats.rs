//! Segments of symbols with repeats, whose blocks copy from the original bytes before them.

use std::ops::Range;

use hc_block::Symbol;
use hc_block::raw::{MAX_BLOCK_SYMBOLS, is_run, value};
use hc_repeats::BLOCK_BYTES;

use super::numbering::{Numbering, max_direct_alphabet};
use crate::Error;
use crate::entropy::{StreamDecoder, StreamEncoder};
use crate::format::RecordType;
use crate::model::{
    Body, Code, Estimate, Evidence, Model, Outcome, SequenceEncoder, State, Target, Task,
    Workspace, estimate_repeats, replay,
};
use crate::types::Damage;

/// The format's limit for a table.
const MAX_LITERAL_ALPHABET: usize = 1 << 21;

/// Each block has its literals in a string, and so a code of its own.
#[derive(Debug, Default)]
pub(super) struct ByteRepeats(SequenceEncoder<u8>);

impl Model for ByteRepeats {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        Some(estimate_repeats::<u8>(evidence))
    }

    fn encode(
        &mut self,
        Task { options, input, .. }: Task<'_>,
        body: &mut Body,
    ) -> Result<Outcome, Error> {
        self.0.start(options.level, options.kernel, input);
        for (block, start) in input.chunks(BLOCK_BYTES).zip((0..).step_by(BLOCK_BYTES)) {
            let range = start..start + block.len();
            match (!is_run(block, 1)).then(|| self.0.write_alone(options.kernel, input, range)) {
                Some(record) if record.len() < block.len() => {
                    body.push(RecordType::Coded, record, block.len());
                }
                _ => body.push_uncoded(block, 1, BLOCK_BYTES),
            }
        }
        Ok(Outcome::Written)
    }
}

/// One table serves the literals of all blocks.
#[derive(Debug, Default)]
pub(super) struct WideRepeats<S: Symbol> {
    sequences: SequenceEncoder<S>,
    numbering: Numbering,
    counts: Vec<u32>,
    stream: StreamEncoder,
    table: Vec<u8>,
}

impl<S: Symbol + State> Model for WideRepeats<S> {
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate> {
        Some(estimate_repeats::<S>(evidence))
    }

    fn encode(
        &mut self,
        Task { options, input, .. }: Task<'_>,
        body: &mut Body,
    ) -> Result<Outcome, Error> {
        let Self { sequences, numbering, counts, stream, table } = self;
        let (width, kernel) = (size_of::<S>(), options.kernel);
        let len = input.len() / width;
        let input = &input[..len * width];
        sequences.stage_all(options, input, width);

        let (literals, mut alphabet) = (sequences.literals(), None);
        let all_bits = literals.as_chunks::<4>().0.iter().fold(0, |bits, &lane| bits | value(lane));
        let direct = if width == 2 { 1 << 16 } else { (all_bits as usize).saturating_add(1) };
        if width == 4 && direct > max_direct_alphabet(len) {
            if numbering.number(literals.as_chunks::<4>().0) * 4 < literals.len() {
                return Ok(Outcome::Declined { bits: f32::MAX });
            }
            literals.copy_from_slice(&numbering.lanes);
            alphabet = Some(&numbering.symbols[..]);
        }
        sequences.count_literals(alphabet.map_or(direct, <[_]>::len), counts);
        let pays = stream.build(options.tuning(), width, counts, MAX_BLOCK_SYMBOLS).is_some() && {
            table.clear();
            stream.write_table(kernel, alphabet, table);
            body.push_if_smaller(table, (0, input.len()), |body| {
                sequences.push(kernel, stream, body)
            })
        };
        Ok(if pays { Outcome::Written } else { Outcome::Declined { bits: f32::MAX } })
    }
}

/// Of the literals. Bytes have none.
#[derive(Debug, Default)]
pub(super) struct RepeatCode<S>(StreamDecoder, std::marker::PhantomData<S>);

impl<S: Symbol + State> Code for RepeatCode<S> {
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage> {
        let width = size_of::<S>();
        if width == 1 {
            return Err(Damage("a segment of bytes with repeats has a table"));
        }
        self.0.read(
            bytes,
            (width, u32::MAX >> (32 - S::BITS)),
            (length / width).min(MAX_LITERAL_ALPHABET),
            &mut work.streams,
        )
    }

    fn decode(
        &self,
        bytes: &mut &[u8],
        Target { out, history, .. }: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage> {
        let length = out.len() - history;
        replay::<S>((size_of::<S>() > 1).then_some(&self.0), bytes, (out, history), work)?;
        Ok(0..length)
    }

    fn heap_size(&self) -> usize {
        size_of::<Self>() + self.0.heap_size()
    }
}
