//! Compressing slices, with buffers that last from one call to the next.

use crate::dtype::to_bytes;
use crate::frame::{Framer, Header};
use crate::kinds::Kind;
use crate::pipeline::{first, relay, thread_count};
use crate::schedule::{Part, Schedule};
use crate::segment::SegmentEncoder;
use crate::{Element, EncodeOptions, Error};

/// Compresses one input after another. Once its buffers have grown, it allocates nothing.
///
/// ```
/// use hc_codec::{EncodeOptions, Encoder};
///
/// let mut encoder = Encoder::new(EncodeOptions::new().checksums(false));
/// let mut frame = Vec::new();
/// for page in [[3_u32; 4096], [5; 4096]] {
///     frame.clear();
///     encoder.compress(&page, &mut frame)?;
///     assert!(frame.len() < 50);
/// }
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Encoder {
    options: EncodeOptions,
    slots: Vec<Slot>,
    schedule: Schedule,
    parts: Vec<Part>,
    framer: Framer,
    /// What precedes or follows the segments.
    framing: Vec<u8>,
}

/// A part of the input, where it starts, and its segments.
#[derive(Debug, Default)]
struct Slot {
    part: Part,
    start: usize,
    encoder: SegmentEncoder,
}

impl Encoder {
    /// An encoder that has allocated nothing yet.
    pub fn new(options: EncodeOptions) -> Self {
        Self { options, ..Self::default() }
    }

    /// Appends a frame of `symbols` to `out`: at most [`EncodeOptions::bound`] bytes.
    ///
    /// Takes linear time, but for sorting the distinct words, or symbols that are far apart.
    ///
    /// # Errors
    /// Those of reading a base. With a shared table: [`Error::UnknownSymbol`], [`Error::SymbolTooWide`],
    /// [`Error::WordsWithSharedTable`] and [`Error::NumbersWithSharedTable`]. Then `out` is as it was.
    pub fn compress<S: Element>(&mut self, symbols: &[S], out: &mut Vec<u8>) -> Result<(), Error> {
        let start = out.len();
        let result = self.write(symbols, |bytes| out.extend_from_slice(bytes));
        result.inspect_err(|_| out.truncate(start))
    }

    /// Writes a frame of `symbols` to the front of `out`, and returns its size.
    /// [`EncodeOptions::bound`] bytes are always enough.
    ///
    /// # Errors
    /// As [`Self::compress`], and [`Error::OutputTooLarge`]. Then `out` holds nothing of use.
    pub fn compress_into<S: Element>(
        &mut self,
        symbols: &[S],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let mut size = 0;
        self.write(symbols, |bytes| {
            if let Some(out) = out.get_mut(size..size + bytes.len()) {
                out.copy_from_slice(bytes);
            }
            size += bytes.len();
        })?;
        if size > out.len() {
            return Err(Error::OutputTooLarge { needed: size as u64, room: out.len() as u64 });
        }
        Ok(size)
    }

    fn write<S: Element>(
        &mut self,
        symbols: &[S],
        mut out: impl FnMut(&[u8]) + Send,
    ) -> Result<(), Error> {
        let description = self.schedule.start(&self.options, S::DTYPE)?;
        self.framing.clear();
        self.framer.start(Header::of(&self.options), description.as_deref(), &mut self.framing);
        out(&self.framing);
        self.write_segments(&to_bytes(symbols), &mut out)?;
        self.framing.clear();
        self.framer.finish(&mut self.framing);
        out(&self.framing);
        Ok(())
    }

    fn write_segments(
        &mut self,
        bytes: &[u8],
        out: &mut (dyn FnMut(&[u8]) + Send),
    ) -> Result<(), Error> {
        let Self { options, slots, schedule, parts, framer, .. } = self;
        let threads = match bytes.len().div_ceil(Kind::U8.segment_length) {
            ..=1 => 1,
            most => thread_count(options.threads).min(most),
        };
        let mut taken = 0;
        parts.clear();
        relay(
            first(slots, threads),
            |slot| {
                if taken >= bytes.len() {
                    return Ok(false);
                }
                if parts.is_empty() {
                    schedule.plan(taken as u64, &bytes[taken..], parts);
                    parts.reverse();
                }
                (slot.part, slot.start) = (parts.pop().unwrap_or_default(), taken);
                taken += slot.part.length;
                Ok(true)
            },
            |Slot { part, start, encoder }| {
                encoder.encode(options, *start as u64, &[*part], &bytes[*start..])
            },
            |slot| {
                for (directory, body) in slot.encoder.segments() {
                    framer.push(directory);
                    out(directory.bytes());
                    out(body);
                }
                Ok(())
            },
        )
    }
}
