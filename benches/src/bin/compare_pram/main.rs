//! hc-pram: the practical builder beside hc-core and minimum_redundancy, and the emulator's counts.
//!
//! `--only` selects among the lists of weights, `distinct-10M` and `Zipf-10M` for the times; the
//! same lists, `2,3,3,4`, `Fibonacci` and `geometric` with `cost-` before them for the costs; and
//! `theorem-1-k1`, `theorem-1-k2`, `theorem-2-k1`, `theorem-2-k2` and `theorem-3-k1` for the counts.

mod builder;
mod costs;
mod counts;

use anyhow::Result;
use clap::Parser;
use hc_benches::{Options, targets_table};

fn main() -> Result<()> {
    let options = Options::parse();
    let mut verdicts = Vec::new();
    builder::report(&options, &mut verdicts)?;
    costs::report(&options, &mut verdicts)?;
    counts::report(&options, &mut verdicts)?;
    if !verdicts.is_empty() {
        println!("### Targets for parallel construction\n\n{}", targets_table(verdicts));
    }
    Ok(())
}
