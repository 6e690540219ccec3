//! Segments from a stream, which may be slow.

use std::io::{self, BufRead, BufReader, Read};

use hc_block::raw::ask_for_huge_pages;

use super::budget::{Footprint, budget};
use crate::format::{Directory, Input, Parser, Step};
use crate::segment::SegmentDecoder;
use crate::{DecodeOptions, Error};

/// Holds most directories whole. It is prime, so that a writer's blocks do not fill it exactly.
const BUFFER: usize = 16_411;

/// A segment on its way from the input to the output.
#[derive(Debug, Default)]
pub(crate) struct SegmentSlot {
    pub(crate) directory: Directory,
    /// The first `arrived` bytes are the segment's. It grows only as they do.
    pub(crate) body: Vec<u8>,
    pub(crate) arrived: usize,
    pub(crate) decoder: SegmentDecoder,
    /// The original, then bytes that stay initialised.
    pub(crate) out: Vec<u8>,
    /// The one that its frame opened with.
    pub(super) note: Vec<u8>,
    footprint: Footprint,
}

impl SegmentSlot {
    /// Gives `out` room for the segment, and returns its length. That may take a while, so it is not
    /// done in a turn at the input.
    pub(crate) fn fit_out(&mut self) -> usize {
        let length = self.directory.length();
        if length > self.out.len() {
            drop(std::mem::take(&mut self.out));
            self.out = vec![0; length];
            ask_for_huge_pages(&mut self.out);
        }
        length
    }

    pub(crate) fn original(&self) -> &[u8] {
        &self.out[..self.directory.length()]
    }

    pub(super) fn decode(&mut self, options: &DecodeOptions) -> Result<(), Error> {
        let length = self.fit_out();
        let (body, out) = (&self.body[..self.arrived], &mut self.out[..length]);
        self.decoder.decode(options, &self.directory, body, out)
    }
}

/// Whether to wait for the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blocking {
    Allowed,
    /// Read on only while the input gives all that is asked of it.
    Avoided,
}

#[derive(Debug)]
pub(crate) struct SegmentSource<R> {
    input: Input<BufReader<Gauge<R>>>,
    parser: Parser,
    /// Of the next segment, if `is_announced`.
    next: Directory,
    is_announced: bool,
    pub(super) has_ended: bool,
    /// Whether the input ended within the last segment, whose whole blocks were handed out.
    is_cut: bool,
    /// The sum of the slots' footprints.
    held: u64,
}

impl<R: Read> SegmentSource<R> {
    pub(crate) fn new(inner: R) -> Self {
        let input =
            Input::new(BufReader::with_capacity(BUFFER, Gauge { inner, is_flowing: false }));
        let (parser, next) = Default::default();
        Self { input, parser, next, is_announced: false, has_ended: false, is_cut: false, held: 0 }
    }

    pub(super) fn get_ref(&self) -> &R {
        &self.input.reader.get_ref().inner
    }

    pub(super) fn into_inner(self) -> R {
        self.input.reader.into_inner().inner
    }

    pub(super) fn budget(&self) -> u64 {
        budget(self.input.offset)
    }

    /// Reads the next segment's directory, and returns whether there is one, or one yet.
    pub(super) fn announce(&mut self, blocking: Blocking) -> Result<bool, Error> {
        if self.is_cut {
            return Err(Error::Truncated);
        }
        while !self.is_announced && !self.has_ended {
            let step = match blocking {
                Blocking::Allowed => self.parser.step(&mut self.input, &mut self.next)?,
                Blocking::Avoided => {
                    let Input { reader, offset } = &mut self.input;
                    let mut buffered = Input { reader: reader.buffer(), offset: *offset };
                    match self.parser.step(&mut buffered, &mut self.next) {
                        // A real failure is met again by the step that waits.
                        Ok(Step::InputEnd) | Err(_) => return Ok(false),
                        Ok(step) => {
                            let size = buffered.offset - std::mem::replace(offset, buffered.offset);
                            reader.consume(size as usize);
                            step
                        }
                    }
                }
            };
            self.is_announced = matches!(step, Step::Segment);
            self.has_ended = matches!(step, Step::InputEnd);
        }
        Ok(self.is_announced)
    }

    /// What `slot` would grow by for the announced segment.
    pub(super) fn growth(&self, slot: &SegmentSlot) -> u64 {
        slot.footprint.with(&self.next).bytes() - slot.footprint.bytes()
    }

    pub(super) fn can_afford(&self, slot: &SegmentSlot) -> bool {
        self.held + self.growth(slot) <= self.budget()
    }

    /// Frees a slot's buffers for the others.
    pub(super) fn release(&mut self, slot: SegmentSlot) {
        self.held -= slot.footprint.bytes();
    }

    /// Gives the announced segment to `slot`.
    pub(super) fn assign(&mut self, slot: &mut SegmentSlot) {
        self.held += self.growth(slot);
        slot.footprint = slot.footprint.with(&self.next);
        slot.note.clone_from(&self.parser.note);
        std::mem::swap(&mut slot.directory, &mut self.next);
        (slot.arrived, self.is_announced) = (0, false);
    }

    /// Reads on in the body of the segment that was assigned last, and returns whether it is whole.
    pub(super) fn fetch(
        &mut self,
        slot: &mut SegmentSlot,
        blocking: Blocking,
    ) -> Result<bool, Error> {
        let (size, reader) = (slot.directory.body_size(), &mut self.input.reader);
        while slot.arrived < size {
            if blocking != Blocking::Allowed
                && reader.buffer().is_empty()
                && !reader.get_ref().is_flowing
            {
                return Ok(false);
            }
            if slot.arrived == slot.body.len() {
                let room = slot.arrived.max(4 * BUFFER).min(size - slot.arrived);
                slot.body.reserve_exact(room);
                slot.body.resize(slot.arrived + room, 0);
            }
            // The last byte comes through the buffer, and brings what has arrived of the next segment.
            let end = (size - 1).clamp(slot.arrived + 1, slot.body.len());
            match reader.read(&mut slot.body[slot.arrived..end]) {
                Ok(0) => break,
                Ok(read) => {
                    slot.arrived += read;
                    self.input.offset += read as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
                Err(error) => return Err(Error::Io(error)),
            }
        }
        self.is_cut = slot.arrived < size;
        if self.is_cut && !slot.directory.cut_to(slot.arrived) {
            return Err(Error::Truncated);
        }
        Ok(true)
    }
}

/// Tells a source that has more at hand from one whose next read may block.
#[derive(Debug)]
struct Gauge<R> {
    inner: R,
    /// Whether the last read filled its buffer.
    is_flowing: bool,
}

impl<R: Read> Read for Gauge<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.inner.read(out);
        self.is_flowing = read.as_ref().is_ok_and(|&read| read == out.len());
        read
    }
}
