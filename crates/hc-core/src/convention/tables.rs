//! Codes as counts by length and a list of symbols, which is how JPEG stores them.

use alloc::vec;
use alloc::vec::Vec;

use super::{Completeness, Convention};
use crate::error::{Error, check_symbol_count};
use crate::{Code, Lengths, QSource, Symbol};

impl Convention {
    /// The code of a table that lists the `symbols` from the shortest codeword to the longest, as
    /// JPEG's does. Within a length, codewords are dealt in the order of the list.
    ///
    /// Under [`Completeness::AllOnesReserved`], and so in JPEG, the list may repeat a symbol, which
    /// libjpeg reads too. The symbol is written as its first codeword, and a
    /// [`TableDecoder`](crate::TableDecoder) of the code reads all of them.
    ///
    /// Time and memory follow the list and `alphabet_size`, which is the format's own bound on
    /// symbols, such as 256. The q-source and the list may be unchecked input.
    ///
    /// # Errors
    /// As [`check`](Self::check); [`Error::TableSize`] unless there is one symbol per codeword;
    /// [`Error::RepeatedSymbol`]; and [`Error::OutsideAlphabet`].
    pub fn code_from_table<S: Symbol>(
        &self,
        q_source: &QSource,
        symbols: &[S],
        alphabet_size: usize,
    ) -> Result<Code, Error> {
        check_symbol_count(alphabet_size)?;
        if symbols.len() != q_source.symbols() {
            return Err(Error::TableSize { symbols: symbols.len(), codewords: q_source.symbols() });
        }
        let mut deal = self.dealer(q_source)?;
        let lengths = q_source.iter().flat_map(|(length, count)| (0..count).map(move |_| length));
        let (mut codewords, mut spares) = (vec![None; alphabet_size], Vec::new());
        for (position, (symbol, length)) in
            symbols.iter().map(|s| s.to_u32()).zip(lengths).enumerate()
        {
            match codewords.get_mut(symbol as usize) {
                None => return Err(Error::OutsideAlphabet { symbol, alphabet_size }),
                Some(slot @ None) => *slot = Some(deal(length)),
                Some(_) if self.completeness == Completeness::AllOnesReserved => {
                    spares.push((deal(length), symbol));
                }
                Some(_) => return Err(Error::RepeatedSymbol { position }),
            }
        }
        let code = Code::trusted(codewords.into_iter()).with_spares(spares);
        self.check_all_ones(&code)?;
        if !self.stores_only_lengths() {
            code.approval().grant(self);
        }
        Ok(code)
    }

    /// The table from which [`code_from_table`](Self::code_from_table) gives `code`. O(n log n).
    ///
    /// ```
    /// use hc_core::{Convention, QSource};
    ///
    /// let counts = QSource::new(&[0, 2, 1])?;
    /// let code = Convention::JPEG.code_from_table(&counts, &[7u8, 2, 4], 256)?;
    /// assert_eq!(Convention::JPEG.table_of(&code)?, (counts, vec![7, 2, 4]));
    /// // The lengths alone have forgotten that order.
    /// assert_eq!(code.lengths().canonical_order(), [2, 7, 4]);
    /// # Ok::<(), hc_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As `code_from_table`, and [`Error::NoTable`] if no table gives these codewords.
    pub fn table_of(&self, code: &Code) -> Result<(QSource, Vec<u32>), Error> {
        let mut leaves: Vec<_> = code.leaves().collect();
        leaves.sort_unstable_by_key(|(codeword, _)| (codeword.length(), codeword.bits()));
        let (lengths, symbols): (Vec<u8>, Vec<u32>) =
            leaves.iter().map(|&(codeword, symbol)| (codeword.length().max(1), symbol)).unzip();
        let q_source = Lengths::new(lengths)?.q_source().clone();
        if self.code_from_table(&q_source, &symbols, code.len())? != *code {
            return Err(Error::NoTable);
        }
        Ok((q_source, symbols))
    }
}
