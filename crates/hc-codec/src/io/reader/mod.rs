//! Decompressing a stream in one pass.

mod budget;
mod relay;
mod source;

use std::io::{self, BufRead, Read, Write};
use std::mem::replace;

use crate::format::read_description;
use crate::io::pipeline::{Backlog, Job, thread_count};
use crate::{DecodeOptions, Description, Dtype, Error};
use source::Blocking;
pub(crate) use source::{SegmentSlot, SegmentSource};

/// Reads the original bytes of one frame or several in a row, in memory that does not grow with the
/// stream. A segment is handed out only once all of it has been checked. If the input is cut short, it
/// gives every whole block before the cut, and then fails.
///
/// A segment that has arrived is handed out without waiting for the next. On several threads, `read`
/// looks ahead only once the next has begun to arrive, and stops at the first short read. So it
/// may wait for an input that stalls inside a segment, just where a read was filled. One thread
/// never does, nor does [`Self::copy_to`].
///
/// Its errors wrap an [`Error`], and are final. So is a panic of the input, the output or the base.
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
    source: SegmentSource<R>,
    options: DecodeOptions,
    /// The slots in the order of their segments: one that is handed out from `consumed` on, those that
    /// are being decoded, and one whose body has not all arrived.
    ready: Option<SegmentSlot>,
    consumed: usize,
    backlog: Backlog<DecodeJob>,
    arriving: Option<SegmentSlot>,
    spare: Vec<SegmentSlot>,
    /// What comes after them, if not more segments.
    failure: Option<Error>,
    /// Stays set if a call has panicked, and so may have dropped a segment.
    is_busy: bool,
}

#[derive(Debug)]
struct DecodeJob {
    slot: SegmentSlot,
    options: DecodeOptions,
    result: Result<(), Error>,
}

impl Job for DecodeJob {
    fn run(&mut self) {
        self.result = self.slot.decode(&self.options);
    }
}

impl<R: Read> Reader<R> {
    /// Reads nothing yet. `inner` needs no buffer.
    pub fn new(inner: R, options: DecodeOptions) -> Self {
        Self {
            source: SegmentSource::new(inner),
            options,
            ready: None,
            consumed: 0,
            backlog: Backlog::new(),
            arriving: None,
            spare: Vec::new(),
            failure: None,
            is_busy: false,
        }
    }

    /// The underlying reader.
    pub fn get_ref(&self) -> &R {
        self.source.get_ref()
    }

    /// The type of the numbers that the bytes at hand after `fill_buf` were coded as, unless they went
    /// as bytes or words. What [`Symbols::Auto`](crate::Symbols::Auto) picked need not be their true type.
    pub fn coded_as(&self) -> Option<Dtype> {
        let kind = self.ready.as_ref()?.directory.kind;
        (kind.width > 1 || kind.is_typed).then_some(kind.dtype)
    }

    /// What the frame of the bytes at hand after `fill_buf` was [declared](crate::EncodeOptions::describe) to be.
    pub fn description(&self) -> Option<Description> {
        read_description(&self.ready.as_ref()?.note)
    }

    /// Gives the underlying reader back. It may have been read beyond what was decoded.
    pub fn into_inner(self) -> R {
        self.source.into_inner()
    }

    /// Writes all the rest to `out`, and returns how many bytes that is. On several threads this is
    /// the fastest way: each reads, decodes and writes segments of its own.
    ///
    /// # Errors
    /// Those of `out`, and those of reading, by when `out` has all that precedes the damaged segment.
    /// A read that another thread has begun is waited for.
    pub fn copy_to(&mut self, mut out: impl Write + Send) -> io::Result<u64>
    where
        R: Send,
    {
        let mut total = 0;
        let mut write = |bytes: &[u8]| {
            total += bytes.len() as u64;
            out.write_all(bytes).map_err(Error::Io)
        };
        let result = self.guarded(|this| {
            this.write_begun(&mut write)?;
            let slots = (&mut this.spare, thread_count(this.options.threads));
            let decode = |slot: &mut SegmentSlot| slot.decode(&this.options);
            this.source.relay(slots, |_| {}, decode, |slot| write(slot.original()))
        });
        result.map(|()| total).map_err(|error| self.abandon(error).into())
    }

    /// Runs `work`, unless an earlier one has panicked.
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if replace(&mut self.is_busy, true) {
            return Err(Error::Abandoned);
        }
        let result = work(self);
        self.is_busy = false;
        result
    }

    /// Empties the slots that earlier reads have filled.
    fn write_begun(
        &mut self,
        mut write: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        loop {
            if let Some(slot) = self.ready.take() {
                write(&slot.original()[self.consumed..])?;
                self.spare.push(slot);
            }
            if self.backlog.len() == 0 && self.arriving.is_none() && self.failure.is_none() {
                return Ok(());
            }
            self.advance(1)?;
        }
    }

    /// Makes the next segment ready, if there is one, with up to `depth` of them being decoded.
    fn advance(&mut self, depth: usize) -> Result<(), Error> {
        while self.backlog.len() < depth && self.failure.is_none() {
            match self.read_segment() {
                Ok(None) => break,
                Ok(Some(slot)) => {
                    self.backlog.push(
                        DecodeJob { slot, options: self.options.clone(), result: Ok(()) },
                        depth,
                    );
                }
                Err(error) => self.failure = Some(error),
            }
        }
        match (self.backlog.pop(), &mut self.failure) {
            (Some(DecodeJob { result: Err(error), .. }), _) => return Err(self.abandon(error)),
            (Some(DecodeJob { slot, .. }), _) => (self.ready, self.consumed) = (Some(slot), 0),
            (None, Some(error)) => return Err(replace(error, Error::Abandoned)),
            (None, None) => {}
        }
        Ok(())
    }

    /// `None` at the end. While other segments are waiting, also where the input or the budget runs short.
    fn read_segment(&mut self) -> Result<Option<SegmentSlot>, Error> {
        let Self { source, spare, arriving, .. } = self;
        let blocking = if self.backlog.len() == 0 { Blocking::Allowed } else { Blocking::Avoided };
        if arriving.is_none() && source.announce(blocking)? {
            let fittest = (0..spare.len()).rev().min_by_key(|&at| source.growth(&spare[at]));
            let slot = fittest.map(|at| spare.swap_remove(at)).unwrap_or_default();
            if !source.can_afford(&slot) {
                if blocking != Blocking::Allowed {
                    spare.push(slot);
                    return Ok(None);
                }
                spare.drain(..).for_each(|slot| source.release(slot));
            }
            source.assign(arriving.insert(slot));
        }
        let Some(slot) = arriving else { return Ok(None) };
        Ok(if source.fetch(slot, blocking)? { arriving.take() } else { None })
    }

    fn abandon(&mut self, error: Error) -> Error {
        (self.backlog, self.failure) = (Backlog::new(), Some(Error::Abandoned));
        error
    }
}

impl<R: Read> BufRead for Reader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.ready.is_none() {
            // One more than the threads, so that they go on while the caller takes a segment.
            let threads = thread_count(self.options.threads);
            self.guarded(|this| this.advance(threads + usize::from(threads > 1)))?;
        }
        Ok(self.ready.as_ref().map_or(&[], |slot| &slot.original()[self.consumed..]))
    }

    fn consume(&mut self, amount: usize) {
        self.consumed = self.consumed.saturating_add(amount);
        self.spare.extend(self.ready.take_if(|slot| self.consumed >= slot.original().len()));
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
