//! Codes the words of a text, and prints the memory that each kind of coder takes.
//!
//! `cargo run --release -p hc-succinct --example words -- FILE`; without a file it reads standard
//! input.

use std::error::Error;
use std::io::Read;
use std::process::ExitCode;
use std::{env, fs, io};

use hc_core::{
    Alphabet, BitOrder, BitReader, BitWriter, Code, Decode, Encode, Huffman, LengthBuilder,
    Padding, TableDecoder,
};
use hc_succinct::{SortedCoder, SuccinctCoder};

fn main() -> ExitCode {
    match read_input().and_then(|bytes| compare(&String::from_utf8_lossy(&bytes))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("words: {error}");
            ExitCode::FAILURE
        }
    }
}

fn read_input() -> Result<Vec<u8>, Box<dyn Error>> {
    if let Some(path) = env::args_os().nth(1) {
        return Ok(fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn compare(text: &str) -> Result<(), Box<dyn Error>> {
    let words = || text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let (vocabulary, weights) = Alphabet::count(words())?;
    if vocabulary.is_empty() {
        return Err("the input has no words".into());
    }
    let symbols: Vec<u32> = words().filter_map(|word| vocabulary.index(word)).collect();
    let lengths = Huffman.lengths(&weights)?;

    let coder = SuccinctCoder::new(&lengths)?;
    let bytes = encode(&coder, &symbols)?;
    assert!(bytes == encode(&Code::canonical(&lengths)?, &symbols)?, "the plain table's bits");
    let mut reader = BitReader::new(&bytes, BitOrder::MsbFirst);
    assert!(coder.decode_vec::<u32>(&mut reader, symbols.len())? == symbols, "the same words");

    let distinct = vocabulary.len();
    println!("{} words, {distinct} distinct, coded in {} bytes\n", symbols.len(), bytes.len());
    println!("{}\n", coder.size());
    let coders = [
        ("plain table to encode", Code::canonical(&lengths)?.size_in_bytes()),
        ("plain table to decode", TableDecoder::canonical(&lengths)?.size_in_bytes()),
        ("succinct coder, both ways", coder.size().total_bytes()),
        ("if numbered by frequency", SortedCoder::new(lengths.q_source())?.size().total_bytes()),
    ];
    println!("{:<26} {:>10} {:>12}", "coder", "bytes", "bits/symbol");
    for (name, bytes) in coders {
        println!("{name:<26} {bytes:>10} {:>12.3}", 8.0 * bytes as f64 / distinct as f64);
    }
    Ok(())
}

fn encode(coder: &impl Encode, symbols: &[u32]) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    coder.encode(symbols, &mut writer)?;
    Ok(writer.finish(Padding::Zeros))
}
