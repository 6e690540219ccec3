//! What a package must hold, and what it may.

use std::path::Path;

use anyhow::{Result, ensure};

use super::Unpacked;
use crate::workspace::Package;

const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];
const OTHER_ENTRIES: [&str; 9] = [
    ".cargo_vcs_info.json",
    "Cargo.lock",
    "Cargo.toml",
    "Cargo.toml.orig",
    "build.rs",
    "README.md",
    "examples",
    "src",
    "tests",
];
/// Far above any source or golden file, and far below a stray benchmark input.
const LARGEST_FILE: u64 = 512 << 10;

pub(super) fn check(unpacked: &Unpacked<'_>) -> Result<()> {
    let checkout = unpacked.workspace.shell.current_dir();
    let mut flaws = Vec::new();
    for package in unpacked.workspace.published() {
        let found = flaws_of_files(&unpacked.source(package), &checkout)?;
        let found = found.into_iter().chain(flaws_of_metadata(package));
        flaws.extend(found.map(|flaw| format!("{} {flaw}", package.name)));
    }
    ensure!(flaws.is_empty(), "{}", flaws.join("\n"));
    Ok(())
}

fn flaws_of_metadata(package: &Package) -> impl Iterator<Item = String> {
    let is_missing = |key: &&str| match &package.other_keys[key] {
        serde_json::Value::Array(items) => items.is_empty(),
        value => value.is_null(),
    };
    let keys = ["description", "license", "readme", "keywords", "categories", "rust_version"];
    keys.into_iter().filter(is_missing).map(|key| format!("has no {key}"))
}

fn flaws_of_files(source: &Path, checkout: &Path) -> Result<Vec<String>> {
    let mut flaws = Vec::new();
    for licence in LICENCES {
        let text = std::fs::read(checkout.join(licence))?;
        if std::fs::read(source.join(licence)).ok() != Some(text) {
            flaws.push(format!("lacks the workspace's {licence}; link to it"));
        }
    }
    let mut folders = vec![source.to_owned()];
    while let Some(folder) = folders.pop() {
        for entry in folder.read_dir()? {
            let path = entry?.path();
            let name = path.strip_prefix(source)?;
            if !LICENCES.iter().chain(&OTHER_ENTRIES).any(|known| name.starts_with(known)) {
                flaws.push(format!("holds the needless {}", name.display()));
            } else if path.is_dir() {
                folders.push(path);
            } else if path.metadata()?.len() > LARGEST_FILE {
                flaws.push(format!("holds {}, of over {LARGEST_FILE} bytes", name.display()));
            }
        }
    }
    flaws.sort();
    Ok(flaws)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_wrong_licence_a_stray_file_and_a_large_one() -> Result<()> {
        let shell = xshell::Shell::new()?;
        let folder = shell.create_temp_dir()?;
        shell.change_dir(folder.path());
        for path in ["LICENSE-APACHE", "LICENSE-MIT", "a/LICENSE-APACHE", "a/src/lib.rs", "a/x"] {
            shell.write_file(path, "text")?;
        }
        shell.write_file("a/LICENSE-MIT", "../../LICENSE-MIT")?;
        shell.write_file("a/src/big", vec![0; LARGEST_FILE as usize + 1])?;
        let flaws = flaws_of_files(&folder.path().join("a"), folder.path())?;
        assert!(flaws[0].contains("big, of over"), "{flaws:?}");
        assert_eq!(
            flaws[1..],
            ["holds the needless x", "lacks the workspace's LICENSE-MIT; link to it"]
        );
        Ok(())
    }
}
