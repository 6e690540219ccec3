//! Writing a table of symbols, and the blocks under it.

use hc_block::raw::{Lane, MAX_BLOCK_SYMBOLS};

use crate::EncodeOptions;
use crate::entropy::StreamEncoder;
use crate::model::Body;

/// Input whose symbols have small indices.
#[derive(Clone, Copy)]
pub(super) struct Indexed<'a, const W: usize> {
    pub(super) lanes: &'a [Lane<W>],
    pub(super) indices: &'a [Lane<W>],
    /// The symbol of each index, unless it is the index itself.
    pub(super) symbols: Option<&'a [u32]>,
}

impl<'a, const W: usize> Indexed<'a, W> {
    pub(super) fn direct(lanes: &'a [Lane<W>]) -> Self {
        Self { lanes, indices: lanes, symbols: None }
    }

    pub(super) fn part(self, range: std::ops::Range<usize>) -> Self {
        Self { lanes: &self.lanes[range.clone()], indices: &self.indices[range], ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct TableWriter {
    stream: StreamEncoder,
    record: Vec<u8>,
}

impl TableWriter {
    /// Writes `input` under one table, for indices of these `counts`; or stores it, if that is no larger.
    pub(super) fn write<const W: usize>(
        &mut self,
        options: &EncodeOptions,
        counts: &[u32],
        input: Indexed<'_, W>,
        body: &mut Body,
    ) {
        let (Self { stream, record }, original) = (self, input.lanes.as_flattened());
        let pays =
            stream.build(options.tuning(), W, counts, MAX_BLOCK_SYMBOLS).is_some_and(|cost| {
                record.clear();
                stream.write_table(options.kernel, input.symbols, record);
                body.push_if_smaller(record, ((cost / 8) as usize, original.len()), |body| {
                    body.push_stream(options.kernel, stream, input.lanes, input.indices);
                })
            });
        if !pays {
            body.push_uncoded(original, W, W * MAX_BLOCK_SYMBOLS);
        }
    }
}
