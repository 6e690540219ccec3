//! Within each of the codec's crates, a module uses only those below it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// Each crate's top modules, from the lowest.
const FLOORS: [(&str, &str); 3] = [
    (
        "hc-block",
        "error buffer lane log2 word wire kernel numbers columns tree scratch source encode \
         decode rank_directory range probe codes stream table coder raw",
    ),
    ("hc-codec", "types format entropy model kinds plan segment io search"),
    (
        "hc-tensor",
        "error tensor entries formats layout archive scanner scanning extract original pairing \
         base late writer file",
    ),
];

fn source_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(name).join("src")
}

/// The Rust files of a module, each with its depth below the crate's root and without its comments.
fn files(path: &Path, depth: usize) -> Vec<(PathBuf, usize, String)> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries.flat_map(|entry| files(&entry.unwrap().path(), depth + 1)).collect();
    }
    let path = path.with_extension("rs");
    let text = fs::read_to_string(&path).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    vec![(path.clone(), depth - usize::from(path.ends_with("mod.rs")), code.collect())]
}

/// The first name of each path that follows `prefix` in `code`, and of each path in braces there.
fn names_after<'a>(code: &'a str, prefix: &'a str) -> Vec<&'a str> {
    let first_name = |path: &'a str| {
        path.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
    };
    let paths = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list[..list.find(';').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths.map(first_name).filter(|name| !name.is_empty()).collect()
}

fn upward_imports(source: &Path, floors: &[&str]) -> Vec<String> {
    let (_, _, root) = files(&source.join("lib"), 0).remove(0);
    let mut declared = names_after(&root, "mod ");
    declared.retain(|name| !floors.contains(name));
    assert!(declared.is_empty(), "give {declared:?} a floor");

    // A name that the root exports stands on the floor of its module.
    let mut floor_of = HashMap::new();
    for (floor, module) in floors.iter().enumerate() {
        floor_of.insert(module.to_string(), floor);
        let prefix = format!("pub use {module}::");
        floor_of.extend(names_after(&root, &prefix).iter().map(|name| (name.to_string(), floor)));
    }
    let mut faults = Vec::new();
    for (floor, module) in floors.iter().enumerate() {
        for (path, depth, code) in files(&source.join(module), 1) {
            let to_root = "super::".repeat(depth);
            for name in [names_after(&code, "crate::"), names_after(&code, &to_root)].concat() {
                if floor_of.get(name).is_some_and(|&other| other > floor) {
                    faults.push(format!("{} uses {name}", path.display()));
                }
            }
        }
    }
    faults
}

#[test]
fn no_import_points_up() {
    for (name, floors) in FLOORS {
        let floors = Vec::from_iter(floors.split_whitespace());
        assert_eq!(upward_imports(&source_of(name), &floors), [""; 0]);
        let upside_down = Vec::from_iter(floors.into_iter().rev());
        assert!(upward_imports(&source_of(name), &upside_down).len() > 10, "the check can fail");
    }
}

/// The files of hc-codec outside `floors` in which one of `words` stands.
fn strays(floors: &[&str], words: &[&str]) -> Vec<PathBuf> {
    let source = source_of("hc-codec");
    let is_stray = |(path, _, code): &(PathBuf, usize, String)| {
        let mut names = code.split(|c: char| !c.is_alphanumeric() && c != '_');
        !floors.iter().any(|floor| path.starts_with(source.join(floor)))
            && names.any(|name| words.contains(&name))
    };
    files(&source, 0).into_iter().filter(is_stray).map(|(path, ..)| path).collect()
}

#[test]
fn one_floor_uses_the_codes_and_one_chooses_kinds() {
    let none: [PathBuf; 0] = [];
    assert_eq!(strays(&["entropy"], &["Codes", "BlockEncoder", "Ranks"]), none);
    assert_eq!(strays(&["plan", "model/body.rs"], &["restart"]), none);
    assert!(!strays(&[], &["Codes"]).is_empty() && !strays(&[], &["restart"]).is_empty());
}
