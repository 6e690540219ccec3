//! Decompressing frames from front to back.

use std::sync::Arc;

use hc_codec::{DecodeOptions, Error, IncrementalDecoder, SharedTable, decompressed_length};

use crate::host::{Source, report, send};

/// `codebook` has two `u32` for each entry: its symbol and its length.
pub(crate) fn options(
    base: Option<Source>,
    codebook: Option<Source>,
) -> Result<DecodeOptions, Error> {
    let mut options = DecodeOptions::new();
    if let Some(base) = base {
        options = options.base(Arc::new(base));
    }
    if let Some(codebook) = codebook {
        let bytes = codebook.to_vec()?;
        let entries = bytes.as_chunks().0.as_chunks().0.iter().map(|&[symbol, length]| {
            (u32::from_le_bytes(symbol), u32::from_le_bytes(length).try_into().unwrap_or(u8::MAX))
        });
        options = options.shared_table(SharedTable::new(entries)?);
    }
    Ok(options)
}

struct Decoder {
    segments: IncrementalDecoder,
    input: Vec<u8>,
    /// The bytes of `input` that have been decoded.
    taken: usize,
}

#[unsafe(no_mangle)]
extern "C" fn decoder_new(base: Option<Source>, codebook: Option<Source>) -> Option<Box<Decoder>> {
    let segments = IncrementalDecoder::new(report(|| options(base, codebook))?);
    Some(Box::new(Decoder { segments, input: Vec::new(), taken: 0 }))
}

#[unsafe(no_mangle)]
extern "C" fn decoder_push(decoder: &mut Decoder, bytes: Source) {
    decoder.input.drain(..std::mem::take(&mut decoder.taken));
    report(|| bytes.append_to(&mut decoder.input));
}

/// The length of the original, if whole frames have been pushed at once.
#[unsafe(no_mangle)]
extern "C" fn decoder_length(decoder: &Decoder) -> f64 {
    report(|| decompressed_length(&decoder.input)).unwrap_or(0) as f64
}

/// Sends the next segment, if all of it has been pushed.
#[unsafe(no_mangle)]
extern "C" fn decoder_next(decoder: &mut Decoder) -> bool {
    let mut rest = &decoder.input[decoder.taken..];
    let segment = report(|| decoder.segments.next_segment(&mut rest)).flatten();
    decoder.taken = decoder.input.len() - rest.len();
    segment.map(send).is_some()
}

/// Leaves the decoder ready for another input.
#[unsafe(no_mangle)]
extern "C" fn decoder_finish(decoder: &mut Decoder) {
    report(|| decoder.segments.finish(&decoder.input[decoder.taken..]));
    decoder.input.clear();
    decoder.taken = 0;
}

#[unsafe(no_mangle)]
extern "C" fn decoder_free(_: Box<Decoder>) {}
