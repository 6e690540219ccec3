//! Decoding only what a search needs of a segment.

use std::ops::Range;

use super::decoder::{SegmentDecoder, verify};
use crate::format::{Directory, RecordType};
use crate::kinds::prefilter;
use crate::model::{FilteredBlock, Query, Tail, Target};
use crate::{DecodeOptions, Error};

impl SegmentDecoder {
    /// As [`Self::decode`], but for the blocks that a prefilter takes, of the segment at `position`. All
    /// checksums are checked. `parts` becomes what was filled of `out`, in order, none touching the next.
    pub(crate) fn filter(
        &mut self,
        options: &DecodeOptions,
        (directory, body, position): (&Directory, &[u8], u64),
        query: Option<Query<'_>>,
        out: &mut [u8],
        parts: &mut Vec<Range<usize>>,
    ) -> Result<(), Error> {
        parts.clear();
        if directory.kind.has_repeats {
            parts.push(0..out.len());
            return self.decode(options, directory, body, out);
        }
        self.start(directory.kind);
        let code = self.codes.get(directory.kind);
        // Only decoding notices a wrong shared table.
        let query = query.filter(|_| directory.header.shared_table.is_none());
        let (mut indices, mut filled, mut unsure) = (0.., Vec::new(), Vec::new());
        let length = out.len();
        for records in directory.records.chunk_by(|_, next| next.record_type != RecordType::Table) {
            let mut records = records.iter().zip(&mut indices).peekable();
            let table = records.next_if(|(record, _)| record.record_type == RecordType::Table);
            if let Some((record, index)) = table {
                self.records.read_table(options, directory, index, &body[record.start..], code)?;
            }
            let code = table.map(|_| &*code);
            let mut prefilter = code.zip(query).and_then(|(code, query)| prefilter(code, query));
            let mut end = 0;
            for (record, index) in records {
                let (bytes, start) = (&body[record.start..], record.position);
                end = start + record.length;
                let (out, unread, mut tail) = (&mut out[start..end], &mut &*bytes, None);
                if let (Some(prefilter), RecordType::Coded) = (&mut prefilter, record.record_type) {
                    // First, as it reads the block in the order that memory is fastest at.
                    verify(directory, record, bytes)?;
                    let (position, following) = (position + start as u64, length - end);
                    let block = FilteredBlock { position, following, out, parts: &mut filled };
                    tail = prefilter.filter(unread, block, &mut self.records.work);
                }
                if tail.is_none() || bytes.len() - unread.len() != record.size {
                    let all = Target::whole(out);
                    filled.push(
                        self.records.read_block(options, directory, index, bytes, code, all)?,
                    );
                } else if tail == Some(Tail::Unsure) {
                    unsure.push((record, index));
                }
                parts.extend(filled.drain(..).map(|part| start + part.start..start + part.end));
            }
            for (record, index) in unsure.drain(..) {
                let block = record.position..record.position + record.length;
                if query.is_some_and(|query| query.may_go_on(&out[block.end..end])) {
                    let bytes = &body[record.start..];
                    let all = Target::whole(&mut out[block.clone()]);
                    self.records.read_block(options, directory, index, bytes, code, all)?;
                    parts.push(block);
                }
            }
        }
        parts.sort_by_key(|part| part.start);
        parts.dedup_by(|part, last| {
            let touches = part.start <= last.end;
            if touches {
                last.end = last.end.max(part.end);
            }
            touches
        });
        Ok(())
    }
}
