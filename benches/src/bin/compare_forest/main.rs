//! hc-forest: m-ary construction and byte streams beside minimum_redundancy, and exact extension.
//!
//! `--only` selects among the lists of weights, `jsonl`, `extension`, `headroom`, `codebook` and
//! the files of symbols.

mod answers;
mod books;
mod construction;
mod extension;
mod streams;

use anyhow::Result;
use clap::Parser;
use hc_benches::{Options, targets_table};

fn main() -> Result<()> {
    let options = Options::parse();
    let mut verdicts = answers::report(&options)?;
    verdicts.extend(construction::report(&options)?);
    verdicts.extend(extension::report(&options)?);
    extension::report_headroom(&options)?;
    streams::report(&options)?;
    verdicts.extend(books::report(&options)?);
    if !verdicts.is_empty() {
        println!("### Targets\n\n{}", targets_table(verdicts));
    }
    Ok(())
}
