//! Runs the block codec over one input after another.
//!
//! A small file goes through a coder that lasts from file to file, since setting up a large
//! codebook takes far longer than coding the file. Anything else is streamed.

use std::io::{self, BufRead, Read, Write};

use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, Error, Reader};
use hc_tensor::{Base, Layout, Summary, Writer};

use super::shortcut::Crew;
use crate::files::Input;

pub(super) const SMALL_BYTES: u64 = 1 << 20;
/// A small file that holds more than this is streamed after all.
const SMALL_OUTPUT_BYTES: u64 = 16 * SMALL_BYTES;

/// Gives the product of a whole small file, unless there is more to do or to say.
pub(super) type Coder = Box<dyn FnMut(&[u8]) -> Option<Vec<u8>>>;

#[derive(Debug)]
pub(super) struct Compressor {
    options: EncodeOptions,
    heeds_headers: bool,
    base: Option<Base>,
    encoder: Encoder,
}

impl Compressor {
    pub(super) fn new(options: EncodeOptions, heeds_headers: bool, threads: usize) -> Self {
        let options = options.threads(threads);
        Self { encoder: Encoder::new(options.clone()), options, heeds_headers, base: None }
    }

    pub(super) fn against(&self, base: Base) -> Self {
        let options = self.options.clone().shared_base(base.shared());
        Self { encoder: Encoder::new(options.clone()), options, base: Some(base), ..*self }
    }

    pub(super) fn crew(&self, threads: usize) -> Crew {
        let options = self.options.clone().threads(1);
        let new_coder = move || -> Coder {
            let mut encoder = Encoder::new(options.clone());
            Box::new(move |bytes| frame_if_plain(&mut encoder, bytes).ok()?)
        };
        Crew { threads, new_coder: Box::new(new_coder) }
    }

    /// Writes one frame of `input`, whose bytes come through `reader`.
    pub(super) fn copy(
        &mut self,
        input: &Input,
        mut reader: impl Read + Send,
        output: &mut (impl Write + Send),
    ) -> Result<Summary, Error> {
        let (start, is_whole) = read_if_small(input, &mut reader)?;
        if is_whole && let Some(frame) = frame_if_plain(&mut self.encoder, &start)? {
            output.write_all(&frame)?;
            return Ok(Summary::default());
        }
        let mut writer = Writer::new(output, self.options.clone(), self.base.as_ref());
        if !self.heeds_headers {
            writer.ignore_headers();
        }
        // What is whole stays so, even if the file grows now.
        let all = start.as_slice().chain(reader.take(if is_whole { 0 } else { u64::MAX }));
        Ok(writer.finish_with_summary(all)?.1)
    }
}

/// The frame of a whole `file`, unless it has a header to heed.
fn frame_if_plain(encoder: &mut Encoder, file: &[u8]) -> Result<Option<Vec<u8>>, Error> {
    if Layout::scan(file).is_ok() {
        return Ok(None);
    }
    let mut frame = Vec::with_capacity(file.len());
    encoder.compress(file, &mut frame).map(|()| Some(frame))
}

/// The note on a zip that holds `count` members compressed, if it has any.
pub(super) fn compressed_members(count: usize) -> Option<String> {
    let members = if count == 1 { "member is" } else { "members are" };
    (count > 0).then(|| {
        format!(
            "{count} {members} compressed already, and not looked into; an uncompressed archive \
             (np.savez, zip -0) would come out smaller"
        )
    })
}

#[derive(Debug)]
pub(super) struct Decompressor {
    options: DecodeOptions,
    threads: usize,
    decoder: Decoder,
}

impl Decompressor {
    pub(super) fn new(options: DecodeOptions, threads: usize) -> Self {
        Self { decoder: small_decoder(&options, 1), options: options.threads(threads), threads }
    }

    pub(super) fn options(&self) -> DecodeOptions {
        self.options.clone()
    }

    pub(super) fn crew(&self) -> Crew {
        let (options, threads) = (self.options(), self.threads);
        let new_coder = move || -> Coder {
            let mut decoder = small_decoder(&options, threads);
            Box::new(move |frames| decoder.decompress(frames).ok())
        };
        Crew { threads, new_coder: Box::new(new_coder) }
    }

    /// Writes the original of `input`, whose bytes come through `reader`, and returns its length.
    pub(super) fn copy(
        &mut self,
        input: &Input,
        mut reader: impl Read + Send,
        output: &mut (impl Write + Send),
    ) -> Result<u64, Error> {
        let (start, is_whole) = read_if_small(input, &mut reader)?;
        // The stream meets any damage again, after it has saved what comes before.
        if is_whole && let Ok(original) = self.decoder.decompress::<u8>(&start) {
            output.write_all(&original)?;
            return Ok(original.len() as u64);
        }
        // A crafted file can fill the buffers of both, so they are not held at once.
        self.decoder = small_decoder(&self.options, 1);
        Ok(Reader::new(start.as_slice().chain(reader), self.options()).copy_to(output)?)
    }
}

/// One of `count`. Each has one thread and a share of the limit, so that a crafted file's memory is
/// not multiplied.
fn small_decoder(options: &DecodeOptions, count: usize) -> Decoder {
    Decoder::new(options.clone().threads(1).max_output(SMALL_OUTPUT_BYTES / count as u64))
}

/// The bytes that were taken from `reader`, and whether they are all: a file may belie its size.
pub(super) fn read_if_small(input: &Input, reader: impl Read) -> io::Result<(Vec<u8>, bool)> {
    let Some(size @ ..SMALL_BYTES) = input.size() else { return Ok((Vec::new(), false)) };
    let mut bytes = Vec::with_capacity(size as usize);
    let length = reader.take(SMALL_BYTES).read_to_end(&mut bytes)?;
    Ok((bytes, (length as u64) < SMALL_BYTES))
}

/// `io::copy` straight from the reader's own buffer. Returns the number of bytes.
pub(super) fn pump(mut from: impl BufRead, to: &mut dyn Write) -> io::Result<u64> {
    let mut total = 0;
    loop {
        let bytes = match from.fill_buf() {
            Ok([]) => return Ok(total),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            bytes => bytes?,
        };
        to.write_all(bytes)?;
        let length = bytes.len();
        from.consume(length);
        total += length as u64;
    }
}
