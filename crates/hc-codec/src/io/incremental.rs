//! Decompressing input that is handed over as it arrives.

use crate::format::{Directory, Input, Parser, Step};
use crate::segment::SegmentDecoder;
use crate::{DecodeOptions, Error};

/// Decompresses a stream without reading it, for callers that cannot wait as a [`Reader`](crate::Reader)
/// does. It works on one thread, and holds one segment of output.
///
/// ```
/// use hc_codec::{DecodeOptions, IncrementalDecoder};
///
/// let mut decoder = IncrementalDecoder::new(DecodeOptions::new());
/// let (mut pending, mut text) = (Vec::new(), Vec::new());
/// for piece in hc_codec::compress(b"a few bytes at a time").chunks(5) {
///     pending.extend_from_slice(piece);
///     let mut rest = &pending[..];
///     while let Some(segment) = decoder.next_segment(&mut rest)? {
///         text.extend_from_slice(segment);
///     }
///     pending.drain(..pending.len() - rest.len());
/// }
/// decoder.finish(&pending)?;
/// assert_eq!(text, b"a few bytes at a time");
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct IncrementalDecoder {
    options: DecodeOptions,
    parser: Parser,
    /// The input that has been taken.
    offset: u64,
    directory: Directory,
    /// Whether the body of `directory` comes next.
    is_announced: bool,
    segments: SegmentDecoder,
    out: Vec<u8>,
}

impl IncrementalDecoder {
    /// A decoder that has allocated nothing yet.
    pub fn new(options: DecodeOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Takes the next segment from the front of `input`, and returns its original bytes, all checked.
    /// `None` asks for more input, to follow what is left of this. That is at most 32 MiB.
    ///
    /// # Errors
    /// Damage, and a shared table or a base that is missing or does not fit. The faulty part is not
    /// taken, so another call fails alike.
    pub fn next_segment(&mut self, input: &mut &[u8]) -> Result<Option<&[u8]>, Error> {
        while !self.is_announced {
            if input.is_empty() {
                return Ok(None);
            }
            let mut rest = Input { reader: *input, offset: self.offset };
            match self.parser.step(&mut rest, &mut self.directory) {
                Err(Error::Truncated) => return Ok(None),
                step => self.is_announced = matches!(step?, Step::Segment),
            }
            (*input, self.offset) = (rest.reader, rest.offset);
        }
        let Some((body, rest)) = input.split_at_checked(self.directory.body_size()) else {
            return Ok(None);
        };
        if self.out.len() < self.directory.length() {
            self.out.resize(self.directory.length(), 0);
        }
        let out = &mut self.out[..self.directory.length()];
        self.segments.decode(&self.options, &self.directory, body, out)?;
        (*input, self.is_announced) = (rest, false);
        self.offset += body.len() as u64;
        Ok(Some(out))
    }

    /// Ends the input, of which [`Self::next_segment`] has left `rest`. The decoder is then ready for
    /// another, whatever this returns, and keeps its buffers.
    ///
    /// # Errors
    /// [`Error::Truncated`] unless the input ends with a frame, and [`Error::NotAFrame`] if it is empty.
    pub fn finish(&mut self, rest: &[u8]) -> Result<(), Error> {
        let (offset, is_open) = (self.offset, self.parser.header.is_some());
        self.parser.reset();
        (self.offset, self.is_announced) = (0, false);
        match offset {
            _ if is_open || !rest.is_empty() => Err(Error::Truncated),
            0 => Err(Error::NotAFrame),
            _ => Ok(()),
        }
    }
}
