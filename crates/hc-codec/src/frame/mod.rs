//! The `.hc` frame around the blocks, as `docs/format.md` specifies it.

mod directory;
mod header;
mod input;
mod parser;
mod seek_table;

pub(crate) use directory::{Directory, Record, RecordType};
pub(crate) use header::{Header, VERSION};
pub(crate) use input::Input;
pub(crate) use parser::{Parser, Step};
pub(crate) use seek_table::{FOOTER_SIZE, SeekTable, Span};
