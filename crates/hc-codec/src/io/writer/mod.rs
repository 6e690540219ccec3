//! Compressing a stream in one pass.

mod intake;

use std::io::{self, Read, Write};

use crate::format::Framer;
use crate::io::pipeline::{Backlog, Job, Turns, first, relay_in, thread_count};
use crate::{Array, Dtype, EncodeOptions, Error};
use intake::{InputSlot, Intake};

/// Anything smaller is written together with its neighbours.
const LARGE_WRITE: usize = 32 << 10;

/// Compresses what is written to it into one frame, in memory that does not grow with the stream.
///
/// The frame is the one that [`Encoder::compress`](crate::Encoder::compress) makes of the same bytes, unless it is flushed.
/// Call [`finish`](Self::finish): a writer that is dropped leaves a frame that reads as truncated.
///
/// ```
/// use std::io::Write;
/// use hc_codec::{EncodeOptions, Writer};
///
/// let mut writer = Writer::new(Vec::new(), EncodeOptions::new());
/// writeln!(writer, "a line at a time")?;
/// let frame = writer.finish()?;
/// assert_eq!(hc_codec::decompress::<u8>(&frame)?, b"a line at a time\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W> {
    options: EncodeOptions,
    intake: Intake,
    /// The slot that is being filled, those that are being coded, and the idle ones.
    open: InputSlot,
    backlog: Backlog<EncodeJob>,
    spare: Vec<InputSlot>,
    sink: Sink<W>,
    /// What the next call reports, once something has failed.
    failure: Option<Error>,
}

impl<W: Write> Writer<W> {
    /// Starts a frame. `inner` gets large writes, and needs no buffer.
    pub fn new(inner: W, options: EncodeOptions) -> Self {
        let (mut intake, mut staged) = (Intake::default(), Vec::new());
        let mut framer = Framer::default();
        let started = intake.schedule.start(&options, Dtype::U8).map(|description| {
            framer.start(options.header(), description.as_deref(), &mut staged);
        });
        let (sink, failure) = (Sink { inner, staged, framer }, started.err());
        let (open, spare) = Default::default();
        Self { options, intake, open, backlog: Backlog::new(), spare, sink, failure }
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.sink.inner
    }

    /// Says that the bytes that follow are little-endian numbers of `dtype`, or for `None` that they go
    /// by the option [`symbols`](EncodeOptions::symbols). It ends the segment.
    ///
    /// ```
    /// use std::io::Write;
    /// use hc_codec::{Dtype, EncodeOptions, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new(), EncodeOptions::new());
    /// writer.write_all(b"times\n")?;
    /// writer.set_dtype(Some(Dtype::I64))?;
    /// for second in 0..100_000_i64 {
    ///     writer.write_all(&(1_700_000_000 + second).to_le_bytes())?;
    /// }
    /// assert!(writer.finish()?.len() < 200);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`finish`](Self::finish).
    pub fn set_dtype(&mut self, dtype: Option<Dtype>) -> io::Result<()> {
        self.submit(self.depth())?;
        Ok(self.intake.schedule.declare(dtype)?)
    }

    /// Replaces the option [`arrays`](EncodeOptions::arrays), for a header that turns up in midstream.
    /// Their places count from the start of the frame. It ends the segment.
    ///
    /// # Errors
    /// As [`finish`](Self::finish).
    pub fn set_arrays(&mut self, arrays: impl IntoIterator<Item = Array>) -> io::Result<()> {
        self.submit(self.depth())?;
        if self.options.shared_table.is_some() {
            return Err(Error::NumbersWithSharedTable.into());
        }
        self.options = self.options.clone().arrays(arrays);
        self.intake.schedule.layout.clone_from(&self.options.layout);
        Ok(())
    }

    /// Writes all that `reader` gives, and returns how many bytes that is. It saves the copy that
    /// [`io::copy`] would make.
    ///
    /// # Errors
    /// Those of `reader`, and as [`finish`](Self::finish).
    pub fn copy_from(&mut self, mut reader: impl Read) -> io::Result<u64> {
        let mut total = 0;
        loop {
            let room = self.make_room()?;
            let read = self.open.read(&mut reader, room)?;
            total += read as u64;
            if read < room {
                return Ok(total);
            }
        }
    }

    /// As [`copy_from`](Self::copy_from), but faster on several threads: each reads, compresses and
    /// writes segments of its own.
    ///
    /// # Errors
    /// The same, and they are final. A read that another thread has begun is waited for.
    #[doc(hidden)]
    pub fn relay_from(&mut self, reader: impl Read + Send) -> io::Result<u64>
    where
        W: Send,
    {
        Ok(self.relay(reader, false)?)
    }

    /// Writes all that `reader` gives, and [finishes](Self::finish). On several threads this is the fastest
    /// way: each reads, compresses and writes segments of its own.
    ///
    /// # Errors
    /// As [`copy_from`](Self::copy_from). A read that another thread has begun is waited for.
    pub fn finish_with(mut self, reader: impl Read + Send) -> io::Result<W>
    where
        W: Send,
    {
        self.relay(reader, true)?;
        self.finish()
    }

    /// Unless `reader` `is_last`, the slot that it leaves unfilled stays open.
    fn relay(&mut self, reader: impl Read + Send, is_last: bool) -> Result<u64, Error>
    where
        W: Send,
    {
        self.check()?;
        self.write_until(0)?;
        let Self { options, intake, open, spare, sink, failure, .. } = self;
        let (mut begun, mut has_ended, mut total) = (Some(std::mem::take(open)), false, 0);
        let turns = &Turns::default();
        let mut reader = turns.watching(reader);
        *failure = Some(Error::Abandoned);
        relay_in(
            turns,
            first(spare, thread_count(options.threads)),
            |slot| {
                if has_ended {
                    return Ok(false);
                }
                match begun.take() {
                    Some(begun) => *slot = begun,
                    None => slot.clear(),
                }
                while !has_ended && let room @ 1.. = intake.room(slot) {
                    let read = slot.read(&mut reader, room).map_err(Error::Io)?;
                    (has_ended, total) = (read < room, total + read as u64);
                }
                if has_ended && !is_last {
                    std::mem::swap(slot, open);
                    return Ok(false);
                }
                Ok(intake.close(slot))
            },
            |slot| slot.encode(options),
            |slot| sink.write(slot),
        )?;
        *failure = None;
        Ok(total)
    }

    /// Ends the frame, flushes the underlying writer and returns it.
    ///
    /// # Errors
    /// Those of the underlying writer, and of [`Encoder::compress`](crate::Encoder::compress).
    pub fn finish(mut self) -> io::Result<W> {
        self.submit(0)?;
        let Sink { mut inner, mut staged, framer } = self.sink;
        framer.finish(&mut staged);
        inner.write_all(&staged)?;
        inner.flush()?;
        Ok(inner)
    }

    fn check(&mut self) -> Result<(), Error> {
        self.failure
            .as_mut()
            .map_or(Ok(()), |error| Err(std::mem::replace(error, Error::Abandoned)))
    }

    /// The slots that may be in the pool's hands while the caller fills another.
    fn depth(&self) -> usize {
        Some(thread_count(self.options.threads)).filter(|&threads| threads > 1).unwrap_or(0)
    }

    /// Passes the open slot on if it is full, and returns how much more input the open one takes.
    fn make_room(&mut self) -> io::Result<usize> {
        self.check()?;
        if self.intake.room(&mut self.open) == 0 {
            self.submit(self.depth())?;
        }
        Ok(self.intake.room(&mut self.open))
    }

    /// Passes the open slot on, and writes until at most `pending` slots remain to be written.
    fn submit(&mut self, pending: usize) -> Result<(), Error> {
        self.check()?;
        if self.intake.close(&mut self.open) {
            let (slot, options) = (std::mem::take(&mut self.open), self.options.clone());
            let threads = self.backlog.len().max(pending) + 1;
            self.backlog.push(EncodeJob { slot, options, result: Ok(()) }, threads);
            self.write_until(pending)?;
            self.open = self.spare.pop().unwrap_or_default();
            self.open.clear();
        }
        self.write_until(pending)
    }

    fn write_until(&mut self, pending: usize) -> Result<(), Error> {
        self.failure = Some(Error::Abandoned);
        while self.backlog.len() > pending
            && let Some(EncodeJob { slot, result, .. }) = self.backlog.pop()
        {
            result?;
            self.sink.write(&slot)?;
            self.spare.push(slot);
        }
        self.failure = None;
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = self.make_room()?;
        self.open.read(bytes, room)
    }

    /// Ends the segment early, so that a reader can have all the whole symbols written so far.
    fn flush(&mut self) -> io::Result<()> {
        let partial = self.open.split_off_partial(self.intake.schedule.width(self.intake.position));
        self.submit(0)?;
        self.open.read(&partial[..], partial.len())?;
        self.sink.write_staged().inspect_err(|_| self.failure = Some(Error::Abandoned))?;
        self.sink.inner.flush()
    }
}

#[derive(Debug)]
struct EncodeJob {
    slot: InputSlot,
    options: EncodeOptions,
    result: Result<(), Error>,
}

impl Job for EncodeJob {
    fn run(&mut self) {
        self.result = self.slot.encode(&self.options);
    }
}

#[derive(Debug)]
struct Sink<W> {
    inner: W,
    staged: Vec<u8>,
    framer: Framer,
}

impl<W: Write> Sink<W> {
    fn write(&mut self, slot: &InputSlot) -> Result<(), Error> {
        for (directory, body) in slot.encoder.segments() {
            self.framer.push(directory);
            self.staged.extend_from_slice(directory.bytes());
            if body.len() < LARGE_WRITE {
                self.staged.extend_from_slice(body);
            } else {
                self.write_staged().and_then(|()| self.inner.write_all(body)).map_err(Error::Io)?;
            }
        }
        self.write_staged().map_err(Error::Io)
    }

    fn write_staged(&mut self) -> io::Result<()> {
        self.inner.write_all(&self.staged)?;
        self.staged.clear();
        Ok(())
    }
}
