//! The command line: a module for each subcommand.

mod count;
mod tree;
mod weights_file;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::files::print;

/// Compress files with prefix codes, and build, extend and draw the codes
#[derive(Debug, Parser)]
#[command(
    name = "hc",
    version,
    propagate_version = true,
    after_help = "\
Examples:
  hc compress data.bin             write data.bin.hc
  hc decompress data.bin.hc        and get data.bin back
  hc count notes.txt | hc code     the optimal code for a file's bytes
  hc tree weights.csv --shape sk   draw a code's skeleton

Exit status: 0 for success, 1 for bad data or I/O, 2 for bad usage."
)]
pub(crate) enum Command {
    /// Count symbols, and print their weights as CSV
    Count(count::Command),
    /// Draw the tree or the skeleton of an optimal code
    Tree(tree::Command),
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  hc completions bash > ~/.local/share/bash-completion/completions/hc
  hc completions fish > ~/.config/fish/completions/hc.fish")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self {
            Self::Count(command) => command.run(),
            Self::Tree(command) => command.run(),
            Self::Completions { shell } => {
                // The generator panics if a write fails, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "hc", &mut script);
                print(|out| out.write_all(&script))
            }
        }
    }
}
