//! Codes and codebooks through serde, checked on the way in.
//!
//! Text formats leave out the keys that say nothing. Other formats know fields by their position,
//! and get them all.

mod scalars;

use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};

use serde::de;
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::scalars::{Weight, Whole};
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
        book.serialize_field("symbols", &self.entries().map(WrittenEntry).collect::<Vec<_>>())?;
        book.end()
    }
}

struct WrittenEntry<'a>(Entry<'a>);

impl Serialize for WrittenEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (weight, codeword) = (self.0.weight(), self.0.codeword());
        let has_weight = weight.is_some() || !serializer.is_human_readable();
        let has_tree = codeword.trie.trees > 1 || !serializer.is_human_readable();
        let fields = 3 + usize::from(has_weight) + usize::from(has_tree);
        let mut entry = serializer.serialize_struct("Entry", fields)?;
        entry.serialize_field("symbol", self.0.symbol())?;
        if has_weight {
            entry.serialize_field("weight", &weight)?;
        }
        entry.serialize_field("length", &Some(codeword.length()))?;
        entry.serialize_field("codeword", &Some(codeword.to_string()))?;
        if has_tree {
            entry.serialize_field("tree", &Some(codeword.tree()))?;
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
    arity: Whole<u32>,
    trees: Option<Whole<u32>>,
    generations: Option<Vec<Whole<usize>>>,
    symbols: Vec<StoredEntry>,
}

#[derive(Deserialize)]
#[serde(rename = "Entry", expecting = "an entry, with the keys `symbol` and `codeword`")]
struct StoredEntry {
    #[serde(deserialize_with = "scalars::name")]
    symbol: String,
    weight: Option<Weight>,
    length: Option<Whole<u8>>,
    codeword: Option<String>,
    tree: Option<Whole<u32>>,
}

impl StoredEntry {
    fn weight(&self) -> Option<u64> {
        self.weight.as_ref()?.0
    }

    fn tree(&self) -> u32 {
        self.tree.as_ref().map_or(0, |tree| tree.0)
    }

    /// A table of weights lists such a symbol, but it is no entry.
    fn is_unused(&self) -> bool {
        self.weight() == Some(0)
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
        let last_tree = self.symbols.iter().map(StoredEntry::tree).max().unwrap_or(0);
        let trees = self.trees.map_or(last_tree.saturating_add(1), |trees| trees.0);
        let mut reader = BookReader::new(Arity::new(self.arity.0)?, trees)?;
        for entry in &self.symbols {
            let codeword =
                entry.codeword.as_ref().ok_or_else(|| entry.fault("is missing".into()))?;
            reader.push_text(&entry.symbol, entry.weight(), entry.tree(), codeword)?;
        }
        let generations = self.generations.map(|list| list.iter().map(|count| count.0).collect());
        let book = reader.finish(generations)?;
        for (stored, entry) in self.symbols.iter().zip(book.entries()) {
            let length = entry.codeword().length();
            if let Some(Whole(claimed)) = stored.length
                && claimed != length
            {
                return Err(stored.fault(format!("has length {length}, not {claimed}")));
            }
        }
        Ok(book)
    }
}
