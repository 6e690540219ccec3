//! Decompressing slices, with buffers that last from one call to the next.

use hc_block::raw::ask_for_huge_pages;

use super::MIN_SHARED;
use crate::format::{Directory, Input, Kind, Parser};
use crate::io::pipeline::{first, relay_with, thread_count};
use crate::segment::SegmentDecoder;
use crate::types::swap_if_big_endian;
use crate::{DecodeOptions, Element, Error};

/// Output of this size has pages of its own, and leaves the caches before it is read.
const LARGE_OUTPUT: usize = 64 << 20;

/// Decompresses one input after another. Once its buffers have grown, it allocates nothing.
///
/// An input is one frame or several in a row. It stands for bytes, and can be read as any
/// little-endian type whose size divides their number.
///
/// ```
/// let frame = hc_codec::compress(&[300_u16, 7, 7]);
///
/// let mut page = [0_u16; 4096];
/// let len = hc_codec::Decoder::default().decompress_into(&frame, &mut page)?;
/// assert_eq!(page[..len], [300, 7, 7]);
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct Decoder {
    options: DecodeOptions,
    parser: Parser,
    workers: Vec<Worker>,
}

#[derive(Debug, Default)]
struct Worker {
    directory: Directory,
    segments: SegmentDecoder,
}

impl Decoder {
    /// A decoder that has allocated nothing yet.
    pub fn new(options: DecodeOptions) -> Self {
        Self { options, parser: Parser::default(), workers: Vec::new() }
    }

    /// The symbols of `frames`, in linear time. The frames' structure is checked before the result
    /// is allocated.
    ///
    /// # Errors
    /// As [`Self::decompress_into`], where the room is [`DecodeOptions::max_output`].
    pub fn decompress<S: Element>(&mut self, frames: &[u8]) -> Result<Vec<S>, Error> {
        let directory = &mut first(&mut self.workers, 1)[0].directory;
        let needed = measure(&mut self.parser, directory, frames)?;
        if needed > self.options.max_output {
            return Err(Error::OutputTooLarge { needed, room: self.options.max_output });
        }
        let len = usize::try_from(needed.div_ceil(size_of::<S>() as u64)).unwrap_or(usize::MAX);
        let mut symbols =
            bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory { needed })?;
        if needed >= LARGE_OUTPUT as u64 {
            ask_for_huge_pages(bytemuck::cast_slice_mut(&mut symbols));
        }
        // A fresh page is in the cache, since the system has just cleared it.
        self.fill(frames, &mut symbols, false)?;
        Ok(symbols)
    }

    /// Writes the symbols of `frames` to the front of `out`, in linear time, and returns how many.
    ///
    /// # Errors
    /// The first damage in `frames`; a length that `S` does not divide; too small an `out`; a shared
    /// table or a base that is missing or does not fit. Then `out` holds nothing of use.
    pub fn decompress_into<S: Element>(
        &mut self,
        frames: &[u8],
        out: &mut [S],
    ) -> Result<usize, Error> {
        // `out` may be far larger than is needed, but few frames shrink their input 32 times.
        let expected = size_of_val(out).min(frames.len().saturating_mul(32));
        self.fill(frames, out, expected >= LARGE_OUTPUT)
    }

    /// Hands `visit` the original bytes of `frames` a block at a time, while each is in the cache. It
    /// works on one thread, in linear time. `buffer` grows to a block, or to a segment with repeats.
    ///
    /// ```
    /// let (frame, mut text) = (hc_codec::compress(b"block by block"), Vec::new());
    /// let mut decoder = hc_codec::Decoder::default();
    /// decoder.for_each_block(&frame, &mut Vec::new(), |block| text.extend_from_slice(block))?;
    /// assert_eq!(text, b"block by block");
    /// # Ok::<(), hc_codec::Error>(())
    /// ```
    ///
    /// # Errors
    /// The first damage in `frames`, and a shared table or a base that is missing or does not fit. The
    /// blocks before it have been visited.
    #[doc(hidden)]
    pub fn for_each_block(
        &mut self,
        frames: &[u8],
        buffer: &mut Vec<u8>,
        mut visit: impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        let Worker { directory, segments } = &mut first(&mut self.workers, 1)[0];
        let mut input = Input::new(frames);
        self.parser.reset();
        segments.set_output_far(false);
        while self.parser.next_segment(&mut input, directory)? {
            let body = input.borrow(directory.body_size())?;
            segments.for_each_block(&self.options, directory, (body, buffer), &mut visit)?;
        }
        Ok(())
    }

    /// `is_far` lets the output be written past the caches.
    fn fill<S: Element>(
        &mut self,
        frames: &[u8],
        out: &mut [S],
        is_far: bool,
    ) -> Result<usize, Error> {
        let out: &mut [u8] = bytemuck::cast_slice_mut(out);
        let length = self.fill_bytes(frames, out, is_far)?;
        if !length.is_multiple_of(size_of::<S>()) {
            let length = length as u64;
            return Err(match Kind::plain(S::DTYPE).filter(|kind| kind.width == size_of::<S>()) {
                Some(kind) => Error::PartialSymbol { length, requested: kind.symbols },
                None => Error::PartialElement { length, size: size_of::<S>() },
            });
        }
        swap_if_big_endian::<S>(&mut out[..length]);
        Ok(length / size_of::<S>())
    }

    fn fill_bytes(
        &mut self,
        frames: &[u8],
        mut out: &mut [u8],
        is_far: bool,
    ) -> Result<usize, Error> {
        let Self { options, parser, workers } = self;
        let is_large = out.len() > MIN_SHARED;
        let workers = first(workers, if is_large { thread_count(options.threads) } else { 1 });
        let (mut input, room, mut length) = (Input::new(frames), out.len() as u64, 0);
        parser.reset();
        relay_with(
            workers,
            |Worker { directory, .. }| {
                if !parser.next_segment(&mut input, directory)? {
                    return Ok(None);
                }
                let body = input.borrow(directory.body_size())?;
                length += directory.length();
                let out = out.split_off_mut(..directory.length());
                Ok(Some((body, out.ok_or(Error::OutputTooLarge { needed: length as u64, room })?)))
            },
            |Worker { directory, segments }, (body, out)| {
                segments.set_output_far(is_far);
                segments.decode(options, directory, body, out)
            },
        )?;
        Ok(length)
    }
}

/// The bytes that `frames` stand for. It checks their structure, and decodes no block.
///
/// ```
/// assert_eq!(hc_codec::decompressed_length(&hc_codec::compress(&[7_u16; 500]))?, 1000);
/// # Ok::<(), hc_codec::Error>(())
/// ```
///
/// # Errors
/// Any damage to the frames' headers, directories and ends.
pub fn decompressed_length(frames: &[u8]) -> Result<u64, Error> {
    measure(&mut Parser::default(), &mut Directory::default(), frames)
}

fn measure(parser: &mut Parser, directory: &mut Directory, frames: &[u8]) -> Result<u64, Error> {
    let (mut input, mut length) = (Input::new(frames), 0);
    parser.reset();
    while parser.next_segment(&mut input, directory)? {
        input.borrow(directory.body_size())?;
        length += directory.length() as u64;
    }
    Ok(length)
}
