//! Gathering a stream into slots, each with what one plan covers.

use std::io::{self, Read};

use hc_block::raw::ask_for_huge_pages;

use crate::plan::{Portion, Schedule};
use crate::segment::SegmentEncoder;
use crate::{EncodeOptions, Error};

/// A slot's buffer starts with this size, and grows eightfold as bytes arrive.
const FIRST_BUFFER: usize = 16 << 10;
const LINE: usize = 64;

/// Some of the input, where it starts, how it is cut, and its segments.
#[derive(Debug, Default)]
pub(super) struct InputSlot {
    /// `len` bytes of input from `start` on. The others stay initialised, so no read has to zero them.
    buffer: Vec<u8>,
    start: usize,
    len: usize,
    position: u64,
    portions: Vec<Portion>,
    pub(super) encoder: SegmentEncoder,
}

impl InputSlot {
    pub(super) fn clear(&mut self) {
        self.len = 0;
        self.portions.clear();
    }

    fn input(&self) -> &[u8] {
        &self.buffer[self.start..][..self.len]
    }

    /// Takes `room` bytes, or fewer at the end of `reader`, and returns how many.
    pub(super) fn read(&mut self, mut reader: impl Read, room: usize) -> io::Result<usize> {
        let (before, end) = (self.len, self.len + room);
        while self.len < end {
            if self.start + self.len == self.buffer.len() {
                self.grow((8 * self.len).max(FIRST_BUFFER).min(end))?;
            }
            let stop = (self.start + end).min(self.buffer.len());
            match reader.read(&mut self.buffer[self.start + self.len..stop]) {
                Ok(0) => break,
                Ok(read) => self.len += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.len - before)
    }

    /// The input starts on a cache line. On Zen 3, Linux takes four times as long to copy a file's pages
    /// to where the allocator would put them, 16 bytes past one.
    fn grow(&mut self, size: usize) -> io::Result<()> {
        let mut buffer: Vec<u8> =
            bytemuck::try_zeroed_vec(size + LINE).map_err(|()| io::ErrorKind::OutOfMemory)?;
        ask_for_huge_pages(&mut buffer);
        let start = buffer.as_ptr().addr().wrapping_neg() % LINE;
        buffer[start..][..self.len].copy_from_slice(self.input());
        (self.buffer, self.start) = (buffer, start);
        Ok(())
    }

    /// Takes back the bytes after the last whole symbol of `width`.
    pub(super) fn split_off_partial(&mut self, width: usize) -> Vec<u8> {
        let partial = self.input()[self.len - self.len % width..].to_vec();
        self.len -= partial.len();
        partial
    }

    pub(super) fn encode(&mut self, options: &EncodeOptions) -> Result<(), Error> {
        self.encoder.encode(
            options,
            self.position,
            &self.portions,
            &self.buffer[self.start..][..self.len],
        )
    }
}

/// Says how much input each slot takes.
#[derive(Debug, Default)]
pub(super) struct Intake {
    pub(super) schedule: Schedule,
    /// The input in the slots that are closed.
    pub(super) position: u64,
}

impl Intake {
    pub(super) fn room(&mut self, slot: &mut InputSlot) -> usize {
        if slot.portions.is_empty() {
            match self.schedule.window(self.position) - slot.len {
                0 => self.schedule.plan(
                    self.position,
                    &slot.buffer[slot.start..][..slot.len],
                    &mut slot.portions,
                ),
                room => return room,
            }
        }
        slot.portions.iter().map(|portion| portion.length).sum::<usize>() - slot.len
    }

    /// Makes `slot` ready to be coded, unless it is empty.
    pub(super) fn close(&mut self, slot: &mut InputSlot) -> bool {
        if slot.len == 0 {
            return false;
        }
        if slot.portions.is_empty() {
            self.schedule.plan(
                self.position,
                &slot.buffer[slot.start..][..slot.len],
                &mut slot.portions,
            );
        }
        slot.position = self.position;
        self.position += slot.len as u64;
        true
    }
}
