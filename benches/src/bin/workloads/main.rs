//! What `cargo xtask gate` measures: a few small, seeded jobs of every crate.
//!
//! The gate also talks to this program as an older revision built it, so keep its output stable.

mod algorithms;
mod block;
mod checkpoints;
mod codec;
mod queries;
mod repeats;
mod shapes;
mod steps;
mod suite;

use std::collections::BTreeMap;
use std::io::{Write, stdin, stdout};

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum};
use hc_benches::{Timer, stand_in};
use hc_codec::Kernel;
use serde_json::json;

use crate::suite::{Suite, Work};

/// Runs the workloads of the regression gate.
#[derive(Parser)]
struct Arguments {
    mode: Mode,
    /// Run only the gate's control: workloads of the codec, slowed by a tenth
    #[arg(long)]
    planted: bool,
    /// Run only the workloads whose names contain each of these
    #[arg(long, value_name = "PART")]
    only: Vec<String>,
    /// Run only the workloads whose names start with one of these, and set up few others
    #[arg(long, value_name = "TEXT")]
    start: Vec<String>,
}

type AddTo = fn(&mut Suite) -> Result<()>;

/// What adds the workloads, by what their names start with.
const GROUPS: &[(&[&str], AddTo)] = &[
    (&["core:"], algorithms::core::add_to),
    (&["skeleton:"], algorithms::skeleton::add_to),
    (&["forest:"], algorithms::forest::add_to),
    (&["pram:"], algorithms::pram::add_to),
    (&["succinct:"], algorithms::succinct::add_to),
    (&["block:"], block::add_to),
    (&["codec:"], codec::add_to),
    (&["codec:"], repeats::add_to),
    (&["codec:"], shapes::add_to),
    (&["codec:"], checkpoints::add_to),
    (&["windows:", "search:"], queries::add_to),
];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Mode {
    /// Run each workload once, for Valgrind to count, and print the exact figures
    Count,
    /// Count the instructions of shorter workloads by single steps; `null` where that cannot be done
    Step,
    /// Print this CPU's kernels, fastest first
    Kernels,
    /// Print the workloads' names, then answer each name on standard input with its nanoseconds
    Time,
    /// Print the text that the `hc` command is measured on
    Text,
}

/// Valgrind counts the instructions from each entry of this function to its return.
#[inline(never)]
fn measured(work: &mut Work) -> Result<()> {
    // Not a tail call, so that the function is still there to return from.
    std::hint::black_box(work())
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    match arguments.mode {
        Mode::Count => count(suite(&arguments)?),
        Mode::Step => step(suite(&arguments)?),
        Mode::Kernels => Ok(writeln!(stdout(), "{}", json!(kernels()))?),
        Mode::Time => time(suite(&arguments)?),
        Mode::Text => Ok(stdout().write_all(&stand_in("kjv.txt", 2 << 20)?)?),
    }
}

fn suite(Arguments { mode, planted, only, start }: &Arguments) -> Result<Suite> {
    // With this thread as the only worker, no count depends on how work was shared out.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut suite = Suite::default();
    let is_short = *mode == Mode::Step;
    let may_start_so = |name: &str| {
        start.is_empty() || start.iter().any(|it| name.starts_with(it) || it.starts_with(name))
    };
    if *planted {
        codec::add_slowed_to(&mut suite, if is_short { codec::SHORT } else { codec::LONG })?;
    } else if is_short {
        codec::add_short_to(&mut suite)?;
        queries::add_short_to(&mut suite)?;
    } else {
        for (starts, add_to) in GROUPS {
            if starts.iter().any(|name| may_start_so(name)) {
                let others = suite.len_outside(starts);
                add_to(&mut suite)?;
                ensure!(
                    suite.len_outside(starts) == others,
                    "a name starts with none of {starts:?}"
                );
            }
        }
    }
    suite
        .workloads
        .retain(|name, _| may_start_so(name) && only.iter().all(|part| name.contains(part)));
    Ok(suite)
}

fn kernels() -> Vec<&'static str> {
    Kernel::available().map(Kernel::name).collect()
}

fn step(Suite { workloads, .. }: Suite) -> Result<()> {
    let mut counts = Vec::new();
    for (name, mut work) in workloads {
        let mut outcome = Ok(());
        counts.push(steps::count(|| outcome = work()).map(|count| (name, count)));
        outcome?;
    }
    println!("{}", json!(counts.into_iter().collect::<Option<BTreeMap<_, _>>>()));
    Ok(())
}

fn count(Suite { mut workloads, figures }: Suite) -> Result<()> {
    workloads.values_mut().try_for_each(measured)?;
    let names: Vec<&String> = workloads.keys().collect();
    let (cpu, kernels) = (cpu_features(), kernels());
    println!(
        "{}",
        json!({ "cpu": cpu, "kernels": kernels, "workloads": names, "figures": figures })
    );
    Ok(())
}

/// The features by which our code and its dependencies choose their loops at run time.
fn cpu_features() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    macro_rules! detected {
        ($($name:tt),+) => { [$(is_x86_feature_detected!($name).then_some($name)),+] };
    }
    #[cfg(target_arch = "x86_64")]
    let features =
        detected!("sse4.2", "popcnt", "pclmulqdq", "avx2", "bmi2", "vpclmulqdq", "avx512f");
    #[cfg(not(target_arch = "x86_64"))]
    let features = [None];
    features.into_iter().flatten().collect()
}

fn time(Suite { mut workloads, .. }: Suite) -> Result<()> {
    println!("{}", json!(workloads.keys().collect::<Vec<_>>()));
    for name in stdin().lines() {
        let work = workloads.get_mut(&name?).context("no workload has that name")?;
        // Also warms the caches, which the other build has just used.
        work()?;
        let [time] = Timer::ONE_TURN.race([&mut || drop(work())]);
        println!("{}", time.as_nanos());
    }
    Ok(())
}
