//! Builds the npm package, and tests it as a stranger would: packed, and outside the checkout.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Cmd, cmd};

use crate::workspace::Workspace;
use crate::{ci, python};

const CRATE: &str = "hc-wasm";
const SOURCE: &str = "crates/hc-wasm";
const TARGET: &str = "wasm32-unknown-unknown";
/// The crate's features, each of which makes a module of its name.
const MODULES: [&str; 2] = ["decode", "encode"];
/// Engines unroll loops themselves, so that would only add to the download.
const RUSTFLAGS: &str = "-Ctarget-feature=+simd128 -Cllvm-args=-unroll-runtime=false";
/// The release of conda-forge's Rust that serves where rustup cannot.
const CONDA_RUST: &str = "1.94.0";
const NPM: &str = if cfg!(windows) { "npm.cmd" } else { "npm" };
const NPM_QUIET: [&str; 4] = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];

/// Returns the package's archive.
pub(crate) fn build(workspace: &Workspace) -> Result<PathBuf> {
    let (shell, rust) = (&workspace.shell, Rust::find(workspace)?);
    let (staged, packed) = (workspace.scratch("npm"), workspace.target_directory.join("npm"));
    let dist = staged.join("dist");
    shell.remove_path(&staged)?;
    shell.create_dir(&dist)?;
    for module in MODULES {
        rust.cargo("build").args(["--profile=wasm", "--features", module]).run()?;
        let built = workspace.scratch("wasm").join(TARGET).join("wasm/hc_wasm.wasm");
        shell.copy_file(built, dist.join(module).with_extension("wasm"))?;
    }

    let _inside = shell.push_dir(SOURCE);
    let manifest: serde_json::Value = serde_json::from_str(&shell.read_file("package.json")?)?;
    let version = workspace.package(CRATE)?.version.as_str();
    ensure!(manifest["version"] == version, "package.json must have the version {version}");
    cmd!(shell, "{NPM} ci {NPM_QUIET...}").run()?;
    cmd!(shell, "{NPM} exec --no -- tsc --outDir {dist}").run()?;
    for file in ["package.json", "README.md", "../../LICENSE-APACHE", "../../LICENSE-MIT"] {
        shell.copy_file(file, &staged)?;
    }
    shell.create_dir(&packed)?;
    let name =
        cmd!(shell, "{NPM} pack {staged} {NPM_QUIET...} --pack-destination {packed}").read()?;
    Ok(packed.join(name))
}

pub(crate) fn check(workspace: &Workspace) -> Result<()> {
    let (shell, checkout) = (&workspace.shell, workspace.shell.current_dir());
    test(workspace, &checkout, &["node.test.js", "browser.test.js"])?;
    Rust::find(workspace)?
        .cargo("clippy")
        .args(["--all-features", "--", "-D", "warnings"])
        .run()?;
    let _inside = shell.push_dir(SOURCE);
    Ok(cmd!(shell, "{NPM} exec --no -- prettier --check js tests benchmark").run()?)
}

/// The tests of the release in `source` must type-check with today's package, and pass in Node.
pub(crate) fn check_release(workspace: &Workspace, source: &Path) -> Result<()> {
    if source.join(SOURCE).exists() { test(workspace, source, &["node.test.js"]) } else { Ok(()) }
}

/// Runs those `suites` of the checkout or release in `source`.
fn test(workspace: &Workspace, source: &Path, suites: &[&str]) -> Result<()> {
    let (shell, archive) = (&workspace.shell, build(workspace)?);
    let (outside, tests) = (shell.create_temp_dir()?, source.join(SOURCE).join("tests"));
    let golden = shell.create_dir(outside.path().join("golden"))?;
    for (from, to) in [(&ci::export_golden_files(workspace)?, &*golden), (&tests, outside.path())] {
        for file in shell.read_dir(from)?.iter().filter(|path| path.is_file()) {
            shell.copy_file(file, to)?;
        }
    }
    python::run(workspace, &[&tests.join("write_fixtures.py"), &outside.path().join("python")])?;
    let tsc = shell.current_dir().join(SOURCE).join("node_modules/typescript/bin/tsc");
    // The tests' own dependencies are locked there, and the package joins them.
    let _outside = shell.push_dir(outside.path());
    cmd!(shell, "{NPM} install {NPM_QUIET...} {archive}").run()?;
    cmd!(shell, "node {tsc} --noEmit --strict --skipLibCheck --module nodenext types.ts").run()?;
    Ok(cmd!(shell, "node --test {suites...}").run()?)
}

/// A toolchain that has the target.
struct Rust<'a> {
    workspace: &'a Workspace,
    /// Its programs, unless it is the usual one.
    bin: Option<PathBuf>,
}

impl<'a> Rust<'a> {
    fn find(workspace: &'a Workspace) -> Result<Self> {
        let (shell, conda) = (&workspace.shell, workspace.scratch(&format!("rust-{CONDA_RUST}")));
        let has_target = |root: &Path| root.join("lib/rustlib").join(TARGET).exists();
        if has_target(cmd!(shell, "rustc --print sysroot").read()?.as_ref()) {
            return Ok(Self { workspace, bin: None });
        }
        if !has_target(&conda) {
            if cmd!(shell, "rustup target add {TARGET}").run().is_ok() {
                return Ok(Self { workspace, bin: None });
            }
            cmd!(shell, "micromamba create --yes --quiet --prefix {conda} --channel conda-forge")
                .args([format!("rust={CONDA_RUST}"), format!("rust-std-{TARGET}={CONDA_RUST}")])
                .run()
                .with_context(|| format!("neither rustup nor micromamba could add {TARGET}"))?;
        }
        Ok(Self { workspace, bin: Some(conda.join("bin")) })
    }

    /// Cargo's `build` or `clippy` on the crate, with no feature yet.
    fn cargo(&self, action: &str) -> Cmd<'a> {
        let shell = &self.workspace.shell;
        let cargo = match &self.bin {
            None => shell.cmd("cargo"),
            // Cargo would find rustup's Clippy first.
            Some(bin) => shell
                .cmd(bin.join(if action == "clippy" { "cargo-clippy" } else { "cargo" }))
                .env("RUSTC", bin.join("rustc")),
        };
        cargo
            .args([action, "--package", CRATE, "--target", TARGET, "--no-default-features"])
            .env("CARGO_TARGET_DIR", self.workspace.scratch("wasm"))
            .env("RUSTFLAGS", RUSTFLAGS)
    }
}
