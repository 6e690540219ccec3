//! Blocks of bytes whose repeats reach into a base, and how a record stores them.

use hc_block::raw::{is_run, put_varint, take_array, take_size};
use hc_repeats::{MAX_BASE, Packed};

use super::sequences::{Replay, damage};
use super::{Body, EncodeOptions, Searched, SequenceEncoder, SharedBase, Workspace};
use crate::Error;
use crate::format::{BASE_BLOCK_LENGTH, RecordType, checksum};
use crate::types::{Damage, Locate};

/// More sequences are likely to pay for codes of their own.
const MOST_PACKED: usize = 96;

const STORED_STRING: u8 = 0;

/// One thread's encoder.
#[derive(Debug, Default)]
pub(crate) struct BaseRepeats {
    sequences: SequenceEncoder<u8>,
    record: Vec<u8>,
}

impl BaseRepeats {
    /// Writes all the `input` to `body`, a segment of bytes with repeats, and returns how many of its bytes are copied from `base`.
    pub(crate) fn encode(
        &mut self,
        options: &EncodeOptions,
        base: &Searched,
        input: &[u8],
        body: &mut Body,
    ) -> usize {
        let (Self { sequences, record }, kernel) = (self, options.kernel);
        body.set_needs_base();
        sequences.start(options.level, kernel, input);
        let mut all_copied = 0;
        for start in (0..input.len()).step_by(BASE_BLOCK_LENGTH) {
            let range = start..input.len().min(start + BASE_BLOCK_LENGTH);
            let block = &input[range.clone()];
            if is_run(block, 1) {
                body.push_uncoded(block, 1, BASE_BLOCK_LENGTH);
                continue;
            }
            let copied = sequences.parse_against(base, input, range.clone());
            let used = if copied > 0 { base.bytes().len() } else { 0 };
            record.clear();
            put_varint(record, used as u64);
            if used > 0 {
                record.extend(checksum(0, block).to_le_bytes());
            }
            let streams = sequences.streams();
            if let count @ 1..=MOST_PACKED = streams.bytes()[0].len() {
                put_varint(record, count as u64);
                put_varint(record, streams.literals().len() as u64);
                streams.pack(used + range.end, record);
            } else {
                record.push(0);
                sequences.write_head(kernel, record);
            }
            if may_pay_for_code(sequences.streams().literals()) {
                sequences.write_literals(kernel, record);
            } else {
                record.push(STORED_STRING);
                record.extend_from_slice(sequences.streams().literals());
            }
            if record.len() < block.len() {
                body.push(RecordType::Coded, record, block.len());
                all_copied += copied;
            } else {
                body.push_stored(block);
            }
        }
        all_copied
    }
}

/// A few literals get a code only if that is likely to save a sixth of them. To build it takes longer, at
/// both ends, than all else that a record needs.
fn may_pay_for_code(literals: &[u8]) -> bool {
    const FEW: usize = 160;
    if literals.len() >= FEW {
        return true;
    }
    let mut seen = [false; 256];
    literals.iter().for_each(|&byte| seen[usize::from(byte)] = true);
    let distinct = usize::from(seen.into_iter().map(u8::from).sum::<u8>());
    let (table, codewords) = (48 + 7 * distinct, literals.len() * (distinct | 1).ilog2() as usize);
    6 * (table + codewords) < 5 * 8 * literals.len()
}

/// Takes a block from `bytes`, and fills `out` with it from byte `history` on. It stands at `offset` of
/// the input.
pub(crate) fn replay_against(
    base: Option<&SharedBase>,
    (bytes, offset): (&mut &[u8], u64),
    (out, history): (&mut [u8], usize),
    work: &mut Workspace,
) -> Result<(), Error> {
    const TOO_FAR: Damage = Damage("repeats reach past the first GiB of the base");
    let used = take_size(bytes, MAX_BASE, TOO_FAR).map_err(|damage| damage.at(offset))?;
    if used == 0 {
        return replay(&[], bytes, (out, history), work).map_err(|damage| damage.at(offset));
    }
    let expected = u32::from_le_bytes(take_array(bytes).map_err(|damage| damage.at(offset))?);
    let base = base.ok_or(Error::MissingBase)?.searched()?;
    let base = base.bytes().get(..used).ok_or(Error::WrongBase { offset })?;
    replay(base, bytes, (out, history), work).map_err(|damage| damage.at(offset))?;
    if checksum(0, &out[history..]) == expected { Ok(()) } else { Err(Error::WrongBase { offset }) }
}

fn replay(
    base: &[u8],
    bytes: &mut &[u8],
    (out, history): (&mut [u8], usize),
    work: &mut Workspace,
) -> Result<(), Damage> {
    let (replay, with) = (work.buffers.get::<Replay<u8>>(), &mut work.streams);
    let (block, too_long) = (history..out.len(), damage(hc_repeats::Error::TooLong));
    match take_size(bytes, block.len(), too_long)? {
        0 => replay.read_head(bytes, block.len(), with)?,
        sequences => {
            let literals = take_size(bytes, block.len(), too_long)?;
            let (block_len, reach) = (block.len(), base.len() + block.end);
            let packed = Packed { sequences, literals, block_len, reach };
            replay.streams.unpack(bytes, packed).map_err(damage)?;
        }
    }
    with.read_string(bytes, replay.streams.literals_mut())?;
    replay.run(with.kernel, base, out, block)
}
