//! Progress on standard error, if that is a terminal.

use std::io::{self, IsTerminal, Read, Write};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::files::{Input, Output};

/// A bar for one input, which is wiped when this is dropped.
#[derive(Debug)]
pub(crate) struct Progress<'a> {
    input: &'a Input,
    bar: ProgressBar,
    is_shown: bool,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(input: &'a Input, is_wanted: bool) -> Self {
        let is_shown = is_wanted && io::stderr().is_terminal();
        let target =
            if is_shown { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let template = match input.size() {
            Some(_) => "{msg} {wide_bar} {bytes} of {total_bytes}, {bytes_per_sec}",
            None => "{msg} {bytes}, {bytes_per_sec}",
        };
        let style = ProgressStyle::with_template(template).expect("both templates are valid");
        let bar = ProgressBar::with_draw_target(input.size(), target).with_style(style);
        Self { input, bar: bar.with_message(input.source.to_string()), is_shown }
    }

    /// The input, read so that the bar moves.
    pub(crate) fn reader(&self) -> Box<dyn Read + 'a> {
        let file = &self.input.file;
        // A bare file can fill memory that has not been zeroed first.
        if self.is_shown { Box::new(self.bar.wrap_read(file)) } else { Box::new(file) }
    }

    /// Publishes `output`, and leaves a line that says what was done.
    pub(crate) fn finish(self, output: Output) -> anyhow::Result<()> {
        let (read, written) = (self.bar.position(), output.written());
        let mut line = format!("{} → {}: ", self.input.source, output.name());
        line += &format!("{} → {}", HumanBytes(read), HumanBytes(written));
        if written < read {
            line += &format!(" ({:.1}%)", 100.0 * written as f64 / read as f64);
        }
        output.finish()?;
        if self.is_shown {
            self.bar.finish_and_clear();
            let _ = writeln!(io::stderr(), "{line}");
        }
        Ok(())
    }
}
