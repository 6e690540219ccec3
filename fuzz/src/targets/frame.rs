//! Raw bytes as frames. `Decoder`, `Reader`, `SeekableReader` and `inspect` must agree on them,
//! on threads too. Bytes that are no frame go through `Writer`.

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use crate::decode::{decompress, on_every_kernel, read};
use crate::{budget, threads};
use hc_codec::{
    DecodeOptions, Decoder, EncodeOptions, MAGIC, Reader, SeekableReader, SharedTable, Symbol,
    Symbols, Writer,
};

/// A few bytes of runs stand for gigabytes, so no more than this is decoded.
const LIMIT: usize = 1 << 18;

/// Each byte has a codeword, and room is left.
static TABLE: LazyLock<SharedTable> = LazyLock::new(|| {
    SharedTable::new((0..256_u32).map(|byte| (byte, 2 * (byte + 1).ilog2() as u8 + 2))).unwrap()
});

pub fn run(frames: &[u8]) {
    let options = DecodeOptions::new().shared_table(TABLE.clone()).max_output(LIMIT as u64);
    let whole = decompress(frames, &options);
    let on_one_thread = read(Reader::new(frames, options.clone()), LIMIT + 1);
    threads::check_reading(frames, &options, &on_one_thread, LIMIT + 1);
    if frames.first() != MAGIC.first() {
        threads::check_writing(frames);
    }
    let (streamed, end) = on_one_thread;
    let length = hc_codec::inspect(frames).map(|infos| {
        assert_eq!(infos.iter().map(|info| info.size).sum::<u64>(), frames.len() as u64);
        infos.iter().map(|info| info.length).sum::<u64>()
    });

    match (&whole, &length) {
        (Ok(original), _) => {
            assert!(*original == streamed && end.is_ok());
            assert_eq!(length.as_ref().unwrap(), &(original.len() as u64));
            check_typed(frames, &options, original, u16::to_le_bytes);
            check_typed(frames, &options, original, u32::to_le_bytes);
        }
        // The stream may meet a damaged record before the damaged structure.
        (Err(message), Err(error)) => {
            assert_eq!(*message, error.to_string());
            assert!(end.is_err() || streamed.len() > LIMIT);
        }
        (Err(message), Ok(length)) if *length > LIMIT as u64 => assert!(message.contains("room")),
        (Err(message), Ok(_)) => assert_eq!(Err(message), end.as_ref()),
    }

    // From behind, a reader checks less. But it reads all that is sound, and reads it the same.
    let ranges = on_every_kernel(|kernel| read_ranges(frames, options.clone().kernel(kernel)));
    assert!(ranges.is_some() || whole.is_err());
    if let (Ok(length), Some((seekable_length, ranges))) = (length, ranges) {
        assert_eq!(seekable_length, length);
        for Range { start, bytes, is_whole } in ranges {
            let sound = streamed.get(start as usize..).unwrap_or_default();
            assert!(bytes.starts_with(sound) || (sound.starts_with(&bytes) && is_whole));
            assert!(is_whole || whole.is_err());
        }
    }
}

/// Read as wider symbols, frames are refused or give the same bytes.
fn check_typed<S: Symbol, const W: usize>(
    frames: &[u8],
    options: &DecodeOptions,
    original: &[u8],
    to_bytes: fn(S) -> [u8; W],
) {
    if let Ok(symbols) = Decoder::new(options.clone()).decompress::<S>(frames) {
        assert!(Vec::from_iter(symbols.into_iter().map(to_bytes)).as_flattened() == original);
    }
}

#[derive(PartialEq)]
struct Range {
    start: u64,
    bytes: Vec<u8>,
    is_whole: bool,
}

/// The length that the frames' ends state, and some ranges of it. One reader goes on after errors.
fn read_ranges(frames: &[u8], options: DecodeOptions) -> Option<(u64, Vec<Range>)> {
    let mut reader = SeekableReader::new(Cursor::new(frames), options).ok()?;
    let length = reader.length();
    let starts = [length / 2, length.saturating_sub(1), length / 3, 0];
    let ranges = starts.into_iter().zip([1000, 1, 1, LIMIT]).map(|(start, limit)| {
        let (bytes, end) = read(reader.range(start..length).unwrap(), limit);
        assert!(end.is_err() || bytes.len() as u64 == (length - start).min(limit as u64));
        Range { start, bytes, is_whole: end.is_ok() }
    });
    Some((length, ranges.collect()))
}

/// Frames of each kind, with one segment and with several, alone and in a row.
pub fn seeds() -> Vec<Vec<u8>> {
    let write = |options: &EncodeOptions, segments: &[&[u8]]| {
        let mut writer = Writer::new(Vec::new(), options.clone());
        for segment in segments {
            writer.write_all(segment).and_then(|()| writer.flush()).unwrap();
        }
        writer.finish().unwrap()
    };
    let text = b"to be, or not to be: that is the uncharacteristically long question. ".repeat(20);
    let sample = crate::sample(1, 2001);
    let kinds = [Symbols::U8, Symbols::U16, Symbols::U32, Symbols::Words];
    let options = kinds.map(|symbols| EncodeOptions::new().symbols(symbols));
    let large = [&[99, 255], &budget::lift(sample.clone())[..]].concat();
    let mut seeds = vec![text.clone(), large];
    for options in options.into_iter().chain([EncodeOptions::new().shared_table(TABLE.clone())]) {
        let bare = options.clone().checksums(false);
        seeds.extend([
            write(&bare, &[&text]),
            write(&bare, &[&sample]),
            write(&options, &[&sample[..200], &[7; 70_000], b"stored"]),
            [write(&bare, &[&text[..300]]), write(&bare, &[]), write(&options, &[b"end"])].concat(),
        ]);
        let repeats = bare.repeats(true);
        seeds.extend([write(&repeats, &[&text]), write(&repeats, &[&sample[..400].repeat(9)])]);
    }
    let numbers = EncodeOptions::new().dtype(hc_codec::Dtype::I64).checksums(false);
    seeds.push(write(&numbers, &[&sample[..800].repeat(9)]));
    seeds
}
