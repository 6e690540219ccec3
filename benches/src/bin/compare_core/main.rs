//! hc-core beside its peers: counting, lengths from weights, and the serial stream.

mod counting;
mod lengths;
mod small;
mod streams;

use anyhow::Result;
use clap::Parser;
use hc_benches::{Options, targets_table};

fn main() -> Result<()> {
    let options = Options::parse();
    let mut verdicts = Vec::new();
    counting::report(&options)?;
    lengths::report(&options, &mut verdicts)?;
    small::report(&options)?;
    streams::report(&options, &mut verdicts)?;
    if !verdicts.is_empty() {
        println!("### Targets for hc-core\n\n{}", targets_table(verdicts));
    }
    Ok(())
}
