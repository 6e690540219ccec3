//! Counts the instructions of each workload, and of the `hc` command, under Valgrind.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use xshell::{Cmd, Shell, cmd};

use super::Build;
use super::pattern::Filter;
use super::record::{Platform, Record};
use crate::workspace::Workspace;

/// The function that `workloads count` calls once around each workload.
const MEASURED: &str = "workloads::measured";
const FOLDER: &str = "callgrind";
const OUTPUT: &str = "callgrind.out";
/// Holds glibc to its SSE2 loops, whatever the CPU's maker, features and caches. Valgrind would
/// count the other choice, `rep movsb`, once for every byte.
const TUNABLES: [&str; 4] = [
    "glibc.cpu.hwcaps=-AVX512F,-AVX512VL,-AVX2,-AVX,-FMA,-FMA4,-SSE4_2,-SSE4_1,-SSSE3,-ERMS,-FSRM,\
     -RTM,-AVX_Fast_Unaligned_Load,-Prefer_ERMS,-Prefer_FSRM",
    "glibc.cpu.x86_rep_movsb_threshold=0x7fffffff",
    "glibc.cpu.x86_rep_stosb_threshold=0x7fffffff",
    "glibc.cpu.x86_non_temporal_threshold=0x7fffffff",
];

/// Whole runs of `hc`, in order, each with the file that keeps its output for the later ones.
const COMMANDS: [(&str, &str); 5] = [
    ("compress -c -T1 text", "text.hc"),
    ("decompress -c -T1 text.hc", "copy"),
    ("count --symbols u16 text", "weights.csv"),
    ("code --json weights.csv", "book.json"),
    ("tree --shape optimal --format svg weights.csv", "tree.svg"),
];

/// What `workloads count` prints.
#[derive(Deserialize)]
struct Contents {
    cpu: Vec<String>,
    kernels: Vec<String>,
    workloads: Vec<String>,
    figures: BTreeMap<String, u64>,
}

pub(super) fn selects_a_command(filter: &Filter) -> bool {
    COMMANDS.iter().any(|(command, _)| filter.selects(&format!("hc {command}")))
}

/// Measures the workloads and the command, as far as `filter` selects them.
pub(super) fn measure(workspace: &Workspace, build: &Build, filter: &Filter) -> Result<Record> {
    let mut record = workloads(workspace, &build.workloads, &filter.flags())?;
    let Some(hc) = &build.hc else { return Ok(record.selected(filter)) };
    let shell = &workspace.shell;
    let _inside = shell.push_dir(workspace.scratch(FOLDER));
    shell.write_file("text", shell.cmd(&build.workloads).arg("text").output()?.stdout)?;
    for (command, file) in COMMANDS {
        let run = callgrind(shell).arg(hc).args(command.split(' ')).ignore_status().output()?;
        ensure!(run.status.success(), "hc {command}: {}", String::from_utf8_lossy(&run.stderr));
        shell.write_file(file, run.stdout)?;
        record.instructions.insert(format!("hc {command}"), total(shell, OUTPUT)?);
    }
    Ok(record.selected(filter))
}

/// Measures the workloads that `program` runs when it is given `flags`.
pub(super) fn workloads(workspace: &Workspace, program: &Path, flags: &[&str]) -> Result<Record> {
    let (shell, folder) = (&workspace.shell, workspace.scratch(FOLDER));
    let compiler = workspace.compiler()?;
    let c_library = cmd!(shell, "getconf GNU_LIBC_VERSION").ignore_stderr().read();
    let c_library = c_library.unwrap_or_else(|_| "no glibc".to_owned());
    shell.remove_path(&folder)?;
    let _inside = shell.push_dir(shell.create_dir(&folder)?);

    let contents = callgrind(shell)
        .args([format!("--zero-before={MEASURED}"), format!("--dump-after={MEASURED}")])
        .arg(program)
        .arg("count")
        .args(flags)
        .read()?;
    let Contents { cpu, kernels, workloads, figures } = serde_json::from_str(&contents)?;
    let (count, dump) = (workloads.len(), |number| format!("{OUTPUT}.{number}"));
    ensure!(
        shell.path_exists(dump(count)) && !shell.path_exists(dump(count + 1)),
        "Valgrind did not see {MEASURED} once for each of the {count} workloads"
    );
    let mut instructions = BTreeMap::new();
    for (name, number) in workloads.into_iter().zip(1..) {
        instructions.insert(name, total(shell, &dump(number))?);
    }
    Ok(Record { platform: Platform { compiler, c_library, cpu }, kernels, instructions, figures })
}

fn callgrind(shell: &Shell) -> Cmd<'_> {
    steady(cmd!(shell, "valgrind --quiet --tool=callgrind --callgrind-out-file={OUTPUT}"))
}

/// `command` with an environment in which its count of instructions repeats.
pub(super) fn steady(command: Cmd<'_>) -> Cmd<'_> {
    command
        .env("GLIBC_TUNABLES", TUNABLES.join(":"))
        .env("RAYON_NUM_THREADS", "1")
        // Cargo sets the first, and the loader would search it within the count.
        .env_remove("LD_LIBRARY_PATH")
        .env_remove("HC_KERNEL")
}

fn total(shell: &Shell, dump: &str) -> Result<u64> {
    let text = shell.read_file(dump)?;
    let total = text.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok());
    total.with_context(|| format!("Valgrind's {dump} has no total"))
}
