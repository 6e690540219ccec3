//! Decompressing a stream in one pass.

use std::io::{self, BufRead, BufReader, Read};
use std::mem::swap;

use crate::buffer::refit;
use crate::frame::{Directory, Input, Parser};
use crate::segment::SegmentDecoder;
use crate::symbols::Kind;
use crate::{DecodeOptions, Error, workers};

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

    /// Reads a segment for each thread, and decodes them.
    fn refill(&mut self) {
        let mut filled = 0;
        if let Some([first, .., waiting]) = self.waiting.take().map(|at| &mut self.slots[..=at]) {
            swap(&mut first.directory, &mut waiting.directory);
            swap(&mut first.body, &mut waiting.body);
            filled = 1;
        }
        let slots = workers::first(&mut self.slots, workers::thread_count(self.options.threads));
        while filled < slots.len() && self.end.is_none() {
            let Slot { directory, body, .. } = &mut slots[filled];
            self.end = match self.parser.next_segment(&mut self.input, directory) {
                Ok(true) => self.input.read_vec(directory.body_size(), body).err().map(Err),
                other => Some(other.map(drop)),
            };
            if filled > 0 && self.end.is_none() && is_inflated(directory) {
                self.waiting = Some(filled);
                break;
            }
            filled += usize::from(self.end.is_none());
        }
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
}

/// Whether a segment may take far more memory than its size suggests. Only the first slot decodes
/// these, so that threads do not multiply what a small input costs.
fn is_inflated(directory: &Directory) -> bool {
    let (length, size) = (directory.length(), directory.body_size());
    match directory.kind {
        // A vocabulary takes up to 25 bytes for each byte of its text.
        Kind::Words => length > 8 * size,
        // Only runs shrink more than this.
        _ => length > (32 * size).max(Kind::U8.segment_length()),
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
