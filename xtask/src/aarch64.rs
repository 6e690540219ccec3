//! Tests hc-block, hc-repeats and hc-codec for 64-bit ARM, under emulation.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::cmd;

use crate::workspace::Workspace;

const TARGET: &str = "aarch64-unknown-linux-gnu";
const LINKER: &str = "aarch64-linux-gnu-gcc";
const EMULATOR: &str = "qemu-aarch64";
/// Plain ARMv8.0, so that an instruction that some CPUs lack faults.
const CPU: &str = "cortex-a72";
const DEBIAN_PACKAGES: &str = "gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user";
/// hc-codec's other targets do not depend on the kernel.
const TESTS: [&[&str]; 2] = [
    &["--package=hc-block", "--package=hc-repeats", "--tests"],
    &["--package=hc-codec", "--test=codec", "--test=format"],
];
/// These take minutes under emulation, and reach no loop of the kernel that the rest do not.
const SKIPPED: [&str; 12] = [
    "auto::",
    "limits::",
    "pipeline::",
    "streams::",
    "truncated::",
    "a_writer_takes_arrays_and_readers_in_midstream",
    "every_reader_reads_repeats",
    "input_that_repeats_do_not_suit_stays_within_the_bound",
    "a_range_beyond_4_gib_is_found",
    "every_kind_and_kernel_finds_what_a_plain_scan_finds",
    "millions_of_distinct_symbols",
    "the_cache_grows_with_the_file",
];

pub(crate) fn run(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    let shell = &workspace.shell;
    for tool in [LINKER, EMULATOR] {
        cmd!(shell, "{tool} --version")
            .read()
            .with_context(|| format!("{tool} is missing; on Debian, install {DEBIAN_PACKAGES}"))?;
    }
    let tools = tools_folder(workspace)?;
    let _settings = [
        shell.push_env("RUSTC", tools.join("rustc")),
        shell.push_env("CARGO_TARGET_DIR", workspace.scratch("aarch64")),
        shell.push_env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", LINKER),
        shell.push_env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", EMULATOR),
        shell.push_env("QEMU_CPU", CPU),
        // The emulator then needs no ARM loader, and cannot pair one with the wrong C library.
        shell.push_env("CARGO_ENCODED_RUSTFLAGS", "-Ctarget-feature=+crt-static"),
    ];
    let skipped = &SKIPPED.map(|name| format!("--skip={name}"));
    for tests in TESTS {
        cmd!(shell, "cargo test {tests...} --all-features --target {TARGET} --no-fail-fast")
            .arg("--")
            .args(skipped)
            .args(arguments)
            .run()?;
    }
    // No other crate has code for ARM alone.
    let clippy = tools.join("cargo-clippy");
    cmd!(
        shell,
        "{clippy} clippy -p hc-block -p hc-repeats --target {TARGET} --all-targets -- -D warnings"
    )
    .run()?;
    Ok(())
}

/// The `bin` folder of a toolchain that has the target: the one in use, or else Debian's.
fn tools_folder(workspace: &Workspace) -> Result<PathBuf> {
    let shell = &workspace.shell;
    if shell.path_exists(cmd!(shell, "rustc --print target-libdir --target {TARGET}").read()?) {
        return Ok(Path::new(&cmd!(shell, "rustc --print sysroot").read()?).join("bin"));
    }
    let debian = workspace.scratch("debian-rust");
    if !debian.exists() {
        cmd!(shell, "bash .ci/unpack-debian-rust {debian}").run().with_context(|| {
            format!("found no Rust for ARM; `rustup target add {TARGET}` installs one")
        })?;
    }
    Ok(debian.join("bin"))
}
