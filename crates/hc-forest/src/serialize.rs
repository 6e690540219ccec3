//! Codes and codebooks through serde, checked on the way in.
//!
//! Text formats leave out the keys that say nothing. Other formats know fields by their position,
//! and get them all.

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

use serde::de::{self, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::book::BookReader;
use crate::{Arity, BookError, Codebook, Entry, MaryCode};

#[derive(Serialize, Deserialize)]
#[serde(rename = "MaryCode")]
struct StoredCode {
    arity: Arity,
    trees: u32,
    /// The tree and the digits.
    codewords: Vec<Option<(u32, Vec<u16>)>>,
}

impl Serialize for MaryCode {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let codewords =
            self.codewords().map(|word| word.map(|word| (word.tree(), word.digits().collect())));
        StoredCode { arity: self.arity(), trees: self.trees(), codewords: codewords.collect() }
            .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for MaryCode {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let StoredCode { arity, trees, codewords } = StoredCode::deserialize(deserializer)?;
        Self::from_forest_codewords(arity, trees, codewords).map_err(de::Error::custom)
    }
}

impl Serialize for Codebook {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_trees = self.trees() > 1 || !serializer.is_human_readable();
        let mut book = serializer.serialize_struct("Codebook", 3 + usize::from(has_trees))?;
        book.serialize_field("arity", &self.arity())?;
        if has_trees {
            book.serialize_field("trees", &Some(self.trees()))?;
        }
        book.serialize_field("generations", &Some(self.generations()))?;
        book.serialize_field("symbols", &self.entries().collect::<Vec<_>>())?;
        book.end()
    }
}

impl Serialize for Entry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_weight = self.weight().is_some() || !serializer.is_human_readable();
        let has_tree = self.book.trees() > 1 || !serializer.is_human_readable();
        let fields = 3 + usize::from(has_weight) + usize::from(has_tree);
        let mut entry = serializer.serialize_struct("Entry", fields)?;
        entry.serialize_field("symbol", self.symbol())?;
        if has_weight {
            entry.serialize_field("weight", &self.weight())?;
        }
        entry.serialize_field("length", &Some(self.codeword().length()))?;
        entry.serialize_field("codeword", &Some(self.codeword().to_string()))?;
        if has_tree {
            entry.serialize_field("tree", &Some(self.codeword().tree()))?;
        }
        entry.end()
    }
}

impl<'de> Deserialize<'de> for Codebook {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StoredBook::deserialize(deserializer)?.check().map_err(de::Error::custom)
    }
}

#[derive(Deserialize)]
#[serde(rename = "Codebook", expecting = "a codebook, with the keys `arity` and `symbols`")]
struct StoredBook {
    arity: Arity,
    trees: Option<u32>,
    generations: Option<Vec<usize>>,
    symbols: Vec<StoredEntry>,
}

#[derive(Deserialize)]
#[serde(rename = "Entry", expecting = "an entry, with the keys `symbol` and `codeword`")]
struct StoredEntry {
    #[serde(deserialize_with = "name")]
    symbol: String,
    weight: Option<u64>,
    length: Option<u8>,
    codeword: Option<String>,
    tree: Option<u32>,
}

impl StoredEntry {
    /// A table of weights lists such a symbol, but it is no entry.
    fn is_unused(&self) -> bool {
        self.weight == Some(0)
            && self.tree.is_none()
            && self.codeword.as_deref().is_none_or(str::is_empty)
    }

    fn fault(&self, fault: String) -> BookError {
        BookError::Codeword { symbol: self.symbol.clone(), fault }
    }
}

impl StoredBook {
    fn check(mut self) -> Result<Codebook, BookError> {
        self.symbols.retain(|entry| !entry.is_unused());
        let last_tree = self.symbols.iter().filter_map(|entry| entry.tree).max().unwrap_or(0);
        let trees = self.trees.unwrap_or(last_tree.saturating_add(1));
        let mut reader = BookReader::new(self.arity, trees)?;
        for entry in &self.symbols {
            let codeword =
                entry.codeword.as_ref().ok_or_else(|| entry.fault("is missing".into()))?;
            reader.push_text(&entry.symbol, entry.weight, entry.tree.unwrap_or(0), codeword)?;
        }
        let book = reader.finish(self.generations)?;
        for (stored, entry) in self.symbols.iter().zip(book.entries()) {
            let length = entry.codeword().length();
            if let Some(claimed) = stored.length.filter(|&claimed| claimed != length) {
                return Err(stored.fault(format!("has length {length}, not {claimed}")));
            }
        }
        Ok(book)
    }
}

/// A string, or in a text format also a whole number, which stands for its decimal digits.
fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    struct Name;

    impl Visitor<'_> for Name {
        type Value = String;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a symbol: a string or a whole number")
        }

        fn visit_str<E>(self, name: &str) -> Result<String, E> {
            Ok(name.into())
        }

        fn visit_u64<E>(self, number: u64) -> Result<String, E> {
            Ok(number.to_string())
        }

        fn visit_i64<E>(self, number: i64) -> Result<String, E> {
            Ok(number.to_string())
        }
    }

    if deserializer.is_human_readable() {
        deserializer.deserialize_any(Name)
    } else {
        deserializer.deserialize_str(Name)
    }
}
