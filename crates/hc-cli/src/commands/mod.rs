//! The command line: a module for each subcommand.

mod arguments;
mod base;
mod bench;
mod book;
mod code;
mod codec;
mod compress;
mod count;
mod decompress;
mod encoding;
mod find;
mod gzip_style;
mod info;
mod list;
mod own_original;
mod part;
mod shortcut;
mod stream;
mod suffix;
mod summary;
mod survey;
mod target;
mod test;
mod tree;
mod weights_file;

use std::ffi::OsString;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use self::gzip_style::GzipStyle;
use crate::files::print;
use crate::memory;

/// Compress and search files, and build, extend and draw prefix codes
#[derive(Debug, Parser)]
#[command(
    name = "hc",
    version,
    propagate_version = true,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    after_help = "\
Without a command, hc is called as gzip and zstd are. For a file with a command's name, write ./NAME.

Examples:
  hc data.bin                      write data.bin.hc, as does `hc compress data.bin`
  hc -d data.bin.hc -o copy.bin    and get the data back
  tar -I hc -cf logs.tar.hc logs   let tar call it
  hc count notes.txt | hc code     the optimal code for a file's bytes
  hc tree weights.csv --shape sk   draw a code's skeleton

Exit status: 0 for success, 1 for bad data, I/O or too little memory, 2 for bad usage."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    gzip_style: GzipStyle,
}

/// Does what `arguments` say; the first is the program's name.
pub(crate) fn run(arguments: Vec<OsString>) -> Result<()> {
    let CommandLine { command, gzip_style } = arguments::parse(arguments);
    memory::advise(match command {
        None | Some(Command::Compress(_) | Command::Decompress(_) | Command::Test(_)) => "try -T 1",
        Some(Command::Find(_)) => "try -T 1, fewer phrases or less --context",
        Some(Command::Code(_) | Command::Tree(_)) => "try fewer symbols or a lower --max-states",
        Some(_) => "try a smaller input",
    });
    command.map_or_else(|| gzip_style.run(), Command::run)
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Compress each FILE to FILE.hc
    Compress(compress::Command),
    /// Decompress each FILE.hc to FILE, or read a part of it
    Decompress(decompress::Command),
    /// Check compressed files, without writing anything
    Test(test::Command),
    /// Find a text or a phrase of tokens in compressed files
    Find(find::Command),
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
    fn run(self) -> Result<()> {
        match self {
            Self::Compress(command) => command.run(),
            Self::Decompress(command) => command.run(),
            Self::Test(command) => command.run(),
            Self::Find(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Count(command) => command.run(),
            Self::Code(command) => command.run(),
            Self::Tree(command) => command.run(),
            Self::Completions { shell } => {
                // The generator panics if a write fails, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut CommandLine::command(), "hc", &mut script);
                print(|out| out.write_all(&script))
            }
        }
    }
}
