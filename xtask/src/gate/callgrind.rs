//! Counts the instructions of each workload under Valgrind.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use xshell::cmd;

use super::record::Record;
use crate::workspace::Workspace;

/// The function that `workloads count` calls once around each workload.
const MEASURED: &str = "workloads::measured";
/// Valgrind counts `rep movsb` once for every byte, so glibc is kept to its vector loops.
const TUNABLES: &str =
    "glibc.cpu.x86_rep_movsb_threshold=0x7fffffff:glibc.cpu.x86_rep_stosb_threshold=0x7fffffff";

/// What `workloads count` prints.
#[derive(Deserialize)]
struct Contents {
    kernels: Vec<String>,
    workloads: Vec<String>,
    figures: BTreeMap<String, u64>,
}

pub(super) fn measure(workspace: &Workspace, program: &Path) -> Result<Record> {
    let (shell, folder) = (&workspace.shell, workspace.scratch("callgrind"));
    cmd!(shell, "valgrind --version").read().context("the gate needs Valgrind; install it")?;
    shell.remove_path(&folder)?;
    shell.create_dir(&folder)?;
    let dump = |number: usize| folder.join(format!("out.{number}"));
    let contents =
        cmd!(shell, "valgrind --quiet --tool=callgrind --callgrind-out-file={folder}/out")
            .args([format!("--zero-before={MEASURED}"), format!("--dump-after={MEASURED}")])
            .arg(program)
            .arg("count")
            .env("GLIBC_TUNABLES", TUNABLES)
            .read()?;
    let Contents { kernels, workloads, figures } = serde_json::from_str(&contents)?;
    let count = workloads.len();
    ensure!(
        dump(count).exists() && !dump(count + 1).exists(),
        "Valgrind did not see {MEASURED} once for each of the {count} workloads"
    );

    let mut instructions = BTreeMap::new();
    for (name, path) in workloads.into_iter().zip((1..).map(dump)) {
        let total = total(&shell.read_file(&path)?);
        instructions
            .insert(name, total.with_context(|| format!("{} has no total", path.display()))?);
    }
    Ok(Record { compiler: workspace.compiler()?, kernels, instructions, figures })
}

fn total(dump: &str) -> Option<u64> {
    dump.lines().find_map(|line| line.strip_prefix("totals:"))?.trim().parse().ok()
}
