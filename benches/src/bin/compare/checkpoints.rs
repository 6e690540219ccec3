//! hc-tensor on real checkpoints, alone and against a base.
//!
//! The models, 1.5 GB in all, are fetched by `hf`, the command of the Python package
//! `huggingface_hub`, which keeps them in its cache.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use half::{bf16, f16};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{OpenZl, Pcodec, Zstd};
use hc_benches::{
    Chart, Entrant, Hc, Heats, Measure, Memcpy, Report, Timer, entrant, geometric_mean, heap_use,
    mebibytes, millions_per_second, race,
};
use hc_codec::{DecodeOptions, EncodeOptions, Reader, Symbols};
use hc_tensor::{Base, Layout};
use safetensors::Dtype::{self, BF16, F16, F32};
use safetensors::SafeTensors;
use safetensors::tensor::TensorView;

const MINILM: &str = "sentence-transformers/all-MiniLM-L6-v2";
const FLAN: &str = "google/flan-t5-small";
const DISTILBERT: &str = "distilbert/distilbert-base-uncased";
const TUNED: &str = "distilbert/distilbert-base-uncased-finetuned-sst-2-english";

/// A form of a model, its size in % from ZipNN 0.5.4 as recorded, and the target for ours.
type Recorded = (Dtype, f64, f64);

const MODELS: [(&str, &[Recorded]); 5] = [
    (MINILM, &[(F32, 81.9, 81.9), (BF16, 66.5, 66.5)]),
    (FLAN, &[(F32, 83.3, 83.3), (BF16, 66.7, 66.7)]),
    ("distilbert/distilgpt2", &[(F32, 77.7, 77.7), (BF16, 62.5, 62.41), (F16, 79.5, 79.5)]),
    ("openai/whisper-tiny", &[(F32, 42.8, 42.71), (BF16, 66.9, 65.82)]),
    ("timm/resnet50.a1_in1k", &[(F32, 83.5, 83.5)]),
];

/// A smaller file may be copied within the CPU's cache.
const TIMED_FROM: usize = 100_000_000;
const MEASURES: &str = "Size, % | Decode, MB/s | Encode, MB/s | memcpy, MB/s";

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.table(
        "Models",
        "Each model's `model.safetensors`; BF16 and F16 are the same file with its floats rounded. \
         Checksums are on. The sizes from ZipNN 0.5.4 (Hershcovitch and others, arXiv:2411.05239) \
         were recorded earlier.",
        &format!("Model | MB | ZipNN, % | {MEASURES}"),
    );
    let (mut results, mut timed, mut heats) = (Vec::new(), Vec::new(), Heats::default());
    for (model, forms) in MODELS {
        if !report.selects(model) {
            continue;
        }
        let published = fetch(model)?;
        for &(dtype, zipnn, most) in forms {
            let name = format!("{}, {dtype}", model.rsplit('/').next().unwrap_or(model));
            let file = convert(&published, dtype)?;
            let ours = measure(report, &file, None)?;
            report.row(&[&name, &(file.len() / 1_000_000), &zipnn, &ours]);
            if model == FLAN {
                heats.run(Timer::BRISK, &name, &file, entrants(&file, dtype)?)?;
                heats.add_size("ZipNN", zipnn);
            }
            report.judge(format!("{name}: size, %"), AtMost(most), ours[0]);
            results.push((dtype, [ours[0], ours[1], ours[2], ours[3], zipnn]));
            timed.extend((dtype != F16 && file.len() >= TIMED_FROM).then_some(ours));
        }
    }
    heats.tabulate(
        report,
        "Beside other codecs",
        "Only hc has checksums. pcodec has no BF16, and takes those as `u16`. OpenZL takes a MiB at a time, \
         and each of its figures is the better of two graphs: one codes the exponents, and one each plane of bytes.",
    );
    for (at, way, least) in [(1, "Decode", 0.7), (2, "Encode", 0.4)] {
        let what = format!("{way} F32 and BF16 of 100 MB or more, × memcpy");
        report.judge_mean(what, AtLeast(least), timed.iter().map(|r| r[at] / r[3]).collect());
    }
    let [singles, halves] = [F32, BF16].map(|dtype| {
        let of_type = || results.iter().filter(move |result| result.0 == dtype);
        [0, 1, 2, 3, 4].map(|at| geometric_mean(of_type().map(|result| result.1[at])))
    });
    let sizes = [singles, halves].map(|means| (means[0], means[4], "ZipNN"));
    report.summarize("Checkpoints", "size of F32 / BF16 (%)", &sizes);
    let speeds = [singles, halves].map(|means| (means[1], means[3], "memcpy"));
    report.summarize("Beside a plain copy", "decode F32 / BF16 (MB/s)", &speeds);

    let mut rows = Vec::new();
    for (names, means) in
        [(["hc, F32", "ZipNN, F32"], singles), (["hc, BF16", "ZipNN, BF16"], halves)]
    {
        rows.extend(
            names.into_iter().zip([means[..3].to_vec(), vec![means[4], f64::NAN, f64::NAN]]),
        );
    }
    if report.selects(TUNED) {
        against_bases(report)?;
    }
    let measures = Measure::HEADINGS;
    report.draw(&Chart { title: "Checkpoints: the mean of the models", measures, rows })
}

/// The peers take the whole file for floats, its header too.
fn entrants(file: &[u8], dtype: Dtype) -> Result<Vec<Entrant<'static, u8>>> {
    let ours = Hc::of(hc_tensor::encode_options(file, encoding(), None), decoding(None));
    let pcodec = match dtype {
        F32 => entrant("pcodec", Pcodec::<f32>::default()),
        _ => entrant("pcodec", Pcodec::<u16>::default()),
    };
    let openzl = entrant("OpenZL", OpenZl::weights(dtype == F32)?);
    let planes = entrant("OpenZL", OpenZl::planes(dtype.bitsize() / 8)?);
    Ok(vec![entrant("hc", ours), entrant("zstd -3", Zstd::new(3)?), openzl, planes, pcodec])
}

/// The figures of [`MEASURES`].
fn measure(report: &Report, file: &[u8], base: Option<&Base>) -> Result<[f64; 4]> {
    let arrays = encoding().arrays(Layout::parse(file)?.arrays(base));
    let ours = Hc::of(base.iter().fold(arrays, |o, base| o.base(base.bytes())), decoding(base));
    let mut entrants = [entrant("hc", ours), entrant("memcpy", Memcpy::default())];
    let scores = race(report.timer, file, &mut entrants)?;
    let (ours, speed) = (scores[0], |time| millions_per_second(file.len(), time));
    let percent = 100.0 * ours.size as f64 / file.len() as f64;
    Ok([percent, speed(ours.decode), speed(ours.encode), speed(scores[1].decode)])
}

fn against_bases(report: &mut Report) -> Result<()> {
    report.table(
        "Against a base",
        "The base is plain and in memory.",
        &format!("Model | {MEASURES}"),
    );
    let mut add = |what: &str, new: &[u8], old: Vec<u8>, most: f64| -> Result<()> {
        let ours = measure(report, new, Some(&Base::open(old, DecodeOptions::new())?))?;
        report.row(&[&what, &ours]);
        report.judge(format!("{what}: size, %"), AtMost(most), ours[0]);
        Ok(())
    };
    let (old, new) = (fetch(DISTILBERT)?, fetch(TUNED)?);
    for (dtype, most) in [(F32, 57.0), (BF16, 35.5)] {
        let what = format!("fine-tuned DistilBERT, {dtype}");
        add(&what, &convert(&new, dtype)?, convert(&old, dtype)?, most)?;
    }
    let before = convert(&fetch(MINILM)?, BF16)?;
    add("MiniLM, BF16, 2% moved by one unit", &step(&before)?, before, 1.5)?;
    memory(report, &new, &old)
}

/// Streams from files, as the command does.
fn memory(report: &mut Report, new: &[u8], old: &[u8]) -> Result<()> {
    let note = "The peak of the heap in MiB, to stream the fine-tuned DistilBERT as F32.";
    report.table("Memory", note, "Base | compress | decompress");
    let mut plain = tempfile::tempfile()?;
    plain.write_all(old)?;
    let compressed = hc_tensor::compress(old, tempfile::tempfile()?, encoding(), None)?;
    let mut all = Vec::new();
    for (what, file) in [("none", None), ("plain", Some(plain)), ("compressed", Some(compressed))] {
        let open = || -> Result<Option<Base>> {
            let Some(file) = &file else { return Ok(None) };
            Ok(Some(Base::open(file.try_clone()?, DecodeOptions::new())?))
        };
        let (frame, packing) = heap_use(|| -> Result<File> {
            Ok(hc_tensor::compress(new, tempfile::tempfile()?, encoding(), open()?.as_ref())?)
        });
        let mut frame = frame?;
        frame.rewind()?;
        let (length, unpacking) = heap_use(|| -> Result<u64> {
            Ok(Reader::new(frame, decoding(open()?.as_ref())).copy_to(io::sink())?)
        });
        ensure!(length? == new.len() as u64, "the stream does not decode to its length");
        let peaks = [packing, unpacking].map(|used| mebibytes(used.peak));
        report.row(&[&what, &peaks]);
        all.extend(peaks);
    }
    report.judge_worst("Memory: MiB", AtMost(256.0), all);
    Ok(())
}

fn encoding() -> EncodeOptions {
    EncodeOptions::new().symbols(Symbols::Auto)
}

fn decoding(base: Option<&Base>) -> DecodeOptions {
    base.iter().fold(DecodeOptions::new(), |options, base| options.base(base.bytes()))
}

fn fetch(model: &str) -> Result<Vec<u8>> {
    let mut command = Command::new("hf");
    command.args(["download", "--quiet", model, "model.safetensors"]).stderr(Stdio::inherit());
    let output = command.output().context("cannot run `hf`; `pip install huggingface_hub`")?;
    ensure!(output.status.success(), "cannot download {model}");
    let path = String::from_utf8(output.stdout)?;
    fs::read(path.trim()).with_context(|| format!("cannot read {path}"))
}

/// `file` with its F32 tensors rounded to `dtype`.
fn convert(file: &[u8], dtype: Dtype) -> Result<Vec<u8>> {
    match dtype {
        BF16 => rewrite(file, F32, BF16, |x| bf16::from_f32(f32::from_le_bytes(x)).to_le_bytes()),
        F16 => rewrite(file, F32, F16, |x| f16::from_f32(f32::from_le_bytes(x)).to_le_bytes()),
        _ => Ok(file.to_vec()),
    }
}

/// `file` with 2% of its BF16 weights moved by one unit, up or down.
fn step(file: &[u8]) -> Result<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    rewrite(file, BF16, BF16, |weight| {
        let change = [1, -1].get(rng.usize(..100)).copied().unwrap_or(0);
        u16::from_le_bytes(weight).wrapping_add_signed(change).to_le_bytes()
    })
}

/// Maps each element of the tensors of type `from` to one of type `to`.
fn rewrite<const N: usize>(
    file: &[u8],
    from: Dtype,
    to: Dtype,
    mut map: impl FnMut([u8; N]) -> [u8; 2],
) -> Result<Vec<u8>> {
    let mut tensors = SafeTensors::deserialize(file)?.tensors();
    tensors.sort_by(|a, b| a.0.cmp(&b.0));
    let mapped = Vec::from_iter(tensors.iter().map(|(_, view)| {
        let elements = view.data().as_chunks().0.iter();
        (view.dtype() == from).then(|| Vec::from_iter(elements.map(|&element| map(element))))
    }));
    for ((_, view), mapped) in tensors.iter_mut().zip(&mapped) {
        if let Some(elements) = mapped {
            *view = TensorView::new(to, view.shape().to_vec(), elements.as_flattened())?;
        }
    }
    Ok(safetensors::serialize(tensors, None)?)
}
