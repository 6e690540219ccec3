//! Cutting the input into jobs for the threads, each of one kind of symbols.
//!
//! The cuts do not depend on the threads, nor on how much of a stream has arrived.

use std::ops::Range;

use crate::auto::{Chooser, WINDOW};
use crate::symbols::Kind;
use crate::{Error, SharedTable, Symbols};

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub(crate) kind: Kind,
    pub(crate) range: Range<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Schedule {
    /// `None` if the kind is chosen as the input goes on.
    fixed: Option<Kind>,
    /// The kind that the input is expected to go on in.
    latest: Kind,
    chooser: Chooser,
    jobs: Vec<Job>,
}

impl Schedule {
    /// Prepares for another frame.
    pub(crate) fn start(
        &mut self,
        symbols: Symbols,
        table: Option<&SharedTable>,
    ) -> Result<(), Error> {
        self.fixed = match (symbols, table.map(SharedTable::max_symbol)) {
            (Symbols::Auto, None) => None,
            (Symbols::U8, _) | (Symbols::Auto, Some(..=0xFF)) => Some(Kind::U8),
            (Symbols::U16, _) | (Symbols::Auto, Some(..=0xFFFF)) => Some(Kind::U16),
            (Symbols::U32 | Symbols::Auto, _) => Some(Kind::U32),
            (Symbols::Words, None) => Some(Kind::Words),
            (Symbols::Words, Some(_)) => return Err(Error::WordsWithSharedTable),
        };
        self.latest = self.fixed.unwrap_or_default();
        Ok(())
    }

    /// The bytes of a symbol that must not be cut in two.
    pub(crate) fn width(&self) -> usize {
        self.fixed.map_or(1, Kind::width)
    }

    /// The input that keeps `threads` busy. It is more than [`Self::plan`] leaves over.
    pub(crate) fn batch_length(&self, threads: usize) -> usize {
        (threads * self.latest.segment_length()).next_multiple_of(self.step())
    }

    /// The input that one decision is about.
    fn step(&self) -> usize {
        self.latest.segment_length().max(if self.fixed.is_some() { 0 } else { WINDOW })
    }

    /// The jobs for `bytes`. If more may follow, they stop where that would make a difference.
    pub(crate) fn plan(&mut self, bytes: &[u8], is_last: bool) -> &[Job] {
        self.jobs.clear();
        let mut start = 0;
        while let rest @ [_, ..] = &bytes[start..] {
            if self.fixed.is_none() && (is_last || rest.len() >= WINDOW) {
                self.latest = self.chooser.choose(&rest[..rest.len().min(WINDOW)]);
            }
            if !is_last && rest.len() < self.step() {
                break;
            }
            let (kind, end) = (self.latest, start + rest.len().min(self.step()));
            while start < end {
                let range = start..end.min(start + kind.segment_length());
                start = range.end;
                self.jobs.push(Job { kind, range });
            }
        }
        &self.jobs
    }
}
