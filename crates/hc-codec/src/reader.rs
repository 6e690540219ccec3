//! Decompressing a stream in one pass.

use std::io::{self, BufRead, BufReader, Read};
use std::mem::swap;

use crate::buffer::refit;
use crate::frame::{Directory, Input, Parser, Record};
use crate::segment::SegmentDecoder;
use crate::symbols::Kind;
use crate::words::MAX_TOKENS;
use crate::{DecodeOptions, Error, workers};

/// What several slots may hold together, and how much more for each byte of input so far. A few
/// bytes can describe a huge table, and threads must not multiply what such an input costs.
const BUDGET: u64 = 128 << 20;
const BUDGET_PER_BYTE: u64 = 16;

/// Reads the original bytes of one frame or several in a row, in memory that does not grow with the
/// stream. A segment is handed out only once all of it has been checked.
///
/// Its errors wrap an [`Error`], and are final.
///
/// ```
/// use hc_codec::{DecodeOptions, Reader};
///
/// let frames = [hc_codec::compress(b"one, "), hc_codec::compress(b"two")].concat();
/// let text = std::io::read_to_string(Reader::new(&frames[..], DecodeOptions::new()))?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    input: Input<BufReader<R>>,
    options: DecodeOptions,
    parser: Parser,
    /// One for each thread. Those in `ready` hold segments to hand out, the first from `consumed` on.
    slots: Vec<Slot>,
    ready: std::ops::Range<usize>,
    consumed: usize,
    /// The slot after them, if it holds a segment that waits for the first slot.
    waiting: Option<usize>,
    /// What comes after them, if not more segments.
    end: Option<Result<(), Error>>,
}

#[derive(Debug, Default)]
struct Slot {
    directory: Directory,
    body: Vec<u8>,
    decoder: SegmentDecoder,
    out: Vec<u8>,
    error: Option<Error>,
    footprint: Footprint,
}

impl<R: Read> Reader<R> {
    /// Reads nothing yet. `inner` needs no buffer.
    pub fn new(inner: R, options: DecodeOptions) -> Self {
        let input = Input::new(BufReader::new(inner));
        Self {
            input,
            options,
            parser: Parser::default(),
            slots: Vec::new(),
            ready: 0..0,
            consumed: 0,
            waiting: None,
            end: None,
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.input.reader.get_ref()
    }

    /// Gives the underlying reader back. It may have been read beyond what was decoded.
    pub fn into_inner(self) -> R {
        self.input.reader.into_inner()
    }

    /// Reads a segment for each thread, as far as the budget goes, and decodes them.
    fn refill(&mut self) {
        let mut filled = 0;
        if let Some([first, .., waiting]) = self.waiting.take().map(|at| &mut self.slots[..=at]) {
            swap(&mut first.directory, &mut waiting.directory);
            swap(&mut first.body, &mut waiting.body);
            filled = usize::from(self.admit(0));
        }
        while filled < workers::thread_count(self.options.threads) && self.end.is_none() {
            let Slot { directory, body, .. } =
                &mut workers::first(&mut self.slots, filled + 1)[filled];
            self.end = match self.parser.next_segment(&mut self.input, directory) {
                Ok(true) => self.input.read_vec(directory.body_size(), body).err().map(Err),
                other => Some(other.map(drop)),
            };
            if self.end.is_none() && !self.admit(filled) {
                self.waiting = Some(filled);
                break;
            }
            filled += usize::from(self.end.is_none());
        }
        let slots = &mut self.slots;
        workers::for_each(&mut slots[..filled], |slot| {
            refit(&mut slot.out, slot.directory.length());
            slot.error = slot
                .decoder
                .decode(&self.options, &slot.directory, &slot.body, &mut slot.out)
                .err();
        });
        if let Some(damaged) = slots[..filled].iter().position(|slot| slot.error.is_some()) {
            (filled, self.end) = (damaged, slots[damaged].error.take().map(Err));
        }
        self.ready = 0..filled;
    }

    /// Whether the slot at `index` may decode the segment that it holds. The first always may, if
    /// need be at the cost of the others' buffers.
    fn admit(&mut self, index: usize) -> bool {
        let Slot { directory, footprint, .. } = &self.slots[index];
        let (before, after) = (*footprint, footprint.with(directory));
        let held: u64 = self.slots.iter().map(|slot| slot.footprint.bytes()).sum();
        let budget = self.input.offset.saturating_mul(BUDGET_PER_BYTE).saturating_add(BUDGET);
        if held - before.bytes() + after.bytes() > budget {
            if index > 0 {
                return false;
            }
            self.slots.truncate(1);
        }
        self.slots[index].footprint = after;
        true
    }
}

/// The most that a slot's buffers can have grown to, whatever its segments' tables held.
#[derive(Clone, Copy, Debug, Default)]
struct Footprint {
    records: usize,
    /// The longest segment of any kind, of `u32`, and of words.
    longest: usize,
    numbers: usize,
    words: usize,
}

impl Footprint {
    fn with(mut self, directory: &Directory) -> Self {
        let length = directory.length();
        self.records = self.records.max(directory.records.capacity());
        self.longest = self.longest.max(length);
        match directory.kind {
            Kind::U8 | Kind::U16 => {}
            Kind::U32 => self.numbers = self.numbers.max(length),
            Kind::Words => self.words = self.words.max(length),
        }
        self
    }

    fn bytes(self) -> u64 {
        // A block's lanes and scratch, and a table of `u16`.
        let small = (16 * self.longest).min(2 << 20);
        // A number takes 10 bytes in its listing and table. A token takes 29, and its text twice.
        let tables = 10 * (self.numbers / 4) + 29 * self.words.min(MAX_TOKENS) + 2 * self.words;
        (self.records * size_of::<Record>() + self.longest + small + tables) as u64
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.ready.is_empty() {
            match &mut self.end {
                None => self.refill(),
                Some(Ok(())) => return Ok(&[]),
                Some(Err(error)) => return Err(std::mem::replace(error, Error::Abandoned).into()),
            }
        }
        Ok(&self.slots[self.ready.start].out[self.consumed..])
    }

    fn consume(&mut self, amount: usize) {
        if !self.ready.is_empty() {
            self.consumed += amount;
            if self.consumed >= self.slots[self.ready.start].out.len() {
                (self.ready.start, self.consumed) = (self.ready.start + 1, 0);
            }
        }
    }
}

impl<R: Read> Read for Reader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, out)
    }
}

pub(crate) fn read_buffered(reader: &mut impl BufRead, out: &mut [u8]) -> io::Result<usize> {
    let amount = reader.fill_buf()?.read(out)?;
    reader.consume(amount);
    Ok(amount)
}
