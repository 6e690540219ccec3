//! `descriptor.rs` for a system without Unix's descriptors.

use std::fs::File;
use std::io;
use std::path::Path;

pub(super) fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

/// It cannot be told, so nothing relies on it.
pub(super) fn writes_in_place(_file: &File) -> bool {
    false
}

pub(super) fn named_by(_path: &Path) -> Option<io::Result<File>> {
    None
}

pub(super) fn names_stdout(_path: &Path) -> bool {
    false
}
