//! What `cargo xtask gate` measures: a few small, seeded jobs of every crate.
//!
//! `--against` talks to this program as an older revision built it, so keep its output stable.

mod algorithms;
mod codec;
mod suite;

use std::io::stdin;

use anyhow::{Context, Result};
use clap::Parser;
use hc_benches::Timer;
use hc_codec::Kernel;
use serde_json::json;

use crate::suite::{Suite, Work};

/// Runs the workloads of the regression gate.
#[derive(Parser)]
enum Mode {
    /// Run each workload once, for Valgrind to count, and print the exact figures
    Count,
    /// Print the workloads' names, then answer each name on standard input with its nanoseconds
    Time,
}

/// Valgrind counts the instructions from each entry of this function to its return.
#[inline(never)]
fn measured(work: &mut Work) -> Result<()> {
    // Not a tail call, so that the function is still there to return from.
    std::hint::black_box(work())
}

fn main() -> Result<()> {
    let mode = Mode::parse();
    // With this thread as the only worker, no count depends on how work was shared out.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut suite = Suite::default();
    algorithms::add_to(&mut suite)?;
    codec::add_to(&mut suite)?;
    let Suite { mut workloads, figures } = suite;
    let names: Vec<String> = workloads.keys().cloned().collect();

    match mode {
        Mode::Count => {
            workloads.values_mut().try_for_each(measured)?;
            let kernels: Vec<&str> = Kernel::available().map(Kernel::name).collect();
            println!("{}", json!({ "kernels": kernels, "workloads": names, "figures": figures }));
        }
        Mode::Time => {
            println!("{}", json!(names));
            for name in stdin().lines() {
                let work = workloads.get_mut(&name?).context("no workload has that name")?;
                // Also warms the caches, which the other build has just used.
                work()?;
                let [time] = Timer::ONE_TURN.race([&mut || drop(work())]);
                println!("{}", time.as_nanos());
            }
        }
    }
    Ok(())
}
