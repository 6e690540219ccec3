//! Searching compressed tokens and prose, beside decoding, `memmem` and `rg`, which must be installed.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::{
    Chart, Report, Shell, geometric_mean, median, millions_per_second, milliseconds, repeated,
    speedup,
};
use hc_codec::{Decoder, Search};
use memchr::memmem::Finder;

/// A file is repeated to fill one segment, and the corpus is copies of that frame.
const FRAME_TOKENS: usize = 1 << 22;
const PHRASE_TOKENS: usize = 8;
const PHRASES: usize = 21;
const MANY_PHRASES: usize = 10_000;
const SEARCHERS: [&str; 4] = ["hc find", "hc test", "rg -z on zstd", "rg, uncompressed"];

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let mebibytes = if report.is_quick { 32 } else { 256 };
    let prose = if report.selects("kjv.txt") { prose(report, mebibytes)? } else { [f64::NAN; 4] };
    let what = &format!("a phrase in {mebibytes} MiB of prose (ms)");
    report.summarize("Search", what, &[(prose[0], prose[2], SEARCHERS[2])]);
    report.summarize("Beside plain text", what, &[(prose[0], prose[3], "rg")]);

    let copies = if report.is_quick { 24 } else { 240 };
    report.table(
        "Phrases of tokens",
        &format!(
            "Each file repeated to {} million tokens, in memory, on one thread, with checksums. \
             Million tokens a second; medians of {PHRASES} phrases of {PHRASE_TOKENS} tokens drawn \
             from the file. Decoding and `memmem` are timed on an eighth of it.",
            copies * FRAME_TOKENS / 1_000_000
        ),
        "File | Decode | and scan | `memmem`, uncompressed | Count | the slowest | 10,000 at once",
    );
    let mut results = Vec::new();
    for name in report.selected(["gcide-gpt2.u16", "kjv-gpt2.u16"]) {
        match report.corpus.symbols(name) {
            // The script that rebuilds the corpus does not make this one.
            Err(_) if name.starts_with("kjv") => {}
            file => results.push(tokens(report, name, &file?, copies)?),
        }
    }
    let [both, memmem, count] = [1, 2, 3].map(|at| geometric_mean(results.iter().map(|r| r[at])));
    let what = "million tokens a second";
    report.summarize(
        "Counting a phrase of tokens",
        what,
        &[(count, memmem, "memmem, uncompressed")],
    );
    report.draw(&Chart {
        title: "Searching for a phrase",
        measures: "Prose: milliseconds | Tokens: millions a second",
        rows: vec![
            ("hc", vec![prose[0], count]),
            ("hc, decoding first", vec![f64::NAN, both]),
            (SEARCHERS[2], vec![prose[2], f64::NAN]),
            ("uncompressed: rg, memmem", vec![prose[3], memmem]),
        ],
    })
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

/// The matches that start with a token, overlapping ones too.
fn scan(finder: &Finder<'_>, bytes: &[u8]) -> u64 {
    let after = |from: usize| finder.find(&bytes[from..]).map(|at| from + at);
    std::iter::successors(after(0), |at| after(at + 1)).filter(|at| at % 2 == 0).count() as u64
}

/// Adds a row, and returns its speeds.
fn tokens(report: &mut Report, name: &str, file: &[u16], copies: usize) -> Result<[f64; 6]> {
    let tokens = repeated(file, FRAME_TOKENS);
    let bytes: Vec<u8> = tokens.iter().flat_map(|token| token.to_le_bytes()).collect();
    let frame = hc_codec::compress(&tokens);
    let (frames, plain) = (frame.repeat(copies), bytes.repeat(copies / 8));
    let mut rng = fastrand::Rng::with_seed(17);
    let mut draw = || &bytes[2 * rng.usize(..FRAME_TOKENS - PHRASE_TOKENS)..][..2 * PHRASE_TOKENS];
    let (mut decoder, mut out) = (Decoder::default(), vec![0_u8; bytes.len()]);
    let mut decode = |then: &dyn Fn(&[u8]) -> u64| {
        let some = frames.chunks(frame.len()).take(copies / 8);
        let each = some.map(|frame| decoder.decompress_into(frame, &mut out).map(|_| then(&out)));
        let (found, time) = timed(|| each.sum::<Result<u64, _>>());
        found.map(|_| 8 * time)
    };

    let mut times = [const { Vec::new() }; 4];
    for _ in 0..PHRASES {
        let phrase = draw();
        let (finder, search) = (Finder::new(phrase), Search::new([phrase])?.elements(2, 0)?);
        let (counts, count) = timed(|| search.count(&frames));
        let (found, memmem) = timed(|| scan(&finder, &plain));
        // Each further copy adds as many as the second does.
        let (one, two) = (scan(&finder, &bytes), scan(&finder, &plain[..2 * bytes.len()]));
        let within = |copies: usize| one + (two - one) * (copies as u64 - 1);
        ensure!(
            counts? == [within(copies)] && found == within(copies / 8),
            "{name}: a wrong count"
        );
        let turn = [decode(&|_| 0)?, decode(&|out| scan(&finder, out))?, 8 * memmem, count];
        times.iter_mut().zip(turn).for_each(|(times, time)| times.push(time));
    }
    let slowest = times[3].iter().copied().max().unwrap_or_default();
    let [decode, both, memmem, count] = times.map(median);

    let phrases: Vec<_> = (0..MANY_PHRASES).map(|_| draw()).collect();
    let (counts, many) = timed(|| Search::new(&phrases)?.elements(2, 0)?.count(&frames));
    for (phrase, count) in phrases.iter().zip(counts?).take(20) {
        let expected = scan(&Finder::new(phrase), &bytes);
        ensure!(
            count / copies as u64 - expected < PHRASE_TOKENS as u64,
            "{name}: a wrong count of many"
        );
    }
    let speeds = [decode, both, memmem, count, slowest, many]
        .map(|time| millions_per_second(copies * FRAME_TOKENS, time));
    report.row(&[&name, &speeds]);
    report.judge(
        format!("{name}: count, × decoding and scanning"),
        AtLeast(5.0),
        speedup(count, both),
    );
    report.judge(
        format!("{name}: 10,000 phrases, time, × decoding"),
        AtMost(3.0),
        speedup(decode, many),
    );
    Ok(speeds)
}

/// The median milliseconds of each of [`SEARCHERS`].
fn prose(report: &mut Report, mebibytes: usize) -> Result<[f64; 4]> {
    let (shell, text) = (Shell::new()?, report.corpus.symbols::<u8>("kjv.txt")?);
    std::fs::write(shell.file("text"), repeated(&text, mebibytes << 20))?;
    shell.run("hc compress -q --symbols words text")?;
    // Its window is smaller than the book, so it does not see that the book recurs either.
    shell.run("zstd -q -3 -T0 text")?;
    let text = String::from_utf8_lossy(&text);
    let lines: Vec<Vec<_>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let is_plain = |word: &&str| !word.is_empty() && word.chars().all(char::is_alphabetic);
    let quads = lines.iter().flat_map(|line| line.windows(4));
    let quads: Vec<_> = quads.filter(|words| words.iter().all(is_plain)).collect();
    ensure!(!quads.is_empty(), "kjv.txt has no phrase of four words");

    report.table(
        "The command on prose",
        &format!(
            "kjv.txt repeated to {mebibytes} MiB, as words without repeats, on every core. \
             Milliseconds, medians of 3 turns. `hc test` decodes it all."
        ),
        &format!("Phrase | {}", SEARCHERS.join(" | ")),
    );
    let (mut rng, mut all) = (fastrand::Rng::with_seed(17), [const { Vec::new() }; 4]);
    for _ in 0..7 {
        let phrase = quads[rng.usize(..quads.len())].join(" ");
        let (ours, theirs) =
            (format!("hc find '{phrase}' text.hc"), format!("rg -zFbo '{phrase}' text.zst"));
        shell.run(&format!("{ours} > ours && {theirs} | cut -d: -f1 | cmp - ours"))?;
        let plain = format!("rg -Fbo '{phrase}' text");
        let times = shell.race(3, [&ours, "hc test 'text.hc'", &theirs, &plain])?;
        report.row(&[&phrase, &times]);
        all.iter_mut().zip(times).for_each(|(all, time)| all.push(time));
    }
    let times @ [find, test, rg, _] = all.map(median);
    report.judge("`hc find`, × `hc test`", AtLeast(2.5), speedup(find, test));
    report.judge("`hc find`, × `rg -z` on zstd", AtLeast(8.0), speedup(find, rg));
    Ok(times.map(milliseconds))
}
