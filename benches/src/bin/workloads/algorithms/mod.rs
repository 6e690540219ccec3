//! The workloads of hc-core and of the papers' crates.
//!
//! Each result in the tables of docs/architecture.md has one. Where the input decides which code
//! runs, the workload makes sure of it as it is set up.

pub(crate) mod core;
pub(crate) mod forest;
pub(crate) mod pram;
pub(crate) mod skeleton;
pub(crate) mod succinct;

use anyhow::{Result, ensure};
use hc_benches::{sample, shuffled, zipf};
use hc_core::{
    BitOrder, BitReader, BitWriter, Decode, Encode, Huffman, LengthBuilder, Lengths, Padding,
};

use crate::suite::Suite;

const ALPHABET: usize = 50_000;
const MESSAGE_LENGTH: usize = 100_000;

/// Weights, their Huffman lengths, and a message drawn from them.
struct Source {
    weights: Vec<u64>,
    lengths: Lengths,
    message: Vec<u32>,
}

impl Source {
    /// It lives as long as the workloads that use it: to the end of the program.
    fn leak(weights: Vec<u64>) -> Result<&'static Self> {
        let (lengths, message) = (Huffman.lengths(&weights)?, sample(&weights, MESSAGE_LENGTH));
        Ok(Box::leak(Box::new(Self { weights, lengths, message })))
    }

    fn sorted() -> Result<&'static Self> {
        Self::leak(zipf(ALPHABET, 1_000_000))
    }

    fn shuffled() -> Result<&'static Self> {
        Self::leak(shuffled(zipf(ALPHABET, 1_000_000)))
    }
}

fn builder<B>(suite: &mut Suite, name: &str, source: &'static Source, builder: B) -> Result<Lengths>
where
    B: LengthBuilder<Error: Into<anyhow::Error>> + 'static,
{
    let lengths =
        suite.workload(name, move || builder.lengths(&source.weights).map_err(Into::into))?;
    suite.figure(&format!("{name}, cost"), lengths.cost(&source.weights))?;
    Ok(lengths)
}

/// Returns the encoded message.
fn encoder(
    suite: &mut Suite,
    name: &str,
    source: &'static Source,
    code: impl Encode + 'static,
) -> Result<Vec<u8>> {
    suite.workload(name, move || {
        let mut writer = BitWriter::new(BitOrder::MsbFirst);
        code.encode(&source.message, &mut writer)?;
        Ok(writer.finish(Padding::Zeros))
    })
}

fn decoder(
    suite: &mut Suite,
    name: &str,
    source: &Source,
    bytes: Vec<u8>,
    decoder: impl Decode + 'static,
) -> Result<()> {
    let decoded = suite.workload(name, move || {
        let mut symbols = vec![0u32; MESSAGE_LENGTH];
        decoder.decode_into(&mut BitReader::new(&bytes, BitOrder::MsbFirst), &mut symbols)?;
        Ok(symbols)
    })?;
    ensure!(decoded == source.message, "{name} gave other symbols");
    Ok(())
}
