//! Times two builds of the workloads in turn, on every kernel that the CPU has.

use std::io::{BufRead, BufReader, Lines, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

use super::pattern::Filter;
use super::record::Finding;

const TOLERANCE: f64 = 0.05;
const PAIRS: usize = 21;
/// A workload fails only if it is slower in this many fresh pairs of processes, because where a
/// process's buffers happen to lie can bias all of its timings.
const ATTEMPTS: usize = 5;

/// A finding for each workload that both programs have. The new one is given `flags`.
pub(super) fn compare(
    old_program: &Path,
    new_program: &Path,
    flags: &[&str],
    filter: &Filter,
) -> Result<Vec<Finding>> {
    let start = || {
        anyhow::Ok((Timekeeper::start(old_program, &[])?, Timekeeper::start(new_program, flags)?))
    };
    let mut timed = Vec::new();
    let (mut old, mut new) = start()?;
    for name in new.workloads.clone() {
        if filter.selects(&name) && old.workloads.contains(&name) {
            timed.push((median_pair(&mut old, &mut new, &name)?, name));
        }
    }
    for _ in 1..ATTEMPTS {
        (old, new) = start()?;
        for (finding, name) in timed.iter_mut().filter(|(finding, _)| finding.fails()) {
            *finding = median_pair(&mut old, &mut new, name)?;
        }
    }
    Ok(timed.into_iter().map(|(finding, _)| finding).collect())
}

/// The pair of timings whose ratio is the median: a burst of noise spoils only a few pairs.
fn median_pair(old: &mut Timekeeper, new: &mut Timekeeper, name: &str) -> Result<Finding> {
    let mut pairs = Vec::with_capacity(PAIRS);
    for _ in 0..PAIRS {
        pairs.push((old.time(name)?, new.time(name)?));
    }
    let ratio = |&(old, new): &(u64, u64)| new as f64 / old as f64;
    pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let (old, new) = pairs[PAIRS / 2];
    let name = format!("{name}, nanoseconds");
    Ok(Finding { name, old: Some(old), new: Some(new), tolerance: TOLERANCE })
}

/// A running `workloads time`, which answers a workload's name with its time.
struct Timekeeper {
    process: Child,
    requests: ChildStdin,
    answers: Lines<BufReader<ChildStdout>>,
    workloads: Vec<String>,
}

impl Timekeeper {
    fn start(program: &Path, flags: &[&str]) -> Result<Self> {
        let mut process = Command::new(program)
            .arg("time")
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot start {}", program.display()))?;
        let requests = process.stdin.take().context("no pipe to the workloads")?;
        let answers = process.stdout.take().context("no pipe from the workloads")?;
        let answers = BufReader::new(answers).lines();
        let mut timekeeper = Self { process, requests, answers, workloads: Vec::new() };
        timekeeper.workloads = timekeeper.answer()?;
        Ok(timekeeper)
    }

    fn time(&mut self, name: &str) -> Result<u64> {
        writeln!(self.requests, "{name}")?;
        self.answer().with_context(|| format!("cannot time {name}"))
    }

    fn answer<T: DeserializeOwned>(&mut self) -> Result<T> {
        Ok(serde_json::from_str(&self.answers.next().context("the workloads stopped")??)?)
    }
}

impl Drop for Timekeeper {
    fn drop(&mut self) {
        // These fail only if the process is already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
