//! Codebooks in memory.

use hc_forest::{Arity, BookError, Codebook, Constraints, Error, MaryCode};

use crate::{arity, code_of};

const FREE: Constraints = Constraints::new();

fn rows(book: &Codebook) -> Vec<String> {
    book.entries().map(|entry| format!("{}={}", entry.symbol(), entry.codeword())).collect()
}

/// Books of every kind, with awkward names, for the tests of the stored forms.
#[cfg(any(feature = "serde", feature = "bincode"))]
pub(crate) fn samples() -> Vec<Codebook> {
    let names = ["", " ", "\"\\\n\0", "שלום", "🦀", "007", "7", &"long".repeat(70)];
    let mut books =
        vec![Codebook::empty(Arity::BINARY), Codebook::empty_forest(Arity::MAX, 9).unwrap()];
    for (m, trees) in [(2, 1), (3, 1), (10, 1), (11, 1), (256, 1), (65_536, 1), (2, 4), (300, 3)] {
        let mut book = Codebook::empty_forest(arity(m), trees).unwrap();
        let weights = [u64::MAX, 1, 250, 251, 65_536, 1 << 32, 3, 3];
        book.extend(names.into_iter().zip(weights), FREE.reserve(3)).unwrap();
        book.extend((0..12).map(|i| (format!("new {i}"), 1 << i)), FREE.reserve(5)).unwrap();
        books.push(book);
    }
    let typed = [("a", "65535.0.251"), ("b", "7")];
    books.push(Codebook::from_strings(Arity::MAX, typed).unwrap());
    books.push(Codebook::from_strings(Arity::BINARY, [("a", "1".repeat(255))]).unwrap());
    books
}

/// The book in the slow reader's terms.
#[cfg(any(feature = "serde", feature = "bincode"))]
pub(crate) fn plain(book: &Codebook) -> crate::slow_reader::Book {
    let entries = book.entries().map(|entry| crate::slow_reader::Entry {
        symbol: entry.symbol().into(),
        weight: entry.weight(),
        tree: entry.codeword().tree().into(),
        digits: entry.codeword().digits().map(u64::from).collect(),
    });
    crate::slow_reader::Book {
        arity: book.arity().get().into(),
        trees: book.trees().into(),
        generations: book.generations().iter().map(|&entries| entries as u64).collect(),
        entries: entries.collect(),
    }
}

#[test]
fn an_extension_only_appends() {
    let mut book = Codebook::empty(Arity::BINARY);
    assert_eq!(book.generations(), [0; 0]);
    assert_eq!(book.extend([("b", 1), ("unused", 0), ("a", 9)], FREE.reserve(2)), Ok(2));
    assert_eq!(rows(&book), ["b=10", "a=0"]);
    assert!(book.get("unused").is_none());

    assert_eq!(book.extend([("z", 1), ("b", 500), ("unused", 4)], FREE), Ok(2));
    assert_eq!(rows(&book), ["b=10", "a=0", "z=110", "unused=111"]);
    assert_eq!(book.get("b").unwrap().weight(), Some(1));
    assert_eq!(book.get("z").unwrap().index(), 2);
    assert_eq!(book.entry(3).unwrap().symbol(), "unused");
    assert!(book.entry(4).is_none());

    assert_eq!(book.extend([("a", 1), ("never", 0)], FREE), Ok(0));
    assert_eq!(book.generations(), [2, 4]);
}

#[test]
fn a_failed_extension_changes_nothing() {
    let old = Codebook::from_strings(Arity::BINARY, [("a", "0"), ("b", "1")]).unwrap();
    let mut book = old.clone();
    assert_eq!(book.extend([("c", 1)], FREE), Err(Error::Complete.into()));
    let twice = book.extend([("c", 1), ("c", 0)], FREE);
    assert_eq!(twice, Err(BookError::RepeatedSymbol { symbol: "c".into() }));
    assert_eq!(book, old);
    assert!(book.get("c").is_none());
}

#[test]
fn every_name_of_a_large_book_is_found() {
    let mut book = Codebook::empty(arity(7));
    book.extend((0..5000).map(|i| (i.to_string(), i + 1)), FREE).unwrap();
    assert!((0..5000).all(|i| book.get(&i.to_string()).unwrap().index() == i));
}

#[test]
fn a_code_takes_one_name_for_each_symbol() {
    let code = code_of(2, &["11", "", "0"]);
    let book = Codebook::from_code([("x", Some(2)), ("y", Some(0)), ("z", None)], &code).unwrap();
    assert_eq!(rows(&book), ["x=11", "z=0"]);
    assert_eq!((book.generations(), book.code()), (&[2][..], &code_of(2, &["11", "0"])));
    for code in [&code, &code_of(2, &["11", "10", "0"])] {
        let twice = Codebook::from_code([("x", None), ("x", None), ("z", None)], code);
        assert_eq!(twice, Err(BookError::RepeatedSymbol { symbol: "x".into() }));
    }
    let too_few = Codebook::from_code([("x", None)], &code);
    assert_eq!(too_few, Err(BookError::Names { symbols: 3, names: 1 }));
    let no_names: [(&str, _); 0] = [];
    let empty = Codebook::from_code(no_names, &MaryCode::empty(Arity::BYTE));
    assert_eq!(empty, Ok(Codebook::empty(Arity::BYTE)));
}

#[test]
fn typed_codewords_fail_by_name() {
    let error = |m, second: (&str, &str)| {
        Codebook::from_strings(arity(m), [("a", "1"), second]).unwrap_err().to_string()
    };
    assert_eq!(error(2, ("a", "0")), r#"the symbol "a" is listed twice"#);
    assert_eq!(error(2, ("a", "1")), r#"the symbol "a" is listed twice"#);
    assert_eq!(error(2, ("b", "10")), r#"the codeword of "a" is a prefix of the codeword of "b""#);
    assert_eq!(error(2, ("b", "")), r#"the codeword of "b" is empty"#);
    assert_eq!(error(2, ("b", "02")), r#"the codeword of "b" has the digit 2, but the arity is 2"#);
    let not_digits = r#"the codeword of "b" must be digits from 0 to 2, not "0.1""#;
    assert_eq!(error(3, ("b", "0.1")), not_digits);
    for text in ["2.", ".2", "2..2", "+2", "-2", "65536", "2 ", "٣"] {
        assert!(error(65_536, ("b", text)).contains("from 0 to 65535 parted by dots"), "{text}");
    }
}
