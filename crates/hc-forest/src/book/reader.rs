//! The checks that every stored form of a codebook goes through.

use alloc::{format, string::String, vec::Vec};

use super::{BookError, Codebook, Labels, NameIndex, one_generation};
use crate::codeword::parse_digits;
use crate::trie::TrieBuilder;
use crate::{Arity, Error};

/// Builds a [`Codebook`] from entries that are not yet trusted. It is spoilt by an error.
pub(crate) struct BookReader {
    arity: Arity,
    trie: TrieBuilder,
    labels: Labels,
}

impl BookReader {
    pub(crate) fn new(arity: Arity, trees: u32) -> Result<Self, BookError> {
        Ok(Self { arity, trie: TrieBuilder::new(arity, trees)?, labels: Labels::default() })
    }

    pub(crate) fn push(
        &mut self,
        symbol: &str,
        weight: Option<u64>,
        tree: u32,
        digits: &[u16],
    ) -> Result<(), BookError> {
        self.labels.push(symbol, weight);
        self.trie.push(Some((tree, digits))).map_err(|error| {
            // An entry that is listed twice also clashes with its own codeword.
            NameIndex::of(&self.labels).err().unwrap_or_else(|| self.with_names(error))
        })
    }

    pub(crate) fn push_text(
        &mut self,
        symbol: &str,
        weight: Option<u64>,
        tree: u32,
        codeword: &str,
    ) -> Result<(), BookError> {
        let Some(digits) = parse_digits(codeword, self.arity) else {
            let dots = if self.arity.needs_dots() { " parted by dots" } else { "" };
            let last = self.arity.get() - 1;
            let fault = format!("must be digits from 0 to {last}{dots}, not {codeword:?}");
            return Err(BookError::Codeword { symbol: symbol.into(), fault });
        };
        self.push(symbol, weight, tree, &digits)
    }

    /// The book has one generation if none are given.
    pub(crate) fn finish(self, generations: Option<Vec<usize>>) -> Result<Codebook, BookError> {
        let (code, labels) = (self.trie.finish(), self.labels);
        let (entries, by_name) = (labels.len(), NameIndex::of(&labels)?);
        let generations = generations.unwrap_or_else(|| one_generation(entries));
        let last =
            generations.iter().try_fold(0, |before, &count| (before < count).then_some(count));
        if last != Some(entries) {
            return Err(BookError::Generations { entries });
        }
        Ok(Codebook { code, labels, by_name, generations })
    }

    fn with_names(&self, error: Error) -> BookError {
        let name = |symbol: u32| String::from(self.labels.name(symbol));
        let (symbol, fault) = match error {
            Error::NotPrefixFree { prefix, symbol } => {
                return BookError::NotPrefixFree { prefix: name(prefix), symbol: name(symbol) };
            }
            Error::EmptyCodeword { symbol } => (symbol, "is empty".into()),
            Error::Digit { symbol, digit, arity } => {
                (symbol, format!("has the digit {digit}, but the arity is {arity}"))
            }
            Error::TooLong { symbol, length, max_length } => {
                (symbol, format!("has {length} digits, over the limit of {max_length}"))
            }
            Error::Tree { symbol, tree, trees } => {
                (symbol, format!("is in tree {tree}, but there are only {trees}, numbered from 0"))
            }
            other => return other.into(),
        };
        BookError::Codeword { symbol: name(symbol), fault }
    }
}
