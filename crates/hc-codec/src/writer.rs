//! Compressing a stream in one pass.

use std::io::{self, Read, Write};

use crate::{EncodeOptions, Encoder, Error};

/// Compresses what is written to it into one frame, in memory that does not grow with the stream.
///
/// The frame is the one that [`Encoder::compress`] makes of the same bytes, unless it is flushed.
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
    inner: W,
    encoder: Encoder,
    input: Vec<u8>,
    output: Vec<u8>,
    /// What the next call reports, once something has failed.
    failure: Option<Error>,
}

impl<W: Write> Writer<W> {
    /// Starts a frame. `inner` gets large writes, and needs no buffer.
    pub fn new(inner: W, options: EncodeOptions) -> Self {
        let (symbols, mut output) = (options.symbols, Vec::new());
        let mut encoder = Encoder::new(options);
        let failure = encoder.begin(symbols, &mut output).err();
        Self { inner, encoder, input: Vec::new(), output, failure }
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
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
            self.input.reserve_exact(room);
            let read = reader.by_ref().take(room as u64).read_to_end(&mut self.input)?;
            total += read as u64;
            if read < room {
                return Ok(total);
            }
        }
    }

    /// Ends the frame, flushes the underlying writer and returns it.
    ///
    /// # Errors
    /// Those of the underlying writer, and of [`Encoder::compress`].
    pub fn finish(mut self) -> io::Result<W> {
        self.emit(self.input.len(), true)?;
        self.encoder.end(&mut self.output);
        self.inner.write_all(&self.output)?;
        self.inner.flush()?;
        Ok(self.inner)
    }

    fn check(&mut self) -> Result<(), Error> {
        self.failure
            .as_mut()
            .map_or(Ok(()), |error| Err(std::mem::replace(error, Error::Abandoned)))
    }

    /// Writes a batch if one is full, and returns how much more input the next one takes.
    fn make_room(&mut self) -> io::Result<usize> {
        self.check()?;
        if self.input.len() >= self.encoder.batch_length() {
            self.emit(self.input.len(), false)?;
        }
        Ok(self.encoder.batch_length() - self.input.len())
    }

    /// Compresses and writes the first `length` of the input, as [`Encoder::push`] does.
    fn emit(&mut self, length: usize, is_last: bool) -> io::Result<()> {
        self.check()?;
        self.failure = Some(Error::Abandoned);
        let done = self.encoder.push(&self.input[..length], is_last, &mut self.output)?;
        self.input.drain(..done);
        self.inner.write_all(&self.output)?;
        self.output.clear();
        self.failure = None;
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(self.make_room()?);
        self.input.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    /// Ends the segment early, so that a reader can have all the whole symbols written so far.
    fn flush(&mut self) -> io::Result<()> {
        self.emit(self.input.len() - self.input.len() % self.encoder.width(), true)?;
        self.inner.flush()
    }
}
