//! `SeekableReader` against slices of the original.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use fastrand::Rng;
use hc_codec::{DecodeOptions, EncodeOptions, Error, SeekableReader, Writer, compress, decompress};

use crate::support::*;
use crate::words::{LATIN, by_words, ever_new_words, prose};

fn read_range(reader: &mut SeekableReader<impl Read + Seek>, range: Range<usize>) -> Vec<u8> {
    let mut out = Vec::new();
    reader.range(range.start as u64..range.end as u64).unwrap().read_to_end(&mut out).unwrap();
    out
}

fn check_random_ranges(frames: &[u8], bytes: &[u8], longest: usize) {
    let mut rng = Rng::with_seed(1);
    let mut reader = SeekableReader::new(Cursor::new(frames), DecodeOptions::new()).unwrap();
    assert_eq!(reader.length(), bytes.len() as u64);
    for _ in 0..200 {
        let start = rng.usize(..=bytes.len());
        let range = start..(start + rng.usize(..longest)).min(bytes.len());
        assert!(read_range(&mut reader, range.clone()) == bytes[range]);
    }
    assert!(read_range(&mut reader, 0..bytes.len()) == bytes);
}

#[test]
fn ranges_cross_blocks_tables_segments_and_frames() {
    let (mut frames, mut bytes) = (compress::<u8>(&[]), Vec::new());
    for (symbols, width) in WIDTHS {
        let part = [
            to_bytes(&zipf(2, 300_000, 200), width),
            vec![9; 500_000],
            noise(3, 300_001),
            text(4, 200_000),
        ]
        .concat();
        frames.extend(encode(EncodeOptions::new().symbols(symbols), &part));
        bytes.extend(part);
    }
    check_random_ranges(&frames, &bytes, 150_000);
}

#[test]
fn passages_of_words_cross_blocks_and_vocabularies() {
    let parts =
        [prose(7, 300_000, 2000, LATIN), noise(8, 300_000), prose(9, 300_000, 500, "语言文字")];
    for text in [parts.concat(), ever_new_words(70_000)] {
        let frame = encode(by_words(), &text);
        check_random_ranges(&frame, &text, 50_000);
    }
}

#[test]
fn a_passage_of_words_may_start_and_end_anywhere() {
    let text = prose(10, 70_000, 300, LATIN);
    let frame = Cursor::new(encode(by_words(), &text));
    let mut reader = SeekableReader::new(frame, DecodeOptions::new()).unwrap();
    // Each read is in another block than the last, and so is a jump.
    for at in (0..20_000).step_by(7).flat_map(|at| [at, text.len() - 1 - at]) {
        let range = at..text.len().min(at + 1 + at % 700);
        assert!(read_range(&mut reader, range.clone()) == text[range]);
    }
}

#[test]
fn a_passage_of_words_reads_a_few_kilobytes_however_long_the_text() {
    let (text, read) = (prose(11, 1 << 20, 10_000, LATIN).repeat(9), Cell::new(0));
    let frame = Metered(Cursor::new(encode(by_words(), &text)), &read);
    let mut reader = SeekableReader::new(frame, DecodeOptions::new()).unwrap();
    // The first read in each of the two segments fetches its vocabulary.
    for (start, is_first) in [(5, true), (8_500_000, true), (4_000_000, false), (9_000_000, false)]
    {
        assert_eq!(read_range(&mut reader, start..start + 200), text[start..start + 200]);
        assert_eq!(read.take() > 12_000, is_first);
    }
}

#[test]
fn the_seek_table_stays_small_for_many_segments() {
    let bytes = text(5, 9001 * 20);
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new());
    for part in bytes.chunks(20) {
        writer.write_all(part).and_then(|()| writer.flush()).unwrap();
    }
    let before_end = writer.get_ref().len();
    let frame = writer.finish().unwrap();
    // 9,001 segments make spans of eight, each a size and a length of two bytes.
    assert_eq!(frame.len() - before_end, 12 + 1125 * 4 + 2);
    assert_eq!(decompress::<u8>(&frame).unwrap(), bytes);
    check_random_ranges(&frame, &bytes, 100);
}

struct Metered<'a>(Cursor<Vec<u8>>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|read| self.1.set(self.1.get() + read))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_range_reads_one_block_and_the_table_only_once() {
    let values = zipf(6, 1 << 21, 50_000);
    let (frame, bytes, read) = (compress(&values), to_bytes(&values, 4), Cell::new(0));
    let info = hc_codec::inspect(&frame[..]).unwrap().remove(0);
    let block = frame.len() / info.coded_blocks as usize;
    let mut reader =
        SeekableReader::new(Metered(Cursor::new(frame), &read), DecodeOptions::new()).unwrap();

    assert_eq!(read_range(&mut reader, 5_000_001..5_000_201), bytes[5_000_001..5_000_201]);
    assert!(read.take() < info.table_size as usize + block + 1000);
    assert_eq!(read_range(&mut reader, 77..99), bytes[77..99]);
    assert!(read.take() < block + 1000);
}

#[test]
fn it_seeks_like_a_file_and_refuses_a_range_past_the_end() {
    let mut reader =
        SeekableReader::new(Cursor::new(compress(b"0123456789")), DecodeOptions::new()).unwrap();
    assert_eq!(reader.seek(SeekFrom::End(-3)).unwrap(), 7);
    assert_eq!(reader.seek(SeekFrom::Current(1)).unwrap(), 8);
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "89");
    assert!(reader.seek(SeekFrom::Current(-11)).is_err());
    assert_eq!(reader.seek(SeekFrom::Start(99)).and_then(|_| reader.read(&mut [0])).unwrap(), 0);
    assert!(matches!(reader.range(5..11), Err(Error::RangeOutOfBounds { length: 10, .. })));
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "too slow under emulation")]
fn a_range_beyond_4_gib_is_found() {
    let (zeros, far) = (vec![0; 1 << 20], (4 << 30) + (1 << 20));
    let mut writer = Writer::new(Vec::new(), EncodeOptions::new());
    for piece in std::iter::repeat_n(&zeros[..], 4097).chain([&b"far out"[..]]) {
        writer.write_all(piece).unwrap();
    }
    let mut reader =
        SeekableReader::new(Cursor::new(writer.finish().unwrap()), DecodeOptions::new()).unwrap();
    assert_eq!(reader.length(), far + 7);
    assert_eq!(io::read_to_string(reader.range(far - 1..far + 3).unwrap()).unwrap(), "\0far");
}
