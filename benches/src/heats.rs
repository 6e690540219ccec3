//! Codecs raced on the same inputs, both ways, with every round trip checked.

use std::cell::RefCell;
use std::time::Duration;

use anyhow::{Context, Result};
use bytemuck::Pod;

use crate::table::fixed;
use crate::{Codec, Report, Timer, check_decoding, figure, geometric_mean, millions_per_second};

/// A codec and its name.
pub type Entrant<'a, S> = (String, Box<dyn Codec<S> + 'a>);

/// `codec` as an entrant.
pub fn entrant<'a, S>(name: &str, codec: impl Codec<S> + 'a) -> Entrant<'a, S> {
    (name.to_owned(), Box::new(codec))
}

/// What an entrant achieved on an input.
#[derive(Debug, Clone, Copy)]
pub struct Score {
    /// In bytes.
    pub size: usize,
    /// The best time.
    pub encode: Duration,
    /// The best time.
    pub decode: Duration,
}

/// Times `entrants` in turn.
///
/// # Errors
///
/// If one fails, or does not give `symbols` back.
pub fn race<S: Pod>(
    timer: Timer,
    symbols: &[S],
    entrants: &mut [Entrant<S>],
) -> Result<Vec<Score>> {
    let mut time = |work: &dyn Fn(&mut dyn Codec<S>) -> Result<usize>| {
        let mut outcomes = Vec::from_iter(entrants.iter().map(|_| Ok(0)));
        let turns = entrants.iter_mut().zip(&mut outcomes).map(|((name, codec), outcome)| {
            move || {
                if outcome.is_ok() {
                    *outcome = work(&mut **codec).with_context(|| name.clone());
                }
            }
        });
        let times = timer.race_all(&mut Vec::from_iter(turns));
        outcomes.into_iter().zip(times).map(|(size, time)| Ok((size?, time))).collect::<Result<_>>()
    };
    let encoded: Vec<_> = time(&|codec| codec.encode(symbols))?;
    // All decode into one buffer, so that none is luckier in its alignment or its pages.
    let buffer = RefCell::new(symbols.to_vec());
    let decoded: Vec<_> = time(&|codec| codec.decode(&mut buffer.borrow_mut()).map(|()| 0))?;
    for (name, codec) in entrants {
        check_decoding(&mut **codec, symbols).with_context(|| name.clone())?;
    }
    let score = |((size, encode), (_, decode))| Score { size, encode, decode };
    Ok(encoded.into_iter().zip(decoded).map(score).collect())
}

/// What codecs are compared by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// In % of the original.
    Size,
    /// In MB of the original a second.
    Decode,
    /// In MB of the original a second.
    Encode,
}

impl Measure {
    /// Every measure.
    pub const ALL: [Self; 3] = [Self::Size, Self::Decode, Self::Encode];
    /// Their headings.
    pub const HEADINGS: &str = "Size, % | Decode, MB/s | Encode, MB/s";

    fn heading(self) -> &'static str {
        Self::HEADINGS.split(" | ").nth(self as usize).unwrap_or_default()
    }

    /// The best of `values`; NaN if there are none.
    pub(crate) fn best(self, values: impl Iterator<Item = f64>) -> f64 {
        values.fold(f64::NAN, if self == Self::Size { f64::min } else { f64::max })
    }
}

/// The results of a race on each of several inputs.
///
/// Entrants of one name are one coder with several settings, and each measure takes their best.
#[derive(Debug, Clone, Default)]
pub struct Heats(Vec<Heat>);

#[derive(Debug, Clone)]
struct Heat {
    input: String,
    scores: Vec<(String, [f64; 3])>,
}

impl Heat {
    fn best(&self, coders: &[&str], measure: Measure) -> f64 {
        let scores = self.scores.iter().filter(|(name, _)| coders.contains(&name.as_str()));
        measure.best(scores.map(|(_, values)| values[measure as usize]))
    }
}

impl Heats {
    /// Adds a [`race`] on the `symbols` that are called `input`.
    ///
    /// # Errors
    ///
    /// As that.
    pub fn run<S: Pod>(
        &mut self,
        timer: Timer,
        input: &str,
        symbols: &[S],
        mut entrants: Vec<Entrant<S>>,
    ) -> Result<()> {
        let scores = race(timer, symbols, &mut entrants).with_context(|| input.to_owned())?;
        let length = size_of_val(symbols);
        let values = scores.into_iter().map(|Score { size, encode, decode }| {
            let [decode, encode] = [decode, encode].map(|time| millions_per_second(length, time));
            [100.0 * size as f64 / length as f64, decode, encode]
        });
        let scores = entrants.into_iter().map(|(name, _)| name).zip(values).collect();
        self.0.push(Heat { input: input.to_owned(), scores });
        Ok(())
    }

    /// Adds to the last heat a `coder` that is not timed here, with its recorded size in %.
    pub fn add_size(&mut self, coder: &str, size: f64) {
        if let Some(heat) = self.0.last_mut() {
            heat.scores.push((coder.to_owned(), [size, f64::NAN, f64::NAN]));
        }
    }

    /// The heats of the inputs whose name contains `text`.
    #[must_use]
    pub fn on(&self, text: &str) -> Self {
        Self(self.0.iter().filter(|heat| heat.input.contains(text)).cloned().collect())
    }

    /// The mean over all inputs; NaN unless `coder` ran on each.
    pub fn mean(&self, coder: &str, measure: Measure) -> f64 {
        geometric_mean(self.0.iter().map(|heat| heat.best(&[coder], measure)))
    }

    /// The rows of a chart: each of `coders`, with its mean of every measure.
    pub fn means<'a>(&self, coders: &[&'a str]) -> Vec<(&'a str, Vec<f64>)> {
        let means = |coder| Measure::ALL.map(|measure| self.mean(coder, measure)).to_vec();
        coders.iter().map(|&coder| (coder, means(coder))).collect()
    }

    /// The figure of `ours` over the best of `peers`, on each input where both ran.
    pub fn ratios(&self, ours: &str, peers: &[&str], measure: Measure) -> Vec<f64> {
        let ratio = |heat: &Heat| heat.best(&[ours], measure) / heat.best(peers, measure);
        self.0.iter().map(ratio).filter(|ratio| !ratio.is_nan()).collect()
    }

    /// Adds a row to the summary: the means of `ours`, each beside the best mean of `peers`.
    pub fn summarize(
        &self,
        report: &mut Report,
        job: &str,
        ours: &str,
        peers: &[&str],
        by: &[Measure],
    ) {
        let duel = |&measure: &Measure| {
            let best = measure.best(peers.iter().map(|peer| self.mean(peer, measure)));
            let peer = peers.iter().find(|peer| self.mean(peer, measure) == best);
            (self.mean(ours, measure), best, *peer.unwrap_or(&"none"))
        };
        let what = ["size (%)", "decode (MB/s)", "encode (MB/s)"];
        let what = Vec::from_iter(by.iter().map(|&measure| what[measure as usize])).join(" / ");
        let what = what.replace(" (MB/s) /", " /");
        report.summarize(job, &what, &Vec::from_iter(by.iter().map(duel)));
    }

    /// Adds a table for each measure, with a row for each input and a column for each coder.
    pub fn tabulate(&self, report: &mut Report, title: &str, note: &str) {
        let mut coders = Vec::new();
        for (name, _) in self.0.iter().flat_map(|heat| &heat.scores) {
            if !coders.contains(&name.as_str()) {
                coders.push(name.as_str());
            }
        }
        for measure in Measure::ALL {
            let (title, note) = if measure == Measure::Size { (title, note) } else { ("", "") };
            report.table(title, note, &format!("{} | {}", measure.heading(), coders.join(" | ")));
            let show =
                |value| if measure == Measure::Size { fixed(value, 2) } else { figure(value) };
            for heat in &self.0 {
                let cells = coders.iter().map(|coder| show(heat.best(&[coder], measure)));
                report.row(&[&heat.input, &Vec::from_iter(cells)]);
            }
            if self.0.len() > 1 {
                let cells = coders.iter().map(|coder| show(self.mean(coder, measure)));
                report.row(&[&"*mean*", &Vec::from_iter(cells)]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Corpus, Memcpy};

    /// Writes zeros, except into the last symbol.
    struct Lazy;

    impl Codec<u8> for Lazy {
        fn encode(&mut self, _: &[u8]) -> Result<usize> {
            Ok(0)
        }

        fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
            symbols.iter_mut().rev().skip(1).for_each(|symbol| *symbol = 0);
            Ok(())
        }
    }

    #[test]
    fn an_unwritten_symbol_stops_the_race() {
        let mut entrants = [entrant("copy", Memcpy::default()), entrant("lazy", Lazy)];
        assert_eq!(race(Timer::ONE_TURN, &[0; 9], &mut entrants).unwrap_err().to_string(), "lazy");
    }

    #[test]
    fn the_summary_takes_the_best_peer_at_its_best_setting() {
        let scores = [("hc", 50., 9.), ("a", 60., 3.), ("a", 70., 8.), ("b", 40., 5.)];
        let scores = scores.map(|(name, size, speed)| (name.to_owned(), [size, speed, 1.0]));
        let heats = Heats(vec![Heat { input: "file".into(), scores: scores.to_vec() }]);
        let mut report = Report::new(Corpus::new(None), true, Vec::new());
        heats.summarize(&mut report, "Job", "hc", &["a", "b"], &Measure::ALL[..2]);
        let row = "| Job | size (%) / decode (MB/s) | 50.0 / 9.00 | 40.0 (b) / 8.00 (a) |";
        assert!(report.to_string().contains(row), "{report}");
    }
}
