//! Byte streams at arity 256.

use anyhow::{Result, ensure};
use hc_benches::peers::minimum_redundancy_code;
use hc_benches::{Options, Table, figure, millions_per_second};
use hc_forest::{Arity, ByteDecoder, ByteEncoder, MaryCode};
use minimum_redundancy::{BitsPerFragment, Coding, DecodingResult};

pub(crate) fn report(options: &Options) -> Result<()> {
    let corpus = options.corpus();
    let mut table = Table::new(["File", "Coder", "Bytes a symbol", "Encode", "Decode"]);
    if options.selects("gcide-gpt2.u16") {
        let message: Vec<u32> =
            corpus.symbols::<u16>("gcide-gpt2.u16")?.into_iter().map(u32::from).collect();
        measure(options, "gcide-gpt2.u16", &message, &mut table)?;
    }
    if options.selects("gcide-words.u32") {
        measure(options, "gcide-words.u32", &corpus.symbols("gcide-words.u32")?, &mut table)?;
    }
    if !table.is_empty() {
        println!(
            "### Byte streams at arity 256\n\n\
             Million symbols a second, with the code and its tables ready.\n\n{table}"
        );
    }
    Ok(())
}

fn measure(options: &Options, name: &str, message: &[u32], table: &mut Table) -> Result<()> {
    let mut weights = vec![0; message.iter().max().map_or(0, |&last| last as usize + 1)];
    message.iter().for_each(|&symbol| weights[symbol as usize] += 1);
    let code = MaryCode::optimal(Arity::BYTE, &weights)?;
    let (encoder, decoder) = (ByteEncoder::new(&code)?, ByteDecoder::new(&code)?);
    let peer = Peer::new(&weights)?;

    let (mut our_bytes, mut their_bytes, mut result) = (Vec::new(), Vec::new(), Ok(()));
    let encode = options.timer().race([
        &mut || {
            our_bytes.clear();
            result = encoder.encode(message, &mut our_bytes);
        },
        &mut || peer.encode(message, &mut their_bytes),
    ]);
    result?;
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let decode = options.timer().race([
        &mut || {
            ours.clear();
            result = decoder.decode(&our_bytes, &mut ours);
        },
        &mut || peer.decode(&their_bytes, &mut theirs),
    ]);
    result?;
    ensure!(ours == message && theirs == message, "{name} does not come back");
    ensure!(our_bytes.len() == their_bytes.len(), "the sizes of {name} differ");

    for (index, coder) in ["hc-forest", "minimum_redundancy"].into_iter().enumerate() {
        table.row([
            name.to_owned(),
            coder.to_owned(),
            figure(our_bytes.len() as f64 / message.len() as f64),
            figure(millions_per_second(message.len(), encode[index])),
            figure(millions_per_second(message.len(), decode[index])),
        ]);
    }
    Ok(())
}

/// minimum_redundancy leaves the writing to its caller: here a flat table and one store a symbol.
struct Peer {
    coding: Coding<u32, BitsPerFragment>,
    /// The bytes in the order they are written, and their number.
    codewords: Vec<([u8; 4], u32)>,
}

impl Peer {
    fn new(weights: &[u64]) -> Result<Self> {
        let coding = minimum_redundancy_code(BitsPerFragment(8), weights);
        let mut codewords = vec![([0; 4], 0); weights.len()];
        for (&symbol, code) in coding.codes() {
            ensure!(code.len <= 4, "a codeword outgrows the peer's 32 bits");
            codewords[symbol as usize] =
                ((code.content << (32 - 8 * code.len)).to_be_bytes(), code.len);
        }
        Ok(Self { coding, codewords })
    }

    fn encode(&self, message: &[u32], bytes: &mut Vec<u8>) {
        bytes.clear();
        for &symbol in message {
            let (codeword, length) = self.codewords[symbol as usize];
            let end = bytes.len() + length as usize;
            bytes.extend_from_slice(&codeword);
            bytes.truncate(end);
        }
    }

    fn decode(&self, bytes: &[u8], message: &mut Vec<u32>) {
        message.clear();
        let mut decoder = self.coding.decoder();
        for &byte in bytes {
            if let DecodingResult::Value(&symbol) = decoder.consume(byte.into()) {
                message.push(symbol);
                decoder = self.coding.decoder();
            }
        }
    }
}
