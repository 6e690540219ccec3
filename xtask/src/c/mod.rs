//! Installs the C library, and tests it as installed.

mod check;

use std::env::consts::{DLL_SUFFIX, OS};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use xshell::{Shell, cmd};

pub(crate) use self::check::{check, check_release};
use crate::workspace::Workspace;

const CRATE: &str = "hc-c";
const HEADER: &str = "crates/hc-c/include/hc.h";
const ARCHIVE: &str = "libhccodec.a";

#[derive(Args)]
pub(crate) struct Options {
    /// Such as /usr/local. With $DESTDIR set, the files go below that, as in `make install`
    prefix: PathBuf,
    /// The libraries' folder within the prefix
    #[arg(long, value_name = "DIR", default_value = "lib")]
    libdir: PathBuf,
}

pub(crate) fn install(workspace: &Workspace, options: &Options) -> Result<()> {
    ensure!(cfg!(unix), "this needs Unix; `cargo build --release -p {CRATE}` builds the libraries");
    cmd!(workspace.shell, "cargo build --release --locked --package {CRATE}").run()?;
    lay_out(workspace, &workspace.target_directory.join("release"), options)
}

fn lay_out(workspace: &Workspace, built: &Path, options: &Options) -> Result<()> {
    let (shell, prefix) = (&workspace.shell, std::path::absolute(&options.prefix)?);
    ensure!(options.libdir.is_relative(), "--libdir is a folder within the prefix, such as lib64");
    let mut root = shell.var_os("DESTDIR").unwrap_or_default();
    root.push(&prefix);
    let (include, lib) = (Path::new(&root).join("include"), Path::new(&root).join(&options.libdir));

    let staging = shell.create_temp_dir()?;
    let description = staging.path().join("hccodec.pc");
    let version = &workspace.package(CRATE)?.version;
    shell.write_file(&description, pkg_config(&prefix, &options.libdir, version))?;
    let archive = match OS {
        "linux" => with_only_our_names(shell, &built.join(ARCHIVE), staging.path())?,
        _ => built.join(ARCHIVE),
    };
    for (file, folder) in [
        (HEADER.into(), include),
        (built.join(format!("libhccodec{DLL_SUFFIX}")), lib.clone()),
        (archive, lib.clone()),
        (description, lib.join("pkgconfig")),
    ] {
        let target = shell.create_dir(folder)?.join(file.file_name().unwrap_or_default());
        // A program that is running keeps the old library, and would crash if that were overwritten.
        shell.remove_path(&target)?;
        shell.copy_file(file, &target)?;
        println!("Installed {}", target.display());
    }
    Ok(())
}

/// Rust's archive also defines the names of its runtime, which clash with another Rust library's.
fn with_only_our_names(shell: &Shell, archive: &Path, folder: &Path) -> Result<PathBuf> {
    let kept = functions(shell)?.into_iter().map(|name| format!("--undefined={name}"));
    let _inside = shell.push_dir(folder);
    cmd!(shell, "ld --relocatable --force-group-allocation --gc-sections")
        .args(kept)
        .arg(archive)
        .args(["-o", "hc.o"])
        .quiet()
        .run()?;
    cmd!(shell, "objcopy --wildcard --keep-global-symbol=hc_* --remove-section=.llvm* hc.o")
        .arg("--strip-unneeded")
        .run()?;
    cmd!(shell, "ar crsD {ARCHIVE} hc.o").run()?;
    Ok(folder.join(ARCHIVE))
}

/// The names of those that the header declares, sorted.
fn functions(shell: &Shell) -> Result<Vec<String>> {
    let header = shell.read_file(HEADER)?;
    let words = header.split([' ', '*', '\n']).filter(|word| word.starts_with("hc_"));
    let mut names = Vec::from_iter(words.filter_map(|word| Some(word.split_once('(')?.0.into())));
    names.sort();
    Ok(names)
}

fn pkg_config(prefix: &Path, libdir: &Path, version: &str) -> String {
    let [prefix, libdir] = [prefix, libdir].map(|it| it.display().to_string().replace(' ', "\\ "));
    format!(
        "prefix={prefix}\nincludedir=${{prefix}}/include\nlibdir=${{prefix}}/{libdir}\n\n\
         Name: hccodec\nDescription: Compression at vector speed, for files and arrays of numbers\n\
         Version: {version}\nCflags: -I${{includedir}}\nLibs: -L${{libdir}} -lhccodec\n\
         Libs.private: -lpthread -ldl -lm\n"
    )
}
