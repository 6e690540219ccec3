//! Our coders behind the same interface as their peers.

use anyhow::{Result, ensure};
use hc_codec::{
    DecodeOptions, Decoder, Element, EncodeOptions, Encoder, FrameInfo, Kernel, inspect,
};
use hc_core::{BitOrder, BitReader, BitWriter, Decode, Encode, Padding, Symbol};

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
        let encoding = EncodeOptions::new().kernel(kernel).checksums(false);
        Self::of(adjust(encoding), DecodeOptions::new().kernel(kernel))
    }

    /// With just these options.
    pub fn of(encoding: EncodeOptions, decoding: DecodeOptions) -> Self {
        Self {
            encoder: Encoder::new(encoding),
            decoder: Decoder::new(decoding),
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

    /// What the frames that were encoded last hold.
    ///
    /// # Errors
    ///
    /// If they are malformed.
    pub fn frames(&self) -> Result<Vec<FrameInfo>> {
        Ok(inspect(&self.frames[..])?)
    }
}

impl<S: Element> Codec<S> for Hc {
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

/// A serial stream of codewords, from tables that were built before. Its size leaves them out.
#[derive(Debug)]
pub struct Serial<E, D> {
    encoder: E,
    decoder: D,
    order: BitOrder,
    stream: Vec<u8>,
}

impl<E, D> Serial<E, D> {
    /// With bits that fill a byte from its high end.
    pub fn new(encoder: E, decoder: D) -> Self {
        Self { encoder, decoder, order: BitOrder::MsbFirst, stream: Vec::new() }
    }

    /// With another order of bits.
    #[must_use]
    pub fn in_order(self, order: BitOrder) -> Self {
        Self { order, ..self }
    }
}

impl<S: Symbol, E: Encode, D: Decode> Codec<S> for Serial<E, D> {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        let mut writer = BitWriter::with_buffer(self.order, std::mem::take(&mut self.stream));
        self.encoder.encode(symbols, &mut writer)?;
        self.stream = writer.finish(Padding::Zeros);
        Ok(self.stream.len())
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        Ok(self.decoder.decode_into(&mut BitReader::new(&self.stream, self.order), symbols)?)
    }
}
