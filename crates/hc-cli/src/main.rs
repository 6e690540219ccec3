//! The `hc` command: arguments, files and printing. The algorithms are in the library crates.
#![forbid(unsafe_code)]

mod columns;
mod commands;
mod draw;
mod escape;
mod files;
mod status;
mod weights;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    status::exit(commands::Command::parse().run())
}
