//! Arrays of numbers, beside pcodec, OpenZL and zstd.

use std::f64::consts::TAU;

use anyhow::Result;
use fastrand::Rng;
use hc_benches::Measure::{self, Decode, Encode, Size};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{OpenZl, Pcodec, Zstd};
use hc_benches::{Chart, Codec, Hc, Heats, Report, entrant};
use hc_codec::{DecodeOptions, Dtype, Element, EncodeOptions, Symbols};
use pco::data_types::Number;

/// The header of each of the corpus's .npy files.
pub(crate) const HEADER: usize = 128;
const PEERS: [&str; 3] = ["pcodec", "OpenZL", "zstd -3"];

fn ours() -> Hc {
    Hc::of(EncodeOptions::new().symbols(Symbols::Numbers), DecodeOptions::new())
}

struct Contest<'a>(&'a Report, Heats);

impl Contest<'_> {
    fn add_file<T: Element + Number>(&mut self, name: &str) -> Result<()> {
        let file = self.0.corpus.symbols::<T>(&format!("arrays/{name}.npy"))?;
        self.add(name, &file[HEADER / size_of::<T>()..])
    }

    fn add<T: Element + Number>(&mut self, name: &str, array: &[T]) -> Result<()> {
        if !self.0.selects(name) {
            return Ok(());
        }
        let mut entrants = vec![
            entrant("hc", ours()),
            entrant("pcodec", Pcodec::<T>::default()),
            entrant("zstd -3", Zstd::new(3)?),
        ];
        entrants.extend(OpenZl::numeric()?.into_iter().map(|graph| entrant("OpenZL", graph)));
        self.1.run(self.0.timer, &format!("{name}, {}", T::DTYPE), array, entrants)
    }
}

fn real(report: &Report) -> Result<Heats> {
    let mut contest = Contest(report, Heats::default());
    contest.add_file::<f32>("air-temperature")?;
    contest.add_file::<u8>("camera")?;
    contest.add_file::<f32>("disparity")?;
    contest.add_file::<f64>("flights-dep_delay")?;
    contest.add_file::<f64>("flights-dep_time")?;
    contest.add_file::<i64>("flights-distance")?;
    contest.add_file::<i64>("flights-time_hour")?;
    contest.add_file::<u16>("mr-image")?;
    contest.add_file::<u32>("postings")?;
    contest.add_file::<i64>("tokens-i64")?;
    contest.add_file::<f64>("weather-humid")?;
    Ok(contest.1)
}

fn generate<T>(mut element: impl FnMut(&mut Rng, f64) -> T) -> Vec<T> {
    let rng = &mut Rng::with_seed(1);
    (0..1 << 20).map(|index| element(rng, f64::from(index))).collect()
}

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

/// Shapes that the corpus lacks, some of which pcodec has modes for and hc has not.
fn generated(report: &Report) -> Result<Heats> {
    let (mut contest, mut sum) = (Contest(report, Heats::default()), 0.0);
    let mut walk = |step: f64| {
        sum += step;
        sum
    };
    contest.add(
        "event times",
        &generate(|rng, _| walk(-50.0 * (1.0 - rng.f64()).ln()) as i64 * 1_000_000),
    )?;
    contest.add("prices in cents", &generate(|rng, _| walk(30.0 * normal(rng)).round() / 100.0))?;
    contest.add(
        "a tone with noise",
        &generate(|rng, at| (9000.0 * (at / 20.0).sin() + 20.0 * normal(rng)) as i16),
    )?;
    contest.add("heavy-tailed counts", &generate(|rng, _| (1.0 - rng.f64()).powf(-1.5) as u32))?;
    contest.add("log-normal", &generate(|rng, _| normal(rng).exp() as f32))?;
    contest.add("a smooth curve", &generate(|_, at| (at / 5000.0).sin()))?;
    contest.add("multiples of 0.0123", &generate(|rng, _| (1e6 * normal(rng)).round() * 0.0123))?;
    contest.add(PERIODIC, &periodic())?;
    Ok(contest.1)
}

pub(crate) const PERIODIC: &str = "a period of 1,000";

pub(crate) fn periodic() -> Vec<i32> {
    let period = generate(|rng, _| rng.i32(..));
    generate(|_, at| period[at as usize % 1000])
}

fn mask_against_entropy() -> Result<f64> {
    let mask = generate(|rng, _| u8::from(rng.f64() < 0.01));
    let set = mask.iter().filter(|&&bit| bit == 1).count() as f64 / mask.len() as f64;
    let entropy = -set * set.log2() - (1.0 - set) * (1.0 - set).log2();
    Ok(8.0 * ours().encode(&mask)? as f64 / mask.len() as f64 / entropy)
}

/// What it takes to find the type of a small array, in the time that it then takes to code it.
fn choosing(report: &Report, told: &[(&str, Dtype)]) -> Result<Heats> {
    let mut heats = Heats::default();
    for (name, dtype) in told.iter().filter(|(name, _)| report.selects(name)) {
        let file = report.corpus.symbols::<u8>(&format!("arrays/{name}.npy"))?;
        let ours = |options: EncodeOptions| Hc::of(options, DecodeOptions::new());
        for size in [4 << 10, 16 << 10, 64 << 10] {
            let entrants = vec![
                entrant("auto", ours(EncodeOptions::new().symbols(Symbols::Auto))),
                entrant("told", ours(EncodeOptions::new().dtype(*dtype))),
            ];
            let chunk = &file[file.len() / 128 * 64..][..size];
            heats.run(report.timer, &format!("{name}, {} KiB", size >> 10), chunk, entrants)?;
        }
    }
    Ok(heats)
}

const CHUNKED: [(&str, Dtype); 6] = [
    ("air-temperature", Dtype::F32),
    ("camera", Dtype::U8),
    ("flights-dep_delay", Dtype::F64),
    ("mr-image", Dtype::U16),
    ("postings", Dtype::U32),
    ("tokens-i64", Dtype::I64),
];

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let is_synthetic = report.corpus.is_synthetic();
    let real = if is_synthetic { Heats::default() } else { real(report)? };
    let generated = generated(report)?;
    real.tabulate(report, "Real arrays", "Each array is told its type, so hc uses repeats where they save a third. Only hc has checksums. Each figure of OpenZL is the best of three graphs, so its smallest is not its fastest.");
    generated.tabulate(report, "Generated arrays", "Shapes that the corpus lacks.");
    let shown = if is_synthetic { &generated } else { &real };
    shown.summarize(report, "Arrays", "hc", &PEERS, &[Size, Decode]);
    shown.summarize(report, "Writing them", "hc", &PEERS, &[Encode]);
    generated.on("period").summarize(report, "A repeating array", "hc", &PEERS, &[Size]);

    let ratios = |measure| real.ratios("hc", &["pcodec"], measure);
    for (measure, target) in [(Size, AtMost(1.03)), (Encode, AtLeast(6.0)), (Decode, AtLeast(2.5))]
    {
        report.judge_mean(format!("{measure:?}, × pcodec"), target, ratios(measure));
    }
    report.judge_worst("Size, × pcodec", AtMost(1.15), ratios(Size));
    report.judge_worst("Decode, × pcodec", AtLeast(1.0), ratios(Decode));
    report.judge("A mask with 1% set: size, × its entropy", AtMost(1.15), mask_against_entropy()?);
    let chunks = choosing(report, if is_synthetic { &[] } else { &CHUNKED })?;
    let slowdowns = chunks.ratios("told", &["auto"], Encode);
    let title = "Chunks of 4 to 64 KiB: finding the type and coding, × coding alone";
    report.judge_mean(title, AtMost(3.0), slowdowns);
    let rows = shown.means(&[&["hc"], &PEERS[..]].concat());
    report.draw(&Chart { title: "Arrays: the mean of all", measures: Measure::HEADINGS, rows })
}
