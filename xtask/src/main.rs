//! The workspace's chores: `cargo xtask --help` lists them.

mod aarch64;
mod bench;
mod c;
mod ci;
mod gate;
mod history;
mod no_std;
mod package;
mod promises;
mod python;
mod wasm;
mod workspace;

use std::fmt::Display;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::workspace::Workspace;

/// The workspace's chores.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run every crate's tests and doc examples, and then Python's; needs no C compiler
    Test {
        /// Passed on to Rust's tests, such as a part of their name; Python's are then left out
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run only the tests of the Python package
    Pytest {
        /// Passed on to pytest, such as `-k zarr`
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Run every check that a change must pass, or some of them
    Ci(ci::Options),
    /// Run the codec's tests for 64-bit ARM under qemu, and lint its code for that target
    Aarch64 {
        /// Passed on to the tests, such as a part of their name
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Package the crates; then, outside the checkout, depend on each, and install hc and the Python package
    Package(package::Options),
    /// Build the C library, and install it with its header and its pkg-config file
    InstallC(c::Options),
    /// Run the benchmarks, and write their tables and charts into docs/benchmarks.md
    Bench(bench::Options),
    /// Build the npm package, into target/npm
    Wasm,
    /// Fail if instruction counts, sizes or step counts have grown beyond the baseline
    Gate(gate::Options),
    /// Build each release's command and tests against today's libraries, and open what it stored
    Promises(promises::Options),
}

impl Task {
    fn run(self) -> Result<()> {
        let workspace = Workspace::open()?;
        match self {
            Self::Test { arguments } => ci::test(&workspace, &arguments),
            Self::Pytest { arguments } => python::test(&workspace, &arguments),
            Self::Ci(options) => ci::run(&workspace, &options),
            Self::Aarch64 { arguments } => aarch64::run(&workspace, &arguments),
            Self::Package(options) => package::run(&workspace, &options),
            Self::InstallC(options) => c::install(&workspace, &options),
            Self::Bench(options) => bench::run(&workspace, &options),
            Self::Wasm => wasm::build(&workspace).map(|archive| println!("{}", archive.display())),
            Self::Gate(options) => gate::run(&workspace, &options),
            Self::Promises(options) => promises::run(&workspace, &options),
        }
    }
}

/// Says what a check had to leave out. `.ci/run` repeats these lines at its end.
fn not_checked(what: impl Display) {
    eprintln!("NOT CHECKED: {what}");
}

fn main() -> ExitCode {
    match Task::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}
