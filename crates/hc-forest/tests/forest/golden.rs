//! Stored books that every release must open. Add files to `tests/golden`, and never change one.

use crate::slow_reader::{self, Book};

struct Golden {
    name: &'static str,
    binary: &'static [u8],
    json: &'static str,
    /// The arity, the trees, the generations and the last entry.
    outline: &'static str,
}

macro_rules! golden {
    ($name:literal, $outline:literal) => {
        Golden {
            name: $name,
            binary: include_bytes!(concat!("../golden/", $name, ".hcb")),
            json: include_str!(concat!("../golden/", $name, ".json")),
            outline: $outline,
        }
    };
}

const BOOKS: [Golden; 7] = [
    golden!("empty", "10 70000 [] None"),
    golden!("grown", r#"2 1 [8, 10, 12] Some(("head", Some(2), 0, [1, 1, 1, 1, 1, 0]))"#),
    golden!("bytes", r#"256 1 [260] Some(("259", Some(3), 0, [254, 5]))"#),
    golden!("forest", r#"11 3 [26] Some(("z", Some(3), 2, [10, 3]))"#),
    golden!("long", r#"2 1 [2] Some(("short", None, 0, [0, 1]))"#),
    golden!("wide", r#"65536 1 [2] Some(("a", None, 0, [65535, 0, 251]))"#),
    golden!("typed", r#"3 1 [4] Some(("-1", Some(12), 0, [2, 2, 0, 0]))"#),
];

fn outline(Book { arity, trees, generations, entries }: &Book) -> String {
    let last = entries.last().map(|e| (&e.symbol, e.weight, e.tree, &e.digits));
    format!("{arity} {trees} {generations:?} {last:?}")
}

#[test]
fn the_slow_reader_finds_one_book_in_both_forms() {
    for golden in BOOKS {
        let book = slow_reader::binary(golden.binary).expect(golden.name);
        assert_eq!(outline(&book), golden.outline);
        assert_eq!(slow_reader::json(golden.json), Some(book), "{}", golden.name);
    }
}

#[cfg(feature = "bincode")]
#[test]
fn the_binary_files_open_and_are_written_the_same() {
    for Golden { name, binary, .. } in BOOKS {
        let book = hc_forest::Codebook::from_bytes(binary).expect(name);
        assert_eq!(Some(crate::book::plain(&book)), slow_reader::binary(binary), "{name}");
        assert_eq!(book.to_bytes().unwrap(), binary, "{name}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn the_json_files_open() {
    for Golden { name, json, .. } in BOOKS {
        let book = serde_json::from_str(json).expect(name);
        assert_eq!(Some(crate::book::plain(&book)), slow_reader::json(json), "{name}");
    }
}
