//! What `cargo xtask gate` measures: a few small, seeded jobs of every crate.
//!
//! `--against` talks to this program as an older revision built it, so keep its output stable.

mod algorithms;
mod codec;
mod suite;

use std::io::{Write, stdin, stdout};

use anyhow::{Context, Result};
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
}

#[derive(Clone, ValueEnum)]
enum Mode {
    /// Run each workload once, for Valgrind to count, and print the exact figures
    Count,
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
    let Arguments { mode, planted } = Arguments::parse();
    match mode {
        Mode::Count => count(suite(planted)?),
        Mode::Time => time(suite(planted)?),
        Mode::Text => Ok(stdout().write_all(&stand_in("kjv.txt", 2 << 20)?)?),
    }
}

fn suite(planted: bool) -> Result<Suite> {
    // With this thread as the only worker, no count depends on how work was shared out.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut suite = Suite::default();
    if planted {
        codec::add_slowed_to(&mut suite)?;
    } else {
        algorithms::add_to(&mut suite)?;
        codec::add_to(&mut suite)?;
    }
    Ok(suite)
}

fn count(Suite { mut workloads, figures }: Suite) -> Result<()> {
    workloads.values_mut().try_for_each(measured)?;
    let names: Vec<&String> = workloads.keys().collect();
    let kernels: Vec<&str> = Kernel::available().map(Kernel::name).collect();
    let cpu = cpu_features();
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
