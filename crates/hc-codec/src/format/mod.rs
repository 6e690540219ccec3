//! The `.hc` frame around the records, as `docs/format.md` specifies it.

mod checksum;
mod directory;
mod framer;
mod header;
mod input;
mod kind;
mod note;
mod parser;
mod seek_table;

pub(crate) use checksum::checksum;
pub(crate) use directory::{BASE_BLOCK_LENGTH, Directory, Record, RecordType};
pub(crate) use framer::Framer;
pub use header::MAGIC;
pub(crate) use header::{Header, TableId, VERSION};
pub(crate) use input::Input;
pub(crate) use kind::{Kind, MAX_COLUMNS_BLOCK, NOTE_TAG};
pub(crate) use note::{MAX_DESCRIPTION_SIZE, read_description};
pub(crate) use parser::{Parser, Step};
pub(crate) use seek_table::{FOOTER_SIZE, SeekTable, Span};

/// The largest frame that `length` bytes of input can give: under 0.1% and 64 bytes more. Each flush of
/// a [`Writer`](crate::Writer) and each change of its type may add another 64. With arrays or a
/// description, take [`EncodeOptions::bound`](crate::EncodeOptions::bound).
pub const fn compress_bound(length: usize) -> usize {
    length.saturating_add(length / 1024 + 64)
}
