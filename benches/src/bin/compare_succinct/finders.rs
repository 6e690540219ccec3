//! The length finders, in the coder that has little else to do.

use anyhow::Result;
use hc_benches::{Options, Table, figure, grouped, millions_per_second};
use hc_core::QSource;
use hc_succinct::SortedCoder;
use hc_succinct::finder::{
    ExponentialSearch, FusionSearch, GuidedScan, LengthFinder, Scan, TrimmedFusion,
};

use crate::contestants::{Contestant, race};
use crate::{Text, WORDS};

pub(crate) fn report(options: &Options, text: &Text) -> Result<()> {
    let (mut contestants, deep_bytes): (Vec<_>, Vec<_>) = [
        contestant::<GuidedScan>("guided scan (the default)", text)?,
        contestant::<Scan>("branch-free scan", text)?,
        contestant::<ExponentialSearch>("exponential search", text)?,
        contestant::<FusionSearch>("one fusion tree", text)?,
        contestant::<TrimmedFusion>("trimmed fusion trees", text)?,
    ]
    .into_iter()
    .unzip();
    let times = race(options.timer(), &mut contestants, text)?;
    let speed = |time| figure(millions_per_second(text.symbols.len(), time));
    let mut table = Table::new(["Finder", "Encode", "Decode", "Bytes", "Bytes at ℓmax = 64"]);
    for ((contestant, times), deep_bytes) in contestants.iter().zip(times).zip(deep_bytes) {
        table.row([
            contestant.name,
            &speed(times.encode),
            &speed(times.decode),
            &grouped(contestant.decoder_bytes),
            &grouped(deep_bytes),
        ]);
    }
    println!(
        "### Length finders\n\nThe sorted coder on {WORDS} numbered by frequency, in million \
         symbols a second, and its whole size. The last column is for a code with every length \
         from 1 to 64.\n\n{table}"
    );
    Ok(())
}

/// The coder for `text`, and the bytes of the one for the deepest code.
fn contestant<F: LengthFinder + 'static>(
    name: &'static str,
    text: &Text,
) -> Result<(Contestant, usize)> {
    let build = |q_source: &QSource| anyhow::Ok(SortedCoder::new(q_source)?.with_finder::<F>());
    let deep_bytes = build(&QSource::new(&[1; 64])?)?.size().total_bytes();
    Ok((Contestant::two_way("finders", name, || build(text.lengths.q_source()))?, deep_bytes))
}
