//! The tests, and the checks that a change must pass.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};
use xshell::cmd;

use crate::workspace::Workspace;
use crate::{aarch64, c, gate, no_std, not_checked, package, promises, python, wasm};

/// The kernels of this architecture that not all of its CPUs run.
const OPTIONAL_KERNELS: &[&str] =
    if cfg!(target_arch = "x86_64") { &["avx512", "avx2", "sse"] } else { &[] };
/// The `links` names of the peers' C libraries.
const C_LIBRARIES: [&str; 3] = ["lz4", "openzl", "zstd"];

#[derive(Args)]
pub(crate) struct Options {
    /// Run only these checks
    #[arg(value_enum)]
    checks: Vec<Check>,
    /// Leave these checks out
    #[arg(long, value_enum, value_delimiter = ',', value_name = "CHECK")]
    skip: Vec<Check>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum Check {
    /// rustfmt
    Format,
    /// Clippy on every target and feature, the peers included, with warnings denied
    Clippy,
    /// The fuzz targets, which are outside the workspace: rustfmt, Clippy, and a short seeded run
    Fuzz,
    /// Each crate that has features, alone: with its default ones, with none, and with each one
    Features,
    /// The no_std crates, against a sysroot that has no std
    NoStd,
    /// rustdoc, with warnings denied
    Docs,
    /// ruff on all Python, and mypy on the package
    Python,
    /// What `cargo xtask test` runs
    Tests,
    /// Programs in C and C++ on the installed library, under Valgrind
    C,
    /// What `cargo xtask promises` runs
    Promises,
    /// The npm package, installed outside the checkout: in Node, and in headless Chromium
    Wasm,
    /// The round trips of the peers
    Peers,
    /// What `cargo xtask gate` runs
    Gate,
    /// What `cargo xtask aarch64` runs
    Aarch64,
    /// What `cargo xtask package` runs
    Package,
}

/// Runs every check even after one fails, so that one run shows all that is wrong.
pub(crate) fn run(workspace: &Workspace, options: &Options) -> Result<()> {
    let checks = if options.checks.is_empty() { Check::value_variants() } else { &options.checks };
    let mut failed = Vec::new();
    for check in checks.iter().filter(|check| !options.skip.contains(check)) {
        let start = Instant::now();
        match check.run(workspace) {
            Ok(()) => eprintln!("{check:?}: passed in {} s\n", start.elapsed().as_secs()),
            Err(error) => {
                eprintln!("{check:?}: FAILED: {error:#}\n");
                failed.push(check);
            }
        }
    }
    ensure!(failed.is_empty(), "these checks failed: {failed:?}");
    Ok(())
}

impl Check {
    fn run(self, workspace: &Workspace) -> Result<()> {
        let shell = &workspace.shell;
        let command = match self {
            Self::Features => return feature_sets(workspace),
            Self::Fuzz => return fuzz_targets(workspace),
            Self::NoStd => return no_std::check(workspace),
            Self::Python => return python::lint(workspace),
            Self::Tests => return test(workspace, &[]),
            Self::C => return c::check(workspace),
            Self::Promises => return promises::run(workspace, &promises::Options::default()),
            Self::Gate => return gate::run(workspace, &gate::Options::default()),
            Self::Wasm => return wasm::check(workspace),
            Self::Aarch64 => return aarch64::run(workspace, &[]),
            Self::Package => return package::run(workspace, &package::Options::default()),
            Self::Format => cmd!(shell, "cargo fmt --all --check"),
            Self::Clippy => cmd!(shell, "cargo clippy --workspace --all-targets --all-features")
                .args(without_c(workspace)?)
                .args(["--", "-D", "warnings"]),
            Self::Docs => cmd!(shell, "cargo doc --workspace --all-features --no-deps")
                .args(without_c(workspace)?)
                .env("RUSTDOCFLAGS", "-D warnings"),
            // The whole workspace, so that the dependencies are the ones already built.
            Self::Peers => cmd!(shell, "cargo test --workspace --all-features --lib peers::"),
        };
        Ok(command.run()?)
    }
}

/// Cargo's flags that leave the peers' C uncompiled. It takes minutes, and only linking needs it.
fn without_c(workspace: &Workspace) -> Result<Vec<String>> {
    let host = workspace.host()?;
    let unbuilt =
        C_LIBRARIES.map(|library| format!("--config=target.{host}.{library}.rustc-link-lib=[]"));
    // ZXC's bindings need their build script, so that is told to expect a library of the system's.
    Ok([&unbuilt[..], &["--features=zxc-compress-sys/system".to_owned()]].concat())
}

pub(crate) fn test(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    let (shell, selection) = (&workspace.shell, workspace.tested());
    let rust = cmd!(shell, "cargo test {selection...} --no-fail-fast -- {arguments...}").run();
    let python = if arguments.is_empty() { python::test(workspace, &[]) } else { Ok(()) };
    rust?;
    name_untested_kernels(workspace)?;
    python
}

/// The tests sweep the kernels that the CPU has, and pass in silence without the others.
fn name_untested_kernels(workspace: &Workspace) -> Result<()> {
    for kernel in OPTIONAL_KERNELS {
        let pinned = workspace.shell.cmd(tested_command(workspace)).env("HC_KERNEL", kernel);
        if !pinned.arg("compress").stdin("").ignore_status().output()?.status.success() {
            not_checked(format_args!(
                "the tests of the {kernel} kernel, which this CPU cannot run"
            ));
        }
    }
    Ok(())
}

/// Builds what the tests build, which is no work after they have run, and returns their `hc`.
pub(crate) fn build_tested(workspace: &Workspace) -> Result<PathBuf> {
    let selection = workspace.tested();
    // Without `--tests`, the dependencies would get other features and be compiled again.
    cmd!(workspace.shell, "cargo build {selection...} --lib --tests").run()?;
    Ok(tested_command(workspace))
}

/// Returns a folder with the golden frames and their originals, for the tests in other languages.
pub(crate) fn export_golden_files(workspace: &Workspace) -> Result<PathBuf> {
    let (shell, folder) = (&workspace.shell, workspace.scratch("golden"));
    let selection = workspace.tested();
    shell.remove_path(&folder)?;
    cmd!(shell, "cargo test -q {selection...} --test format -- --ignored export_golden_files")
        .env("HC_GOLDEN", &folder)
        .run()?;
    Ok(folder)
}

fn tested_command(workspace: &Workspace) -> PathBuf {
    workspace.target_directory.join(format!("debug/hc{EXE_SUFFIX}"))
}

fn fuzz_targets(workspace: &Workspace) -> Result<()> {
    let (shell, manifest) = (&workspace.shell, "fuzz/Cargo.toml");
    cmd!(shell, "cargo fmt --manifest-path {manifest} --check").run()?;
    // Nothing here calls libFuzzer, so an empty library in its place saves compiling its C++.
    let library = workspace.scratch("fuzz/libempty.a");
    shell.write_file(&library, "!<arch>\n")?;
    let _settings = [
        shell.push_env("CARGO_TARGET_DIR", workspace.scratch("fuzz")),
        // As `cargo fuzz` sets it.
        shell.push_env("CARGO_ENCODED_RUSTFLAGS", "--cfg=fuzzing"),
        shell.push_env("CUSTOM_LIBFUZZER_PATH", library),
    ];
    cmd!(shell, "cargo clippy --manifest-path {manifest} --all-targets -- -D warnings").run()?;
    Ok(cmd!(shell, "cargo test --manifest-path {manifest} --lib").run()?)
}

/// Built together, crates turn on each other's features and hide a missing one.
fn feature_sets(workspace: &Workspace) -> Result<()> {
    let shell = &workspace.shell;
    // `cargo xtask package` builds the others alone.
    for package in workspace.published().filter(|package| package.features().next().is_some()) {
        let clippy = |flags: &[&str]| {
            let name = &package.name;
            cmd!(shell, "cargo clippy --package {name} {flags...} -- -D warnings").run()
        };
        clippy(&["--all-targets"])?;
        clippy(&["--no-default-features"])?;
        for feature in package.features() {
            clippy(&["--no-default-features", "--features", feature])?;
        }
    }
    Ok(())
}
