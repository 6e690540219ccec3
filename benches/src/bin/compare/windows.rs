//! Windows of tokens at random places of a large corpus, beside zstd in small frames.

use std::io::{self, Write};

use anyhow::{Result, ensure};
use fastrand::Rng;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::Zstd;
use hc_benches::{Chart, Codec, Report, Timer, milliseconds};
use hc_codec::{DecodeOptions, EncodeOptions, ReadAt, SharedReader, Symbols, Writer};

const CORPORA: [&str; 2] = ["gcide-gpt2.u16", "kjv-gpt2.u16"];
const READERS: [&str; 7] = [
    "hc, in memory",
    "hc, as from a file",
    "zstd",
    "zstd, dictionary",
    "hc, ten times as long",
    "hc, whole blocks",
    "hc, small blocks, as from a file",
];

/// The readers of the summary and the chart.
const SHOWN: [usize; 5] = [0, 1, 2, 3, 6];

/// In bytes: 1,025 tokens, a zstd frame, and one of our blocks.
const WINDOW: usize = 2050;
const ZSTD_FRAME: usize = 4096;
const BLOCK: usize = 1 << 17;

/// The windows of one timing. Each timing draws new places.
const WINDOWS: u32 = 2000;

/// Fills a window from an offset of the original.
type ReadWindow<'a> = Box<dyn FnMut(u64, &mut [u8]) -> Result<()> + 'a>;

/// Draws windows from the first `length` bytes of an original.
pub(crate) struct Sampler<'a> {
    read: ReadWindow<'a>,
    length: u64,
    rng: Rng,
    is_right: bool,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(length: u64, read: impl FnMut(u64, &mut [u8]) -> Result<()> + 'a) -> Self {
        Self { read: Box::new(read), length, rng: Rng::with_seed(1), is_right: true }
    }

    /// Comparing would add cache misses of the benchmark's own, so timed reads have no `period`.
    fn read_windows(&mut self, size: usize, period: Option<&[u8]>) {
        let mut window = vec![0; size];
        for _ in 0..WINDOWS {
            let offset = 2 * self.rng.u64(..(self.length - size as u64) / 2);
            self.is_right &= (self.read)(offset, &mut window).is_ok()
                && period.is_none_or(|period| {
                    let (before, from) = period.split_at((offset % period.len() as u64) as usize);
                    from.iter().chain(before).take(size).eq(&window)
                });
        }
    }
}

/// The time of each sampler for a window of `size` bytes, in an original that repeats `period`.
pub(crate) fn microseconds(
    timer: Timer,
    samplers: &mut [Sampler],
    size: usize,
    period: &[u8],
) -> Result<Vec<f64>> {
    ensure!(period.len() > size + 1, "the file is too short");
    samplers.iter_mut().for_each(|sampler| sampler.read_windows(size, Some(period)));
    let turns = samplers.iter_mut().map(|sampler| move || sampler.read_windows(size, None));
    let times = timer.race_all(&mut Vec::from_iter(turns));
    ensure!(samplers.iter().all(|sampler| sampler.is_right), "a window differs from the file");
    Ok(times.into_iter().map(|time| 1e3 * milliseconds(time / WINDOWS)).collect())
}

/// Frames over and over, copied out as from a file. Ten times 10⁹ tokens would not fit in memory.
struct Repeated<'a> {
    frame: &'a [u8],
    times: u64,
}

impl ReadAt for Repeated<'_> {
    fn size(&self) -> io::Result<u64> {
        Ok(self.times * self.frame.len() as u64)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.frame.fill_at(offset % self.frame.len() as u64, out)
    }
}

/// A reader that has met every `step`th byte.
fn shared<'a>(frames: impl ReadAt + 'a, step: usize) -> Result<Sampler<'a>> {
    let reader = SharedReader::new(frames, DecodeOptions::new())?;
    (0..reader.length()).step_by(step).try_for_each(|at| reader.read_into(at, &mut [0]))?;
    Ok(Sampler::new(reader.length(), move |offset, out| Ok(reader.read_into(offset, out)?)))
}

/// Decodes all of each block that a window touches.
fn whole_blocks(frame: &[u8]) -> Result<Sampler<'_>> {
    let reader = SharedReader::new(Repeated { frame, times: 1 }, DecodeOptions::new())?;
    let (length, mut blocks) = (reader.length(), vec![0; 2 * BLOCK]);
    Ok(Sampler::new(length, move |offset, out| {
        let start = offset - offset % BLOCK as u64;
        let end = (offset + out.len() as u64).next_multiple_of(BLOCK as u64).min(length);
        reader.read_into(start, &mut blocks[..(end - start) as usize])?;
        out.copy_from_slice(&blocks[(offset - start) as usize..][..out.len()]);
        Ok(())
    }))
}

/// `zstd` in frames with an array of their offsets, and the size of the frames.
fn framed(mut zstd: Zstd, period: &[u8], times: usize) -> Result<(Sampler<'static>, usize)> {
    let mut once = Vec::new();
    for part in period.chunks(ZSTD_FRAME) {
        zstd.encode(part)?;
        once.push(zstd.frame().to_vec());
    }
    let (frames, mut offsets) = (once.concat().repeat(times), vec![0]);
    for frame in once.iter().cycle().take(times * once.len()) {
        offsets.push(offsets[offsets.len() - 1] + frame.len());
    }
    let (size, mut parts) = (frames.len(), [0; 2 * ZSTD_FRAME]);
    let read = move |offset, out: &mut [u8]| {
        let (first, within) = (offset as usize / ZSTD_FRAME, offset as usize % ZSTD_FRAME);
        let touched = parts.chunks_mut(ZSTD_FRAME).take((within + out.len()).div_ceil(ZSTD_FRAME));
        for (part, ends) in touched.zip(offsets[first..].windows(2)) {
            zstd.decode_frame(&frames[ends[0]..ends[1]], part)?;
        }
        out.copy_from_slice(&parts[within..][..out.len()]);
        Ok(())
    };
    Ok((Sampler::new((times * period.len()) as u64, read), size))
}

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let (tokens, how_many) =
        if report.is_quick { (10_000_000_usize, "10⁷") } else { (1_000_000_000, "10⁹") };
    report.table(
        "A window of 1,025 tokens at a random place",
        &format!(
            "Sizes in %, then microseconds a window, in a file repeated to {how_many} tokens, from \
             a reader that has met its blocks and tables. Our checksums are on. In memory, a \
             `SharedReader` on a slice checks a block once. Our other readers copy and check each \
             block every time, as from a file. zstd is level 3 in frames of 4 KiB, in memory, with \
             no checksum. Its size leaves out the frames' offsets and the dictionary of 110 KiB, \
             which is trained on the file."
        ),
        &format!(
            "Corpus | hc, % | zstd, % | zstd, dictionary, % | hc, small blocks, % | {}",
            READERS.join(" | ")
        ),
    );
    let mut results = Vec::new();
    for name in report.selected(CORPORA) {
        let mut period: Vec<u8> = match report.corpus.symbols(name) {
            // The script that rebuilds the corpus does not make this one.
            Err(_) if name == CORPORA[1] => continue,
            symbols => symbols?,
        };
        period.truncate(period.len() - period.len() % ZSTD_FRAME);
        ensure!(!period.is_empty(), "{name} is too short");
        let copies = (2 * tokens).div_ceil(period.len());
        let compress = |small_blocks| -> Result<Vec<u8>> {
            let options = EncodeOptions::new().symbols(Symbols::U16).small_blocks(small_blocks);
            let mut writer = Writer::new(Vec::new(), options);
            (0..copies).try_for_each(|_| writer.write_all(&period))?;
            Ok(writer.finish()?)
        };
        let (frame, small) = (&compress(false)?[..], &compress(true)?[..]);

        let plain = framed(Zstd::new(3)?, &period, copies)?;
        let trained = framed(Zstd::new(3)?.trained(&period, ZSTD_FRAME)?, &period, copies)?;
        let sizes = [frame.len(), plain.1, trained.1, small.len()];
        let sizes = sizes.map(|size| 100.0 * size as f64 / (copies * period.len()) as f64);
        let mut samplers = [
            shared(frame, BLOCK)?,
            shared(Repeated { frame, times: 1 }, 16 * BLOCK)?,
            plain.0,
            trained.0,
            shared(Repeated { frame, times: 10 }, 16 * BLOCK)?,
            whole_blocks(frame)?,
            shared(Repeated { frame: small, times: 1 }, 16 * BLOCK)?,
        ];
        let times = microseconds(report.timer, &mut samplers, WINDOW, &period)?;
        report.row(&[&name, &sizes, &times]);
        report.judge(format!("{name}: × whole blocks"), AtLeast(4.0), times[5] / times[0]);
        report.judge(format!("{name}: × zstd, no dictionary"), AtLeast(2.0), times[2] / times[0]);
        report.judge(
            format!("{name}: time if ten times as long, ×"),
            AtMost(1.5),
            times[4] / times[1],
        );
        report.judge(
            format!("{name}: size of small blocks, ×"),
            AtMost(1.015),
            sizes[3] / sizes[0],
        );
        results.push([[0, 0, 1, 2, 3].map(|at| sizes[at]), SHOWN.map(|at| times[at])]);
    }
    let [sizes, times] = [0, 1].map(|measure| {
        [0, 1, 2, 3, 4].map(|at| hc_benches::geometric_mean(results.iter().map(|r| r[measure][at])))
    });
    let duel = |ours: usize, values: [f64; 5]| {
        let best = if values[2] <= values[3] { 2 } else { 3 };
        (values[ours], values[best], READERS[best])
    };
    report.summarize(
        "Windows, in memory",
        "size (%) / 1,025 tokens (µs)",
        &[duel(0, sizes), duel(0, times)],
    );
    report.summarize("As from a file", "1,025 tokens (µs)", &[duel(1, times)]);
    report.summarize(
        "As from a file, in small blocks",
        "size (%) / 1,025 tokens (µs)",
        &[duel(4, sizes), duel(4, times)],
    );
    report.draw(&Chart {
        title: "A window of 1,025 tokens at a random place",
        measures: "Size, % | Microseconds",
        rows: (0..5).map(|at| (READERS[SHOWN[at]], vec![sizes[at], times[at]])).collect(),
    })
}
