//! Tells whether a file has changed while it was read.
//!
//! A size or a time that moved is only a suspicion: a log grows, and `chmod` harms nothing. What
//! settles it is a checksum of the bytes that were read, against those that the file now has.

use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::time::SystemTime;

use crc32fast::Hasher;
use hc_codec::ReadAt;

/// What has become of a file since it was opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Change {
    None,
    /// It still starts with all that was read.
    Grew,
    Altered,
}

/// What a write to a file moves.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// Unlike the time of modification, no writer can set it back.
    #[cfg(unix)]
    status_changed: (i64, i64),
}

impl Stamp {
    pub(super) fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            status_changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// The bytes that have been read from a file, up to its position.
#[derive(Debug, Default)]
pub(super) struct Digest {
    length: u64,
    checksum: Hasher,
}

impl Digest {
    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.length += bytes.len() as u64;
        self.checksum.update(bytes);
    }

    /// Whether `file` has these bytes before `end`.
    fn is_still_in(&self, file: &File, end: u64) -> io::Result<bool> {
        const PIECE: u64 = 256 << 10;
        let (mut checksum, mut buffer) = (Hasher::new(), vec![0; self.length.min(PIECE) as usize]);
        for start in (end.saturating_sub(self.length)..end).step_by(PIECE as usize) {
            let piece = &mut buffer[..(end - start).min(PIECE).min(self.length) as usize];
            file.fill_at(start, piece)?;
            checksum.update(piece);
        }
        Ok(checksum.finalize() == self.checksum.clone().finalize())
    }
}

/// Compares `file` with its metadata of `then`, and with the `digest` of a reading to its end, if one
/// was kept. `is_wary` trusts no stamp: a write through a memory map need not move it.
pub(super) fn since(
    then: &Metadata,
    mut file: &File,
    digest: Option<&Digest>,
    is_wary: bool,
) -> io::Result<Change> {
    let (then, now) = (Stamp::of(then), Stamp::of(&file.metadata()?));
    if now == then && !is_wary {
        return Ok(Change::None);
    }
    let is_intact = match digest {
        Some(digest) => {
            let end = file.stream_position()?;
            (then.length..=now.length).contains(&end) && digest.is_still_in(file, end)?
        }
        None => {
            now.length > then.length || (now.length, now.modified) == (then.length, then.modified)
        }
    };
    Ok(match is_intact {
        false => Change::Altered,
        true if now.length > then.length => Change::Grew,
        true => Change::None,
    })
}
