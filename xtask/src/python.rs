//! Tests, lints and installs the Python package, in a virtual environment of its own.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::workspace::Workspace;
use crate::{ci, not_checked};

/// The crate of the native module, which goes to no registry of Rust's.
pub(crate) const CRATE: &str = "hc-python";

const SOURCE: &str = "crates/hc-python/python/hc_codec";
const REQUIREMENTS: &str = "crates/hc-python/requirements.txt";
/// Tells the native module's build script whether to build the HDF5 plug-in too.
const WITH_PLUGIN: &str = "HC_BUILD_HDF5_PLUGIN";
/// The tests that need these are skipped without them.
const HDF5_TOOLS: [&str; 2] = ["h5dump", "nccopy"];
const NO_PYTHON: &str = "found no Python of 3.11 or later with venv; $PYTHON names one";
const PROBE: &str = "import sys, ensurepip, venv; sys.exit(sys.version_info < (3, 11))";
const PIP_INSTALL: [&str; 6] =
    ["-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"];

/// Runs pytest on a module that shares its compiled crates with Rust's tests.
pub(crate) fn test(workspace: &Workspace, arguments: &[String]) -> Result<()> {
    let shell = &workspace.shell;
    let Some(python) = environment(workspace)? else {
        ensure!(shell.var_os("CI").is_none(), "CI may not skip the Python tests: {NO_PYTHON}");
        not_checked(format_args!("the Python package: {NO_PYTHON}"));
        return Ok(());
    };
    // Else PyO3 builds for the first on the `PATH`, which matters if either has no GIL.
    let _chosen = shell.var_os("PYTHON").map(|chosen| shell.push_env("PYO3_PYTHON", chosen));
    let hc = ci::build_tested(workspace)?;
    let site = stage(workspace, &python, &workspace.target_directory.join("debug"))?;
    for tool in HDF5_TOOLS {
        if cmd!(shell, "{tool} -h").quiet().ignore_status().output().is_err() {
            not_checked(format_args!("the HDF5 filter with {tool}, which is not installed"));
        }
    }
    let cache = format!("cache_dir={}", workspace.scratch("pytest").display());
    Ok(cmd!(shell, "{python} -m pytest --quiet -o {cache} {arguments...}")
        .env("PYTHONPATH", site)
        .env("HC_COMMAND", hc)
        .env("HC_GOLDEN", ci::export_golden_files(workspace)?)
        .run()?)
}

/// Runs a script on the module that the tests use.
pub(crate) fn run(workspace: &Workspace, arguments: &[&Path]) -> Result<()> {
    let python = environment(workspace)?.context(NO_PYTHON)?;
    ci::build_tested(workspace)?;
    let site = stage(workspace, &python, &workspace.target_directory.join("debug"))?;
    Ok(cmd!(workspace.shell, "{python} {arguments...}").env("PYTHONPATH", site).run()?)
}

/// ruff on all the Python in the repository, and mypy on the package.
pub(crate) fn lint(workspace: &Workspace) -> Result<()> {
    let (shell, python) = (&workspace.shell, environment(workspace)?.context(NO_PYTHON)?);
    let cache = workspace.scratch("mypy");
    let outcomes = [
        cmd!(shell, "{python} -m ruff format --check --no-cache").run(),
        cmd!(shell, "{python} -m ruff check --no-cache").run(),
        cmd!(shell, "{python} -m mypy --cache-dir {cache}").run(),
    ];
    Ok(outcomes.into_iter().collect::<Result<(), _>>()?)
}

/// Installs the package in `outside` from an sdist and from `git_url`, and runs its main job.
pub(crate) fn install(workspace: &Workspace, outside: &Path, git_url: &str) -> Result<()> {
    let (shell, tools) = (&workspace.shell, environment(workspace)?.context(NO_PYTHON)?);
    let (folder, sdists) = (outside.join("python"), outside.join("sdist"));
    cmd!(shell, "{tools} -m maturin sdist --out {sdists}").run()?;
    let sdist = shell.read_dir(sdists)?.pop().context("maturin made no sdist")?;
    let _inside = shell.push_dir(outside);
    let job = "import hc_codec as hc; hc.save('a.hc', range(9999)); \
               assert hc.open_array('a.hc')[777] == 777";
    let has_plugin = "import ctypes, pathlib, hc_codec.hdf5 as it; \
                      [file] = pathlib.Path(it.PLUGIN_PATH).iterdir(); \
                      assert ctypes.CDLL(str(file)).H5PLget_plugin_type() == 0";
    // The plug-in compiles the codec again, so it is built only from the sdist, which could lack it.
    for (source, with_plugin) in [(sdist.display().to_string(), 1), (format!("git+{git_url}"), 0)] {
        let python = create(shell, &tools, &folder)?;
        cmd!(shell, "{python} {PIP_INSTALL...} --no-cache-dir {source}")
            .env("MATURIN_PEP517_ARGS", "--profile=dev")
            .env(WITH_PLUGIN, with_plugin.to_string())
            .run()?;
        cmd!(shell, "{python} -c {job}").run()?;
        if with_plugin == 1 {
            cmd!(shell, "{python} -c {has_plugin}").run()?;
        }
    }
    Ok(())
}

/// Lays the package out as a wheel has it. A build by maturin would compile every crate again.
fn stage(workspace: &Workspace, python: &Path, built: &Path) -> Result<PathBuf> {
    let (shell, site) = (&workspace.shell, workspace.scratch("python-site"));
    shell.remove_path(&site)?;
    let package = shell.create_dir(site.join("hc_codec"))?;
    for file in shell.read_dir(SOURCE)?.into_iter().filter(|path| path.is_file()) {
        shell.copy_file(file, &package)?;
    }
    let module = package.join(if cfg!(windows) { "_native.pyd" } else { "_native.so" });
    shell.copy_file(built.join(format!("{DLL_PREFIX}hc_python{DLL_SUFFIX}")), module)?;
    let plugins = shell.create_dir(package.join("hdf5_plugin"))?;
    shell.copy_file(built.join(format!("{DLL_PREFIX}h5hc{DLL_SUFFIX}")), plugins)?;
    // It holds the entry points.
    cmd!(shell, "{python} -m maturin pep517 write-dist-info --metadata-directory {site}")
        .arg("--interpreter")
        .arg(python)
        .ignore_stdout()
        .run()?;
    Ok(site)
}

/// The interpreter of an environment that has the requirements, unless there is no Python.
fn environment(workspace: &Workspace) -> Result<Option<PathBuf>> {
    let (shell, folder) = (&workspace.shell, workspace.scratch("python"));
    let candidates =
        shell.var_os("PYTHON").map_or(vec!["python3".into(), "python".into()], |it| vec![it]);
    let works = |python: &Path| cmd!(shell, "{python} -c {PROBE}").quiet().ignore_stderr().run();
    let Some(system) = candidates.into_iter().map(PathBuf::from).find(|it| works(it).is_ok())
    else {
        return Ok(None);
    };
    let wanted = cmd!(shell, "{system} -VV").read()? + "\n" + &shell.read_file(REQUIREMENTS)?;
    let record = folder.join("installed.txt");
    if shell.read_file(&record).ok().as_ref() != Some(&wanted) {
        let python = create(shell, &system, &folder)?;
        cmd!(shell, "{python} {PIP_INSTALL...} --requirement {REQUIREMENTS}").run()?;
        shell.write_file(record, wanted)?;
    }
    Ok(Some(interpreter(&folder)))
}

fn create(shell: &Shell, python: &Path, folder: &Path) -> Result<PathBuf> {
    cmd!(shell, "{python} -m venv --clear {folder}").run()?;
    Ok(interpreter(folder))
}

fn interpreter(folder: &Path) -> PathBuf {
    folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" })
}
