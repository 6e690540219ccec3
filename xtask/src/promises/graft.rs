//! Rewrites a release's manifests, so that its command, tests and examples use today's libraries.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;
use serde_json::json;

use crate::workspace::{Package, Workspace};

/// Its API is not promised, so a release's command keeps its own.
const UNSTABLE: &str = "hc-weights";

/// An entry of Cargo's metadata.
#[derive(Deserialize)]
struct Dependency {
    name: String,
    req: String,
    kind: Option<String>,
    target: Option<String>,
    uses_default_features: bool,
    features: Vec<String>,
}

/// Makes the releases in `sources`, which lie in `root`, one workspace. Cargo then gives today's
/// libraries one set of features, and compiles them once for all releases.
pub(super) fn onto_today(today: &Workspace, root: &Path, sources: &[PathBuf]) -> Result<()> {
    let (shell, mut members) = (&today.shell, Vec::new());
    for source in sources {
        let release = Workspace::at(source)?;
        let commit = source.strip_prefix(root)?.display().to_string();
        for package in release.published() {
            let folder = format!("{commit}/crates/{}", package.name);
            let manifest = manifest(today, package, &commit)?;
            shell.write_file(root.join(&folder).join("Cargo.toml"), manifest)?;
            members.push(folder);
        }
        shell.remove_path(source.join("Cargo.toml"))?;
    }
    let members = json!(members);
    let manifest =
        format!("workspace = {{ resolver = '3', members = {members} }}\nprofile.dev.debug = false");
    shell.write_file(root.join("Cargo.toml"), manifest)?;
    Ok(shell.copy_file("Cargo.lock", root)?)
}

/// The package without its library, with every feature on, and with its command under another name.
fn manifest(today: &Workspace, package: &Package, commit: &str) -> Result<String> {
    let (name, features) = (&package.name, Vec::from_iter(package.features()));
    let mut manifest = format!(
        "[package]\nname = '{name}-{commit:.7}'\nversion = '{}'\nedition = {}\nautolib = false\n\
         [features]\ndefault = {}\n",
        package.version,
        package.other_keys["edition"],
        json!(features),
    );
    for feature in &features {
        writeln!(manifest, "{feature} = []")?;
    }
    let mut dependencies = Vec::<Dependency>::deserialize(&package.other_keys["dependencies"])?;
    if name == UNSTABLE {
        writeln!(manifest, "[lib]\nname = '{}'\npath = 'src/lib.rs'", name.replace('-', "_"))?;
    } else if package.targets("lib").next().is_some() {
        dependencies.push(Dependency {
            name: name.clone(),
            req: package.version.clone(),
            kind: None,
            target: None,
            uses_default_features: true,
            features: features.into_iter().map(String::from).collect(),
        });
    }
    for Dependency { name, req, kind, target, uses_default_features, features } in dependencies {
        let platform = target.map(|target| format!("target.'{target}'.")).unwrap_or_default();
        let kind = kind.map(|kind| format!("{kind}-")).unwrap_or_default();
        let place = match today.package(&name) {
            _ if name == UNSTABLE => format!("path = '../{name}'\npackage = '{name}-{commit:.7}'"),
            Ok(_) => {
                format!("path = {}", json!(today.shell.current_dir().join("crates").join(&name)))
            }
            Err(_) => format!("version = '{req}'"),
        };
        writeln!(manifest, "[{platform}{kind}dependencies.{name}]\n{place}")?;
        writeln!(manifest, "default-features = {uses_default_features}")?;
        writeln!(manifest, "features = {}", json!(features))?;
    }
    Ok(manifest)
}
