//! The WEIGHTS argument of `hc code` and `hc tree`, and the options that both build with.

use anyhow::{Context, Result, anyhow};
use clap::Args;
use hc_weights::Weights;

use crate::files::{Input, Source};
use crate::status::tell;

#[derive(Args, Debug)]
pub(super) struct WeightsFile {
    /// A list, a table (CSV, TSV, `uniq -c`) or JSON; - or none is standard input
    #[arg(value_name = "WEIGHTS", default_value = "-", hide_default_value = true)]
    #[arg(help_heading = None)]
    pub(super) source: Source,
    #[command(flatten)]
    options: hc_weights::Options,
}

impl WeightsFile {
    pub(super) fn read(&self, input: &Input) -> Result<Weights> {
        let start = input.read_start(hc_weights::START_BYTES)?;
        if start.len() as u64 == hc_weights::START_BYTES {
            hc_weights::check_start(&start, &self.options).context(self.source.clone())?;
        }
        let bytes = input.read_rest(start, hc_weights::MAX_BYTES)?;
        let weights = hc_weights::parse(&bytes, &self.options).context(self.source.clone())?;
        for note in weights.notes() {
            tell(format_args!("{}: note: {note}", self.source));
        }
        Ok(weights)
    }
}

/// Adds the option that answers a library's advice to limit the lengths.
pub(super) fn name_limit(error: hc_core::Error) -> anyhow::Error {
    match error {
        hc_core::Error::TooLong { max_length, .. } => {
            anyhow!("{error} (--max-length {max_length})")
        }
        hc_core::Error::LimitTooSmall { needed, .. } => anyhow!("{error} (--max-length {needed})"),
        error => error.into(),
    }
}
