//! `hc-codec` behind the same interface as its peers.

use anyhow::{Result, ensure};
use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, Kernel, Symbol};

use crate::Codec;

/// An encoder and a decoder of ours, on one kernel. Their sizes are those of whole frames.
#[derive(Debug)]
pub struct Hc {
    encoder: Encoder,
    decoder: Decoder,
    frame_length: usize,
    frames: Vec<u8>,
    frame_ends: Vec<usize>,
}

impl Hc {
    /// The default options, but with checksums off, as the peers have none.
    pub fn new(kernel: Kernel) -> Self {
        Self::with(kernel, |options| options)
    }

    /// As [`new`](Self::new), with the encoder's options changed by `adjust`.
    pub fn with(kernel: Kernel, adjust: impl FnOnce(EncodeOptions) -> EncodeOptions) -> Self {
        Self {
            encoder: Encoder::new(adjust(EncodeOptions::new().kernel(kernel).checksums(false))),
            decoder: Decoder::new(DecodeOptions::new().kernel(kernel)),
            frame_length: usize::MAX,
            frames: Vec::new(),
            frame_ends: Vec::new(),
        }
    }

    /// As [`new`](Self::new), with this many threads both ways.
    pub fn on_threads(kernel: Kernel, threads: usize) -> Self {
        let decoder = Decoder::new(DecodeOptions::new().kernel(kernel).threads(threads));
        Self { decoder, ..Self::with(kernel, |options| options.threads(threads)) }
    }

    /// Compresses every `length` symbols as an input of their own.
    #[must_use]
    pub fn in_frames_of(self, length: usize) -> Self {
        Self { frame_length: length, ..self }
    }
}

impl<S: Symbol> Codec<S> for Hc {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        self.frames.clear();
        self.frame_ends.clear();
        for input in symbols.chunks(self.frame_length) {
            self.encoder.compress(input, &mut self.frames)?;
            self.frame_ends.push(self.frames.len());
        }
        Ok(self.frames.len())
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        let outputs = symbols.chunks_mut(self.frame_length);
        ensure!(outputs.len() == self.frame_ends.len(), "the input had another length");
        let mut start = 0;
        for (output, &end) in outputs.zip(&self.frame_ends) {
            let length = self.decoder.decompress_into(&self.frames[start..end], output)?;
            ensure!(length == output.len(), "a frame holds only {length} symbols");
            start = end;
        }
        Ok(())
    }
}
