//! Everyday files at four levels beside zstd, and at the default one beside OpenZL, ZXC and lz4.

mod symbols;

use anyhow::{Context, Result};
use hc_benches::Measure::{self, Decode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{Lz4, OpenZl, Zstd, Zxc};
use hc_benches::{
    Chart, EVERYDAY_FILES, Entrant, Hc, Heats, Report, Timer, entrant, geometric_mean, repeated,
};
use hc_codec::{DecodeOptions, EncodeOptions, Symbols};

use crate::streams::peaks;

/// A level, and its targets as multiples of zstd's figures at that level.
struct Level {
    number: u8,
    size: f64,
    worst_size: f64,
    encode: f64,
    decode: f64,
}

const LEVELS: [Level; 4] = [
    Level { number: 1, size: 1.00, worst_size: 1.03, encode: 1.0, decode: 1.8 },
    Level { number: 3, size: 0.97, worst_size: 1.02, encode: 1.1, decode: 2.3 },
    Level { number: 9, size: 0.99, worst_size: 1.03, encode: 0.8, decode: 2.0 },
    Level { number: 19, size: 1.01, worst_size: 1.04, encode: 0.8, decode: 1.8 },
];
const DEFAULT_LEVEL: u8 = 3;
const OPENZL: &str = "OpenZL -3";
/// The peers whose output is about as small as `zstd -3`'s, and those that give size for speed.
const SMALL_PEERS: [&str; 3] = ["zstd -3", OPENZL, "ZXC -7"];
const FAST_PEERS: [&str; 3] = ["ZXC -3", "lz4 -1", "lz4 -9"];

const FILES: &str = "Those before sources.tar are the ones that hc was tuned on: `logs` joins Loghub's \
    samples, and the rest are from the Silesia corpus. Its parsers were not tuned on the last five, \
    though its choice of kinds was checked and mended on them: a tar of \
    Rust crates; records of Debian's package index, as JSON lines, CSV and SQLite; and \
    the program gdb. [Their sources](running.md#everyday-files).";
const METHOD: &str = "One thread. hc has `Symbols::Auto` and otherwise its defaults. Checksums are on \
    for hc, zstd, OpenZL and ZXC; lz4's bare block has none. zstd's covers the original, and so costs \
    it more than hc's, which cover the compressed bytes: the next tables have none on either side.";

/// A name and its bytes.
pub(crate) type File = (&'static str, Vec<u8>);

pub(crate) fn everyday_files(report: &Report) -> Result<Vec<File>> {
    let read = |path: &'static str| {
        let advice = "docs/benchmarks/running.md says how to get the everyday files";
        let mut bytes = report.corpus.symbols(path).context(advice)?;
        if report.is_quick {
            bytes.truncate(2 << 20);
        }
        Ok((path.rsplit('/').next().unwrap_or(path), bytes))
    };
    report.selected(EVERYDAY_FILES).into_iter().map(read).collect()
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    if !report.is_quick {
        report.timer = Timer::BRISK;
    }
    let files = everyday_files(report)?;
    let mut races = Vec::new();
    for level in &LEVELS {
        let mut heats = Heats::default();
        for (name, bytes) in &files {
            let start = &bytes[..bytes.len().min(most_bytes(level, report.is_quick))];
            heats.run(report.timer, name, start, entrants(level.number)?)?;
        }
        races.push((level, heats));
    }

    against_zstd(report, &races);
    for (level, heats) in &races {
        if level.number == DEFAULT_LEVEL {
            default_level(report, heats, &files)?;
        }
    }
    for (level, heats) in races.iter().filter(|(level, _)| level.number != DEFAULT_LEVEL) {
        let (number, most) = (level.number, most_bytes(level, report.is_quick));
        let note = match most {
            usize::MAX => "With checksums.".to_owned(),
            _ => format!(
                "With checksums, on the first {} KiB of each file, encoded once.",
                most >> 10
            ),
        };
        heats.tabulate(report, &format!("Level {number}"), &note);
        heats.summarize(
            report,
            &format!("At level {number}"),
            "hc",
            &[&zstd(number)],
            &Measure::ALL,
        );
    }
    symbols::with_repeats(report)?;
    symbols::without_repeats(report)?;
    memory(report, &files)
}

/// How much of a file is taken: at level 19 both sides encode only a few MB a second.
fn most_bytes(level: &Level, is_quick: bool) -> usize {
    match (level.number, is_quick) {
        (19, true) => 512 << 10,
        (19, false) => 8 << 20,
        _ => usize::MAX,
    }
}

fn zstd(level: u8) -> String {
    format!("zstd -{level}")
}

fn auto() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn ours(name: &str, options: EncodeOptions) -> Entrant<'static, u8> {
    entrant(name, Hc::of(options, DecodeOptions::new()))
}

fn checked_zstd(level: u8) -> Result<Entrant<'static, u8>> {
    Ok(entrant(&zstd(level), Zstd::new(level.into())?.with_checksum()?))
}

fn entrants(level: u8) -> Result<Vec<Entrant<'static, u8>>> {
    let mut entrants = vec![ours("hc", auto().level(level)), checked_zstd(level)?];
    if level == DEFAULT_LEVEL {
        entrants.extend([
            entrant(OPENZL, OpenZl::lz(3, true)?),
            entrant("ZXC -7", Zxc::new(7)?),
            entrant("ZXC -3", Zxc::new(3)?),
            entrant("lz4 -9", Lz4::new(9)),
            entrant("lz4 -1", Lz4::new(1)),
        ]);
    }
    Ok(entrants)
}

fn against_zstd(report: &mut Report, races: &[(&Level, Heats)]) {
    let header = "Level | Size | on the worst file | on the last five | Encode | Decode";
    let note = format!("hc's figure ÷ zstd's at the same level, over the files below. {FILES}");
    report.table("Against zstd", &note, header);
    for (level, heats) in races {
        let ratios = |heats: &Heats, measure| heats.ratios("hc", &[&zstd(level.number)], measure);
        let others = EVERYDAY_FILES.iter().filter_map(|path| path.strip_prefix("others/"));
        let unseen = geometric_mean(others.flat_map(|name| ratios(&heats.on(name), Size)));
        let worst = ratios(heats, Size).into_iter().fold(f64::NAN, f64::max);
        let [size, decode, encode] = Measure::ALL.map(|by| geometric_mean(ratios(heats, by)));
        let sizes = [size, worst, unseen].map(|ratio| format!("{ratio:.3}").replace("NaN", "–"));
        report.row(&[&level.number, &sizes, &encode, &decode]);
        for (what, target, measured) in [
            ("Size, × zstd, mean", AtMost(level.size), size),
            ("Size, × zstd, worst", AtMost(level.worst_size), worst),
            ("Encode, × zstd, mean", AtLeast(level.encode), encode),
            ("Decode, × zstd, mean", AtLeast(level.decode), decode),
        ] {
            report.judge(format!("Level {}: {what}", level.number), target, measured);
        }
    }
}

fn default_level(report: &mut Report, heats: &Heats, files: &[File]) -> Result<()> {
    heats.tabulate(report, "Level 3, the default", METHOD);
    heats.summarize(report, "Everyday files", "hc", &SMALL_PEERS, &[Size, Decode]);
    heats.summarize(report, "Beside zstd", "hc", &["zstd -3"], &Measure::ALL);
    heats.summarize(report, "Beside OpenZL", "hc", &[OPENZL], &Measure::ALL);
    heats.summarize(report, "Beside larger, faster ones", "hc", &FAST_PEERS, &Measure::ALL);
    let ratios = heats.ratios("hc", &[OPENZL], Decode);
    report.judge_mean("Level 3: Decode, × OpenZL", AtLeast(1.15), ratios);
    // OpenZL's speed depends much on its build and the CPU. A lead over a slow one proves little.
    let ratios = heats.ratios(OPENZL, &["zstd -3"], Decode);
    report.judge_mean("OpenZL is at its known speed: Decode, × zstd", AtLeast(1.4), ratios);

    let mut bare = Heats::default();
    for (name, bytes) in files {
        let entrants = vec![
            ours("hc", auto().checksums(false)),
            entrant("zstd -3", Zstd::new(3)?),
            entrant(OPENZL, OpenZl::lz(3, false)?),
        ];
        bare.run(report.timer, name, bytes, entrants)?;
    }
    bare.tabulate(report, "Level 3 without checksums", "");
    for (peer, least) in [("zstd -3", 2.0), (OPENZL, 1.15)] {
        let what = format!("Level 3 without checksums: Decode, × {peer}");
        report.judge_mean(what, AtLeast(least), bare.ratios("hc", &[peer], Decode));
    }
    let rows = heats.means(&[&["hc"][..], &SMALL_PEERS, &FAST_PEERS].concat());
    report.draw(&Chart {
        title: "Everyday files: the mean of all",
        measures: Measure::HEADINGS,
        rows,
    })
}

fn memory(report: &mut Report, files: &[File]) -> Result<()> {
    let joined = Vec::from_iter(files.iter().flat_map(|(_, bytes)| bytes).copied());
    let note = "The peak of the heap in MB, on one thread at level 3. The stream is the everyday files in turn.";
    report.table("Memory", note, "Stream, MiB | Writing | Reading");
    let (mut writing, mut reading) = (Vec::new(), Vec::new());
    let lengths: [usize; 2] = if report.is_quick { [32, 64] } else { [128, 512] };
    for length in lengths.into_iter().filter(|_| !joined.is_empty()) {
        let stream = repeated(&joined, length << 20);
        let megabytes = peaks(Symbols::Auto, 1, &stream)?.map(|bytes| bytes as f64 / 1e6);
        report.row(&[&length, &megabytes]);
        writing.push(megabytes[0]);
        reading.push(megabytes[1]);
    }
    report.judge_worst("Memory a thread to encode, MB", AtMost(64.0), writing);
    report.judge_worst("Memory a thread to decode, MB", AtMost(32.0), reading);
    Ok(())
}
