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
/// Makes the workloads program run a few of its jobs with a tenth more work.
const PLANTED: [&str; 1] = ["--planted"];

#[derive(Args, Default)]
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
    cmd!(shell, "valgrind --version").read().context("the gate needs Valgrind; install it")?;
    let other = options.against.as_ref().map(|name| check_out(workspace, name)).transpose()?;
    let new = build(workspace, &shell.current_dir(), &workspace.target_directory)?;
    let today = callgrind::measure(workspace, &new)?;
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
    if today.platform != baseline.platform {
        println!(
            "warning: the baseline is from {}, so its instruction counts are not compared; \
             `--against REV` counts both sides here.",
            baseline.platform
        );
    }
    control(workspace, &new, &today)?;
    let mut failures = report("Against the baseline", &today.compare(&baseline));
    if let (Some(revision), Some(source)) = (&options.against, other) {
        let old = build(workspace, &source, &workspace.scratch("against-target"))?;
        let mut counts = today.compare(&callgrind::measure(workspace, &old)?);
        counts.retain(Finding::is_on_both_sides);
        failures += report(&format!("Against {revision}"), &counts);
        let timings = paired::compare(&old.workloads, &new.workloads, &[])?;
        failures += report(&format!("Timed in turn with {revision}"), &timings);
        let planted = paired::compare(&new.workloads, &new.workloads, &PLANTED)?;
        if !report_control("timings", &planted) {
            println!("warning: this machine is too noisy for its timings to show a tenth.");
        }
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
    for finding in &notable {
        println!("  {}  {finding}", if finding.fails() { "FAILED" } else { "better" });
    }
    notable.iter().filter(|finding| finding.fails()).count()
}

/// Proves on every run that the gate, as it is set up on this machine, fails on a 10% slowdown.
fn control(workspace: &Workspace, build: &Build, today: &Record) -> Result<()> {
    let mut planted = callgrind::workloads(workspace, &build.workloads, &PLANTED)?;
    planted.figures.clear();
    let mut findings = planted.compare(today);
    findings.retain(Finding::is_on_both_sides);
    ensure!(report_control("instruction counts", &findings), "the gate missed a planted slowdown");
    Ok(())
}

/// Prints what became of the planted slowdowns, and returns whether all of them were caught.
fn report_control(measures: &str, findings: &[Finding]) -> bool {
    let caught = findings.iter().filter(|finding| finding.fails()).count();
    println!(
        "\nControl: {measures} catch {caught} of {} planted slowdowns of a tenth",
        findings.len()
    );
    findings.iter().for_each(|finding| println!("  {finding}"));
    caught == findings.len() && caught > 0
}

/// The two programs that are measured, as one revision builds them.
struct Build {
    workloads: PathBuf,
    hc: PathBuf,
}

fn build(workspace: &Workspace, source: &Path, target: &Path) -> Result<Build> {
    let _inside = workspace.shell.push_dir(source);
    cmd!(workspace.shell, "cargo build --release --package {BENCHES} --bin workloads")
        .args(["--package", "hc-cli", "--bin", "hc", "--target-dir"])
        .arg(target)
        // Flags of the user's, such as `target-cpu=native`, would change the counts.
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .run()?;
    let program = |name| target.join(format!("release/{name}{EXE_SUFFIX}"));
    Ok(Build { workloads: program("workloads"), hc: program("hc") })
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
