//! The workloads of hc-core.

use anyhow::{Result, ensure};
use hc_benches::{stand_in, weights_of};
use hc_core::{
    BitOrder, Code, Convention, Decode, Histogram, Huffman, LengthBuilder, LengthLimited,
    TableDecoder,
};

use super::{Source, builder, decoder, encoder};
use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let source = Source::shuffled()?;
    let bytes: Vec<u8> = source.message.iter().map(|&symbol| symbol as u8).collect();
    suite.workload("core: count u8", move || Ok(Histogram::of(&bytes)))?;
    suite.workload("core: count u32", || Ok(Histogram::of(&source.message)))?;
    builder(suite, "core: Huffman lengths", source, Huffman)?;
    builder(suite, "core: lengths of at most 17", source, LengthLimited::new(17))?;
    let code = suite.workload("core: canonical code", || Ok(Code::canonical(&source.lengths)?))?;
    let table =
        suite.workload("core: decoding table", || Ok(TableDecoder::canonical(&source.lengths)?))?;
    let bytes = encoder(suite, "core: encode", source, code)?;
    decoder(suite, "core: decode", source, bytes, table)?;
    formats(suite)
}

/// Text in each bit order, through a box, and in messages so short that only their overhead counts.
fn formats(suite: &mut Suite) -> Result<()> {
    let text: &[u8] = stand_in("kjv.txt", 1 << 16)?.leak();
    for (name, rules, order) in [
        ("bzip2", Convention::BZIP2, BitOrder::MsbFirst),
        ("DEFLATE", Convention::DEFLATE, BitOrder::LsbFirst),
        ("zstd", Convention::ZSTD, BitOrder::Backward),
    ] {
        ensure!(rules.bit_order() == order, "{name} has another bit order");
        let code = rules.code(&rules.lengths(&weights_of(text))?)?;
        let boxed: Box<dyn Decode> = Box::new(rules.decoder(&code));
        let bytes = suite
            .workload(&format!("core: write {name}"), move || Ok(rules.encode(&code, text)?))?;
        let read = suite.workload(&format!("core: read {name}, boxed"), move || {
            Ok(rules.decode::<u8>(&boxed, &bytes, text.len())?)
        })?;
        ensure!(read == text, "{name} gave other bytes");
    }
    let rules = Convention::DEFLATE;
    let code = rules.code(&rules.lengths(&weights_of(text))?)?;
    let table = rules.decoder(&code);
    suite.workload("core: 1,000 short messages", move || {
        text.chunks(16).take(1000).try_for_each(|message| {
            let read = rules.decode::<u8>(&table, &rules.encode(&code, message)?, message.len())?;
            ensure!(read == message, "a message came back otherwise");
            Ok(())
        })
    })
}
