//! Release builds of today's code, and of earlier commits.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::BASELINE;
use crate::history;
use crate::workspace::{BENCHES, Workspace};

/// The two programs that are measured, as one revision builds them.
pub(super) struct Build {
    pub(super) workloads: PathBuf,
    /// Only if it is to be measured.
    pub(super) hc: Option<PathBuf>,
}

impl Build {
    pub(super) fn today(workspace: &Workspace, with_hc: bool) -> Result<Self> {
        Self::new(workspace, &workspace.scratch("programs/today"), with_hc)
    }

    pub(super) fn of_commit(workspace: &Workspace, commit: &str, with_hc: bool) -> Result<Self> {
        let (shell, source) = (&workspace.shell, workspace.scratch("against"));
        history::unpack(shell, commit, &source)?;
        let _inside = shell.push_dir(source);
        ensure!(shell.path_exists(BASELINE), "{commit} is older than the gate");
        // With a version of their own, its crates lie beside today's in one target directory, and
        // share their compiled dependencies.
        let manifest = shell.read_file("Cargo.toml")?;
        let (before, version) =
            manifest.split_once("\nversion = \"").context("found no version")?;
        let marked = version.replacen('"', &format!("+{commit}\""), 1);
        shell.write_file("Cargo.toml", format!("{before}\nversion = \"{marked}"))?;
        let build = Self::new(workspace, &workspace.scratch("programs/earlier"), with_hc);
        // Nobody may take them for today's.
        for name in ["workloads", "hc"] {
            shell.remove_path(built(workspace, name))?;
        }
        build
    }

    /// Builds in the current folder, and keeps the programs in `folder`.
    fn new(workspace: &Workspace, folder: &Path, with_hc: bool) -> Result<Self> {
        let shell = &workspace.shell;
        cmd!(shell, "cargo build --release --package {BENCHES} --bin workloads")
            .args(with_hc.then_some("--bin=hc"))
            // Even without its program, so that the dependencies keep their features.
            .args(["--package", "hc-cli", "--target-dir"])
            .arg(&workspace.target_directory)
            // Flags of the user's, such as `target-cpu=native`, would change the counts.
            .env("CARGO_ENCODED_RUSTFLAGS", "")
            .run()?;
        let keep = |name| {
            let copy = shell.create_dir(folder)?.join(format!("{name}{EXE_SUFFIX}"));
            shell.copy_file(built(workspace, name), &copy).map(|()| copy)
        };
        Ok(Self { workloads: keep("workloads")?, hc: with_hc.then(|| keep("hc")).transpose()? })
    }
}

fn built(workspace: &Workspace, name: &str) -> PathBuf {
    workspace.target_directory.join(format!("release/{name}{EXE_SUFFIX}"))
}
