//! Text as a sequence of tokens: words, and the separators between them.
//!
//! The format knows only that one space is implied between two words. What counts as a word is the
//! encoder's affair, and so the vocabulary says of each token which it is.

mod classes;
mod lexicon;
mod reader;
mod split;
mod vocabulary;
mod writer;

pub(crate) use lexicon::Lexicon;
pub(crate) use reader::WordReader;
pub use split::split_words;
pub(crate) use split::{Token, Tokens};
pub(crate) use vocabulary::Vocabulary;
pub(crate) use writer::VocabularyWriter;

/// The most bytes of a token, so that a length is a byte.
const MAX_TOKEN_LENGTH: usize = 255;

/// The most tokens of a vocabulary, which bounds a decoder's memory.
pub(crate) const MAX_TOKENS: usize = 1 << 20;

/// Whether a vocabulary's blocks hold 16-bit symbols rather than 32-bit ones.
pub(crate) fn is_narrow(tokens: usize) -> bool {
    tokens <= 1 << 16
}

/// The first `N` of `bytes`, padded with zeros: a copy of fixed size needs no call.
#[inline(always)]
fn window<const N: usize>(bytes: &[u8]) -> [u8; N] {
    #[cold]
    fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
        std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))
    }
    bytes.first_chunk().copied().unwrap_or_else(|| padded(bytes))
}
