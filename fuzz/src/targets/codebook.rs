//! Codebooks, binary and JSON. A book that is accepted must be a prefix code, and fit for use.

use std::fs;

use hc_forest::{Codebook, Constraints, DigitDecoder};

pub fn run(data: &[u8]) {
    let book = if data.starts_with(&Codebook::MAGIC) { read_binary(data) } else { read_json(data) };
    if let Some(book) = book {
        check(&book);
        check_growth(&book);
    }
}

fn read_json(text: &[u8]) -> Option<Codebook> {
    serde_json::from_slice(text).ok()
}

fn read_binary(data: &[u8]) -> Option<Codebook> {
    let as_given = Codebook::from_bytes(data);
    // Else almost every insertion and deletion would stop at the size in the header.
    let mut file = data.to_vec();
    file.get_mut(5..9)?.copy_from_slice(&(data.len() as u32).to_le_bytes());
    let book = Codebook::from_bytes(&file).ok();
    assert_eq!(as_given.is_ok(), book.is_some() && file == data);

    let written = book.as_ref()?.to_bytes().unwrap();
    assert_eq!(written[..written.len() - 4], file[..file.len() - 4], "a book has one file");
    book
}

/// Both stored forms give the book back, and each name and codeword leads to its own entry.
fn check(book: &Codebook) {
    assert_eq!(Codebook::from_bytes(&book.to_bytes().unwrap()).as_ref(), Ok(book));
    assert_eq!(read_json(&serde_json::to_vec(book).unwrap()).as_ref(), Some(book));

    let decoder = DigitDecoder::new(book.code());
    let mut paths = Vec::new();
    for entry in book.entries() {
        let (tree, digits) = (entry.codeword().tree(), Vec::from_iter(entry.codeword().digits()));
        assert_eq!(book.get(entry.symbol()).unwrap().index(), entry.index());
        let mut read = 0;
        assert_eq!(decoder.decode_one(tree, &digits, &mut read), Ok(entry.index()));
        assert_eq!(read, digits.len());
        assert!(tree < book.trees());
        assert!(digits.iter().all(|&digit| u32::from(digit) < book.arity().get()));
        paths.push((tree, digits));
    }
    paths.sort();
    for ((tree, digits), (next_tree, next_digits)) in paths.iter().zip(paths.iter().skip(1)) {
        assert!(tree != next_tree || !next_digits.starts_with(digits), "not a prefix code");
    }
}

/// An extension keeps the old codewords, and one that is refused changes nothing.
fn check_growth(book: &Codebook) {
    let mut grown = book.clone();
    if grown.extend([("x", 1), ("y", 2), ("z", 9)], Constraints::new()).is_ok() {
        assert!(book.code().codewords().eq(grown.code().codewords().take(book.len())));
        check(&grown);
    } else {
        assert_eq!(&grown, book);
    }
}

/// The golden files of hc-forest.
pub fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let golden = concat!(env!("CARGO_MANIFEST_DIR"), "/../crates/hc-forest/tests/golden");
    fs::read_dir(golden).unwrap().map(|entry| fs::read(entry.unwrap().path()).unwrap())
}
