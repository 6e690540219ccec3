//! The table decoder for serial streams.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;

use crate::convention::Approval;
use crate::{
    BitReader, Code, Codeword, Convention, Decode, Error, Lengths, LoneSymbol, Lookup, Mismatch,
    PartialDecode, Symbol, SymbolSliceMut, decode_in_bursts,
};

/// The bits of a window that index the table.
const PREFIX_BITS: u32 = 11;
const PREFIXES: usize = 1 << PREFIX_BITS;

/// A decoder for any prefix code, in 4 bytes a symbol and a table of 10 KiB.
///
/// The table maps the next 11 bits to a length wherever all codewords that start with them have
/// the same one, however long. The next codeword can then be read while this one's symbol is still
/// being fetched. Other prefixes take a binary search over the runs of consecutive codewords of
/// one length, at 24 bytes a run. A canonical code has one run per length.
///
/// A call for many symbols with short codewords borrows 12 KiB more, to decode up to four at once.
///
/// ```
/// use hc_core::{BitOrder, BitReader, Decode, Lengths, TableDecoder};
///
/// let decoder = TableDecoder::canonical(&Lengths::new(vec![1, 2, 2])?)?;
/// let mut reader = BitReader::new(&[0b0101_1000], BitOrder::MsbFirst);
/// assert_eq!(decoder.decode_vec::<u8>(&mut reader, 3)?, [0, 1, 2]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct TableDecoder {
    table: Box<Table>,
    /// In the order of their codewords, as are `symbols`.
    runs: Vec<Run>,
    symbols: Vec<u32>,
    approval: Approval,
}

/// By prefix, the fields of the run that covers all of it. Length 0 says that none does.
#[derive(Clone)]
struct Table {
    lengths: [u8; PREFIXES],
    offsets: [u32; PREFIXES],
}

/// Consecutive codewords of one length.
#[derive(Clone, Copy)]
struct Run {
    /// The least and the greatest window that starts with one of them.
    first: u64,
    last: u64,
    /// Added to a codeword, modulo 2³², it gives the index in `symbols`.
    offset: u32,
    length: u8,
}

impl Run {
    /// `count` codewords from `start` on, whose symbols are at `index` and after.
    fn new(start: Codeword, count: u32, index: usize) -> Self {
        let end = Codeword::trusted(start.bits() + u64::from(count - 1), start.length());
        Self {
            first: start.left_aligned(),
            last: end.left_aligned() | u64::MAX.unbounded_shr(start.length().into()),
            offset: (index as u32).wrapping_sub(start.bits() as u32),
            length: start.length(),
        }
    }
}

impl TableDecoder {
    /// The decoder of `code`, in O(n log n).
    pub fn new(code: &Code) -> Self {
        Self::from_leaves(&code.by_codeword())
    }

    /// The decoder of [`Code::canonical`], in linear time and without that table.
    ///
    /// # Errors
    /// [`Error::TooLong`] if a length exceeds 64.
    pub fn canonical(lengths: &Lengths) -> Result<Self, Error> {
        let q_source = lengths.q_source();
        q_source.check_codable()?;
        let first_codewords = q_source.first_codewords();
        let (mut runs, mut index) = (Vec::new(), 0);
        for (length, count) in q_source.iter() {
            let start = Codeword::trusted(first_codewords[usize::from(length)], length);
            runs.push(Run::new(start, count, index));
            index += count as usize;
        }
        Ok(Self::from_runs(runs, lengths.canonical_order()))
    }

    /// For prefix-free codewords in ascending order. A symbol may have several.
    pub(crate) fn from_leaves(leaves: &[(Codeword, u32)]) -> Self {
        let (mut runs, mut index) = (Vec::new(), 0);
        for run in
            leaves.chunk_by(|(a, _), (b, _)| a.length() == b.length() && a.bits() + 1 == b.bits())
        {
            runs.push(Run::new(run[0].0, run.len() as u32, index));
            index += run.len();
        }
        Self::from_runs(runs, leaves.iter().map(|&(_, symbol)| symbol).collect())
    }

    fn from_runs(mut runs: Vec<Run>, symbols: Vec<u32>) -> Self {
        const WINDOWS_PER_PREFIX: u128 = 1 << (64 - PREFIX_BITS);
        let mut table = Box::new(Table { lengths: [0; PREFIXES], offsets: [0; PREFIXES] });
        for run in &runs {
            let start = u128::from(run.first).div_ceil(WINDOWS_PER_PREFIX) as usize;
            let end = ((u128::from(run.last) + 1) / WINDOWS_PER_PREFIX) as usize;
            if start < end {
                table.lengths[start..end].fill(run.length);
                table.offsets[start..end].fill(run.offset);
            }
        }
        runs.shrink_to_fit();
        Self { table, runs, symbols, approval: Approval::default() }
    }

    pub(crate) fn approval(&self) -> &Approval {
        &self.approval
    }

    /// Each codeword and its symbol, shortest first.
    fn leaves(&self) -> Vec<(Codeword, u32)> {
        let codewords = self.runs.iter().flat_map(|run| {
            let bits = |window: u64| window.unbounded_shr(64 - u32::from(run.length));
            (bits(run.first)..=bits(run.last)).map(|bits| Codeword::trusted(bits, run.length))
        });
        let mut leaves = Vec::from_iter(codewords.zip(self.symbols.iter().copied()));
        leaves.sort_by_key(|(codeword, _)| codeword.length());
        leaves
    }

    /// The bytes it takes, on the heap and in itself.
    pub fn size_in_bytes(&self) -> usize {
        size_of::<Self>()
            + size_of::<Table>()
            + size_of_val(&*self.runs)
            + size_of_val(&*self.symbols)
    }

    #[inline]
    fn symbol(&self, codeword: u64, offset: u32) -> u32 {
        self.symbols[offset.wrapping_add(codeword as u32) as usize]
    }

    /// The run that covers `window`, or else the fewest of its bits that begin no codeword.
    #[cold]
    fn search(&self, window: u64) -> Result<&Run, u8> {
        let (below, rest) = self.runs.split_at(self.runs.partition_point(|run| run.last < window));
        if let Some(run) = rest.first().filter(|run| run.first <= window) {
            return Ok(run);
        }
        // No codeword shares more bits with the window than the nearest on either side.
        let nearest = [below.last().map(|run| run.last), rest.first().map(|run| run.first)];
        let shared = nearest.into_iter().flatten().map(|other| (other ^ window).leading_zeros());
        Err(shared.max().map_or(0, |bits| bits as u8 + 1))
    }
}

impl Decode for TableDecoder {
    #[inline]
    fn lookup(&self, window: u64) -> Lookup {
        let prefix = (window >> (64 - PREFIX_BITS)) as usize;
        let (length, offset) = (self.table.lengths[prefix], self.table.offsets[prefix]);
        let (length, symbol) = if length > 0 {
            (length, self.symbol(window >> (64 - length), offset))
        } else {
            match self.search(window) {
                Ok(run) => (
                    run.length,
                    self.symbol(window.unbounded_shr(64 - u32::from(run.length)), run.offset),
                ),
                Err(length) => return Lookup::Invalid { length },
            }
        };
        Lookup::Found { symbol, length }
    }

    fn decode_into<S: Symbol>(
        &self,
        reader: &mut BitReader<'_>,
        symbols: &mut [S],
    ) -> Result<(), PartialDecode> {
        decode_in_bursts(self, reader, symbols)
    }

    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(self, reader)
    }

    /// O(1) under the convention that built the decoder or last passed it, and else O(n log n).
    fn check_reads(&self, convention: &Convention) -> Result<(), Mismatch> {
        self.approval.get_or_check(convention, || {
            let mut leaves = self.leaves();
            if convention.lone_symbol() == LoneSymbol::EitherBit
                && matches!(*leaves, [(_, zero), (last, one)] if zero == one && last.length() == 1)
            {
                leaves.pop();
            }
            convention.check_code(&Code::from_leaves(&leaves))
        })
    }
}

impl fmt::Debug for TableDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TableDecoder")
            .field("codewords", &self.symbols.len())
            .finish_non_exhaustive()
    }
}
