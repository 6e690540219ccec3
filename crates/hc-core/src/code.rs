//! A table of codewords.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use crate::convention::Approval;
use crate::error::{Error, check_symbol_count};
use crate::{Codeword, Convention, Encode, LengthBuilder, Lengths, Mismatch};

/// An optional codeword, packed so that one cache miss fetches it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C, packed)]
struct Entry {
    bits: u64,
    length: u8,
}

impl Entry {
    /// Length 0 is taken, by [`Codeword::EMPTY`].
    const ABSENT: Self = Self { bits: 0, length: u8::MAX };

    fn new(codeword: Option<Codeword>) -> Self {
        codeword.map_or(Self::ABSENT, |word| Self { bits: word.bits(), length: word.length() })
    }

    #[inline]
    fn get(self) -> Option<Codeword> {
        (self.length <= Codeword::MAX_LENGTH).then(|| Codeword::trusted(self.bits, self.length))
    }
}

/// A prefix code as a table from symbol to codeword, in 9 bytes a symbol.
///
/// A [JPEG table](Convention::code_from_table) can give a symbol further codewords. Only a
/// [`TableDecoder`](crate::TableDecoder) and [`Convention::table_of`] see those.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Code {
    entries: Vec<Entry>,
    /// Further codewords of symbols that have one, which are read and never written.
    spares: Box<[(Codeword, u32)]>,
    approval: Approval,
}

impl Code {
    /// The canonical code: codewords ascend by length, then by symbol. Linear time.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn canonical(lengths: &Lengths) -> Result<Self, Error> {
        Convention::new().code(lengths)
    }

    /// The canonical code of least cost for `weights`, among those of up to 64 bits. Linear time.
    ///
    /// For probabilities, see [`weights_from_probabilities`](crate::weights_from_probabilities).
    ///
    /// # Errors
    /// [`Error::TooManySymbols`].
    pub fn from_weights(weights: &[u64]) -> Result<Self, Error> {
        Self::canonical(&Convention::new().lengths(weights)?)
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

    /// As [`from_codewords`](Self::from_codewords), for codewords written in 0s and 1s.
    ///
    /// # Errors
    /// Also [`Error::NotBinary`] and [`Error::TooLong`].
    pub fn from_strings(
        codewords: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let parsed = codewords.into_iter().map(|text| text.as_ref().parse());
        Self::from_codewords(parsed.collect::<Result<Vec<Codeword>, _>>()?)
    }

    /// For codewords that are prefix-free by construction.
    pub(crate) fn trusted(codewords: impl Iterator<Item = Option<Codeword>>) -> Self {
        Self { entries: codewords.map(Entry::new).collect(), ..Self::default() }
    }

    /// For spares that keep the code prefix-free by construction.
    pub(crate) fn with_spares(self, spares: Vec<(Codeword, u32)>) -> Self {
        Self { spares: spares.into(), ..self }
    }

    /// For prefix-free codewords. Where a symbol has several, the first is written.
    pub(crate) fn from_leaves(leaves: &[(Codeword, u32)]) -> Self {
        let len = leaves.iter().map(|&(_, symbol)| symbol as usize + 1).max().unwrap_or(0);
        let (mut codewords, mut spares) = (alloc::vec![None; len], Vec::new());
        for &(codeword, symbol) in leaves {
            match &mut codewords[symbol as usize] {
                Some(_) => spares.push((codeword, symbol)),
                free => *free = Some(codeword),
            }
        }
        Self::trusted(codewords.into_iter()).with_spares(spares)
    }

    pub(crate) fn approval(&self) -> &Approval {
        &self.approval
    }

    /// Whether a symbol has more than one codeword.
    #[cfg(feature = "serde")]
    pub(crate) fn has_spares(&self) -> bool {
        !self.spares.is_empty()
    }

    /// The size of the alphabet, symbols without a codeword included.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether the alphabet is empty.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The bytes it takes, on the heap and in itself.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.entries) + size_of_val(&*self.spares)
    }

    /// Each symbol that has a codeword, in ascending order, with that codeword.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (u32, Codeword)> + Clone + '_ {
        (0..self.len() as u32).filter_map(|symbol| Some((symbol, self.codeword(symbol)?)))
    }

    /// The length of each codeword. A lone symbol with the empty codeword gets length 1.
    #[expect(clippy::missing_panics_doc, reason = "a prefix code satisfies Kraft's inequality")]
    pub fn lengths(&self) -> Lengths {
        let lengths =
            self.entries.iter().map(|entry| entry.get().map_or(0, |word| word.length().max(1)));
        Lengths::new(lengths.collect()).expect("the lengths of a prefix code")
    }

    /// Each codeword and its symbol, spares included.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = (Codeword, u32)> {
        self.iter().map(|(symbol, codeword)| (codeword, symbol)).chain(self.spares.iter().copied())
    }

    /// The [`leaves`](Self::leaves), in the order of the code tree.
    pub(crate) fn by_codeword(&self) -> Vec<(Codeword, u32)> {
        let mut leaves: Vec<_> = self.leaves().collect();
        leaves.sort_unstable();
        leaves
    }
}

impl Encode for Code {
    #[inline]
    fn codeword(&self, symbol: u32) -> Option<Codeword> {
        self.entries.get(symbol as usize)?.get()
    }

    /// O(1) under the convention that built the code or last passed it, and else O(n log n).
    fn check_writes(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.approval.get_or_check(convention, || convention.check_code(self))
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.leaves().map(|(codeword, symbol)| (symbol, codeword))).finish()
    }
}
