//! Encoding a segment with a table that the frame only names.

use hashbrown::HashMap;

use super::body::Body;
use super::bytes::push_bytes;
use crate::block::MAX_BLOCK_SYMBOLS;
use crate::kernel::{ByteSet, Ops};
use crate::lane::{Lane, lane, value};
use crate::symbols::Kind;
use crate::table::Table;
use crate::{EncodeOptions, Error, SharedTable};

/// In `near`, for a symbol that the table lacks. Ranks stay below 2²⁴.
const UNKNOWN: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct SharedEncoder {
    pub(super) kind: Kind,
    /// `None` for a lone symbol, whose blocks are all runs.
    table: Option<Table>,
    /// The ranks of the small symbols, by symbol, and of the others.
    near: Vec<u32>,
    far: HashMap<u32, u32>,
    byte_set: ByteSet,
    byte_ranks: [u8; 256],
}

impl SharedEncoder {
    pub(super) fn new<const W: usize>(shared: &SharedTable, kind: Kind) -> Result<Self, Error> {
        let table = shared.generation::<W>(shared.id(), kind)?;
        let near = vec![
            UNKNOWN;
            (shared.max_symbol() as usize).min(4 * shared.symbols().len() + (1 << 16))
                + 1
        ];
        let mut encoder = Self {
            kind,
            table: None,
            near,
            far: HashMap::new(),
            byte_set: ByteSet::EMPTY,
            byte_ranks: [0; 256],
        };
        match &table {
            Some(table) => {
                table.for_each_rank::<W>(|symbol, rank| encoder.insert(symbol, value(rank)))
            }
            None => encoder.insert(shared.max_symbol(), 0),
        }
        Ok(Self { table, ..encoder })
    }

    fn insert(&mut self, symbol: u32, rank: u32) {
        match self.near.get_mut(symbol as usize) {
            Some(near) => *near = rank,
            None => _ = self.far.insert(symbol, rank),
        }
        if let Ok(byte) = u8::try_from(symbol) {
            self.byte_set.insert(byte);
            self.byte_ranks[usize::from(byte)] = rank as u8;
        }
    }

    #[inline]
    fn rank(&self, symbol: u32) -> u32 {
        self.near.get(symbol as usize).or_else(|| self.far.get(&symbol)).copied().unwrap_or(UNKNOWN)
    }

    fn check<const W: usize>(&self, lanes: &[Lane<W>]) -> Result<(), Error> {
        let unknown =
            lanes.iter().map(|&lane| value(lane)).find(|&symbol| self.rank(symbol) == UNKNOWN);
        unknown.map_or(Ok(()), |symbol| Err(Error::UnknownSymbol { symbol }))
    }

    pub(super) fn encode_bytes(
        &self,
        options: &EncodeOptions,
        lanes: &[Lane<1>],
        body: &mut Body,
    ) -> Result<(), Error> {
        let mut present = self.byte_set.clone();
        options.kernel.ops1().mark(lanes.as_flattened(), &mut present);
        if present != self.byte_set {
            self.check(lanes)?;
        }
        match &self.table {
            Some(table) => push_bytes(options, &table.tree, &self.byte_ranks, lanes, body),
            None => body.push_uncoded(lanes),
        }
        Ok(())
    }

    pub(super) fn encode_wide<const W: usize>(
        &self,
        ops: Ops<W>,
        lanes: &[Lane<W>],
        body: &mut Body,
    ) -> Result<(), Error> {
        let Some(table) = &self.table else {
            body.push_uncoded(lanes);
            return self.check(lanes);
        };
        for block in lanes.chunks(MAX_BLOCK_SYMBOLS) {
            // A run is not ranked, so its symbol is looked up here.
            let mut all_bits = self.rank(value(block[0]));
            body.push_coded(ops, &table.tree, block, |_, out| {
                for (out, &symbol) in out.iter_mut().zip(block) {
                    let rank = self.rank(value(symbol));
                    all_bits |= rank;
                    *out = lane(rank);
                }
            });
            if all_bits == UNKNOWN {
                self.check(block)?;
            }
        }
        Ok(())
    }
}
