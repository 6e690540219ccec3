//! Prints what the emulator counts for each theorem, phase by phase.
//!
//! `cargo run --release -p hc-pram --example counts -- [SYMBOLS [ERROR_EXPONENT]]`

use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;

use hc_core::{Huffman, LengthBuilder};
use hc_pram::{Emulated, Theorem};

/// The emulator needs about 1 GiB for this many.
const MAX_SYMBOLS: u32 = 1 << 20;

fn main() -> ExitCode {
    let mut args = std::env::args().skip(1).map(|arg| arg.parse::<u32>());
    let (Ok(symbols @ ..=MAX_SYMBOLS), Ok(k), None) =
        (args.next().unwrap_or(Ok(4096)), args.next().unwrap_or(Ok(1)), args.next())
    else {
        eprintln!(
            "usage: counts [SYMBOLS [ERROR_EXPONENT]], whole numbers, SYMBOLS ≤ {MAX_SYMBOLS}"
        );
        return ExitCode::from(2);
    };
    if let Err(error) = print_counts(symbols, k) {
        eprintln!("counts: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn print_counts(symbols: u32, k: u32) -> Result<(), Box<dyn Error>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let weights: Vec<u64> = (0..symbols).map(|_| rng.u64(1..1 << 48)).collect();
    let optimum = Huffman.lengths(&weights)?.cost(&weights);

    let mut out = io::stdout().lock();
    writeln!(out, "{symbols} uniform weights, k = {k}; Huffman's cost is {optimum}")?;
    for theorem in [Theorem::One, Theorem::Two, Theorem::Three] {
        let run = Emulated::new(theorem).error_exponent(k).run(&weights)?;
        let excess = run.lengths().cost(&weights) - optimum;
        writeln!(out, "\nTheorem {theorem:?}: costs {excess} more")?;
        writeln!(out, "  {:<20}{:>8}{:>14}{:>12}", "phase", "steps", "work", "processors")?;
        let totals = [("apart from sorting", run.apart_from_sorting()), ("all", run.counts())];
        for (phase, counts) in run.phases().iter().chain(&totals) {
            let (steps, work, processors) = (counts.steps(), counts.work(), counts.processors());
            writeln!(out, "  {phase:<20}{steps:>8}{work:>14}{processors:>12}")?;
        }
    }
    Ok(())
}
