//! Blocks with repeats, of any alphabet: hc-repeats' streams, and how a record stores them.

use std::ops::Range;

use hc_block::raw::{MAX_BLOCK_SYMBOLS, StringWriter, put_varint, take, take_size};
use hc_block::{Kernel, Symbol};
use hc_repeats::{Parser, Replayer, Sizes, Streams};

use super::{Body, EncodeOptions, Estimate, Evidence, Searched, State, Workspace};
use crate::entropy::{Decoding, StreamDecoder, StreamEncoder};
use crate::format::{BASE_BLOCK_LENGTH, RecordType};
use crate::types::Damage;

/// A sample knows only some of the history, so a real parse may save twice as much, down to this share.
const LEAST_SHARE: f32 = 0.7;

/// A glance at fewer bytes costs about as much as an estimate.
const MIN_GLANCED: usize = 32 << 10;

/// The symbols in a block of numbers or of wide symbols.
const WIDE_BLOCK_LEN: usize = 2 * MAX_BLOCK_SYMBOLS;

/// The most memory that decoding takes for a block's streams and for a [`History`].
pub(crate) fn sequence_memory(length: usize) -> usize {
    // Bytes need no history, but against a base their blocks are longer.
    let rest = (4 * length.min(8 << 20)).max(12 * length.min(BASE_BLOCK_LENGTH));
    16 * length.min(4 * MAX_BLOCK_SYMBOLS) + rest
}

/// The size of the input as symbols of `S` with repeats, from a parse of a sample. At most, it is that
/// without them.
pub(crate) fn estimate_repeats<S: Symbol>(
    &mut Evidence { input, to_beat, ref mut repeats, .. }: &mut Evidence<'_>,
) -> Estimate {
    let scaled = |found: hc_repeats::Estimate| {
        let scale = (input.len() / size_of::<S>()) as f32 / found.sampled.max(1) as f32;
        let most = found.plain_bits as f32 * scale;
        let likely = found.plain_bits.saturating_sub(found.saved_bits) as f32 * scale;
        let least = (likely * LEAST_SHARE).max(likely - (most - likely));
        Estimate { least, likely, most, ..Estimate::default() }
    };
    // Most arrays have no repeats to speak of, and are coded in a few times the time of an estimate.
    let glance = to_beat.filter(|_| input.len() >= MIN_GLANCED).and_then(|to_beat| {
        let rough = scaled(repeats.glance::<S>(input));
        (rough.likely > 0.995 * rough.most || rough.least * LEAST_SHARE > to_beat).then_some(rough)
    });
    glance.unwrap_or_else(|| scaled(repeats.estimate::<S>(input)))
}

/// Parses blocks, and keeps them until the code of their literals is known.
#[derive(Debug, Default)]
pub(crate) struct SequenceEncoder<S: Symbol> {
    /// The level and the kernel are the same in every call.
    parser: Option<Parser<S>>,
    streams: Streams<S>,
    strings: StringWriter,
    /// Of the staged blocks: all that precedes their literals, and those.
    heads: Vec<u8>,
    literals: Vec<u8>,
    ends: Vec<Staged>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Staged {
    head: usize,
    literals: usize,
    /// Of the original.
    length: usize,
}

impl<S: Symbol> SequenceEncoder<S> {
    /// Gets ready for the blocks of `symbols`.
    pub(crate) fn start(&mut self, level: u8, kernel: Kernel, symbols: &[u8]) {
        let parser = || Parser::with_kernel(level, kernel);
        self.parser.get_or_insert_with(parser).reset(symbols.len() / size_of::<S>());
        self.heads.clear();
        self.literals.clear();
        self.ends.clear();
    }

    /// The record of the `block` of `symbols`, with its literals as a string. Those are bytes.
    pub(crate) fn write_alone(
        &mut self,
        kernel: Kernel,
        symbols: &[u8],
        block: Range<usize>,
    ) -> &[u8] {
        self.heads.clear();
        self.parse(kernel, symbols, block);
        self.strings.write(kernel, bytemuck::cast_slice(self.streams.literals()), &mut self.heads);
        &self.heads
    }

    /// Starts on `symbols`, each of which stands for `width` original bytes, and stages them all.
    pub(crate) fn stage_all(&mut self, options: &EncodeOptions, symbols: &[u8], width: usize) {
        self.start(options.level, options.kernel, symbols);
        let len = symbols.len() / size_of::<S>();
        for start in (0..len).step_by(WIDE_BLOCK_LEN) {
            let block = start..len.min(start + WIDE_BLOCK_LEN);
            self.stage(options.kernel, symbols, block.clone(), block.len() * width, false);
        }
    }

    /// Stages the `block` of `symbols`, which stands for `length` original bytes. Its record starts with
    /// their number, if it `is_counted`.
    pub(crate) fn stage(
        &mut self,
        kernel: Kernel,
        symbols: &[u8],
        block: Range<usize>,
        length: usize,
        is_counted: bool,
    ) {
        if is_counted {
            put_varint(&mut self.heads, block.len() as u64);
        }
        self.parse(kernel, symbols, block);
        self.literals.extend_from_slice(bytemuck::cast_slice(self.streams.literals()));
        self.ends.push(Staged { head: self.heads.len(), literals: self.literals.len(), length });
    }

    fn parse(&mut self, kernel: Kernel, symbols: &[u8], block: Range<usize>) {
        let Self { parser, streams, strings, heads, .. } = self;
        parser.iter_mut().for_each(|parser| parser.parse(symbols, block.clone(), streams));
        write_head(kernel, streams, strings, heads);
    }

    /// Of all the staged blocks, as lanes. A model may give them other numbers.
    pub(crate) fn literals(&mut self) -> &mut [u8] {
        &mut self.literals
    }

    /// What the staged blocks take beside their literals.
    pub(crate) fn match_bits(&self) -> u64 {
        8 * self.heads.len() as u64
    }

    /// Makes `counts` those of the literals, which are all below `alphabet`.
    pub(crate) fn count_literals(&self, alphabet: usize, counts: &mut Vec<u32>) {
        counts.clear();
        counts.resize(alphabet, 0);
        for literal in self.literals.chunks_exact(size_of::<S>()) {
            let mut bytes = [0; 4];
            bytes[..size_of::<S>()].copy_from_slice(literal);
            counts[u32::from_le_bytes(bytes) as usize] += 1;
        }
    }

    /// Writes the staged blocks, with their literals under `code`.
    pub(crate) fn push(&self, kernel: Kernel, code: &StreamEncoder, body: &mut Body) {
        let mut start = Staged::default();
        for &end in &self.ends {
            let head = &self.heads[start.head..end.head];
            let parts = self.literals[start.literals..end.literals]
                .chunks(size_of::<S>() * MAX_BLOCK_SYMBOLS);
            let room = head.len() + parts.clone().map(|part| code.room(part)).sum::<usize>();
            let (out, scratch) = body.room(room);
            out[..head.len()].copy_from_slice(head);
            let size = parts.fold(head.len(), |size, part| {
                size + code.encode(kernel, part, scratch, &mut out[size..])
            });
            body.commit(RecordType::Coded, size, end.length);
            start = end;
        }
    }
}

/// A block in steps, for a record that has more to it.
impl SequenceEncoder<u8> {
    /// Returns how many bytes the block copies from `base`.
    pub(super) fn parse_against(
        &mut self,
        base: &Searched,
        input: &[u8],
        block: Range<usize>,
    ) -> usize {
        let (Self { parser, streams, .. }, base) = (self, (base.bytes(), base.index()));
        parser.as_mut().map_or(0, |parser| parser.parse_against(base, input, block, streams))
    }

    pub(super) fn streams(&self) -> &Streams<u8> {
        &self.streams
    }

    pub(super) fn write_head(&mut self, kernel: Kernel, out: &mut Vec<u8>) {
        write_head(kernel, &self.streams, &mut self.strings, out);
    }

    pub(super) fn write_literals(&mut self, kernel: Kernel, out: &mut Vec<u8>) {
        self.strings.write(kernel, self.streams.literals(), out);
    }
}

/// Appends all of a block that precedes its literals.
fn write_head<S: Symbol>(
    kernel: Kernel,
    streams: &Streams<S>,
    strings: &mut StringWriter,
    out: &mut Vec<u8>,
) {
    let Sizes { literals, bytes, extra_bits } = streams.sizes();
    for size in [literals].into_iter().chain(bytes).chain([extra_bits]) {
        put_varint(out, size as u64);
    }
    streams.bytes().into_iter().for_each(|stream| strings.write(kernel, stream, out));
    out.extend_from_slice(streams.extra_bits());
}

#[derive(Debug, Default)]
pub(super) struct Replay<S: Symbol> {
    /// The kernel is the same in every call.
    replayer: Option<Replayer>,
    pub(super) streams: Streams<S>,
}

impl<S: Symbol> Replay<S> {
    /// Takes what [`write_head`] wrote, for a block of `len` symbols.
    pub(super) fn read_head(
        &mut self,
        bytes: &mut &[u8],
        len: usize,
        with: &mut Decoding,
    ) -> Result<(), Damage> {
        let mut size = || take_size(bytes, usize::MAX, damage(hc_repeats::Error::TooLong));
        let mut sizes = Sizes { literals: size()?, ..Sizes::default() };
        for field in sizes.bytes.iter_mut().chain([&mut sizes.extra_bits]) {
            *field = size()?;
        }
        self.streams.resize(sizes, len).map_err(damage)?;
        for stream in self.streams.bytes_mut() {
            with.read_string(bytes, stream)?;
        }
        self.streams.extra_bits_mut().copy_from_slice(take(bytes, sizes.extra_bits)?);
        Ok(())
    }

    /// Fills the symbols `block` of `out`, once all the streams are read.
    pub(super) fn run(
        &mut self,
        kernel: Kernel,
        base: &[u8],
        out: &mut [u8],
        block: Range<usize>,
    ) -> Result<(), Damage> {
        let replayer = self.replayer.get_or_insert_with(|| Replayer::new(kernel));
        replayer.replay_against(base, &self.streams, out, block).map_err(damage)
    }
}

pub(super) fn damage(error: hc_repeats::Error) -> Damage {
    Damage(error.message())
}

/// Takes a block from `bytes`, and fills `out` with it from byte `history` on. Its literals are under
/// `code`, or else a string.
pub(crate) fn replay<S: Symbol + State>(
    code: Option<&StreamDecoder>,
    bytes: &mut &[u8],
    (out, history): (&mut [u8], usize),
    work: &mut Workspace,
) -> Result<(), Damage> {
    if !history.is_multiple_of(size_of::<S>()) {
        return Err(Damage("a block with repeats starts inside a symbol"));
    }
    let block = history / size_of::<S>()..out.len() / size_of::<S>();
    let (replay, with) = (work.buffers.get::<Replay<S>>(), &mut work.streams);
    replay.read_head(bytes, block.len(), with)?;
    let literals: &mut [u8] = bytemuck::cast_slice_mut(replay.streams.literals_mut());
    match code {
        None => with.read_string(bytes, literals)?,
        Some(code) => {
            for part in literals.chunks_mut(size_of::<S>() * MAX_BLOCK_SYMBOLS) {
                code.decode(bytes, (part.len() / size_of::<S>(), 0), part, with)?;
            }
        }
    }
    replay.run(with.kernel, &[], out, block)
}

/// The symbols of the coded blocks under the last table, for a model whose output is not its symbols.
#[derive(Debug, Default)]
pub(crate) struct History {
    /// The first `len` bytes are in use, and the others stay initialised.
    lanes: Vec<u8>,
    len: usize,
}

impl History {
    /// Forgets the symbols, as a new table does.
    pub(crate) fn clear(work: &mut Workspace) {
        work.buffers.get::<Self>().len = 0;
    }

    /// Takes a block of `count` symbols under `code` from `bytes`, and hands their lanes to `spell`.
    pub(crate) fn replay<T>(
        code: &StreamDecoder,
        bytes: &mut &[u8],
        count: usize,
        work: &mut Workspace,
        spell: impl FnOnce(&[u8]) -> Result<T, Damage>,
    ) -> Result<T, Damage> {
        let (width, history) = (code.width(), work.buffers.get::<Self>());
        let (start, end) = (history.len, history.len + width * count);
        let mut lanes = std::mem::take(&mut history.lanes);
        if lanes.capacity() < end {
            // It doubles only while it is small, so that the format's limit bounds it.
            lanes.reserve_exact((end - lanes.len()).max(lanes.len().min(1 << 20)));
        }
        lanes.resize(end.max(lanes.len()), 0);
        let out = (&mut lanes[..end], start);
        let result = match width {
            1 => replay::<u8>(Some(code), bytes, out, work),
            2 => replay::<u16>(Some(code), bytes, out, work),
            _ => replay::<u32>(Some(code), bytes, out, work),
        };
        let result = result.and_then(|()| spell(&lanes[start..end]));
        *work.buffers.get() = Self { lanes, len: end };
        result
    }
}
