//! Each of the library's ways to read a file, beside the slow decoder.

use std::io::{Cursor, Read};
use std::sync::Arc;

use hc_codec::{
    DecodeOptions, Decoder, Error, IncrementalDecoder, Kernel, Reader, SeekableReader, SharedTable,
};

use crate::slow::{self, Refusal, Seen};

/// The entries of the reader's shared table.
pub(crate) type Shared<'a> = Option<&'a [(u32, u8)]>;

pub(crate) fn options(shared: Shared) -> DecodeOptions {
    shared
        .into_iter()
        .fold(DecodeOptions::new().base(Arc::new(crate::frame::base())), |options, entries| {
            options.shared_table(SharedTable::new(entries.iter().copied()).unwrap())
        })
}

fn read_all(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut original = Vec::new();
    reader.read_to_end(&mut original)?;
    Ok(original)
}

/// Hands the file over in some 300 pieces, so a small one comes a byte at a time.
fn push_all(file: &[u8], options: DecodeOptions) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut original, mut taken) = (IncrementalDecoder::new(options), Vec::new(), 0);
    for arrived in (0..file.len()).step_by(file.len() / 300 + 1).chain([file.len()]) {
        let mut rest = &file[taken..arrived];
        while let Some(segment) = decoder.next_segment(&mut rest)? {
            original.extend_from_slice(segment);
        }
        taken = arrived - rest.len();
    }
    decoder.finish(&file[taken..]).map(|()| original)
}

/// The slow decoder's verdict, once the library has given the same in every way and on every kernel.
///
/// A seeking reader checks only what it needs, so it may read a file that the others refuse.
#[track_caller]
pub(crate) fn verdict(file: &[u8], shared: Shared) -> Result<Vec<u8>, Refusal> {
    let verdict = slow::decode(file, shared, &mut Seen::new());
    let options = options(shared);
    for kernel in Kernel::available() {
        let options = || options.clone().kernel(kernel);
        let whole = Decoder::new(options()).decompress(file);
        let streamed = read_all(Reader::new(file, options()));
        let sought = SeekableReader::new(Cursor::new(file), options()).and_then(read_all);
        let sought = verdict.is_ok().then_some(("seeking", sought));
        let pushed = (kernel == Kernel::best()).then(|| ("pieces", push_all(file, options())));
        let ways = [("one call", whole), ("stream", streamed)];
        for (way, reading) in ways.into_iter().chain(sought).chain(pushed) {
            assert!(
                reading.as_ref().ok() == verdict.as_ref().ok(),
                "{way} on {kernel} gives {:?} and the page {:?}, for {:02x?}",
                reading.map(|original| original.len()),
                verdict.map(|original| original.len()),
                &file[..file.len().min(400)],
            );
        }
    }
    verdict
}
