//! A code as a list.

use crate::codes::Codes;
use crate::error::Damage;

/// The longest codeword of a table inside a frame.
pub(super) const MAX_LENGTH: u8 = 32;

pub(super) const SYMBOL_TOO_LARGE: Damage = Damage("a table's symbol exceeds its type");

/// Each symbol of a code, with its length. In a frame, the symbols ascend.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// Those that have a codeword.
    pub symbols: Vec<u32>,
    /// One for each of them.
    pub lengths: Vec<u8>,
}

impl Listing {
    /// Makes `codes` this code of a frame, for symbols of `width` bytes.
    ///
    /// # Errors
    /// Unless it is complete, with codewords of at most 32 bits.
    pub fn build(&self, width: usize, codes: &mut Codes) -> Result<(), Damage> {
        if self.lengths.iter().copied().max() > Some(MAX_LENGTH) {
            return Err(Damage("a codeword is longer than 32 bits"));
        }
        codes.rebuild(width, &self.symbols, &self.lengths)
    }
}
