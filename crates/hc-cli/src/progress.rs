//! What standard error is told about work that goes well.

use std::fmt::Display;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::escape;
use crate::files::{Input, Output, Source};
use crate::status::{log, tell};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verbosity {
    /// Nothing but errors.
    Quiet,
    /// Notes too, and on a terminal a bar and a line for each file.
    Normal,
    /// That line on anything.
    Verbose,
}

impl Verbosity {
    pub(crate) fn note(self, source: &Source, note: impl Display) {
        if self != Self::Quiet {
            tell(format_args!("{source}: note: {note}"));
        }
    }

    /// The line for a file that had no bar.
    pub(crate) fn done(self, source: &Source, output: &Path, [read, written]: [u64; 2]) {
        if self == Self::Verbose || self.has_terminal() {
            log_done(source, &escape::path(output), read, written);
        }
    }

    fn has_terminal(self) -> bool {
        self != Self::Quiet && io::stderr().is_terminal()
    }
}

/// A bar for one input, which is wiped when this is dropped.
#[derive(Debug)]
pub(crate) struct Progress<'a> {
    input: &'a Input,
    bar: ProgressBar,
    /// Whether the bytes are counted, for the bar or for the last line.
    is_counted: bool,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(input: &'a Input, verbosity: Verbosity, may_have_bar: bool) -> Self {
        let is_shown = may_have_bar && verbosity.has_terminal();
        let target =
            if is_shown { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let template = match input.size() {
            Some(_) => "{msg} {wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}",
            None => "{msg} {bytes}, {bytes_per_sec}",
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        let bar = ProgressBar::with_draw_target(input.size(), target).with_style(style);
        let is_counted = is_shown || verbosity == Verbosity::Verbose;
        Self { input, bar: bar.with_message(input.source.to_string()), is_counted }
    }

    /// The input's `bytes`, read so that the bar moves.
    pub(crate) fn reader(&self, bytes: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
        if self.is_counted { Box::new(self.bar.wrap_read(bytes)) } else { Box::new(bytes) }
    }

    /// Publishes `output`, and leaves a line that says what was done.
    pub(crate) fn finish(self, output: Output) -> anyhow::Result<()> {
        let (read, written) = (self.bar.position(), output.written());
        let name = output.name().to_owned();
        output.finish()?;
        if self.is_counted {
            self.bar.finish_and_clear();
            log_done(&self.input.source, &name, read, written);
        }
        Ok(())
    }
}

fn log_done(source: &Source, output: &str, read: u64, written: u64) {
    log(format_args!("{source} → {output}: {}", sizes(read, written)));
}

fn sizes(read: u64, written: u64) -> String {
    let (from, to) = (HumanBytes(read), HumanBytes(written));
    match read {
        // A range is not read through the bar.
        0 => to.to_string(),
        _ if written < read => {
            format!("{from} → {to} ({:.1}%)", 100.0 * written as f64 / read as f64)
        }
        _ => format!("{from} → {to}"),
    }
}
