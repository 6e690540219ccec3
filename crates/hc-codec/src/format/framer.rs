//! Writes what surrounds the segments of a frame.

use super::{Directory, Header, SeekTable};
use crate::Description;

#[derive(Debug, Default)]
pub(crate) struct Framer {
    header: Header,
    seek_table: SeekTable,
    note: Directory,
}

impl Framer {
    /// Appends what precedes the first segment.
    pub(crate) fn start(
        &mut self,
        header: Header,
        description: Option<&Description>,
        out: &mut Vec<u8>,
    ) {
        self.header = header;
        self.seek_table.clear();
        header.write(out);
        if let Some(description) = description {
            self.note.seal_description(header, description);
            self.seek_table.push(&self.note);
            out.extend_from_slice(self.note.bytes());
        }
    }

    /// Counts a segment that the caller writes.
    pub(crate) fn push(&mut self, directory: &Directory) {
        self.seek_table.push(directory);
    }

    /// Appends the end.
    pub(crate) fn finish(&self, out: &mut Vec<u8>) {
        self.seek_table.write(&self.header, out);
    }
}
