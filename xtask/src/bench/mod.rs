//! Runs the benchmarks, and writes what they print into the docs.

mod machine;
mod page;
mod summaries;

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use xshell::cmd;

use crate::workspace::{BENCHES, PEERS, Workspace};

/// The short page. It repeats the summary of each section for which it has a region.
const OVERVIEW: &str = "docs/benchmarks.md";
/// A page for each section. The overview and the README's headline are made from these alone.
const PAGES: &str = "docs/benchmarks";
const CHARTS: &str = "docs/charts";

#[derive(Args)]
pub(crate) struct Options {
    /// Renew only these sections, such as `bytes` or `core`
    sections: Vec<String>,
    /// The folder that benches/corpus/rebuild.py fills; without one, the data is synthetic
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// The folder that benches/corpus/others.py fills, if it is not the corpus's `others`
    #[arg(long, value_name = "DIR", requires = "corpus")]
    others: Option<PathBuf>,
    /// Run only the comparison, which is all that the docs show
    #[arg(long)]
    no_criterion: bool,
    /// Time everything only briefly
    #[arg(long)]
    quick: bool,
}

pub(crate) fn run(workspace: &Workspace, options: &Options) -> Result<()> {
    let shell = &workspace.shell;
    let find = |path: &PathBuf| {
        path.canonicalize().with_context(|| format!("cannot find the corpus {}", path.display()))
    };
    let corpus = options.corpus.as_ref().map(find).transpose()?;
    let others = options.others.as_ref().map(find).transpose()?;

    // `openzl-sys` leaves OpenZL's assertions and logging in unless it is told otherwise, and
    // OpenZL picks its copy loop when it is compiled. The user's own flags come last, and so win.
    let c_flags = shell.var("CFLAGS").unwrap_or_default();
    let _c_flags = shell.push_env("CFLAGS", format!("-DNDEBUG -march=native {c_flags}").trim_end());
    // Everything is compiled first, so that no compiler runs beside a measurement.
    cmd!(shell, "cargo build --release --package {BENCHES} --features {PEERS} --bin compare")
        .run()?;
    cmd!(shell, "cargo build --release --package hc-cli").run()?;

    let program = workspace.target_directory.join(format!("release/compare{EXE_SUFFIX}"));
    let sections = cmd!(shell, "{program}").read()?;
    for name in &options.sections {
        let all = sections.replace('\n', ", ");
        ensure!(sections.lines().any(|known| known == name), "no section {name}; there are {all}");
    }
    let is_chosen =
        |name: &&str| options.sections.is_empty() || options.sections.contains(&name.to_string());
    let mut failed = Vec::new();
    for section in sections.lines().filter(is_chosen) {
        let folders = [corpus.as_deref(), others.as_deref()];
        if let Err(error) = renew(workspace, &program, section, folders, options.quick) {
            eprintln!("{error:#}");
            failed.push(section);
        }
    }
    let read = |section: &str| Ok(shell.read_file(format!("{PAGES}/{section}.md"))?);
    shell.write_file(OVERVIEW, summaries::gather(&shell.read_file(OVERVIEW)?, read)?)?;
    let headline = cmd!(shell, "{program} --headline {PAGES} --charts {CHARTS}").read()?;
    let readme = page::replace(&shell.read_file("README.md")?, "headline", &headline)?;
    shell.write_file("README.md", readme)?;
    ensure!(failed.is_empty(), "these sections were left as they were: {}", failed.join(", "));

    let suites = workspace.package(BENCHES)?.targets("bench").filter(is_chosen);
    let suites: Vec<String> = suites.map(|name| format!("--bench={name}")).collect();
    if !options.no_criterion && !suites.is_empty() {
        let quick = options.quick.then_some("--quick");
        cmd!(shell, "cargo bench --package {BENCHES} --features {PEERS} {suites...} -- {quick...}")
            .env_remove("HC_CORPUS")
            .envs(corpus.map(|folder| ("HC_CORPUS", folder)))
            .run()?;
    }
    Ok(())
}

/// Runs a section in a process of its own, so that none inherits another's heap, and touches its
/// page only if it succeeds.
fn renew(
    workspace: &Workspace,
    program: &Path,
    section: &str,
    [corpus, others]: [Option<&Path>; 2],
    quick: bool,
) -> Result<()> {
    let shell = &workspace.shell;
    let machine = machine::describe(shell);
    let mut command = cmd!(shell, "{program} {section} --charts {CHARTS} --machine {machine}");
    let mut flags = String::new();
    if let Some(folder) = corpus {
        command = command.arg("--corpus").arg(folder);
        flags += " --corpus DIR";
    }
    if let Some(folder) = others {
        command = command.arg("--others").arg(folder);
    }
    if quick {
        command = command.arg("--quick");
        flags += " --quick";
    }
    eprintln!("$ {command}");
    let (page, compiler) = (command.read()?, workspace.compiler()?);
    let footer = format!(
        "`cargo xtask bench {section}{flags}` writes this page; {compiler}. \
         [The method](../benchmarks.md#method)."
    );
    let page = format!("{}\n\n{footer}\n", page.trim());
    Ok(shell.write_file(format!("{PAGES}/{section}.md"), page)?)
}
