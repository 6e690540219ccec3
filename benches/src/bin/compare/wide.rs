//! 16- and 32-bit symbols, beside a table-driven decoder, `minimum_redundancy`, OpenZL and zstd.

use anyhow::{Context, Result};
use hc_benches::Measure::{self, Decode, Encode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{MinimumRedundancy, OpenZl, Zstd};
use hc_benches::{
    Chart, Codec, Entrant, Heats, Report, Serial, U16_FILES, U32_FILES, entrant, weights_of,
};
use hc_codec::{Kernel, Symbol};
use hc_core::{Code, TableDecoder};

use crate::bytes::ours;

const PEERS: [&str; 4] = ["TableDecoder", "minimum_redundancy", "OpenZL", "zstd -3"];

/// The usual way, from hc-core: one optimal code, a serial stream, and a table to decode it.
struct Tabled(Option<Serial<Code, TableDecoder>>);

impl<S: Symbol> Codec<S> for Tabled {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        let code = Code::from_weights(&weights_of(symbols))?;
        let decoder = TableDecoder::new(&code);
        self.0.insert(Serial::new(code, decoder)).encode(symbols)
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        self.0.as_mut().context("nothing has been encoded")?.decode(symbols)
    }
}

fn entrants<S: Symbol + TryFrom<usize>>() -> Result<Vec<Entrant<'static, S>>> {
    let mut entrants = ours(Kernel::available());
    entrants.push(entrant("TableDecoder", Tabled(None)));
    entrants.push(entrant("minimum_redundancy", MinimumRedundancy::default()));
    entrants.push(entrant("zstd -3", Zstd::new(3)?));
    Ok(entrants)
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let mut heats = Heats::default();
    for file in report.selected(U16_FILES) {
        let mut entrants = entrants::<u16>()?;
        entrants.push(entrant("OpenZL", OpenZl::huffman()?));
        heats.run(report.timer, file, &report.corpus.symbols(file)?, entrants)?;
    }
    for file in report.selected(U32_FILES) {
        heats.run(report.timer, file, &report.corpus.symbols(file)?, entrants::<u32>()?)?;
    }
    heats.tabulate(
        report,
        "Whole files",
        "`TableDecoder` is hc-core's, on a serial stream. It and minimum_redundancy neither store \
         nor read a table, so their size is the Huffman cost of the whole file.",
    );

    let (tokens, words) = (heats.on("gpt2"), heats.on("u32"));
    tokens.summarize(report, "Tokens, as u16", "hc", &PEERS, &[Size, Decode]);
    words.summarize(report, "Word numbers, as u32", "hc", &PEERS, &[Size, Decode]);
    for (job, heats) in [("u16", &tokens), ("u32", &words)] {
        let job = format!("{job}, among Huffman coders");
        heats.summarize(report, &job, "hc", &PEERS[..3], &[Decode, Encode]);
    }

    for (way, peer, least) in
        [(Decode, PEERS[1], 20.0), (Encode, PEERS[1], 1.2), (Encode, PEERS[2], 10.0)]
    {
        let (what, ratios) = (format!("{way:?}, × {peer}"), heats.ratios("hc", &[peer], way));
        report.judge_mean(&what, AtLeast(least), ratios.clone());
        report.judge_worst(&what, AtLeast(least), ratios);
    }
    for way in [Decode, Encode] {
        let ratios = heats.ratios("hc, checksums", &["hc"], way);
        report.judge_mean(format!("{way:?} with checksums, × without"), AtLeast(0.8), ratios);
    }
    let ratios = heats.ratios("hc, checksums", &[PEERS[1]], Size);
    report.judge_worst("Size with checksums, × the Huffman cost", AtMost(1.025), ratios);

    let rows = tokens.means(&[&["hc"], &PEERS[..]].concat());
    report.draw(&Chart { title: "GPT-2 tokens of a dictionary", measures: Measure::HEADINGS, rows })
}
