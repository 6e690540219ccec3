//! HPACK's end of string, which has a codeword and is an error in a string (RFC 7541, 5.2).

use super::{Completeness, Convention};
use crate::{Code, Codeword, Decode, Encode, Lookup};

const SYMBOL: u32 = 256;
const CODEWORD: Codeword = Codeword::new((1 << 30) - 1, 30);
const FOUND: Lookup = Lookup::Found { symbol: SYMBOL, length: CODEWORD.length() };

impl Convention {
    pub(super) fn is_end_of_string(&self, symbol: u32, codeword: Codeword) -> bool {
        self.reserves_end_of_string() && (symbol, codeword) == (SYMBOL, CODEWORD)
    }

    /// `code` without the end of string, if it would write one that is reserved.
    pub(super) fn guard_encoder<'a, E: Encode>(&self, code: &'a E) -> Option<Guarded<'a, E>> {
        (self.reserves_end_of_string() && code.codeword(SYMBOL) == Some(CODEWORD))
            .then_some(Guarded(code))
    }

    /// `decoder` without the end of string, if it would read one that is reserved.
    pub(super) fn guard_decoder<'a, D: Decode>(&self, decoder: &'a D) -> Option<Guarded<'a, D>> {
        (self.reserves_end_of_string() && decoder.lookup(CODEWORD.left_aligned()) == FOUND)
            .then_some(Guarded(decoder))
    }

    /// `code` with the end of string, if that is reserved and `code` has just left it out.
    pub(super) fn with_end_of_string(&self, code: &Code) -> Option<Code> {
        if !self.reserves_end_of_string() || code.codeword(SYMBOL).is_some() {
            return None;
        }
        let symbols = 0..(code.len() as u32).max(SYMBOL + 1);
        let codeword =
            |symbol| if symbol == SYMBOL { Some(CODEWORD) } else { code.codeword(symbol) };
        Code::from_codewords(symbols.map(codeword)).ok()
    }

    fn reserves_end_of_string(&self) -> bool {
        self.completeness == Completeness::EndOfStringReserved
    }
}

/// A coder, less the end of string.
pub(super) struct Guarded<'a, T>(&'a T);

impl<E: Encode> Encode for Guarded<'_, E> {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        self.0.codeword(symbol).filter(|_| symbol != SYMBOL)
    }
}

impl<D: Decode> Decode for Guarded<'_, D> {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        match self.0.lookup(window) {
            FOUND => Lookup::Invalid { length: CODEWORD.length() },
            other => other,
        }
    }
}
