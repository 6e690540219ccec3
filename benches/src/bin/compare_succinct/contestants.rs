//! Every coder behind one interface, and the race between them.

use std::mem::take;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use constriction::symbol::huffman::{DecoderHuffmanTree, EncoderHuffmanTree};
use constriction::symbol::{ReadBitStream, StackCoder};
use hc_benches::peers::MinimumRedundancy;
use hc_benches::{Codec, Timer, heap_use};
use hc_core::{BitOrder, BitReader, BitWriter, Code, Decode, Encode, Padding};

use crate::Text;

/// A coder whose tables are built, and which keeps the stream it wrote last.
trait Coder {
    /// Returns the bits written.
    fn encode(&mut self, symbols: &[u32]) -> Result<u64>;
    fn decode(&mut self, symbols: &mut [u32]) -> Result<()>;
}

pub(crate) struct Contestant {
    pub(crate) family: &'static str,
    pub(crate) name: &'static str,
    /// The label of its point in the chart, if it has a point.
    pub(crate) label: Option<&'static str>,
    /// The tables that decoding needs.
    pub(crate) decoder_bytes: usize,
    /// The tables that only encoding needs.
    pub(crate) encoder_bytes: usize,
    coder: Box<dyn Coder>,
}

/// What `build` returns, and all the bytes that it takes.
fn weighed<T>(build: impl FnOnce() -> Result<T>) -> Result<(T, usize)> {
    let (value, heap) = heap_use(build);
    Ok((value?, size_of::<T>() + heap.retained))
}

impl Contestant {
    /// One of our coders that works both ways.
    pub(crate) fn two_way<C: Encode + Decode + Clone + 'static>(
        family: &'static str,
        name: &'static str,
        build: impl FnOnce() -> Result<C>,
    ) -> Result<Self> {
        let (decoder, decoder_bytes) = weighed(build)?;
        let coder = Box::new(Ours { encoder: decoder.clone(), decoder, stream: Vec::new() });
        Ok(Self { family, name, label: Some(name), decoder_bytes, encoder_bytes: 0, coder })
    }

    /// One of our decoders, with the plain table that encodes for it.
    pub(crate) fn with_table<D: Decode + 'static>(
        family: &'static str,
        name: &'static str,
        code: &Code,
        build: impl FnOnce() -> Result<D>,
    ) -> Result<Self> {
        let (encoder, encoder_bytes) = weighed(|| Ok(code.clone()))?;
        let (decoder, decoder_bytes) = weighed(build)?;
        let coder = Box::new(Ours { encoder, decoder, stream: Vec::new() });
        Ok(Self { family, name, label: Some(name), decoder_bytes, encoder_bytes, coder })
    }

    pub(crate) fn labelled(self, label: Option<&'static str>) -> Self {
        Self { label, ..self }
    }

    pub(crate) fn minimum_redundancy(text: &Text) -> Result<Self> {
        let mut peer = MinimumRedundancy::default();
        peer.build(&text.symbols)?;
        let coding = peer.coding().ok_or_else(|| anyhow!("minimum_redundancy built no code"))?;
        Ok(Self {
            family: "peers",
            name: "minimum_redundancy",
            label: Some("minimum_redundancy"),
            decoder_bytes: size_of_val(&*coding.values)
                + size_of_val(&*coding.internal_nodes_count),
            encoder_bytes: text.weights.len() * size_of::<minimum_redundancy::Code>(),
            coder: Box::new(peer),
        })
    }

    pub(crate) fn constriction(text: &Text) -> Result<Self> {
        let weights = &text.weights;
        let (encoder, encoder_bytes) =
            weighed(|| Ok(EncoderHuffmanTree::from_probabilities::<u64, _>(weights)))?;
        let (decoder, decoder_bytes) =
            weighed(|| Ok(DecoderHuffmanTree::from_probabilities::<u64, _>(weights)))?;
        let coder = Box::new(Constriction { encoder, decoder, stack: StackCoder::new() });
        Ok(Self {
            family: "peers",
            name: "constriction",
            label: Some("constriction"),
            decoder_bytes,
            encoder_bytes,
            coder,
        })
    }
}

/// The best times for a whole text.
#[derive(Clone, Copy)]
pub(crate) struct Times {
    pub(crate) encode: Duration,
    pub(crate) decode: Duration,
}

/// Times the contestants in turn. Each must write exactly the optimal cost, and read it back.
pub(crate) fn race(
    timer: Timer,
    contestants: &mut [Contestant],
    text: &Text,
) -> Result<Vec<Times>> {
    let mut sizes: Vec<Result<u64>> = contestants.iter().map(|_| Ok(0)).collect();
    let encode = timer.race_all(
        &mut (contestants.iter_mut().zip(&mut sizes))
            .map(|(contestant, size)| move || *size = contestant.coder.encode(&text.symbols))
            .collect::<Vec<_>>(),
    );
    let blank = |_| (vec![u32::MAX; text.symbols.len()], Ok(()));
    let mut outputs: Vec<(Vec<u32>, Result<()>)> = (0..contestants.len()).map(blank).collect();
    let decode = timer.race_all(
        &mut (contestants.iter_mut().zip(&mut outputs))
            .map(|(contestant, (output, end))| move || *end = contestant.coder.decode(output))
            .collect::<Vec<_>>(),
    );
    let cost = text.lengths.cost(&text.weights);
    for ((Contestant { name, .. }, size), (output, end)) in
        contestants.iter().zip(sizes).zip(outputs)
    {
        ensure!(u128::from(size?) == cost, "{name} does not write the optimal size");
        end?;
        ensure!(output == text.symbols, "{name} does not read back what it wrote");
    }
    Ok(encode.into_iter().zip(decode).map(|(encode, decode)| Times { encode, decode }).collect())
}

struct Ours<E, D> {
    encoder: E,
    decoder: D,
    stream: Vec<u8>,
}

impl<E: Encode, D: Decode> Coder for Ours<E, D> {
    fn encode(&mut self, symbols: &[u32]) -> Result<u64> {
        let mut writer = BitWriter::with_buffer(BitOrder::MsbFirst, take(&mut self.stream));
        self.encoder.encode(symbols, &mut writer)?;
        let bits = writer.position();
        self.stream = writer.finish(Padding::Zeros);
        Ok(bits)
    }

    fn decode(&mut self, symbols: &mut [u32]) -> Result<()> {
        let mut reader = BitReader::new(&self.stream, BitOrder::MsbFirst);
        Ok(self.decoder.decode_into(&mut reader, symbols)?)
    }
}

impl Coder for MinimumRedundancy<u32> {
    fn encode(&mut self, symbols: &[u32]) -> Result<u64> {
        Ok(self.pack(symbols) as u64)
    }

    fn decode(&mut self, symbols: &mut [u32]) -> Result<()> {
        Codec::decode(self, symbols)
    }
}

/// Its stack coder, which is the faster: the queue coder has to reverse every codeword.
struct Constriction {
    encoder: EncoderHuffmanTree,
    decoder: DecoderHuffmanTree,
    stack: StackCoder<u64>,
}

impl Coder for Constriction {
    fn encode(&mut self, symbols: &[u32]) -> Result<u64> {
        let mut stack = StackCoder::with_bit_capacity(self.stack.len());
        let indices = symbols.iter().map(|&symbol| symbol as usize);
        stack.encode_iid_symbols_reverse(indices, &self.encoder)?;
        self.stack = stack;
        Ok(self.stack.len() as u64)
    }

    fn decode(&mut self, symbols: &mut [u32]) -> Result<()> {
        let mut stack = self.stack.as_decoder();
        for symbol in symbols {
            *symbol = stack.decode_symbol(&self.decoder)? as u32;
        }
        Ok(())
    }
}
