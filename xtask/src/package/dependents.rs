//! A project that depends on one crate compiles only what that crate needs.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use super::Unpacked;
use crate::workspace::Package;

/// What nobody should have to compile unasked, besides our own crates. `cc` stands for C.
const HEAVY: [&str; 8] =
    ["anyhow", "bincode", "cc", "clap", "criterion", "rayon", "serde", "serde_core"];

/// Which of those, and of our crates, each library brings with its default features.
const BRINGS: [(&str, &[&str]); 10] = [
    ("hc-core", &[]),
    ("hc-skeleton", &["hc-core"]),
    ("hc-forest", &["hc-core"]),
    ("hc-succinct", &["hc-core"]),
    ("hc-pram", &["hc-core", "rayon"]),
    ("hc-block", &["hc-core", "hc-skeleton"]),
    ("hc-repeats", &["hc-block", "hc-core", "hc-skeleton"]),
    ("hc-codec", &["hc-block", "hc-core", "hc-repeats", "hc-skeleton", "rayon"]),
    (
        "hc-tensor",
        &[
            "hc-block",
            "hc-codec",
            "hc-core",
            "hc-repeats",
            "hc-skeleton",
            "rayon",
            "serde",
            "serde_core",
        ],
    ),
    ("hc-weights", &["clap", "serde", "serde_core"]),
];

pub(super) fn check(unpacked: &Unpacked<'_>) -> Result<()> {
    let workspace = unpacked.workspace;
    for library in workspace.published().filter(|package| package.targets("bin").count() == 0) {
        let name = &*library.name;
        let expected = BRINGS.iter().find(|(known, _)| *known == name);
        let (_, expected) = expected.with_context(|| format!("add {name} to {}", file!()))?;
        let mut compiled = compiled_with(unpacked, library)?;
        compiled.remove(name);
        println!("A project that uses {name} also compiles {compiled:?}.");
        compiled.retain(|other| HEAVY.contains(&&**other) || workspace.package(other).is_ok());
        ensure!(compiled.iter().eq(*expected), "{name} brings {compiled:?}, not {expected:?}");
    }
    Ok(())
}

/// Builds a new project on `library` alone, and returns the names of its dependencies.
fn compiled_with(unpacked: &Unpacked<'_>, library: &Package) -> Result<BTreeSet<String>> {
    let (shell, name) = (&unpacked.workspace.shell, &library.name);
    let _inside = shell.push_dir(shell.create_dir(unpacked.folder.join(format!("uses-{name}")))?);
    let path = serde_json::json!(unpacked.source(library));
    let manifest = "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]";
    shell.write_file("Cargo.toml", format!("{manifest}\n{name}.path = {path}\n"))?;
    shell.write_file("src/lib.rs", format!("pub use {};\n", name.replace('-', "_")))?;

    let patches = &unpacked.patches(library);
    cmd!(shell, "cargo build --quiet --offline {patches...}").quiet().run()?;
    let tree =
        cmd!(shell, "cargo tree --quiet --offline --edges normal,build --prefix none {patches...}")
            .read()?;
    Ok(tree.lines().skip(1).filter_map(|line| line.split(' ').next()).map(String::from).collect())
}
