//! One thread's encoder: from a slice of the input to sealed segments.

use super::body::Body;
use super::bytes::ByteEncoder;
use super::shared::SharedEncoder;
use super::wide::WideEncoder;
use super::words::WordEncoder;
use crate::frame::{Directory, Header, Span};
use crate::symbols::Kind;
use crate::{EncodeOptions, Error, SharedTable, workers};

#[derive(Debug, Default)]
pub(crate) struct SegmentEncoder {
    /// The last segment of the input.
    body: Body,
    earlier: Shelf,
    bytes: ByteEncoder,
    wide: WideEncoder,
    words: WordEncoder,
    shared: Option<SharedEncoder>,
}

/// Sealed segments that wait to be written.
#[derive(Debug, Default)]
struct Shelf {
    /// The first `len` are in use, and the others are kept for their buffers.
    directories: Vec<Directory>,
    len: usize,
    bodies: Vec<u8>,
}

impl Shelf {
    fn clear(&mut self) {
        self.len = 0;
        self.bodies.clear();
    }

    fn take_from(&mut self, body: &mut Body) {
        self.bodies.extend_from_slice(body.bytes());
        let place = &mut workers::first(&mut self.directories, self.len + 1)[self.len];
        std::mem::swap(place, &mut body.directory);
        self.len += 1;
    }

    fn iter(&self) -> impl Iterator<Item = (&Directory, &[u8])> {
        self.directories[..self.len].iter().scan(&self.bodies[..], |bodies, directory| {
            Some((directory, bodies.split_off(..directory.body_size())?))
        })
    }
}

impl SegmentEncoder {
    /// Encodes `input`, which starts at `position` of its frame's original bytes. Only words can
    /// make more than one segment of it. `options` are the same in every call.
    pub(crate) fn encode(
        &mut self,
        options: &EncodeOptions,
        header: Header,
        kind: Kind,
        position: u64,
        input: &[u8],
    ) -> Result<(), Error> {
        self.earlier.clear();
        self.body.start(header, kind);
        match (&options.shared_table, kind) {
            (Some(table), _) => self.encode_shared(options, table, kind, input)?,
            (None, Kind::U8) => self.bytes.encode(options, input.as_chunks().0, &mut self.body),
            (None, Kind::U16) => self.wide.encode(
                options,
                options.kernel.ops2(),
                input.as_chunks().0,
                &mut self.body,
            ),
            (None, Kind::U32) => self.wide.encode(
                options,
                options.kernel.ops4(),
                input.as_chunks().0,
                &mut self.body,
            ),
            (None, Kind::Words) => {
                self.encode_text(options, header, position, input);
                return Ok(());
            }
        }
        let left_over = &input[self.body.directory.length()..];
        if !left_over.is_empty() {
            self.body.push_stored(left_over);
        }
        self.body.directory.seal(position);
        Ok(())
    }

    /// The directory and body of each segment that [`Self::encode`] made.
    pub(crate) fn segments(&self) -> impl Iterator<Item = (&Directory, &[u8])> {
        self.earlier.iter().chain([(&self.body.directory, self.body.bytes())])
    }

    fn encode_shared(
        &mut self,
        options: &EncodeOptions,
        table: &SharedTable,
        kind: Kind,
        input: &[u8],
    ) -> Result<(), Error> {
        let (body, kernel) = (&mut self.body, options.kernel);
        let shared = match &mut self.shared {
            Some(shared) if shared.kind == kind => shared,
            other => other.insert(match kind {
                Kind::U8 => SharedEncoder::new::<1>(table, kind)?,
                Kind::U16 => SharedEncoder::new::<2>(table, kind)?,
                Kind::U32 => SharedEncoder::new::<4>(table, kind)?,
                Kind::Words => return Err(Error::WordsWithSharedTable),
            }),
        };
        match kind {
            Kind::U8 => shared.encode_bytes(options, input.as_chunks().0, body),
            Kind::U16 => shared.encode_wide(kernel.ops2(), input.as_chunks().0, body),
            Kind::U32 => shared.encode_wide(kernel.ops4(), input.as_chunks().0, body),
            Kind::Words => Err(Error::WordsWithSharedTable),
        }
    }

    /// Makes a segment for each vocabulary: of words, or of bytes where those are no larger.
    fn encode_text(
        &mut self,
        options: &EncodeOptions,
        header: Header,
        mut position: u64,
        mut input: &[u8],
    ) {
        let Self { body, earlier, bytes, words, .. } = self;
        loop {
            let (text, rest) = input.split_at(words.split(input));
            let seal = |body: &mut Body| {
                body.directory.seal(position);
                Span::of(&body.directory).size
            };
            let mut encode_as_bytes = |body: &mut Body| {
                body.start(header, Kind::U8);
                bytes.encode(options, text.as_chunks().0, body);
                seal(body)
            };
            // Bytes take a tenth of the time of words, so they are tried rather than estimated.
            let size_as_bytes = encode_as_bytes(body);
            body.start(header, Kind::Words);
            if words.encode(options, input, body).is_none() || seal(body) >= size_as_bytes {
                encode_as_bytes(body);
            }
            if rest.is_empty() {
                return;
            }
            earlier.take_from(body);
            (position, input) = (position + text.len() as u64, rest);
        }
    }
}
