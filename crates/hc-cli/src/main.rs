#![doc = include_str!("../README.md")]

mod columns;
mod commands;
mod draw;
mod escape;
mod files;
mod memory;
mod progress;
mod status;

use std::process::ExitCode;

fn main() -> ExitCode {
    memory::prepare();
    // Windows' shells leave `*.txt` for the program to expand.
    #[cfg(windows)]
    let arguments = wild::args_os();
    #[cfg(not(windows))]
    let arguments = std::env::args_os();
    status::exit(commands::run(arguments.collect()))
}
