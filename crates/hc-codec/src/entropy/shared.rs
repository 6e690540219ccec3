//! A table kept outside the frames that use it.

use std::{fmt, sync::Arc};

use hc_block::Kernel;
use hc_block::raw::{Codes, Lane, Listing, MAX_SYMBOLS, Ranks, Scratch, complete, value};

use super::StreamDecoder;
use crate::Error;
use crate::format::{Kind, TableId};

const MAX_SHARED_LENGTH: u8 = 64;

/// One code for many frames, which name it instead of storing it. Cloning it is cheap.
///
/// A table may grow by appending entries, and still opens the frames written before. It may leave
/// room for that: blocks use its lengths or shorter ones.
///
/// ```
/// use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, SharedTable};
///
/// let table = SharedTable::new([(7, 1), (300, 2)])?;
/// let mut frame = Vec::new();
/// Encoder::new(EncodeOptions::new().shared_table(table)).compress(&[7_u16, 7, 300], &mut frame)?;
///
/// let extended = SharedTable::new([(7, 1), (300, 2), (9, 3)])?.first_generation(2);
/// let mut decoder = Decoder::new(DecodeOptions::new().shared_table(extended));
/// assert_eq!(decoder.decompress::<u16>(&frame)?, [7, 7, 300]);
/// # Ok::<(), hc_codec::Error>(())
/// ```
#[derive(Clone)]
pub struct SharedTable {
    listing: Arc<Listing>,
    max_symbol: u32,
    id: TableId,
}

impl SharedTable {
    /// A table of `(symbol, length)` entries, whose order counts. O(n log n).
    ///
    /// # Errors
    /// [`Error::InvalidSharedTable`] unless there are 1 to 2²⁴ distinct symbols, with lengths of 1 to
    /// 64 that a prefix code can have.
    pub fn new(entries: impl IntoIterator<Item = (u32, u8)>) -> Result<Self, Error> {
        let (symbols, lengths): (Vec<_>, Vec<_>) =
            entries.into_iter().take(MAX_SYMBOLS + 1).unzip();
        let mut sorted = symbols.clone();
        sorted.sort_unstable();
        let listing = Listing { symbols, lengths };
        let reason = if !(1..=MAX_SYMBOLS).contains(&sorted.len()) {
            "it must have 1 to 16,777,216 symbols"
        } else if sorted.windows(2).any(|pair| pair[0] == pair[1]) {
            "a symbol stands in it twice"
        } else if listing.lengths.iter().any(|length| !(1..=MAX_SHARED_LENGTH).contains(length)) {
            "its codewords must have 1 to 64 bits"
        } else if kraft_sum(&listing.lengths) > KRAFT_ONE {
            "no prefix code has its lengths"
        } else {
            let fingerprint = fingerprint(&listing, sorted.len());
            let id =
                TableId { entries: sorted.len() as u32, fingerprint, lineage: fingerprint as u32 };
            return Ok(Self {
                listing: Arc::new(listing),
                max_symbol: sorted[sorted.len() - 1],
                id,
            });
        };
        Err(Error::InvalidSharedTable { reason })
    }

    /// Says that this table grew from its first `entries`. A reader who holds an earlier generation
    /// is then told that it is too old, rather than unrelated.
    #[must_use]
    pub fn first_generation(mut self, entries: usize) -> Self {
        self.id.lineage = fingerprint(&self.listing, entries) as u32;
        self
    }

    pub(crate) fn id(&self) -> TableId {
        self.id
    }

    pub(crate) fn max_symbol(&self) -> u32 {
        self.max_symbol
    }

    pub(crate) fn encoder(&self, kind: Kind) -> Result<SharedEncoder, Error> {
        let codes = self.generation(self.id, kind)?;
        Ok(SharedEncoder { ranks: Ranks::new(&self.listing.symbols, codes.as_ref()), codes })
    }

    /// For the generation that `id` names, or `None` for one of a lone symbol.
    pub(crate) fn decoder(&self, id: TableId, kind: Kind) -> Result<Option<StreamDecoder>, Error> {
        Ok(self.generation(id, kind)?.map(StreamDecoder::of))
    }

    fn generation(&self, id: TableId, kind: Kind) -> Result<Option<Codes>, Error> {
        let entries = id.entries as usize;
        if id.entries > self.id.entries && id.lineage == self.id.lineage {
            return Err(Error::OutdatedSharedTable {
                entries: self.id.entries,
                needed: id.entries,
            });
        }
        let is_held = (1..=self.id.entries).contains(&id.entries);
        if !is_held || id.fingerprint != fingerprint(&self.listing, entries) {
            return Err(Error::UnrelatedSharedTable);
        }
        let symbols = &self.listing.symbols[..entries];
        if let Some(&symbol) =
            symbols.iter().find(|&&symbol| u64::from(symbol) >> (8 * kind.width) != 0)
        {
            return Err(Error::SymbolTooWide { symbol, symbols: kind.symbols });
        }
        if entries < 2 {
            return Ok(None);
        }
        let (mut lengths, mut codes) = (self.listing.lengths[..entries].to_vec(), Codes::default());
        complete(&mut lengths);
        codes
            .rebuild(kind.width, symbols, &lengths)
            .map_err(|damage| Error::InvalidSharedTable { reason: damage.0 })?;
        Ok(Some(codes))
    }
}

impl fmt::Debug for SharedTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SharedTable").field(&self.id).finish()
    }
}

/// Its methods fail with the first symbol that the table lacks.
#[derive(Debug)]
pub(crate) struct SharedEncoder {
    /// `None` for a lone symbol, whose blocks are all runs.
    codes: Option<Codes>,
    ranks: Ranks,
}

impl SharedEncoder {
    pub(crate) fn check<const W: usize>(&self, lanes: &[Lane<W>]) -> Result<(), u32> {
        self.ranks.check(lanes.iter().map(|&lane| value(lane)))
    }

    /// The bytes that [`Self::encode`] needs for `len` symbols.
    pub(crate) fn room(&self, len: usize) -> usize {
        self.codes.as_ref().map_or(0, |codes| codes.room(len))
    }

    /// Writes a block, and returns its size.
    pub(crate) fn encode<const W: usize>(
        &self,
        kernel: Kernel,
        lanes: &[Lane<W>],
        scratch: &mut Scratch,
        out: &mut [u8],
    ) -> Result<usize, u32> {
        match &self.codes {
            Some(codes) => self.ranks.encode((kernel, codes), lanes, value, scratch, out),
            None => self.check(lanes).map(|()| 0),
        }
    }
}

const KRAFT_ONE: u128 = 1 << MAX_SHARED_LENGTH;

fn kraft_sum(lengths: &[u8]) -> u128 {
    lengths.iter().map(|&length| KRAFT_ONE >> length).sum()
}

/// The 64-bit FNV-1a hash of the first `entries`.
fn fingerprint(listing: &Listing, entries: usize) -> u64 {
    let entries = listing.symbols.iter().zip(&listing.lengths).take(entries);
    entries
        .flat_map(|(symbol, &length)| symbol.to_le_bytes().into_iter().chain([length]))
        .fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
        })
}
