#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod columns;
mod commands;
mod draw;
mod escape;
mod files;
mod progress;
mod status;
mod text;
mod weights;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    status::exit(commands::Command::parse().run())
}
