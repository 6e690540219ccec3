//! The length finders, in the coder that has little else to do.

use anyhow::Result;
use hc_benches::{Options, Table, figure, grouped, millions_per_second};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, GuidedScan, Scan, TrimmedFusion};
use hc_succinct::{LengthFinder, SortedCoder};

use crate::contestants::{Contestant, race};
use crate::{Text, WORDS};

pub(crate) fn report(options: &Options, text: &Text) -> Result<()> {
    let mut contestants = [
        contestant::<GuidedScan>("guided scan (the default)", text)?,
        contestant::<Scan>("branch-free scan", text)?,
        contestant::<ExponentialSearch>("exponential search", text)?,
        contestant::<FusionSearch>("one fusion tree", text)?,
        contestant::<TrimmedFusion>("trimmed fusion trees", text)?,
    ];
    let times = race(options.timer(), &mut contestants, text)?;
    let speed = |time| figure(millions_per_second(text.symbols.len(), time));
    let mut table = Table::new(["Finder", "Whole coder, bytes", "Encode", "Decode"]);
    for (Contestant { name, decoder_bytes, .. }, times) in contestants.iter().zip(times) {
        table.row([*name, &grouped(decoder_bytes), &speed(times.encode), &speed(times.decode)]);
    }
    println!(
        "### Length finders\n\nThe sorted coder on {WORDS} numbered by frequency, in million \
         symbols a second.\n\n{table}"
    );
    Ok(())
}

fn contestant<F: LengthFinder + 'static>(name: &'static str, text: &Text) -> Result<Contestant> {
    let build = || Ok(SortedCoder::new(text.lengths.q_source())?.with_finder::<F>());
    Contestant::two_way("finders", name, build)
}
