//! Keeping threads from multiplying what a crafted input costs: a few bytes can describe a huge table.

use crate::format::{Directory, Kind, Record};
use crate::model::sequence_memory;

/// What several slots may hold together after `offset` bytes of input.
pub(super) fn budget(offset: u64) -> u64 {
    offset.saturating_mul(16).saturating_add(128 << 20)
}

/// The most that a slot's buffers can have grown to, whatever its segments' tables held.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    records: usize,
    /// The longest segment of each kind.
    longest: [usize; Kind::COUNT],
}

impl Default for Footprint {
    fn default() -> Self {
        Self { records: 0, longest: [0; Kind::COUNT] }
    }
}

impl Footprint {
    pub(super) fn with(mut self, directory: &Directory) -> Self {
        self.records = self.records.max(directory.records.capacity());
        let longest = &mut self.longest[directory.kind.index()];
        *longest = directory.length().max(*longest);
        self
    }

    pub(super) fn bytes(&self) -> u64 {
        let longest = self.longest.into_iter().max().unwrap_or(0);
        // A block's lanes and scratch, and a table of `u16`.
        let small = (16 * longest).min(2 << 20);
        let used = Kind::all().zip(self.longest).filter(|&(_, longest)| longest > 0);
        let tables = used.map(|(kind, longest)| {
            (kind.spec().table_memory)(longest)
                + if kind.has_repeats { sequence_memory(longest) } else { 0 }
        });
        (self.records * size_of::<Record>() + longest + small + tables.sum::<usize>()) as u64
    }
}
