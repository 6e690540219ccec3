//! Text coded by words, beside zstd and gzip; and how well the kind of symbols is chosen.

use std::io::{Cursor, Read};

use anyhow::{Result, ensure};
use hc_benches::Measure::{self, Decode, Encode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{Gzip, Zstd};
use hc_benches::{
    BYTE_FILES, Chart, Hc, Heats, Report, U16_FILES, U32_FILES, WEIGHTS_FILES, entrant, race,
};
use hc_codec::{DecodeOptions, EncodeOptions, Encoder, Kernel, SeekableReader, Symbols, inspect};

use crate::bytes::on;
use crate::windows::{Sampler, microseconds};

const PROSE: &str = "kjv.txt";
/// The levels in common use. Higher ones encode many times slower than hc.
const PEERS: [&str; 3] = ["zstd -1", "zstd -3", "gzip -6"];

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let mut heats = Heats::default();
    for file in report.selected([PROSE, "unicode.txt"]) {
        let words = |options: EncodeOptions| options.symbols(Symbols::Words).checksums(true);
        let ours = Kernel::available().map(|k| entrant(&on("hc", k), Hc::with(k, words)));
        let peers = [
            entrant("zstd -1", Zstd::new(1)?),
            entrant("zstd -3", Zstd::new(3)?),
            entrant("zstd -9", Zstd::new(9)?),
            entrant("zstd -19", Zstd::new(19)?),
            entrant("gzip -6", Gzip::new(6)),
        ];
        heats.run(
            report.timer,
            file,
            &report.corpus.symbols(file)?,
            ours.chain(peers).collect(),
        )?;
    }
    heats.tabulate(
        report,
        "Whole texts",
        "hc is told to code words, and so looks for no [repeats](repeats.md). hc and gzip have \
         checksums; zstd has none.",
    );
    let prose = heats.on(PROSE);
    prose.summarize(report, "Text: prose, by words", "hc", &PEERS, &[Size, Decode]);
    prose.summarize(report, "Prose, beside a slow level", "hc", &["zstd -19"], &[Size, Encode]);
    heats.on("unicode").summarize(report, "A table, by words", "hc", &PEERS, &[Size, Decode]);
    report.judge("Prose: size, %", AtMost(25.5), prose.mean("hc", Size));
    for (way, least) in [(Decode, 1.5), (Encode, 0.7)] {
        let ratio = prose.mean("hc", way) / prose.mean("zstd -3", way);
        report.judge(format!("Prose: {way:?}, × zstd -3"), AtLeast(least), ratio);
    }
    if report.selects(PROSE) {
        passages(report, prose.mean("hc", Decode))?;
    }
    choice(report)?;
    let rows = prose.means(&["hc", "zstd -1", "zstd -3", "zstd -9", "zstd -19", "gzip -6"]);
    report.draw(&Chart { title: "Prose: the King James Bible", measures: Measure::HEADINGS, rows })
}

/// Without repeats, which `auto` would otherwise use and the other kinds would not.
fn options(symbols: Symbols) -> EncodeOptions {
    EncodeOptions::new().symbols(symbols).repeats(false)
}

fn frame(symbols: Symbols, bytes: &[u8]) -> Result<Vec<u8>> {
    let mut frame = Vec::new();
    Encoder::new(options(symbols)).compress(bytes, &mut frame)?;
    Ok(frame)
}

/// `speed` is that of decoding all the text, in MB/s.
fn passages(report: &mut Report, speed: f64) -> Result<()> {
    let text: Vec<u8> = report.corpus.symbols(PROSE)?;
    let mut samplers = Vec::new();
    for times in [1, 10] {
        let frame = Cursor::new(frame(Symbols::Words, &text.repeat(times))?);
        let mut reader = SeekableReader::new(frame, DecodeOptions::new())?;
        samplers.push(Sampler::new(reader.length(), move |offset, out| {
            Ok(reader.range(offset..offset + out.len() as u64)?.read_exact(out)?)
        }));
    }
    let times = microseconds(report.timer, &mut samplers, 200, &text)?;
    let whole = text.len() as f64 / speed;
    report.table(
        "A passage at a random place",
        "Microseconds. The reader is open and has met its tables, and the frame is in memory.",
        "File | All of it | 200 bytes of it | 200 bytes of it repeated ten times",
    );
    report.row(&[&PROSE, &whole, &times]);
    report.judge("A passage: time, % of decoding it all", AtMost(1.0), 100.0 * times[0] / whole);
    report.judge(
        "A passage: time in a text ten times as long, ×",
        AtMost(1.0),
        times[1] / times[0],
    );
    Ok(())
}

fn choice(report: &mut Report) -> Result<()> {
    report.table(
        "The automatic choice of symbols",
        "Repeats are off. The lists of weights are taken as the texts that they are stored as.",
        "Size, % | u8 | u16 | u32 | words | auto | It picks | Its time ÷ that of its pick",
    );
    let (mut excesses, mut slowdowns) = (Vec::new(), Vec::new());
    for name in report.selected([&BYTE_FILES[..], &U16_FILES, &U32_FILES, &WEIGHTS_FILES].concat())
    {
        let bytes: Vec<u8> = if WEIGHTS_FILES.contains(&name) {
            report
                .corpus
                .weights(name)?
                .iter()
                .flat_map(|w| format!("{w}\n").into_bytes())
                .collect()
        } else {
            report.corpus.symbols(name)?
        };
        let kinds = [Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words, Symbols::Auto];
        let frames =
            kinds.map(|kind| frame(kind, &bytes)).into_iter().collect::<Result<Vec<_>>>()?;
        let sizes =
            Vec::from_iter(frames.iter().map(|f| 100.0 * f.len() as f64 / bytes.len() as f64));
        excesses.extend(sizes.iter().map(|size| sizes[4] / size));

        let info = &inspect(&frames[4][..])?[0];
        ensure!(!info.symbols.is_empty(), "{name} is empty");
        let (pick, dtype) = (info.symbols[0].0, info.dtypes.first().map(|&(dtype, _)| dtype));
        let picked = dtype.into_iter().fold(options(pick), EncodeOptions::dtype);
        let mut entrants = [options(Symbols::Auto), picked]
            .map(|options| entrant("hc", Hc::of(options, DecodeOptions::new())));
        let scores = race(report.timer, &bytes, &mut entrants)?;
        let slowdown = scores[0].encode.div_duration_f64(scores[1].encode);
        slowdowns.extend((bytes.len() >= 1_000_000 && dtype.is_none()).then_some(slowdown));
        report.row(&[&name, &sizes, &pick.name(), &slowdown]);
    }
    report.judge_worst("auto: size, × the best choice", AtMost(1.02), excesses);
    report.judge_worst("auto: time from 1 MB on, × its pick", AtMost(1.3), slowdowns);
    Ok(())
}
