//! Holds a kernel that Valgrind cannot run to the commit that last renewed the baseline.
//!
//! Both are built and counted here, so whoever renews the baseline needs no CPU with that kernel.

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use super::record::{Finding, Measures, compare_instructions};
use super::{BASELINE, Build, PLANTED, callgrind, report, report_control};
use crate::workspace::Workspace;
use crate::{history, not_checked};

/// What the programs are built from.
const SOURCES: [&str; 3] = ["*.rs", "*Cargo.toml", "Cargo.lock"];

/// The `asked` kernel, or else the fastest.
fn kernel(shell: &Shell, build: &Build, asked: Option<&str>) -> Result<String> {
    let kernels: Vec<String> =
        serde_json::from_str(&shell.cmd(&build.workloads).arg("kernels").read()?)?;
    let kernel = kernels.iter().find(|&it| asked.is_none_or(|asked| it == asked));
    kernel.cloned().with_context(|| format!("this CPU has only the kernels {kernels:?}"))
}

fn count(shell: &Shell, build: &Build, kernel: &str, flags: &[&str]) -> Result<Option<Measures>> {
    let command = shell.cmd(&build.workloads).args(["step", "--only", kernel]).args(flags);
    Ok(serde_json::from_str(&callgrind::steady(command).read()?)?)
}

/// It runs on every CPU, so that the method is known to work when it is needed.
pub(super) fn control(shell: &Shell, build: &Build, asked: Option<&str>) -> Result<()> {
    let kernel = kernel(shell, build, asked)?;
    let plain = count(shell, build, &kernel, &["--only", "codec: text"])?;
    if let Some((plain, planted)) = plain.zip(count(shell, build, &kernel, &PLANTED)?) {
        let control = compare_instructions(&plain, &planted);
        ensure!(report_control("single steps", &control), "the gate missed a planted slowdown");
    }
    Ok(())
}

/// Counts the `asked` kernel, or else the fastest if it is not among those that Valgrind has
/// `counted`, and reports what it finds.
pub(super) fn compare(
    workspace: &Workspace,
    new: &Build,
    counted: &[String],
    asked: Option<&str>,
) -> Result<Vec<Finding>> {
    let shell = &workspace.shell;
    if cfg!(target_arch = "x86_64") && kernel(shell, new, None)? != "avx512" {
        not_checked("the speed of the avx512 kernel, which this CPU cannot run");
    }
    let kernel = kernel(shell, new, asked)?;
    if asked.is_none() && counted.contains(&kernel) {
        return Ok(Vec::new());
    }
    let Some(reference) = reference(shell)? else {
        println!("\nThe {kernel} kernel is built from the same code as the baseline.");
        return Ok(Vec::new());
    };
    let Some(new) = count(shell, new, &kernel, &[])? else {
        not_checked(format_args!("the speed of the {kernel} kernel: single steps fail here"));
        return Ok(Vec::new());
    };
    let old = Build::of_commit(workspace, &reference, false)?;
    let old = count(shell, &old, &kernel, &[])?.context("single steps failed")?;
    let mut findings = compare_instructions(&old, &new);
    findings.retain(Finding::is_on_both_sides);
    ensure!(!findings.is_empty(), "{reference} has none of today's workloads for {kernel}");
    report(&format!("By single steps, against {reference:.7}"), &findings);
    Ok(findings)
}

/// The commit of the baseline, unless today's code is what was blessed.
fn reference(shell: &Shell) -> Result<Option<String>> {
    history::ensure_whole(shell)?;
    let commit = cmd!(shell, "git log -1 --format=%H -- {BASELINE}").read()?;
    let differs = |paths: &[&str]| {
        cmd!(shell, "git diff --name-only {commit} -- {paths...}").read().map(|it| !it.is_empty())
    };
    Ok((!differs(&[BASELINE])? && differs(&SOURCES)?).then_some(commit))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_is_the_last_renewal_and_a_shallow_clone_is_refused() -> Result<()> {
        let shell = Shell::new()?;
        let folder = shell.create_temp_dir()?;
        shell.change_dir(shell.create_dir(folder.path().join("full"))?);
        cmd!(shell, "git init --quiet").run()?;
        let commit = |path: &str, text: &str| {
            shell.write_file(path, text)?;
            cmd!(shell, "git add --all").run()?;
            cmd!(shell, "git -c user.name=test -c user.email=test@localhost commit --quiet")
                .args(["--no-gpg-sign", "--no-verify", "--message=Change"])
                .run()?;
            history::commit(&shell, "HEAD")
        };
        commit(BASELINE, "1")?;
        commit("crates/kernel.rs", "fast")?;
        let renewal = commit(BASELINE, "2")?;
        commit("README.md", "words")?;
        assert_eq!(reference(&shell)?, None);
        commit("crates/kernel.rs", "slow")?;
        assert_eq!(reference(&shell)?, Some(renewal));
        shell.write_file(BASELINE, "3")?;
        assert_eq!(reference(&shell)?, None);

        cmd!(shell, "git clone --quiet --no-local --depth=1 . ../shallow").run()?;
        shell.change_dir("../shallow");
        assert!(reference(&shell).unwrap_err().to_string().contains("--unshallow"));
        Ok(())
    }
}
