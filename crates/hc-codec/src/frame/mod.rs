//! The `.hc` frame around the blocks, as `docs/format.md` specifies it.

mod directory;
mod framer;
mod header;
mod input;
mod note;
mod parser;
mod seek_table;

pub(crate) use directory::{Directory, NOTE_TAG, Record, RecordType};
pub(crate) use framer::Framer;
pub(crate) use header::{Header, VERSION};
pub(crate) use input::Input;
pub(crate) use note::{MAX_DESCRIPTION_SIZE, read_description};
pub(crate) use parser::{Parser, Step};
pub(crate) use seek_table::{FOOTER_SIZE, SeekTable, Span};
