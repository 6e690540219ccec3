//! The two promises: programs written against a release keep working, and what it stored opens.
//!
//! Each release is its own witness. Its source, tests and golden files come from git, so that no
//! later change adjusts them unnoticed.

mod graft;
mod releases;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde::Deserialize;
use xshell::{Shell, cmd};

use self::releases::{RELEASES, Release};
use crate::workspace::Workspace;
use crate::{c, ci, history, python, wasm};

/// Where a release's tests look for the command.
const COMMAND: &str = "CARGO_BIN_EXE_hc";

#[derive(Args, Default)]
pub(crate) struct Options {
    /// Try this revision as a release, in place of the listed ones
    #[arg(value_name = "REV")]
    candidate: Option<String>,
    /// Run the tests of the command line on this program, in place of a fresh build
    #[arg(long, value_name = "PATH")]
    hc: Option<PathBuf>,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> Result<()> {
    history::ensure_whole(&workspace.shell)?;
    let hc = match &options.hc {
        Some(path) => std::path::absolute(path)?,
        None => ci::build_tested(workspace)?,
    };
    let candidate = options.candidate.as_deref();
    let candidate = candidate.map(|commit| Release { commit, amendments: &[], ..*Release::LATEST });
    let releases = candidate.as_ref().map_or(RELEASES, std::slice::from_ref);
    let root = workspace.scratch("releases");
    let sources = unpack(workspace, releases, &root)?;
    let programs = build(&workspace.shell, releases, &root, &hc)?;
    let mut broken = Vec::new();
    for (release, source) in releases.iter().zip(&sources) {
        match check(workspace, release, source, &programs, &hc) {
            Ok(()) => println!("The promises to release {:.7} are kept.", release.commit),
            Err(error) => broken.push(format!("to release {:.7}: {error:#}", release.commit)),
        }
    }
    ensure!(broken.is_empty(), "the promises {}", broken.join("; and "));
    Ok(())
}

/// The hash of the last release.
pub(crate) fn latest_release() -> &'static str {
    Release::LATEST.commit
}

/// Lays the releases out in `root`, amended and grafted, and returns the folder of each.
fn unpack(workspace: &Workspace, releases: &[Release<'_>], root: &Path) -> Result<Vec<PathBuf>> {
    let (shell, mut sources) = (&workspace.shell, Vec::new());
    for release in releases {
        let commit = history::commit(shell, release.commit)?;
        let source = root.join(&commit);
        history::unpack(shell, &commit, &source)?;
        release.amendments.iter().try_for_each(|amendment| amendment.apply(&source))?;
        sources.push(source);
    }
    graft::onto_today(workspace, root, &sources)?;
    Ok(sources)
}

/// A compiled target, as Cargo's messages describe it.
#[derive(Deserialize)]
struct Program {
    manifest_path: PathBuf,
    target: Target,
    executable: PathBuf,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

/// Type-checks all of the releases' code, and compiles only the tests that are run.
fn build(shell: &Shell, releases: &[Release<'_>], root: &Path, hc: &Path) -> Result<Vec<Program>> {
    let _inside = shell.push_dir(root);
    let _settings =
        [shell.push_env("CARGO_TARGET_DIR", root.join("target")), shell.push_env(COMMAND, hc)];
    cmd!(shell, "cargo check --workspace --all-targets")
        .run()
        .context("a release's command, tests or examples no longer compile")?;
    let tests = releases.iter().flat_map(|release| release.tests.concat());
    let targets = BTreeSet::from_iter(tests.map(|(target, _)| format!("--test={target}")));
    let messages = cmd!(shell, "cargo test --workspace --no-run {targets...}")
        .arg("--message-format=json-render-diagnostics")
        .read()?;
    Ok(messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect())
}

fn check(
    workspace: &Workspace,
    release: &Release<'_>,
    source: &Path,
    programs: &[Program],
    hc: &Path,
) -> Result<()> {
    let (shell, mut failed) = (&workspace.shell, Vec::new());
    for (target, part) in release.tests.concat() {
        let program = (programs.iter())
            .find(|it| it.target.name == target && it.manifest_path.starts_with(source))
            .with_context(|| format!("it has no tests called {target}"))?;
        let _inside = shell.push_dir(program.manifest_path.with_file_name(""));
        let tests = || shell.cmd(&program.executable).arg(part).env(COMMAND, hc);
        ensure!(tests().arg("--list").read()?.contains(": test"), "{target} has no test {part}");
        if tests().arg("--quiet").run().is_err() {
            failed.push(target);
        }
    }
    ensure!(failed.is_empty(), "its tests fail in {failed:?}");

    let python_tests = source.join("crates").join(python::CRATE).join("tests");
    if python_tests.exists() {
        python::test(workspace, &[python_tests.display().to_string()])?;
    }
    c::check_release(workspace, source).context("its programs in C")?;
    wasm::check_release(workspace, source).context("its tests in JavaScript")
}
