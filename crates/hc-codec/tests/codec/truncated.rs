//! Frames whose end is cut off: every whole block before the cut can be had.

use std::io::{self, Read, Seek, SeekFrom};

use hc_codec::{
    DecodeOptions, EncodeOptions, Error, Reader, Search, SeekableReader, SharedReader, Symbols,
};

use crate::support::{encode, text, to_bytes, zipf};

fn prose(words: usize) -> Vec<u8> {
    zipf(1, words, 5000).iter().flat_map(|word| format!("w{word:x} ").into_bytes()).collect()
}

/// Originals of about 3 MB, with frames, each with the most original bytes of one of its blocks.
fn frames() -> [(Vec<u8>, Vec<u8>, usize); 4] {
    let ramp = Vec::from_iter(zipf(2, 700_000, 900).iter().zip(0..).map(|(gap, at)| gap + 99 * at));
    let cases = [
        (text(3, 3_000_000), Symbols::U8, 64 << 10),
        (prose(700_000), Symbols::Words, 32 << 10),
        (to_bytes(&zipf(4, 1_500_000, 9000), 2), Symbols::U16, 128 << 10),
        (to_bytes(&ramp, 4), Symbols::Auto, 256 << 10),
    ];
    cases.map(|(original, symbols, block)| {
        let frame = encode(EncodeOptions::new().symbols(symbols), &original);
        (original, frame, block)
    })
}

#[track_caller]
fn assert_truncated<T>(result: Result<T, impl Into<Error>>) {
    assert!(matches!(result.map_err(Into::into), Err(Error::Truncated)));
}

#[test]
fn every_reader_gives_the_whole_blocks_before_a_cut() {
    for (original, frame, block) in frames() {
        let cut = &frame[..frame.len() / 10 * 9];
        let lenient = DecodeOptions::new().allow_truncated(true);
        let shared = SharedReader::new(cut, lenient.clone()).unwrap();
        let length = shared.length() as usize;
        // The tables take up to a fiftieth of a frame.
        assert!(length + block > original.len() / 100 * 89, "{length} of {}", original.len());
        assert!(shared.is_truncated() && shared.fingerprint().is_none());
        let mut last = [0; 1000];
        shared.read_into(length as u64 - 1000, &mut last).unwrap();
        assert_eq!(last, original[length - 1000..length]);
        assert_truncated(shared.read_into(length as u64 - 999, &mut last));

        for threads in [1, 2] {
            let options = || DecodeOptions::new().threads(threads);
            let (mut read, mut copied) = (Vec::new(), Vec::new());
            assert_truncated(Reader::new(cut, options()).read_to_end(&mut read));
            assert_truncated(Reader::new(cut, options()).copy_to(&mut copied));
            assert!(read == original[..length] && copied == read);
        }

        let (mut seekable, mut read) =
            (SeekableReader::new(io::Cursor::new(cut), lenient).unwrap(), Vec::new());
        assert_truncated(seekable.range(5..original.len() as u64).unwrap().read_to_end(&mut read));
        assert!(read == original[5..length]);
        assert_truncated(seekable.seek(SeekFrom::End(0)));

        let (search, mut last) = (Search::new([&original[length - 500..][..20]]).unwrap(), 0);
        assert_truncated(search.find(cut, |found| {
            last = found.start;
            Ok(())
        }));
        assert!(last >= length as u64 - 500);
    }
}

#[test]
fn a_cut_file_opens_only_on_request_and_never_reads_as_whole() {
    let parts = [text(5, 300), text(6, 200)];
    let frames = parts.each_ref().map(|part| encode(EncodeOptions::new(), part));
    let (file, original) = (frames.concat(), parts.concat());
    let mut lengths = Vec::new();
    for size in (1..file.len()).filter(|&size| size != frames[0].len()) {
        assert_truncated(SharedReader::new(&file[..size], DecodeOptions::new()));
        let options = DecodeOptions::new().allow_truncated(true);
        let mut reader = SeekableReader::new(io::Cursor::new(&file[..size]), options).unwrap();
        let mut read = Vec::new();
        assert_truncated(reader.read_to_end(&mut read));
        assert!(original.starts_with(&read));
        lengths.push(read.len());
    }
    lengths.dedup();
    assert_eq!(lengths, [0, 300, 500]);
    let whole = SharedReader::new(file, DecodeOptions::new().allow_truncated(true)).unwrap();
    assert!(!whole.is_truncated());
}
