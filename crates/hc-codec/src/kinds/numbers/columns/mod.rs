//! Segments of columns: records whose fields are each coded as numbers of their own.
//!
//! A table record holds one of numbers for each column, and a coded block one coded block of each. A
//! column's base is an earlier column.

mod code;
mod encoder;
mod record;

use crate::kinds::Spec;

pub(in crate::kinds) const COLUMNS: Spec = Spec {
    segment_length: 8 << 20,
    // The codes, a block's columns, and what numbers of each width need.
    table_memory: |length| (8 * length).min(MOST_KEPT) + 6 * length + MAX_COLUMNS * (4 << 10),
    encoder_memory: 2,
    has_rank_directories: false,
    model: |kind| Box::new(encoder::ColumnsModel::new(kind.dtype)),
    code: |_| Box::<code::ColumnsCode>::default(),
};

const MAX_COLUMNS: usize = 256;

/// In bytes.
const MAX_RECORD: usize = 1 << 16;

/// The memory that a decoder keeps of one table's codes for the next.
const MOST_KEPT: usize = 4 << 20;
