//! Compressing a stream in one pass.

use std::io::{self, Write};

use crate::symbols::Kind;
use crate::{EncodeOptions, Encoder, Error};

/// The input that is gathered before the kind of its symbols is settled.
const LOOKAHEAD: usize = 1 << 20;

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
    kind: Option<Kind>,
    input: Vec<u8>,
    output: Vec<u8>,
    failed: bool,
}

impl<W: Write> Writer<W> {
    /// Starts a frame. `inner` gets large writes, and needs no buffer.
    pub fn new(inner: W, options: EncodeOptions) -> Self {
        let (mut encoder, mut output) = (Encoder::new(options), Vec::new());
        encoder.begin(&mut output);
        Self { inner, encoder, kind: None, input: Vec::new(), output, failed: false }
    }

    /// The underlying writer.
    pub fn get_ref(&self) -> &W {
        &self.inner
    }

    /// Ends the frame, flushes the underlying writer and returns it.
    ///
    /// # Errors
    /// Those of the underlying writer, and of [`Encoder::compress`].
    pub fn finish(mut self) -> io::Result<W> {
        self.emit(self.input.len())?;
        self.encoder.end(&mut self.output);
        self.inner.write_all(&self.output)?;
        self.inner.flush()?;
        Ok(self.inner)
    }

    fn kind(&mut self) -> Kind {
        *self.kind.get_or_insert_with(|| self.encoder.kind_for(&self.input))
    }

    /// The input that keeps every thread busy.
    fn batch_length(&self) -> usize {
        self.kind.map_or(LOOKAHEAD, |kind| self.encoder.threads() * kind.segment_length())
    }

    /// Compresses and writes the first `length` of the input.
    fn emit(&mut self, length: usize) -> io::Result<()> {
        if std::mem::replace(&mut self.failed, true) {
            return Err(Error::Abandoned.into());
        }
        if length > 0 {
            let kind = self.kind();
            self.encoder.push(kind, &self.input[..length], &mut self.output)?;
            self.input.drain(..length);
        }
        self.inner.write_all(&self.output)?;
        self.output.clear();
        self.failed = false;
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.failed {
            return Err(Error::Abandoned.into());
        }
        if self.input.len() >= self.batch_length() {
            let segment_length = self.kind().segment_length();
            if self.input.len() >= self.batch_length() {
                self.emit(self.input.len() - self.input.len() % segment_length)?;
            }
        }
        let taken = bytes.len().min(self.batch_length() - self.input.len());
        self.input.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    /// Ends the segment early, so that a reader can have all the whole symbols written so far.
    fn flush(&mut self) -> io::Result<()> {
        let partial_symbol =
            if self.input.is_empty() { 0 } else { self.input.len() % self.kind().width() };
        self.emit(self.input.len() - partial_symbol)?;
        self.inner.flush()
    }
}
