//! "Segments of words".

use super::cursor::Cursor;
use super::table::{string, tree};
use super::tree::Tree;
use super::{Refusal, Seen, repeats, require};

pub(super) struct Vocabulary {
    words: u64,
    tokens: Vec<Vec<u8>>,
    tree: Tree,
}

impl Vocabulary {
    /// Reads a table record that blocks of `served` original bytes follow.
    pub(super) fn read(cursor: &mut Cursor, served: u64, seen: &mut Seen) -> Result<Self, Refusal> {
        let words = cursor.varint()?;
        let count = words + cursor.varint()?;
        require(count <= 1 << 20, "a vocabulary has at most 2^20 tokens")?;
        seen.extend((count > 65_536).then_some("over 65,536 tokens"));
        let code_lengths = string(cursor, count as usize, seen)?;
        let prefix_lengths = string(cursor, count as usize, seen)?;
        let suffix_lengths = string(cursor, count as usize, seen)?;
        let sum = |lengths: &[u8]| lengths.iter().map(|&length| u64::from(length)).sum::<u64>();
        require(
            sum(&prefix_lengths) + sum(&suffix_lengths) <= served,
            "a vocabulary is no larger than its blocks",
        )?;
        let suffixes = string(cursor, sum(&suffix_lengths) as usize, seen)?;

        let mut suffixes = Cursor::new(&suffixes);
        let mut tokens = Vec::new();
        let mut token = Vec::new();
        for (prefix, suffix) in prefix_lengths.into_iter().zip(suffix_lengths) {
            require(usize::from(prefix) <= token.len(), "a prefix is within the token before")?;
            token.truncate(prefix.into());
            token.extend(suffixes.bytes(suffix.into())?);
            require((1..=255).contains(&token.len()), "a token has 1 to 255 bytes")?;
            seen.extend((prefix > 0).then_some("a token with a prefix"));
            seen.extend((token.len() == 255).then_some("a token of 255 bytes"));
            tokens.push(token.clone());
        }
        let table = Vec::from_iter((0..).zip(code_lengths.into_iter().map(u64::from)));
        Ok(Self { words, tokens, tree: tree(&table, 4)? })
    }

    pub(super) fn read_block(
        &self,
        cursor: &mut Cursor,
        length: usize,
        history: Option<&mut Vec<u64>>,
        seen: &mut Seen,
    ) -> Result<Vec<u8>, Refusal> {
        let count = cursor.varint()?;
        let most = length.min(if history.is_some() { 1 << 18 } else { 65_536 }) as u64;
        require((1..=most).contains(&count), "a block has 1 to 65,536 tokens")?;
        let mut text = Vec::new();
        let mut after_word = false;
        let numbers = match history {
            None => self.tree.read_block(cursor, count as usize, seen)?,
            Some(history) => {
                seen.insert("repeats of words");
                repeats::read_block(cursor, Some(&self.tree), count as usize, history, seen)?;
                history[history.len() - count as usize..].to_vec()
            }
        };
        for number in numbers {
            let is_word = number < self.words;
            if after_word && is_word {
                seen.insert("an implied space");
                text.push(b' ');
            }
            text.extend(&self.tokens[number as usize]);
            after_word = is_word;
        }
        if after_word && text.len() + 1 == length {
            seen.insert("a block that ends between words");
            text.push(b' ');
        }
        require(text.len() == length, "the tokens give the block's length")?;
        Ok(text)
    }
}
