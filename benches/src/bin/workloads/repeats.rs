//! The workloads of repeats: each parser, each kind of symbols, and the planner where there are none.

use std::sync::Arc;

use anyhow::Result;
use hc_benches::{Hc, stand_in, with_repeats};
use hc_codec::{DecodeOptions, Dtype, EncodeOptions, SharedBase, Symbols};

use crate::codec::{Path, on_every_kernel, on_path};
use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let auto = || EncodeOptions::new().symbols(Symbols::Auto);

    // The higher a level, the more instructions it spends on a byte.
    for (level, length) in [(1, 1 << 18), (3, 1 << 18), (9, 1 << 17), (19, 1 << 15)] {
        let (name, bytes) = (
            format!("repeats of bytes, level {level}"),
            stand_in("others/packages.sqlite", length)?,
        );
        on_path(suite, &name, &bytes, &auto().level(level), Path::Repeats(Symbols::U8))?;
    }

    let prose = stand_in("files/dickens", 1 << 18)?;
    let words = EncodeOptions::new().symbols(Symbols::Words).repeats(true);
    on_path(suite, "repeats of words", &prose, &words, Path::Repeats(Symbols::Words))?;

    let tokens = with_repeats(&stand_in::<u16>("gcide-gpt2.u16", 1 << 16)?, 4, 16);
    let pairs = Vec::from_iter(tokens.iter().flat_map(|token| token.to_le_bytes()));
    let options = EncodeOptions::new().symbols(Symbols::U16).repeats(true);
    on_path(suite, "repeats of u16", &pairs, &options, Path::Repeats(Symbols::U16))?;

    let options = EncodeOptions::new().dtype(Dtype::I64).repeats(true);
    let wide = Vec::from_iter(tokens.iter().flat_map(|&token| i64::from(token).to_le_bytes()));
    on_path(suite, "repeats of a dictionary", &wide, &options, Path::Repeats(Symbols::Numbers))?;

    against_a_base(suite)?;

    let flat = stand_in("minilm-int8.u8", 1 << 20)?;
    on_path(suite, "no repeats to find", &flat, &auto(), Path::Plain(Symbols::U8))
}

/// A version that has lost and gained lines, and one record. The base has been indexed before.
fn against_a_base(suite: &mut Suite) -> Result<()> {
    let lines: Vec<u8> = stand_in("others/packages.jsonl", 1 << 18)?;
    let (old, news) = lines.split_at(lines.len() / 8 * 7);
    let pieces = old.chunks(4000).zip(news.chunks(500));
    let version =
        Vec::from_iter(pieces.flat_map(|(old, new)| [&old[old.len() / 20..], new].concat()));
    let base = SharedBase::new(Arc::new(old.to_vec()));
    for (name, bytes) in
        [("a version against a base", &version[..]), ("a record against samples", &news[..500])]
    {
        on_every_kernel(suite, name, bytes, |kernel| {
            let encoding = EncodeOptions::new().symbols(Symbols::Auto).kernel(kernel);
            Hc::of(
                encoding.shared_base(&base),
                DecodeOptions::new().kernel(kernel).shared_base(&base),
            )
        })?;
    }
    Ok(())
}
