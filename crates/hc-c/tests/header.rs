//! The header declares what the source defines: each function with its types and the names of its
//! parameters, each status with its number, and the version.

use std::collections::BTreeSet;
use std::fs;

const HEADER: &str = include_str!("../include/hc.h");

/// What comes between each `open` and the next `close`.
fn between<'a>(text: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).map(move |rest| rest.split_once(close).unwrap().0)
}

fn single_spaced(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The C type that has the ABI of a Rust one, ready to be followed by a name.
fn c_type(rust: &str) -> String {
    let inside = |open| rust.strip_prefix(open).map(|rest| rest.strip_suffix('>').unwrap_or(rest));
    if let Some(result) = rust.strip_prefix("Out<'_, ") {
        return c_type(result.strip_suffix('>').unwrap()) + "*";
    }
    if let Some(pointer) = inside("Option<") {
        assert!(pointer.starts_with('&') || pointer.starts_with("Box<"), "{rust} is no pointer");
        return c_type(pointer);
    }
    if let Some(target) = ["*mut ", "&mut ", "Box<"].into_iter().find_map(inside) {
        return c_type(target) + "*";
    }
    if let Some(target) = ["*const ", "&"].into_iter().find_map(inside) {
        return format!("const {}*", c_type(target));
    }
    match rust {
        "c_char" | "c_int" | "c_void" => format!("{} ", &rust[2..]),
        "usize" => "size_t ".into(),
        "u64" => "uint64_t ".into(),
        "Options" | "Encoder" | "Decoder" | "Reader" => format!("hc_{} ", rust.to_lowercase()),
        _ => panic!("{rust} has no C type"),
    }
}

fn prototype(signature: &str) -> String {
    let (name, rest) = signature.split_once('(').unwrap();
    let (parameters, result) = rest.split_once(')').unwrap();
    let parameters = parameters.replace("'_,", "'_;");
    let parameters = parameters.split(',').filter_map(|it| it.trim().split_once(": "));
    let parameters = parameters.map(|(name, rust)| c_type(&rust.replace(';', ",")) + name);
    let parameters = parameters.reduce(|all, next| all + ", " + &next).unwrap_or("void".into());
    let result = c_type(result.trim().strip_prefix("-> ").unwrap_or("c_void"));
    format!("{result}{name}({parameters})")
}

fn source() -> String {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap();
    files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect()
}

fn header_code() -> String {
    let uncommented = HEADER.split("/*").map(|part| part.split_once("*/").map_or(part, |it| it.1));
    uncommented.collect()
}

#[test]
fn the_functions_agree() {
    let (source, header) = (source(), header_code());
    let defined = BTreeSet::from_iter(between(&source, "extern \"C\" fn ", "{").map(prototype));
    let declared = header.split(';').filter(|statement| statement.contains('('));
    let declared = BTreeSet::from_iter(declared.map(single_spaced));
    assert_eq!(Vec::from_iter(defined.symmetric_difference(&declared)), [""; 0]);
    assert_eq!(declared.len(), source.matches("#[unsafe(no_mangle)]").count());
}

#[test]
fn the_statuses_agree() {
    let values = |code: &str, name| {
        let list = between(code, name, "}").next().unwrap().replace("HC_ERROR_", "");
        let plain = list.to_uppercase().replace('_', "");
        Vec::from_iter(plain.split(',').map(single_spaced).filter(|value| !value.is_empty()))
    };
    let declared = values(&header_code(), "enum hc_status {");
    assert_eq!(declared[0], "HCOK = 0");
    assert_eq!(declared[1..], values(&source(), "enum Status {"));
}

#[test]
fn the_version_agrees() {
    assert!(HEADER.contains(concat!("#define HC_VERSION \"", env!("CARGO_PKG_VERSION"), "\"")));
}
