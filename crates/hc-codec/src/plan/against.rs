//! When a base is searched for repeats, and whether those then win.

use crate::format::Kind;
use crate::model::{BaseRepeats, Body};
use crate::{EncodeOptions, Error, ReadAt, SharedBase};

/// An input of up to this length is a record, which a base is likely to help by repeats if at all.
pub(super) const RECORD: usize = 4 << 10;

/// The share that a base must save, since the frame cannot be decoded without it.
const BASE_PAYS: f64 = 0.02;

/// A search holds the base in memory. Past these sizes, that is not done to better what its bytes give
/// by their position: of numbers, and of any input that they leave a `LITTLE` share of.
const LARGE_FOR_NUMBERS: u64 = 4 << 20;
const LARGE: u64 = 64 << 20;
const LITTLE: f64 = 1.0 / 64.0;

/// Nor is it done for what lies between arrays, if the base is past the first size and so many times as long.
const DWARFS: u64 = 1024;

/// One thread's segment with repeats into the base.
#[derive(Debug, Default)]
pub(super) struct BaseSearch {
    encoder: BaseRepeats,
    body: Body,
    /// The bytes that it copies from the base, once that has been searched.
    copied: Option<usize>,
}

impl BaseSearch {
    /// Gets ready for `length` bytes at `position`, and returns the base if they may be looked for in it.
    pub(super) fn start<'a>(
        &mut self,
        options: &'a EncodeOptions,
        position: u64,
        length: usize,
    ) -> Result<Option<&'a SharedBase>, Error> {
        self.copied = None;
        let Some(base) = options.base.as_ref().filter(|_| options.searches_base()) else {
            return Ok(None);
        };
        let range = position..position + length as u64;
        // A stream learns of its first array only when it gets there.
        let layout = options.layout.as_ref().filter(|layout| layout.starts_before(range.end));
        let Some(loose) = layout.map(|layout| layout.outside_arrays(range)) else {
            return Ok(Some(base));
        };
        let size = base.size().map_err(Error::of_base)?;
        Ok((loose > 0 && size <= LARGE_FOR_NUMBERS.max(loose * DWARFS)).then_some(base))
    }

    /// Whether a search is worth its memory, where `body` holds input of `kind` as its differences from the
    /// base by position.
    pub(super) fn may_better(base: &SharedBase, kind: Kind, body: &Body) -> Result<bool, Error> {
        let size = base.size().map_err(Error::of_base)?;
        Ok(!(kind.is_typed && size > LARGE_FOR_NUMBERS || share(body) < LITTLE && size > LARGE))
    }

    /// Writes the segment, unless it has been. Returns whether no kind is likely to match it without the base.
    pub(super) fn search(
        &mut self,
        options: &EncodeOptions,
        base: &SharedBase,
        position: u64,
        input: &[u8],
    ) -> Result<bool, Error> {
        let copied = match self.copied {
            Some(copied) => copied,
            None => {
                self.body.clear(options, position);
                self.body.restart(Kind::U8.with_repeats());
                let searched = base.searched()?;
                *self.copied.insert(self.encoder.encode(options, &searched, input, &mut self.body))
            }
        };
        let most_left = if input.len() <= RECORD { 0.7 } else { 0.05 };
        Ok(3 * copied > input.len() && share(&self.body) < most_left)
    }

    /// Replaces the segment in `body`, unless that is as good.
    pub(super) fn challenge(&self, body: &mut Body) {
        let handicap = if body.directory().needs_base { 1.0 } else { 1.0 - BASE_PAYS };
        if self.copied > Some(0) && share(&self.body) < handicap * share(body) {
            self.replace(body);
        }
    }

    pub(super) fn replace(&self, body: &mut Body) {
        body.copy_from(&self.body);
    }
}

/// About what the open segment takes of its length.
fn share(body: &Body) -> f64 {
    const ENTRY_SIZE: usize = 7;
    let directory = body.directory();
    (directory.body_size() + ENTRY_SIZE * directory.records.len()) as f64
        / directory.length() as f64
}
