//! Handing the segments of a slice or a stream to the threads of a search.

use std::io::Read;

use super::Search;
use super::scan::{Report, Scan, Seams, Text};
use crate::Error;
use crate::format::{Input, Parser};
use crate::io::pipeline::{first, relay, thread_count};
use crate::io::reader::{SegmentSlot, SegmentSource};

#[derive(Debug, Default)]
struct Worker<'a> {
    slot: SegmentSlot,
    /// The segment's records, where they need no copy in the slot.
    body: Option<&'a [u8]>,
    position: u64,
    scan: Scan,
}

impl AsMut<SegmentSlot> for Worker<'_> {
    fn as_mut(&mut self) -> &mut SegmentSlot {
        &mut self.slot
    }
}

impl Worker<'_> {
    /// Takes the segment's place in the original, which is `next`.
    fn place(&mut self, next: &mut u64) {
        self.position = *next;
        *next += self.slot.directory.length() as u64;
    }

    fn search(&mut self, search: &Search) -> Result<(), Error> {
        let length = self.slot.fit_out();
        let SegmentSlot { directory, body, arrived, decoder, out, .. } = &mut self.slot;
        let (body, out) = (self.body.unwrap_or(&body[..*arrived]), &mut out[..length]);
        let segment = (&*directory, body, self.position);
        decoder.filter(&search.options, segment, search.query(), out, &mut self.scan.parts)?;
        self.scan.begin(search, Text { bytes: out, position: self.position })
    }

    fn report(&mut self, seams: &mut Seams<'_, '_>) -> Result<(), Error> {
        seams.push(Text { bytes: self.slot.original(), position: self.position }, &mut self.scan)
    }
}

pub(super) fn in_slice(
    search: &Search,
    frames: &[u8],
    report: &mut Report<'_>,
) -> Result<(), Error> {
    let (mut input, mut parser) = (Input::new(frames), Parser::default());
    let (mut seams, mut position) = (Seams::new(search, report), 0);
    relay(
        first::<Worker<'_>>(&mut Vec::new(), thread_count(search.options.threads)),
        |worker| {
            let is_segment = parser.next_segment(&mut input, &mut worker.slot.directory)?;
            if is_segment {
                worker.body = Some(input.borrow_up_to_cut(&mut worker.slot.directory)?);
                worker.place(&mut position);
            }
            Ok(is_segment)
        },
        |worker| worker.search(search),
        |worker| worker.report(&mut seams),
    )?;
    seams.finish()
}

pub(super) fn in_stream(
    search: &Search,
    input: impl Read + Send,
    report: &mut Report<'_>,
) -> Result<(), Error> {
    let (mut seams, mut position) = (Seams::new(search, report), 0);
    SegmentSource::new(input).relay(
        (&mut Vec::<Worker<'_>>::new(), thread_count(search.options.threads)),
        |worker| worker.place(&mut position),
        |worker| worker.search(search),
        |worker| worker.report(&mut seams),
    )?;
    seams.finish()
}
