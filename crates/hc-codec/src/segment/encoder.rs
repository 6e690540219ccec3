//! One thread's encoder: from a slice of the input to a sealed segment.

use super::body::Body;
use super::bytes::ByteEncoder;
use super::shared::SharedEncoder;
use super::wide::WideEncoder;
use crate::frame::{Directory, Header};
use crate::symbols::Kind;
use crate::{EncodeOptions, Error};

#[derive(Debug, Default)]
pub(crate) struct SegmentEncoder {
    body: Body,
    bytes: ByteEncoder,
    wide: WideEncoder,
    shared: Option<SharedEncoder>,
}

impl SegmentEncoder {
    /// Encodes `input`, which starts at `position` of its frame's original bytes, and returns the
    /// segment's directory and body. `options` are the same in every call.
    pub(crate) fn encode(
        &mut self,
        options: &EncodeOptions,
        header: Header,
        kind: Kind,
        position: u64,
        input: &[u8],
    ) -> Result<(&Directory, &[u8]), Error> {
        let (body, kernel) = (&mut self.body, options.kernel);
        body.start(header, kind);
        if let Some(table) = &options.shared_table {
            let shared = match &mut self.shared {
                Some(shared) if shared.kind == kind => shared,
                other => other.insert(match kind {
                    Kind::U8 => SharedEncoder::new::<1>(table, kind)?,
                    Kind::U16 => SharedEncoder::new::<2>(table, kind)?,
                    Kind::U32 => SharedEncoder::new::<4>(table, kind)?,
                }),
            };
            match kind {
                Kind::U8 => shared.encode_bytes(options, input.as_chunks().0, body)?,
                Kind::U16 => shared.encode_wide(kernel.ops2(), input.as_chunks().0, body)?,
                Kind::U32 => shared.encode_wide(kernel.ops4(), input.as_chunks().0, body)?,
            }
        } else {
            match kind {
                Kind::U8 => self.bytes.encode(options, input.as_chunks().0, body),
                Kind::U16 => self.wide.encode(options, kernel.ops2(), input.as_chunks().0, body),
                Kind::U32 => self.wide.encode(options, kernel.ops4(), input.as_chunks().0, body),
            }
        }
        let left_over = &input[body.directory.length()..];
        if !left_over.is_empty() {
            body.push_stored(left_over);
        }
        body.directory.seal(position);
        Ok((&body.directory, body.bytes()))
    }
}
