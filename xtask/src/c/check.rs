//! Builds programs in C and C++ outside the checkout, against the installed files, and runs them.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use super::{ARCHIVE, HEADER, Options, functions, lay_out};
use crate::workspace::Workspace;
use crate::{ci, not_checked};

const PROGRAMS: &str = "crates/hc-c/tests/programs";
const PAGE: &str = "docs/c.md";
const SAMPLES: &str = "crates/hc-tensor/tests/data";
const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-pedantic", "-Werror"];
const VALGRIND: [&str; 4] = ["valgrind", "--quiet", "--error-exitcode=1", "--leak-check=full"];
const FLAGS: [&[&str]; 8] = [
    &[],
    &["--repeats"],
    &["--no-repeats"],
    &["--level", "12"],
    &["--small-blocks"],
    &["--shape", "-1,1"],
    &["--dtype", ">i2"],
    &["--dtype", "<f2,3int8"],
];

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let (shell, checkout) = (&workspace.shell, workspace.shell.current_dir());
    let (hc, page) = (ci::build_tested(workspace)?, shell.read_file(PAGE)?);
    let golden = ci::export_golden_files(workspace)?;
    outside(workspace, &checkout, || {
        shell.write_file("example.c", block(&page, "c")?)?;
        for script in ["sh", "sh static"].map(|language| block(&page, language)) {
            let (script, shown) = (script?, block(&page, "text")?);
            let printed = cmd!(shell, "sh -ec {script}").read()?;
            ensure!(printed == shown.trim_end(), "the example of {PAGE} prints {printed:?}");
        }
        compile(shell, &[])?;
        run(shell, &VALGRIND, &golden)?;
        agrees_with_the_command(shell, &hc, &checkout)
    })
}

/// The programs of the release in `source` must compile with today's header. Compiled with their
/// own, as a program that is not built again was, they must run on today's library.
pub(crate) fn check_release(workspace: &Workspace, source: &Path) -> Result<()> {
    if !source.join(PROGRAMS).exists() {
        return Ok(());
    }
    let (shell, golden) = (&workspace.shell, ci::export_golden_files(workspace)?);
    outside(workspace, source, || {
        compile(shell, &["-fsyntax-only".into()])?;
        compile(shell, &[format!("-I{}", source.join(HEADER).with_file_name("").display())])?;
        run(shell, &["env"], &golden)
    })
}

/// Does `job` in a new folder, with the programs of `source` and the library installed. That is the
/// one which Rust's tests have built, so no crate is compiled for it.
fn outside(workspace: &Workspace, source: &Path, job: impl FnOnce() -> Result<()>) -> Result<()> {
    if !cfg!(target_os = "linux") {
        not_checked("the C library, whose tests need Linux");
        return Ok(());
    }
    let (shell, outside) = (&workspace.shell, workspace.shell.create_temp_dir()?);
    let prefix = outside.path().join("prefix");
    let (lib, options) = (prefix.join("lib"), Options { prefix, libdir: "lib".into() });
    lay_out(workspace, &workspace.target_directory.join("debug"), &options)?;
    only_our_names_are_exported(shell, &lib)?;
    for program in shell.read_dir(source.join(PROGRAMS))? {
        shell.copy_file(program, outside.path())?;
    }
    let _inside = shell.push_dir(outside.path());
    let _paths = [
        shell.push_env("PKG_CONFIG_PATH", lib.join("pkgconfig")),
        shell.push_env("LD_LIBRARY_PATH", &lib),
    ];
    job()
}

fn compile(shell: &Shell, first_flags: &[String]) -> Result<()> {
    let flags = cmd!(shell, "pkg-config --cflags --libs hccodec").read()?;
    let flags =
        &Vec::from_iter(first_flags.iter().map(String::as_str).chain(flags.split_whitespace()));
    for name in ["calls", "command", "damage"] {
        cmd!(shell, "cc -std=c99 -g {WARNINGS...} {name}.c {flags...} -o {name}").run()?;
    }
    Ok(cmd!(shell, "c++ -std=c++17 -pthread {WARNINGS...} large.cpp {flags...} -o large").run()?)
}

/// Each program but the slowest runs under `wrapper`.
fn run(shell: &Shell, wrapper: &[&str], golden: &Path) -> Result<()> {
    let wrapped = |program| shell.cmd(wrapper[0]).args(&wrapper[1..]).arg(program);
    let mut frames = shell.read_dir(golden)?;
    frames.retain(|path| path.extension() == Some("hc".as_ref()));
    wrapped("./calls").run()?;
    wrapped("./damage").args(frames.iter().map(|path| path.with_extension(""))).quiet().run()?;
    Ok(cmd!(shell, "./large").run()?)
}

/// The text of the page's first block that is marked so.
fn block<'a>(page: &'a str, mark: &str) -> Result<&'a str> {
    let rest = page.split_once(&format!("```{mark}\n")).and_then(|it| it.1.split_once("```"));
    Ok(rest.with_context(|| format!("{PAGE} has no block of {mark}"))?.0)
}

fn only_our_names_are_exported(shell: &Shell, lib: &Path) -> Result<()> {
    for (library, table) in [("libhccodec.so", "--dynamic"), (ARCHIVE, "--extern-only")] {
        let listing = cmd!(shell, "nm --defined-only {table} {lib}/{library}").read()?;
        let mut names = Vec::from_iter(listing.lines().filter_map(|line| line.split(' ').nth(2)));
        names.sort();
        ensure!(names == functions(shell)?, "{library} exports {names:?}");
    }
    Ok(())
}

/// On files with headers, within an archive too, and without.
fn agrees_with_the_command(shell: &Shell, hc: &Path, checkout: &Path) -> Result<()> {
    let mut samples = shell.read_dir(checkout.join(SAMPLES))?;
    samples.retain(|path| path.is_file());
    cmd!(shell, "tar -cf archive.tar -C {checkout}/{SAMPLES} mask.npy model.safetensors").run()?;
    samples.extend(["archive.tar".into(), checkout.join("docs/format.md")]);
    for sample in samples {
        let original = shell.read_binary_file(&sample)?;
        for flags in FLAGS {
            let ours = cmd!(shell, "./command compress {flags...}").stdin(&original).output()?;
            let theirs = cmd!(shell, "{hc} compress -f {flags...}").stdin(&original).output()?;
            ensure!(
                ours.stdout == theirs.stdout,
                "the frames of {sample:?} differ, with {flags:?}"
            );
            let back = cmd!(shell, "./command decompress").stdin(theirs.stdout).output()?;
            ensure!(back.stdout == original, "{sample:?} came back changed, with {flags:?}");
        }
    }
    let differences =
        shell.read_binary_file(checkout.join(SAMPLES).join("tuned.safetensors.hc"))?;
    let refused =
        cmd!(shell, "./command decompress").stdin(differences).ignore_status().output()?;
    ensure!(refused.status.code() == Some(7), "without its base, a frame gave {}", refused.status);
    Ok(())
}
