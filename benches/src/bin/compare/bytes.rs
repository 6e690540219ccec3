//! Bytes beside huff0 and PivCo: in the cache, far beyond it, and in small inputs.

use anyhow::Result;
use hc_benches::Measure::{Decode, Encode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{PivCoSettings, huff0, pivco};
use hc_benches::{
    BYTE_FILES, Chart, Codec, Entrant, Hc, Heats, Memcpy, Report, Timer, entrant, race, repeated,
};
use hc_codec::{Element, Kernel};

const PEERS: [&str; 2] = ["PivCo", "huff0"];
const SMALL_INPUT: usize = 4 << 10;
/// PivCo may buy speed with a size of up to this many times ours.
const SIZE_ALLOWED: f64 = 1.005;

/// The name of `coder` on `kernel`. The best kernel goes without saying.
pub(crate) fn on(coder: &str, kernel: Kernel) -> String {
    if kernel == Kernel::best() { coder.to_owned() } else { format!("{coder}, {kernel}") }
}

/// Each of `kernels`, and the best one with the exact option and with checksums.
pub(crate) fn ours<S: Element>(
    kernels: impl IntoIterator<Item = Kernel>,
) -> Vec<Entrant<'static, S>> {
    let plain = kernels.into_iter().map(|kernel| entrant(&on("hc", kernel), Hc::new(kernel)));
    let exact = Hc::with(Kernel::best(), |options| options.exact(true));
    let checked = Hc::with(Kernel::best(), |options| options.checksums(true));
    plain.chain([entrant("hc, exact", exact), entrant("hc, checksums", checked)]).collect()
}

fn pivcos(kernel: Kernel, settings: &[PivCoSettings]) -> Vec<Entrant<'static, u8>> {
    let peers = settings.iter().filter_map(|&settings| pivco(kernel.name(), settings));
    peers.map(|peer| entrant(&on("PivCo", kernel), peer)).collect()
}

/// The settings with which PivCo decodes and encodes `bytes` fastest at about our size, and the
/// first of them with trees of half and twice the size, which may suit another kernel or input.
fn tune_pivco(report: &mut Report, file: &str, bytes: &[u8]) -> Result<Vec<PivCoSettings>> {
    let mut tried = Vec::new();
    for table_span in [128 << 10, 512 << 10, 8 << 20] {
        for tree_span in (14..=19).map(|bits| 1 << bits).filter(|&span| span <= table_span) {
            tried.extend([9, 10, 11].map(|limit| PivCoSettings { table_span, tree_span, limit }));
        }
    }
    let scores = race(Timer::QUICK, bytes, &mut pivcos(Kernel::best(), &tried))?;
    let most = SIZE_ALLOWED * Hc::new(Kernel::best()).encode(bytes)? as f64;
    let allowed = (tried.into_iter().zip(scores))
        .filter(|(settings, score)| score.size as f64 <= most || *settings == PivCoSettings::USUAL);
    let [decoding, encoding] = [
        allowed.clone().min_by_key(|(_, score)| score.decode),
        allowed.min_by_key(|(_, score)| score.encode),
    ]
    .map(|best| best.map_or(PivCoSettings::USUAL, |(settings, _)| settings));
    let show =
        |s: PivCoSettings| format!("{}, {}, {}", s.table_span >> 10, s.tree_span >> 10, s.limit);
    report.row(&[&file, &[decoding, encoding].map(show)]);

    let trees = [decoding.tree_span / 2, decoding.tree_span, decoding.tree_span * 2];
    let mut finalists = trees.map(|tree_span| PivCoSettings { tree_span, ..decoding }).to_vec();
    if !finalists.contains(&encoding) {
        finalists.push(encoding);
    }
    Ok(finalists)
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let (best, timer) = (Kernel::best(), report.timer);
    let mebibytes = if report.is_quick { 64 } else { 256 };
    report.table(
        "PivCo's settings",
        "The KiB that share a table, the KiB in a tree, and the longest codeword. These are the \
         fastest of 48 settings, among the usual one (128, 32, 11) and those at most 0.5% larger \
         than hc. Both run below, and so does the first with trees of half and twice the size; \
         each figure of PivCo is the best of the four.",
        "File | To decode | To encode",
    );
    let [mut cached, mut large, mut small] = <[Heats; 3]>::default();
    for file in report.selected(BYTE_FILES) {
        let bytes = report.corpus.symbols(file)?;
        let settings = tune_pivco(report, file, &bytes)?;
        let mut entrants = ours(Kernel::available());
        entrants.extend(Kernel::available().flat_map(|kernel| pivcos(kernel, &settings)));
        entrants.push(entrant("huff0", huff0(usize::MAX)));
        cached.run(timer, file, &bytes, entrants)?;

        let mut entrants = ours([best]);
        entrants.push(entrant("hc, two threads", Hc::on_threads(best, 2)));
        entrants.extend(pivcos(best, &settings));
        entrants
            .extend([entrant("huff0", huff0(usize::MAX)), entrant("memcpy", Memcpy::default())]);
        large.run(timer, file, &repeated(&bytes, mebibytes << 20), entrants)?;

        let mut entrants = vec![entrant("hc", Hc::new(best).in_frames_of(SMALL_INPUT))];
        let limits = [settings[0].limit, PivCoSettings::USUAL.limit];
        let (table_span, tree_span) = (SMALL_INPUT, SMALL_INPUT);
        entrants.extend(pivcos(
            best,
            &limits.map(|limit| PivCoSettings { table_span, tree_span, limit }),
        ));
        entrants.push(entrant("huff0", huff0(SMALL_INPUT)));
        small.run(timer, file, &bytes, entrants)?;
    }
    let far = format!("{mebibytes} MiB");
    cached.tabulate(report, "In the cache", "The files have 2 to 5 MB. PivCo is OpenZL's port.");
    large.tabulate(report, &format!("At {far}"), "Each file is repeated, in memory.");
    let note = "Each is compressed alone: by hc as a whole frame, by the peers as a bare block.";
    small.tabulate(report, "Inputs of 4 KiB", note);

    let (speeds, portable) = (&[Decode, Encode], &on("hc", "portable".parse()?));
    cached.summarize(report, "Bytes, in the cache", "hc", &PEERS, speeds);
    large.summarize(report, &format!("Bytes, at {far}"), "hc", &PEERS, speeds);
    cached.summarize(report, "In the cache, counted exactly", "hc, exact", &PEERS, speeds);
    cached.summarize(report, "In the cache, no vector instructions", portable, &["huff0"], speeds);
    small.summarize(report, "Inputs of 4 KiB", "hc", &PEERS, speeds);
    cached.summarize(report, "Whole files", "hc", &PEERS, &[Size]);
    judge(report, &cached, &large, &small, &far);

    let panels = [(&cached, Decode), (&large, Decode), (&cached, Encode), (&large, Encode)];
    let row = |coder| (coder, panels.map(|(heats, measure)| heats.mean(coder, measure)).to_vec());
    report.draw(&Chart {
        title: "Bytes: MB/s on one thread, the mean of the files",
        measures: &format!(
            "Decode, in the cache | Decode, {far} | Encode, in the cache | Encode, {far}"
        ),
        rows: ["hc", "hc, exact", portable, "PivCo", "huff0"].map(row).to_vec(),
    })
}

fn judge(report: &mut Report, cached: &Heats, large: &Heats, small: &Heats, far: &str) {
    for (name, least) in [("avx512", 2.1), ("avx2", 1.5), ("portable", 1.3)] {
        let kernel = Kernel::available().find(|kernel| kernel.name() == name);
        let ratios = kernel.map(|k| cached.ratios(&on("hc", k), &[&on("PivCo", k)], Decode));
        let what = format!("Decode in the cache, × PivCo, both on {name}");
        report.judge_mean(what, AtLeast(least), ratios.unwrap_or_default());
    }
    for (measure, verb, least) in [(Decode, "Decode", 1.5), (Encode, "Encode", 0.8)] {
        let ratios = "sse".parse().map(|sse| cached.ratios(&on("hc", sse), &["huff0"], measure));
        let what = format!("{verb} in the cache on sse, × huff0");
        report.judge_mean(what, AtLeast(least), ratios.unwrap_or_default());
    }
    let ratios = cached.ratios("hc", &PEERS, Decode);
    report.judge_worst("Decode in the cache, × the faster peer", AtLeast(1.0), ratios);
    let ratios = large.ratios("hc", &["memcpy"], Decode);
    report.judge_mean(format!("Decode {far}, × memcpy"), AtLeast(0.8), ratios);
    for (coder, least) in [("hc", 3.8), ("hc, exact", 2.3)] {
        let what =
            format!("Encode in the cache, × the faster peer: {coder}, on {}", Kernel::best());
        report.judge_mean(what, AtLeast(least), cached.ratios(coder, &PEERS, Encode));
    }
    let ratios = large.ratios("hc, two threads", &["hc"], Encode);
    report.judge_mean(format!("Encode {far} on two threads, × one"), AtLeast(1.7), ratios);
    for way in [Decode, Encode] {
        let ratios = cached.ratios("hc, checksums", &["hc"], way);
        report.judge_mean(format!("{way:?} with checksums, × without"), AtLeast(0.8), ratios);
        let ratios = small.ratios("hc", &["huff0"], way);
        report.judge_mean(format!("{way:?} inputs of 4 KiB, × huff0"), AtLeast(1.0), ratios);
    }
    let ratios = cached.ratios("hc, checksums", &["huff0"], Size);
    report.judge_worst("Size with checksums, × huff0", AtMost(1.005), ratios);
}
