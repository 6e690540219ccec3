//! The regression gate: measures that noise cannot move, against a committed baseline.

mod baseline;
mod build;
mod callgrind;
mod paired;
mod pattern;
mod record;
mod stepped;

use anyhow::{Context, Result, ensure};
use clap::Args;
use xshell::{Shell, cmd};

use self::baseline::Baseline;
use self::build::Build;
use self::pattern::{Filter, Pattern};
use self::record::{Finding, Record};
use crate::workspace::Workspace;
use crate::{history, not_checked, promises};

const BASELINE: &str = "benches/baseline.json";
/// Makes the workloads program run a few of its jobs with a tenth more work.
const PLANTED: [&str; 1] = ["--planted"];

#[derive(Args, Default)]
pub(crate) struct Options {
    /// Take only the measures whose names start with this, where `*` is any text; may be repeated
    #[arg(long, value_name = "PATTERN")]
    only: Vec<String>,
    /// Make today's measures the baseline, if every rise has a reason
    #[arg(long)]
    bless: bool,
    /// Record why the measures that match PATTERN rose; may be repeated, and the first match counts
    #[arg(long, num_args = 2, value_names = ["PATTERN", "WHY"], requires = "bless")]
    reason: Vec<String>,
    /// Take the drift from this revision's baseline, in place of the last release's
    #[arg(long, value_name = "REV")]
    since: Option<String>,
    /// Also build this revision, and compare instruction counts and paired timings with it
    #[arg(long, value_name = "REV", conflicts_with = "bless")]
    against: Option<String>,
    /// Count this kernel by single steps, even if Valgrind runs it
    #[arg(long, value_name = "KERNEL", conflicts_with_all = ["bless", "only"])]
    step: Option<String>,
}

/// What every run starts from.
struct Gate<'a> {
    workspace: &'a Workspace,
    filter: Filter,
    build: Build,
    today: Record,
    /// The revision that drift is taken from, and its measures.
    release: Option<(&'a str, Record)>,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> Result<()> {
    let shell = &workspace.shell;
    cmd!(shell, "valgrind --version").read().context("the gate needs Valgrind; install it")?;
    let other = options.against.as_ref().map(|name| history::commit(shell, name)).transpose()?;
    let release = release(shell, options.since.as_deref())?;
    let stored = shell.path_exists(BASELINE).then(|| -> Result<Baseline> {
        serde_json::from_str(&shell.read_file(BASELINE)?).context(format!("cannot read {BASELINE}"))
    });
    let stored = stored.transpose()?;

    let filter = Filter::new(&options.only);
    let build = Build::today(workspace, callgrind::selects_a_command(&filter))?;
    let today = callgrind::measure(workspace, &build, &filter)?;
    ensure!(today.instructions.len() + today.figures.len() > 0, "--only selects no measure");
    println!("Measured {}.", today.summary());
    let gate = Gate { workspace, filter, build, today, release };
    if options.bless {
        let old = stored.unwrap_or_else(|| Baseline::first(gate.today.clone()));
        return gate.bless(&old, &options.reason);
    }

    let stored = stored.with_context(|| format!("there is no {BASELINE}; --bless writes it"))?;
    let mut failures = gate.check(&stored, options.step.as_deref())?;
    if let (Some(revision), Some(commit)) = (&options.against, other) {
        failures += gate.race(revision, &commit)?;
    }
    ensure!(
        failures == 0,
        "{failures} of the measures failed the gate; if that is meant, \
         `cargo xtask gate --bless --reason PATTERN WHY`"
    );
    println!("\nThe gate passes.");
    Ok(())
}

/// The baseline of the `asked` revision, or else of the last release if the clone has it.
fn release<'a>(shell: &Shell, asked: Option<&'a str>) -> Result<Option<(&'a str, Record)>> {
    let revision = asked.unwrap_or(&promises::latest_release()[..7]);
    let commit = match history::commit(shell, revision) {
        Err(error) if asked.is_none() => {
            not_checked(format_args!("the drift from the last release: {error}"));
            return Ok(None);
        }
        commit => commit?,
    };
    let stored = cmd!(shell, "git show {commit}:{BASELINE}").read()?;
    Ok(Some((revision, serde_json::from_str(&stored)?)))
}

impl Gate<'_> {
    fn bless(&self, old: &Baseline, reasons: &[String]) -> Result<()> {
        let Self { workspace, filter, build, today, release } = self;
        report("What the new baseline changes", &today.compare(&old.record.selected(filter)));
        // Even a partial renewal becomes the reference for single steps.
        let stepped = stepped::compare(workspace, build, &today.kernels, None)?;
        let reasons = reasons.as_chunks().0.iter();
        let reasons = Vec::from_iter(reasons.map(|[it, why]| (Pattern(it.clone()), why.as_str())));
        let release = release.as_ref().map(|(_, record)| record);
        let mut new = old.renewed(today, filter, release, stepped, &reasons)?;
        new.after = history::commit(&workspace.shell, "HEAD")?;
        workspace.shell.write_file(BASELINE, serde_json::to_string_pretty(&new)? + "\n")?;
        self.report_drift(&new);
        println!("\nWrote {BASELINE}.");
        Ok(())
    }

    /// Returns how many measures fail.
    fn check(&self, baseline: &Baseline, step: Option<&str>) -> Result<usize> {
        let Self { workspace, filter, build, today, release } = self;
        if today.platform != baseline.record.platform {
            not_checked(format_args!(
                "the baseline's instruction counts, which are from {}; this is {}. \
                 `cargo xtask gate --against REV` counts both sides here.",
                baseline.record.platform, today.platform
            ));
        }
        let mut failures = 0;
        if filter.is_partial() {
            not_checked("the measures that --only leaves out, the controls and single steps");
        } else {
            control(workspace, build, today)?;
            stepped::control(&workspace.shell, build, step)?;
            let stepped = stepped::compare(workspace, build, &today.kernels, step)?;
            failures += stepped.iter().filter(|finding| finding.fails()).count();
        }
        self.report_drift(baseline);
        let unexplained = release.iter().flat_map(|(_, it)| baseline.unexplained_since(it));
        for finding in unexplained.filter(|finding| filter.selects(finding.measure())) {
            println!("  FAILED  {finding} in the baseline, which gives no reason");
            failures += 1;
        }
        let findings = today.compare(&baseline.record.selected(filter));
        Ok(failures + report("Against the baseline", &findings))
    }

    /// Lists what has moved since the release, with the reasons for what rose.
    fn report_drift(&self, baseline: &Baseline) {
        let Some((revision, release)) = &self.release else { return };
        let mut findings = self.today.compare(&release.selected(&self.filter));
        findings.retain(|finding| finding.old.is_some());
        let moved = Vec::from_iter(findings.iter().filter(|finding| !finding.is_steady()));
        println!("\nDrift since {revision}: {} of {} moved", moved.len(), findings.len());
        for finding in moved {
            println!("  {}  {finding}", if finding.fails() { "worse " } else { "better" });
            for why in baseline.reasons_for(&finding.name).iter().filter(|_| finding.fails()) {
                println!("            {why}");
            }
        }
    }

    /// Counts and times another revision beside today's code, and returns how many measures fail.
    fn race(&self, revision: &str, commit: &str) -> Result<usize> {
        let Self { workspace, filter, build, today, .. } = self;
        let old = Build::of_commit(workspace, commit, build.hc.is_some())?;
        // Its workloads program may be older than the filter's flags.
        let mut counts = today.compare(&callgrind::measure(workspace, &old, &Filter::default())?);
        counts.retain(Finding::is_on_both_sides);
        let mut failures = report(&format!("Against {revision}"), &counts);
        let timings = paired::compare(&old.workloads, &build.workloads, &[], filter)?;
        failures += report(&format!("Timed in turn with {revision}"), &timings);
        let planted =
            paired::compare(&build.workloads, &build.workloads, &PLANTED, &Filter::default())?;
        if !report_control("timings", &planted) {
            println!("warning: this machine is too noisy for its timings to show a tenth.");
        }
        Ok(failures)
    }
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
