//! Text as a sequence of tokens: words, and the separators between them.
//!
//! The format knows only that one space is implied between two words. What counts as a word is the
//! encoder's affair, and so the vocabulary says of each token which it is.

mod anchor;
mod classes;
mod code;
mod encoder;
mod estimate;
mod lexicon;
mod prefilter;
mod split;
mod vocabulary;
mod writer;

use hc_block::raw::window;

use super::Spec;
pub(super) use code::prefilter;
pub use split::split_words;

pub(super) const SPEC: Spec = Spec {
    segment_length: 8 << 20,
    // A token takes 29 bytes, and its text twice.
    table_memory: |length| 29 * length.min(MAX_TOKENS) + 2 * length,
    encoder_memory: 4,
    has_rank_directories: false,
    model: |kind| Box::new(encoder::WordModel::new(kind.has_repeats)),
    code: |kind| Box::new(code::WordCode::new(kind.has_repeats)),
};

/// The most bytes of a token, so that a length is a byte.
const MAX_TOKEN_LENGTH: usize = 255;

/// The most tokens of a vocabulary, which bounds a decoder's memory.
const MAX_TOKENS: usize = 1 << 20;

/// Whether a vocabulary's blocks hold 16-bit symbols rather than 32-bit ones.
fn is_narrow(tokens: usize) -> bool {
    tokens <= 1 << 16
}
