//! The regression gate: measures that noise cannot move, against a committed baseline.

mod callgrind;
mod paired;
mod record;

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use xshell::cmd;

use self::record::{Finding, Record};
use crate::workspace::{BENCHES, Workspace};

const BASELINE: &str = "benches/baseline.json";

#[derive(Args)]
pub(crate) struct Options {
    /// Make today's measures the baseline
    #[arg(long)]
    bless: bool,
    /// Also build this revision, and compare instruction counts and paired timings with it
    #[arg(long, value_name = "REV", conflicts_with = "bless")]
    against: Option<String>,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> Result<()> {
    let shell = &workspace.shell;
    let other = options.against.as_ref().map(|name| check_out(workspace, name)).transpose()?;
    let program = build(workspace, &shell.current_dir(), &workspace.target_directory)?;
    let today = callgrind::measure(workspace, &program)?;
    let baseline = || -> Result<Record> { Ok(serde_json::from_str(&shell.read_file(BASELINE)?)?) };

    if options.bless {
        if let Ok(old) = baseline() {
            report("What the new baseline changes", &today.compare(&old));
        }
        shell.write_file(BASELINE, serde_json::to_string_pretty(&today)? + "\n")?;
        println!("Wrote {BASELINE}: {}.", today.summary());
        return Ok(());
    }

    let baseline = baseline()
        .with_context(|| format!("cannot read {BASELINE}; `cargo xtask gate --bless` writes it"))?;
    println!("Measured {}.", today.summary());
    if today.compiler != baseline.compiler {
        println!(
            "warning: the baseline is from {}, so its instruction counts are not compared; \
             `--against REV` counts both sides with this compiler.",
            baseline.compiler
        );
    }
    let mut failures = report("Against the baseline", &today.compare(&baseline));
    if let (Some(revision), Some(source)) = (&options.against, other) {
        let old_program = build(workspace, &source, &workspace.scratch("against-target"))?;
        let mut counts = today.compare(&callgrind::measure(workspace, &old_program)?);
        counts.retain(Finding::is_on_both_sides);
        failures += report(&format!("Against {revision}"), &counts);
        let timings = paired::compare(&old_program, &program)?;
        failures += report(&format!("Timed in turn with {revision}"), &timings);
    }
    ensure!(
        failures == 0,
        "{failures} of the measures failed the gate; if that is meant, `cargo xtask gate --bless`"
    );
    println!("The gate passes.");
    Ok(())
}

/// Prints the findings that are worth a look, and returns how many of them fail the gate.
fn report(title: &str, findings: &[Finding]) -> usize {
    let notable: Vec<&Finding> = findings.iter().filter(|finding| !finding.is_steady()).collect();
    println!("\n{title}: {} of {} steady", findings.len() - notable.len(), findings.len());
    notable.iter().for_each(|finding| println!("  {finding}"));
    notable.iter().filter(|finding| finding.fails()).count()
}

/// Builds the workloads of the checkout at `source`, and returns the program's path.
fn build(workspace: &Workspace, source: &Path, target: &Path) -> Result<PathBuf> {
    let _inside = workspace.shell.push_dir(source);
    cmd!(workspace.shell, "cargo build --release --package {BENCHES} --bin workloads")
        .arg("--target-dir")
        .arg(target)
        // Flags of the user's, such as `target-cpu=native`, would change the counts.
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .run()?;
    Ok(target.join(format!("release/workloads{EXE_SUFFIX}")))
}

/// Unpacks `revision` into a scratch folder, leaving the repository as it is.
fn check_out(workspace: &Workspace, revision: &str) -> Result<PathBuf> {
    let (shell, source) = (&workspace.shell, workspace.scratch("against"));
    shell.remove_path(&source)?;
    shell.create_dir(&source)?;
    let archive = source.with_extension("tar");
    cmd!(shell, "git archive --output {archive} --end-of-options {revision}").run()?;
    // With the commit's own dates, Cargo would take an older revision for already built.
    cmd!(shell, "tar -xmf {archive} -C {source}").run()?;
    ensure!(source.join(BASELINE).exists(), "{revision} is older than the gate");
    Ok(source)
}
