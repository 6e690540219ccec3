//! The original bytes of a file, read in a way that suits where the file is.

use std::io;
use std::sync::Arc;

use hc_codec::{ReadAt, SharedReader};

use crate::interrupt::Signals;
use crate::stored::Stored;

/// What a thread decodes between two looks at the signals.
pub(crate) const STEP: usize = 8 << 20;

pub(crate) type Frames = SharedReader<Stored>;

pub(crate) struct Contents {
    pub(crate) stored: Stored,
    /// `None` for a plain file.
    pub(crate) frames: Option<Arc<Frames>>,
    pub(crate) threads: usize,
}

impl Contents {
    /// A gap of up to so many bytes costs less than another read, which for a file object may be a request.
    pub(crate) fn near(&self) -> u64 {
        if self.stored.as_object().is_some() { 64 << 10 } else { 4 << 10 }
    }

    /// The most that is read at once to pick pieces from.
    pub(crate) fn span(&self) -> u64 {
        if self.stored.as_object().is_some() { 8 << 20 } else { 1 << 20 }
    }

    /// Whether a read that ends at `end` had best go on to `next`: also if that is in its last block.
    pub(crate) fn is_near(&self, end: u64, next: u64) -> io::Result<bool> {
        match &self.frames {
            _ if next <= end + self.near() => Ok(true),
            Some(frames) => Ok(frames.extent(next..next + 1)?.original.start < end),
            None => Ok(false),
        }
    }

    /// As `fill_at`, for any length.
    pub(crate) fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let steps = if self.stored.as_object().is_some() { 4 } else { 1 };
        read_in_steps(self, offset, out, STEP * self.threads.max(steps))
    }
}

impl ReadAt for Contents {
    fn size(&self) -> io::Result<u64> {
        self.frames.as_ref().map_or(self.stored.size(), ReadAt::size)
    }

    fn fill_at(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        let Some(frames) = &self.frames else { return self.stored.fill_at(offset, out) };
        let Some(object) = self.stored.as_object() else { return frames.fill_at(offset, out) };
        match frames.extent(offset..offset.saturating_add(out.len() as u64)) {
            Ok(extent) => object.expecting(extent.stored, || frames.fill_at(offset, out)),
            Err(hc_codec::Error::RangeOutOfBounds { .. }) => frames.fill_at(offset, out),
            Err(error) => Err(error.into()),
        }
    }
}

pub(crate) fn read_in_steps(
    source: &dyn ReadAt,
    offset: u64,
    out: &mut [u8],
    step: usize,
) -> io::Result<()> {
    let mut signals = Signals::new();
    for (part, offset) in out.chunks_mut(step).zip((offset..).step_by(step)) {
        signals.check()?;
        source.fill_at(offset, part)?;
    }
    Ok(())
}
