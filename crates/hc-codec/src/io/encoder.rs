//! Compressing slices, with buffers that last from one call to the next.

use super::MIN_SHARED;
use crate::format::Framer;
use crate::io::pipeline::{first, relay, thread_count};
use crate::plan::{Portion, Schedule};
use crate::segment::SegmentEncoder;
use crate::types::to_bytes;
use crate::{Element, EncodeOptions, Error};

/// Compresses one input after another. Once its buffers have grown, it allocates nothing, unless inputs
/// of several MiB need different kinds in turn: it keeps the large buffers of only one.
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
    workers: Vec<Worker>,
    schedule: Schedule,
    portions: Vec<Portion>,
    framer: Framer,
    /// What precedes or follows the segments.
    framing: Vec<u8>,
}

/// A portion of the input, where it starts, and its segments.
#[derive(Debug, Default)]
struct Worker {
    portion: Portion,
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
        self.framer.start(self.options.header(), description.as_deref(), &mut self.framing);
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
        let Self { options, workers, schedule, portions, framer, .. } = self;
        let threads = match bytes.len().div_ceil(MIN_SHARED) {
            ..=1 => 1,
            most => thread_count(options.threads).min(most),
        };
        let mut taken = 0;
        portions.clear();
        relay(
            first(workers, threads),
            |worker| {
                if taken >= bytes.len() {
                    return Ok(false);
                }
                if portions.is_empty() {
                    schedule.plan(taken as u64, &bytes[taken..], portions);
                    portions.reverse();
                }
                (worker.portion, worker.start) = (portions.pop().unwrap_or_default(), taken);
                taken += worker.portion.length;
                Ok(true)
            },
            |Worker { portion, start, encoder }| {
                encoder.encode(
                    options,
                    *start as u64,
                    std::slice::from_ref(portion),
                    &bytes[*start..],
                )
            },
            |worker| {
                for (directory, body) in worker.encoder.segments() {
                    framer.push(directory);
                    out(directory.bytes());
                    out(body);
                }
                Ok(())
            },
        )
    }
}
