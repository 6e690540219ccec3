//! Lets Cargo alone link the module on macOS, where Python's symbols are found at loading, and
//! builds the HDF5 plug-in for a wheel.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// pyproject.toml sets it to 1, unless the environment has it.
const WITH_PLUGIN: &str = "HC_BUILD_HDF5_PLUGIN";

fn main() -> Result<(), Box<dyn Error>> {
    pyo3_build_config::add_extension_module_link_args();
    println!("cargo::rerun-if-env-changed={WITH_PLUGIN}");
    if env::var(WITH_PLUGIN).is_ok_and(|wanted| wanted == "1") {
        build_plugin(Path::new(&env::var_os("OUT_DIR").ok_or("Cargo names no OUT_DIR")?))?;
    }
    Ok(())
}

/// The module cannot be the plug-in, since `h5dump` has no Python to link it to. And maturin builds one
/// library, but takes other files from `out`. This Cargo shares the outer one's limit on jobs.
fn build_plugin(out: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=..");
    let (target, profile, build) = (env::var("TARGET")?, env::var("PROFILE")?, out.join("target"));
    let status = Command::new(env::var_os("CARGO").ok_or("Cargo does not name itself")?)
        .args(["rustc", "--manifest-path=../hc-hdf5/Cargo.toml", "--target", &target])
        .args((profile == "release").then_some("--release"))
        .args(["--", "-Cstrip=symbols"])
        // The outer Cargo holds the lock on its own.
        .envs([("CARGO_TARGET_DIR", &build), ("CARGO_BUILD_BUILD_DIR", &build)])
        .status()?;
    if !status.success() {
        return Err(format!("cannot build the HDF5 plug-in; {WITH_PLUGIN}=0 leaves it out").into());
    }
    let name = match &*env::var("CARGO_CFG_TARGET_OS")? {
        "windows" => "h5hc.dll",
        "macos" => "libh5hc.dylib",
        _ => "libh5hc.so",
    };
    let folder = out.join("hdf5_plugin");
    fs::create_dir_all(&folder)?;
    fs::copy(build.join(target).join(profile).join(name), folder.join(name))?;
    Ok(())
}
