//! One input raced by several codecs, both ways, with every round trip checked.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::ops::Not;

use anyhow::{Context, Result};
use clap::ValueEnum;
use hc_benches::{Codec, Hc, Timer, check_decoding, millions_per_second};
use hc_codec::{Kernel, Symbol};

use crate::Arguments;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Direction {
    Decode,
    Encode,
}

impl Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Decode => "decode",
            Self::Encode => "encode",
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coder {
    Hc(Kernel),
    HcExact,
    HcChecksums,
    HcTwoThreads,
    Huff0,
    PivCo(Kernel),
    OpenZl16,
    MinimumRedundancy,
}

impl Display for Coder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hc(kernel) => write!(f, "hc {kernel}"),
            Self::HcExact => f.write_str("hc, exact"),
            Self::HcChecksums => f.write_str("hc, checksums on"),
            Self::HcTwoThreads => f.write_str("hc, two threads"),
            Self::Huff0 => f.write_str("huff0"),
            Self::PivCo(kernel) => write!(f, "PivCo {kernel}"),
            Self::OpenZl16 => f.write_str("OpenZL 16-bit"),
            Self::MinimumRedundancy => f.write_str("minimum_redundancy"),
        }
    }
}

pub(crate) type Entrant<S> = (Coder, Box<dyn Codec<S>>);

/// Each kernel, and the best one with the exact option and with checksums.
pub(crate) fn our_entrants<S: Symbol>(arguments: &Arguments) -> Vec<Entrant<S>> {
    let best = arguments.best_kernel();
    let kernels =
        arguments.kernels().into_iter().map(|kernel| (Coder::Hc(kernel), Hc::new(kernel)));
    let variants = [
        (Coder::HcExact, Hc::with(best, |options| options.exact(true))),
        (Coder::HcChecksums, Hc::with(best, |options| options.checksums(true))),
    ];
    kernels.chain(variants).map(|(coder, codec)| (coder, Box::new(codec) as _)).collect()
}

pub(crate) struct Heat {
    pub(crate) input: &'static str,
    symbols: usize,
    scores: Vec<Score>,
}

struct Score {
    coder: Coder,
    size: usize,
    /// Millions of symbols a second, by direction.
    speeds: [Option<f64>; 2],
}

impl Heat {
    pub(crate) fn run<S: Copy + PartialEq + Not<Output = S>>(
        arguments: &Arguments,
        input: &'static str,
        symbols: &[S],
        mut entrants: Vec<Entrant<S>>,
    ) -> Result<Self> {
        let mut scores = Vec::new();
        for (coder, codec) in &mut entrants {
            let size = codec.encode(symbols).with_context(|| format!("{coder} on {input}"))?;
            scores.push(Score { coder: *coder, size, speeds: [None; 2] });
        }
        for direction in [Direction::Encode, Direction::Decode] {
            if arguments.times(direction) {
                let speeds = speeds(arguments.options.timer(), direction, symbols, &mut entrants)?;
                for (score, speed) in scores.iter_mut().zip(speeds) {
                    score.speeds[direction as usize] = Some(speed);
                }
            }
        }
        for (coder, codec) in &mut entrants {
            check_decoding(&mut **codec, symbols).with_context(|| format!("{coder} on {input}"))?;
        }
        Ok(Self { input, symbols: symbols.len(), scores })
    }

    pub(crate) fn coders(&self) -> impl Iterator<Item = Coder> {
        self.scores.iter().map(|score| score.coder)
    }

    fn score(&self, coder: Coder) -> Option<&Score> {
        self.scores.iter().find(|score| score.coder == coder)
    }

    pub(crate) fn bits_per_symbol(&self, coder: Coder) -> Option<f64> {
        Some(8.0 * self.score(coder)?.size as f64 / self.symbols as f64)
    }

    pub(crate) fn size_ratio(&self, ours: Coder, theirs: Coder) -> Option<f64> {
        Some(self.bits_per_symbol(ours)? / self.bits_per_symbol(theirs)?)
    }

    pub(crate) fn speed(&self, coder: Coder, direction: Direction) -> Option<f64> {
        self.score(coder)?.speeds[direction as usize]
    }

    /// Our speed over that of the fastest of `peers`.
    pub(crate) fn speedup(&self, ours: Coder, peers: &[Coder], way: Direction) -> Option<f64> {
        let fastest = peers.iter().filter_map(|&peer| self.speed(peer, way)).reduce(f64::max)?;
        Some(self.speed(ours, way)? / fastest)
    }
}

fn speeds<S: Copy>(
    timer: Timer,
    direction: Direction,
    symbols: &[S],
    entrants: &mut [Entrant<S>],
) -> Result<Vec<f64>> {
    // All decode into one buffer, so that none is luckier in its alignment or its pages.
    let (buffer, outcome) = (&RefCell::new(symbols.to_vec()), RefCell::new(Ok(())));
    let mut contestants = Vec::new();
    for (coder, codec) in entrants {
        contestants.push(|| {
            let result = match direction {
                Direction::Encode => codec.encode(symbols).map(drop),
                Direction::Decode => codec.decode(&mut buffer.borrow_mut()),
            };
            if let Err(error) = result {
                *outcome.borrow_mut() = Err(error.context(*coder));
            }
        });
    }
    let times = timer.race_all(&mut contestants);
    outcome.into_inner()?;
    Ok(times.into_iter().map(|time| millions_per_second(symbols.len(), time)).collect())
}
