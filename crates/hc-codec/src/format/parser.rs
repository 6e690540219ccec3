//! Walks frames from front to back, checking everything but the records' own bytes.

use std::io::Read;

use super::kind::END_TAG;
use super::{Directory, Header, Input, SeekTable};
use crate::Error;

#[derive(Debug, Default)]
pub(crate) struct Parser {
    /// Of the frame that is open.
    pub(crate) header: Option<Header>,
    pub(crate) seek_table: SeekTable,
    /// The note that the last frame opened with, if any.
    pub(crate) note: Vec<u8>,
    end: Vec<u8>,
}

/// What [`Parser::step`] came upon.
pub(crate) enum Step {
    FrameStart,
    Note,
    Segment,
    FrameEnd(Header),
    InputEnd,
}

impl Parser {
    /// Prepares for the start of another input.
    pub(crate) fn reset(&mut self) {
        self.header = None;
    }

    /// Reads on to the next segment's body, which the caller must take; `false` after the last frame.
    pub(crate) fn next_segment(
        &mut self,
        input: &mut Input<impl Read>,
        directory: &mut Directory,
    ) -> Result<bool, Error> {
        loop {
            match self.step(input, directory)? {
                Step::Segment => return Ok(true),
                Step::FrameStart | Step::Note | Step::FrameEnd(_) => {}
                Step::InputEnd => return Ok(false),
            }
        }
    }

    /// A step that fails changes nothing, so it can be tried again with more input.
    pub(crate) fn step(
        &mut self,
        input: &mut Input<impl Read>,
        directory: &mut Directory,
    ) -> Result<Step, Error> {
        let Some(header) = self.header else {
            self.header = Header::read(input)?;
            self.seek_table.clear();
            self.note.clear();
            return Ok(if self.header.is_some() { Step::FrameStart } else { Step::InputEnd });
        };
        let offset = input.offset;
        let [tag] = input.array()?;
        if tag != END_TAG {
            directory.read(input, tag, header, self.seek_table.length())?;
            let is_first = self.seek_table.spans().is_empty();
            self.seek_table.push(directory);
            let Some(note) = directory.note() else { return Ok(Step::Segment) };
            if is_first {
                self.note.extend_from_slice(note);
            }
            return Ok(Step::Note);
        }

        // The expected end, then the rest of the stored one.
        self.end.clear();
        self.seek_table.write(&header, &mut self.end);
        let size = self.end.len();
        self.end.resize(2 * size - 1, 0);
        input.fill(&mut self.end[size..])?;
        if self.end[1..size] != self.end[size..] {
            return Err(Error::ChecksumMismatch { offset });
        }
        self.header = None;
        Ok(Step::FrameEnd(header))
    }
}
