//! A table of codewords.

use alloc::vec::Vec;
use core::fmt;

use crate::error::{Error, check_symbol_count};
use crate::{Codeword, Encode, Lengths};

/// In place of a length: the symbol has no codeword. 0 is the length of [`Codeword::EMPTY`].
const ABSENT: u8 = u8::MAX;

/// A prefix code as a table from symbol to codeword, in 9 bytes a symbol.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Code {
    bits: Vec<u64>,
    lengths: Vec<u8>,
}

impl Code {
    /// The canonical code: codewords ascend by length, then by symbol. Linear time.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn canonical(lengths: &Lengths) -> Result<Self, Error> {
        lengths.q_source().check_codable()?;
        let mut next = [0u64; 65];
        for length in 1..lengths.max_length() {
            let count = u64::from(lengths.q_source().count(length));
            next[usize::from(length) + 1] = (next[usize::from(length)] + count) << 1;
        }
        Ok(Self::trusted(lengths.as_slice().iter().map(|&length| {
            (length > 0).then(|| {
                let bits = next[usize::from(length)];
                next[usize::from(length)] = bits.wrapping_add(1);
                Codeword::trusted(bits, length)
            })
        })))
    }

    /// The code with exactly these codewords, by symbol. It takes `Codeword`s, or `Option`s of
    /// them where some symbols have none. O(n log n).
    ///
    /// # Errors
    /// [`Error::NotPrefixFree`], and [`Error::TooManySymbols`].
    pub fn from_codewords(
        codewords: impl IntoIterator<Item = impl Into<Option<Codeword>>>,
    ) -> Result<Self, Error> {
        let code = Self::trusted(codewords.into_iter().map(Into::into));
        check_symbol_count(code.len())?;
        for pair in code.by_codeword().windows(2) {
            let [(first, prefix), (second, symbol)] = [pair[0], pair[1]];
            if first.is_prefix_of(second) {
                return Err(Error::NotPrefixFree { prefix, symbol });
            }
        }
        Ok(code)
    }

    /// For codewords that are prefix-free by construction.
    pub(crate) fn trusted(codewords: impl Iterator<Item = Option<Codeword>>) -> Self {
        let (bits, lengths) =
            codewords.map(|word| word.map_or((0, ABSENT), |w| (w.bits(), w.length()))).unzip();
        Self { bits, lengths }
    }

    /// The size of the alphabet, symbols without a codeword included.
    pub fn len(&self) -> usize {
        self.lengths.len()
    }

    /// Whether the alphabet is empty.
    pub fn is_empty(&self) -> bool {
        self.lengths.is_empty()
    }

    /// Each symbol that has a codeword, in ascending order, with that codeword.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, Codeword)> + Clone + '_ {
        (0..self.len() as u32).filter_map(|symbol| Some((symbol, self.codeword(symbol)?)))
    }

    /// The length of each codeword. A lone symbol with the empty codeword gets length 1.
    #[expect(clippy::missing_panics_doc, reason = "a prefix code satisfies Kraft's inequality")]
    pub fn lengths(&self) -> Lengths {
        let lengths = self.lengths.iter().map(|&l| if l == ABSENT { 0 } else { l.max(1) });
        Lengths::new(lengths.collect()).expect("the lengths of a prefix code")
    }

    /// Each codeword and its symbol, in the order of the code tree's leaves.
    pub(crate) fn by_codeword(&self) -> Vec<(Codeword, u32)> {
        let mut leaves: Vec<_> = self.iter().map(|(symbol, codeword)| (codeword, symbol)).collect();
        leaves.sort_unstable();
        leaves
    }
}

impl Encode for Code {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        let length = *self.lengths.get(symbol as usize).filter(|&&length| length != ABSENT)?;
        Some(Codeword::trusted(self.bits[symbol as usize], length))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
