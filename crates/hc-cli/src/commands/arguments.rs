//! Reads the command line, where the first word may be a command or a file.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal};
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser, Subcommand};

use super::gzip_style::GzipStyle;
use super::suffix::Suffix;
use super::{Command, CommandLine};
use crate::files::Source;

/// Ends the process for `--help`, `--version` and bad usage.
pub(super) fn parse(arguments: Vec<OsString>) -> CommandLine {
    // Nobody means to type the data to compress.
    if arguments.len() < 2 && io::stdin().is_terminal() {
        CommandLine::command().arg_required_else_help(true).get_matches_from(&arguments);
    }
    // Asked first, as the options that follow may be those of the command that was meant.
    if let Some(error) = arguments.get(1).and_then(|first| mistyped_command(first)) {
        error.exit();
    }
    let line = CommandLine::parse_from(spell_levels(arguments));
    if let Some(error) = command_among(line.gzip_style.files_to_compress()) {
        error.exit();
    }
    line
}

/// `word`, if it names no file and is spelt as commands are.
fn bare_word(word: &OsStr) -> Option<&str> {
    let is_bare = |word: &&str| {
        word.starts_with(char::is_alphabetic)
            && word.chars().all(|c| c.is_alphanumeric() || c == '-')
    };
    word.to_str().filter(is_bare).filter(|word| Path::new(word).symlink_metadata().is_err())
}

/// The parser's suggestion, for a word that is close to a command.
fn mistyped_command(word: &OsStr) -> Option<clap::Error> {
    let word = bare_word(word).filter(|&word| !Command::has_subcommand(word) && word != "help")?;
    let commands = Command::augment_subcommands(clap::Command::new("hc"));
    let mut error = commands.try_get_matches_from(["hc", word]).err()?;
    error.get(ContextKind::SuggestedSubcommand)?;
    let tip = format!("nor is there a file named '{word}'").into();
    error.insert(ContextKind::Suggested, clap::error::ContextValue::StyledStrs(vec![tip]));
    Some(error)
}

/// Neither `hc -q decompress a.hc` nor `hc extract a.hc` must compress `a.hc`.
fn command_among(files: &[Source]) -> Option<clap::Error> {
    let (first, others) = files.split_first()?;
    let word = bare_word(first.path()?.as_os_str())?;
    let message = if Command::has_subcommand(word) {
        format!("there is no file '{word}'; options go after the command: hc {word} …")
    } else if let Some(error) = mistyped_command(word.as_ref()) {
        return Some(error);
    } else {
        others.first()?.path().filter(|path| Suffix::default().ends(path))?;
        format!("'{word}' is neither a command nor a file; to decompress, pass -d")
    };
    Some(CommandLine::command().error(ErrorKind::InvalidSubcommand, message))
}

/// Puts `--level=12` before `-12` or `-kf12`, whose digits the parser takes for flags and ignores.
fn spell_levels(arguments: Vec<OsString>) -> Vec<OsString> {
    let first = arguments.get(1).and_then(|first| first.to_str()).unwrap_or_default();
    if Command::has_subcommand(first) && !["compress", "bench"].contains(&first) {
        return arguments;
    }
    let options = GzipStyle::augment_args(clap::Command::new("hc"));
    let with_values = || options.get_arguments().filter(|it| it.get_action().takes_values());
    let takes_value = |flag| with_values().any(|option| option.get_short() == Some(flag));
    let (mut arguments, mut spelt) = (arguments.into_iter(), Vec::new());
    spelt.extend(arguments.next());
    while let Some(argument) = arguments.next() {
        let word = argument.to_string_lossy();
        let values = if word == "--" {
            usize::MAX
        } else if let Some(name) = word.strip_prefix("--") {
            with_values().any(|option| option.get_long() == Some(name)).into()
        } else if let Some(flags) = word.strip_prefix('-') {
            // The digits of `-T2` are no level.
            let (before, value) = flags.split_once(takes_value).unzip();
            let flags = before.unwrap_or(flags);
            let digits = flags.rsplit(|c: char| !c.is_ascii_digit()).find(|it| !it.is_empty());
            let level = digits.map(|digits| digits.parse().unwrap_or(u8::MAX));
            spelt.extend(level.map(|level| format!("--level={level}").into()));
            (value == Some("")).into()
        } else {
            0
        };
        spelt.push(argument);
        spelt.extend(arguments.by_ref().take(values));
    }
    spelt
}
