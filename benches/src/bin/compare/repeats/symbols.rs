//! Repeats of words, tokens and numbers; and what the search for repeats costs where there are none.

use anyhow::Result;
use hc_benches::Measure::{self, Encode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::{Heats, Report};
use hc_codec::{Dtype, EncodeOptions};

use super::{auto, checked_zstd, ours};
use crate::arrays::{HEADER, PERIODIC, periodic};

const PROSE: &str = "kjv.txt";
const TOKENS: &str = "gcide-gpt2.u16";
const WITHOUT: &str = "hc, no repeats";

fn typed(dtype: Dtype) -> EncodeOptions {
    EncodeOptions::new().dtype(dtype)
}

pub(super) fn with_repeats(report: &mut Report) -> Result<()> {
    // These are the corpus's arrays/tokens-i64.
    let tokens = report.corpus.symbols::<u16>(TOKENS)?.into_iter().take(1 << 19);
    let widened = tokens.flat_map(|token| i64::from(token).to_le_bytes()).collect();
    let periodic = periodic().into_iter().flat_map(i32::to_le_bytes).collect();
    let inputs: [(&str, Vec<u8>, EncodeOptions, u8, f64); 4] = [
        (PROSE, report.corpus.symbols(PROSE)?, auto(), 3, 21.5),
        (TOKENS, report.corpus.symbols(TOKENS)?, typed(Dtype::U16), 9, 42.0),
        ("tokens-i64", widened, typed(Dtype::I64), 9, 10.5),
        (PERIODIC, periodic, typed(Dtype::I32), 3, 0.5),
    ];
    let mut heats = Heats::default();
    for (name, bytes, options, level, most) in inputs {
        if report.selects(name) {
            let (name, options) = (format!("{name}, level {level}"), options.level(level));
            let entrants = vec![
                ours("hc", options.clone()),
                ours(WITHOUT, options.repeats(false)),
                ("zstd".to_owned(), checked_zstd(level)?.1),
            ];
            heats.run(report.timer, &name, &bytes, entrants)?;
            report.judge(
                format!("{name}: Size, %"),
                AtMost(most),
                heats.on(&name).mean("hc", Size),
            );
        }
    }
    let note =
        "hc is told the type of each array, and zstd has the same level. Both have checksums.";
    heats.tabulate(report, "Repeats of words, tokens and numbers", note);
    let (prose, tokens) = (heats.on(PROSE), heats.on(TOKENS));
    let speed = prose.mean("hc", Encode) / prose.mean("zstd", Encode);
    report.judge(format!("{PROSE}, level 3: Encode, × zstd"), AtLeast(1.0), speed);
    prose.summarize(report, "Prose", "hc", &["zstd"], &Measure::ALL);
    tokens.summarize(report, "Tokens, at level 9", "hc", &["zstd"], &Measure::ALL);
    Ok(())
}

pub(super) fn without_repeats(report: &mut Report) -> Result<()> {
    let corpus = &report.corpus;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut inputs: Vec<(&str, Vec<u8>, EncodeOptions)> = vec![
        ("weights: minilm-bf16.u16, BF16", corpus.symbols("minilm-bf16.u16")?, typed(Dtype::BF16)),
        ("weights: minilm-int8.u8", corpus.symbols("minilm-int8.u8")?, auto()),
        ("a genome: ecoli.fna", corpus.symbols("ecoli.fna")?, auto()),
        ("random bytes", (0..1 << 22).map(|_| rng.u8(..)).collect(), auto()),
    ];
    if !corpus.is_synthetic() {
        for (name, file) in [
            ("a grid: air-temperature, F32", "arrays/air-temperature.npy"),
            ("a grid: disparity, F32", "arrays/disparity.npy"),
        ] {
            inputs.push((name, corpus.symbols(file)?.split_off(HEADER), typed(Dtype::F32)));
        }
    }
    let mut heats = Heats::default();
    for (name, bytes, options) in inputs.into_iter().filter(|input| report.selects(input.0)) {
        let entrants = vec![ours("hc", options.clone()), ours(WITHOUT, options.repeats(false))];
        heats.run(report.timer, name, &bytes, entrants)?;
    }
    let note = "What it costs to look for them at level 3: the defaults beside `repeats(false)`. \
                Where a type is named, hc is told it.";
    heats.tabulate(report, "Data without repeats", note);
    for (measure, target) in [(Size, AtMost(1.0)), (Encode, AtLeast(0.85))] {
        let what = format!("Data without repeats: {measure:?}, × `repeats(false)`");
        report.judge_worst(what, target, heats.ratios("hc", &[WITHOUT], measure));
    }
    Ok(())
}
