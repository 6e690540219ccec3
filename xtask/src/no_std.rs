//! Proves that crates need no `std`, with only the host's target installed.
//!
//! `#![no_std]` proves little on the host, where any dependency may still link `std`. Here the
//! compiler gets a sysroot that holds `core` and `alloc` alone, as a bare-metal target's does.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::cmd;

use crate::workspace::Workspace;

const CRATES: [&str; 4] = ["hc-core", "hc-skeleton", "hc-forest", "hc-succinct"];
const LIBRARIES: [&str; 4] =
    ["libcore-", "liballoc-", "libcompiler_builtins-", "librustc_std_workspace_core-"];

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let (shell, host) = (&workspace.shell, workspace.host()?);
    let sysroot = sysroot_without_std(workspace, &host)?;
    ensure_std_is_missing(workspace, &sysroot)?;
    let flags = format!("--sysroot\x1f{}", sysroot.display());
    for name in CRATES {
        let package = workspace.package(name)?;
        let optional = package.features().filter(|feature| !package.enables(feature, "std"));
        for features in [String::new(), optional.collect::<Vec<_>>().join(",")] {
            // With `--target`, the flags spare build scripts and macros, which do need `std`.
            cmd!(shell, "cargo check --package {name} --no-default-features --features={features}")
                .args(["--target", &host, "--target-dir"])
                .arg(workspace.scratch("no-std"))
                .env("CARGO_ENCODED_RUSTFLAGS", &flags)
                .run()?;
        }
    }
    Ok(())
}

fn sysroot_without_std(workspace: &Workspace, host: &str) -> Result<PathBuf> {
    let (shell, sysroot) = (&workspace.shell, workspace.scratch("sysroot"));
    shell.remove_path(&sysroot)?;
    let folder = shell.create_dir(sysroot.join("lib/rustlib").join(host).join("lib"))?;
    for library in shell.read_dir(cmd!(shell, "rustc --print target-libdir").read()?)? {
        let name = library.file_name().unwrap_or_default().to_string_lossy();
        if LIBRARIES.iter().any(|prefix| name.starts_with(prefix)) {
            shell.copy_file(&library, &folder)?;
        }
    }
    Ok(sysroot)
}

/// The control: an ordinary crate must fail to compile, for want of `std`.
fn ensure_std_is_missing(workspace: &Workspace, sysroot: &Path) -> Result<()> {
    let control = cmd!(
        workspace.shell,
        "rustc - --crate-type lib --emit metadata --sysroot {sysroot} --out-dir {sysroot}"
    );
    let complaint = control.stdin("").ignore_status().read_stderr()?;
    ensure!(complaint.contains("E0463"), "std is still within reach of {}", sysroot.display());
    Ok(())
}
