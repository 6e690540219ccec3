//! One thread's encoder: from a slice of the input to sealed segments.

use crate::format::Directory;
use crate::model::Body;
use crate::plan::{Portion, Trials};
use crate::{EncodeOptions, Error};

#[derive(Debug, Default)]
pub(crate) struct SegmentEncoder {
    trials: Trials,
    body: Body,
    /// The first `count` are in use, and the others are kept for their buffers.
    directories: Vec<Directory>,
    count: usize,
}

impl SegmentEncoder {
    /// Encodes `input`, which starts at `position` of its frame's original bytes, as `portions` cut it.
    /// They may reach beyond its end.
    pub(crate) fn encode(
        &mut self,
        options: &EncodeOptions,
        position: u64,
        portions: &[Portion],
        mut input: &[u8],
    ) -> Result<(), Error> {
        self.body.clear(options, position);
        self.count = 0;
        for portion in portions {
            let mut left = input.split_off(..portion.length.min(input.len())).unwrap_or_default();
            while !left.is_empty() {
                self.trials.write_segment(options, portion, left, &mut self.body)?;
                left = &left[self.body.directory().length()..];
                if (1..portion.kind.width).contains(&left.len()) {
                    self.body.push_stored(std::mem::take(&mut left));
                }
                if let Some(base) =
                    options.base.as_ref().filter(|_| self.body.directory().needs_base)
                {
                    base.set_has_helped();
                }
                self.close();
            }
        }
        Ok(())
    }

    fn close(&mut self) {
        self.body.seal();
        if self.directories.len() == self.count {
            self.directories.push(Directory::default());
        }
        self.directories[self.count].copy_from(self.body.directory());
        self.count += 1;
        self.body.close();
    }

    /// The directory and body of each segment that [`Self::encode`] made.
    pub(crate) fn segments(&self) -> impl Iterator<Item = (&Directory, &[u8])> {
        self.directories[..self.count].iter().scan(self.body.records(), |records, directory| {
            Some((directory, records.split_off(..directory.body_size())?))
        })
    }
}
