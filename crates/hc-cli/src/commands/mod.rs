//! The command line: a module for each subcommand.

mod bench;
mod book;
mod code;
mod codec;
mod compress;
mod count;
mod decompress;
mod info;
mod stream;
mod summary;
mod test;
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
    /// Compress each FILE to FILE.hc
    Compress(compress::Command),
    /// Decompress each FILE.hc to FILE, or read a part of it
    Decompress(decompress::Command),
    /// Check compressed files, without writing anything
    Test(test::Command),
    /// Say what a compressed file or a codebook holds
    Info(info::Command),
    /// Measure the codec's speed on a file
    Bench(bench::Command),
    /// Count symbols, and print their weights as CSV
    Count(count::Command),
    /// Build an optimal prefix code, or extend a codebook
    Code(code::Command),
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
            Self::Compress(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Count(command) => command.run(),
            Self::Code(command) => command.run(),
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
