//! Frames at each limit of the format, which must open, and one step past it, which must not.

use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use hc_codec::{DecodeOptions, Error, Reader, SeekableReader, decompress};

use crate::base_samples::{AGAINST, PACKED_EXAMPLE, packed_example, record};
use crate::craft::*;
use crate::frame::{Frame, Kind, Segment, varint};
use crate::library::verdict;

const SEGMENT: u64 = 1 << 25;

/// The segment for `limit` opens, and the one for `past` breaks `rule`.
#[track_caller]
fn assert_limit(rule: &str, [limit, past]: [u64; 2], segment: impl Fn(u64) -> Segment) {
    let read = |value| verdict(&frame([segment(value)]).bytes(), None).map(drop);
    assert_eq!(read(limit), Ok(()));
    assert_eq!(read(past), Err(rule));
    let error = decompress::<u8>(&frame([segment(past)]).bytes()).unwrap_err();
    assert!(matches!(error, Error::Malformed { .. }), "{error}");
}

#[test]
fn the_length_of_a_block() {
    let rule = "a block's length is within its limit";
    for kind in Kind::ALL {
        let (longest, width) = (kind.longest_block(), kind.width() as u64);
        let zeros = |length| stored(&vec![0; length as usize]);
        assert_limit(rule, [longest, longest + 1], |length| segment(kind, [zeros(length)]));
        for lengths in [[longest, longest + width], [width, 0]] {
            assert_limit(rule, lengths, |length| segment(kind, [run(kind, length)]));
        }
    }
    for kind in [Kind::Bytes, Kind::U16, Kind::U32] {
        assert_limit(rule, [65_536, 65_537], |count| {
            let bits = vec![0x5a; count.div_ceil(8) as usize];
            segment(kind, [small_table(0, &[1, 1]), coded(count * kind.width() as u64, bits)])
        });
    }
}

#[test]
fn the_length_of_a_segment() {
    for lengths in [[SEGMENT, SEGMENT + 1], [1, 0]] {
        assert_limit("a segment has 1 to 2^25 original bytes", lengths, |length| {
            padded(Kind::Bytes, [], length)
        });
    }
}

#[test]
fn the_size_of_a_segment() {
    let rule = "a segment has at most 2^25 bytes of records";
    assert_limit(rule, [SEGMENT, SEGMENT + 1], |size| {
        let table = small_table(0, &[1, 1]);
        let bytes = vec![7; size as usize - table.bytes.len()];
        segment(Kind::U32, [table].into_iter().chain(bytes.chunks(1 << 18).map(stored)))
    });
}

/// Also keeps a seeking reader from searching the whole directory for each block.
#[test]
fn the_size_of_a_directory() {
    assert_limit("entries take at most 2^18 bytes", [1 << 18, (1 << 18) + 1], |size| {
        // The first entry takes two bytes, and each other one.
        segment(Kind::Bytes, (1..size).map(|_| run(Kind::Bytes, 1)))
    });
}

#[test]
fn the_symbols_of_a_table() {
    for kind in [Kind::Bytes, Kind::U16, Kind::U32] {
        let width = kind.width() as u64;
        let greatest = (1 << (8 * width)) - 1;
        assert_limit("each symbol fits the width", [greatest, greatest + 1], |last| {
            segment(kind, [small_table(last - 1, &[1, 1]), coded(2 * width, vec![0b10])])
        });
        assert_limit("a table is no larger than its blocks", [256, 255], |count| {
            padded(kind, [small_table(0, &[8; 256])], count * width)
        });
    }
    assert_limit("each symbol fits the width", [16, 17], |bits| {
        padded(Kind::U16, [flat_table(1 << bits, bits as u8)], 1 << 18)
    });
    assert_limit("a table is no larger than its blocks", [4, 3], |rest| {
        segment(
            Kind::U32,
            [small_table(0, &[1, 1]), stored(b"abc"), stored(&b"defgh"[..=rest as usize])],
        )
    });
}

/// The slow decoder would take seconds over this one.
#[test]
fn the_largest_table() {
    let file = |count| {
        let block = coded(4, pack([((1 << 23) - 2, 23)]));
        frame([padded(Kind::U32, [flat_table(count, 23), block], SEGMENT)]).bytes()
    };
    assert_eq!(decompress::<u32>(&file(1 << 23)).unwrap()[..2], [(1 << 23) - 2, 0x7a7a_7a7a]);
    for count in [(1 << 23) + 1, 1 << 62] {
        assert_eq!(verdict(&file(count), None), Err("a table is no larger than its blocks"));
    }
}

#[test]
fn the_length_of_a_codeword() {
    let rule = "a codeword has 1 to 32 bits";
    assert_limit(rule, [32, 33], |longest| {
        let block = coded(longest + 1, ladder_block(longest as u8));
        segment(Kind::Bytes, [small_table(0, &ladder(longest as u8)), block])
    });
    assert_limit(rule, [32, 33], |longest| {
        let head = vec![longest as u8 + 1, 0, 0];
        let vocabulary = [head, ladder(longest as u8), vec![1, 0, 1, 1, 1, b'w']].concat();
        padded(Kind::Words, [table(vocabulary)], 99)
    });
    assert_limit(rule, [9, 0], |length| padded(Kind::U16, [flat_table(512, length as u8)], 1024));
}

#[test]
fn the_tokens_of_a_vocabulary() {
    let file =
        |count| frame([padded(Kind::Words, [flat_vocabulary(count, 20, 1)], 1 << 21)]).bytes();
    assert_eq!(decompress::<u8>(&file(1 << 20)).unwrap().len(), 1 << 21);
    assert_eq!(verdict(&file((1 << 20) + 1), None), Err("a vocabulary has at most 2^20 tokens"));

    assert_limit("a vocabulary is no larger than its blocks", [510, 509], |length| {
        padded(Kind::Words, [flat_vocabulary(2, 1, 255)], length)
    });
    // The second token is the whole first one, and `extra` bytes more.
    assert_limit("a token has 1 to 255 bytes", [0, 1], |extra| {
        let vocabulary = vec![2, 0, 1, 1, 0, 0, 255, 0, 255, extra as u8, 1, b'w'];
        padded(Kind::Words, [table(vocabulary)], 999)
    });
    assert_limit("a token has 1 to 255 bytes", [1, 0], |length| {
        padded(Kind::Words, [flat_vocabulary(2, 1, length as u8)], 9)
    });
}

#[test]
fn the_tokens_of_a_block() {
    let words = |count: u64, length| {
        let block = [varint(count), vec![0; count.div_ceil(8) as usize]].concat();
        padded(Kind::Words, [flat_vocabulary(2, 1, 1), coded(length, block)], 1 << 18)
    };
    for counts in [[65_536, 65_537], [1, 0]] {
        assert_limit("a block has 1 to 65,536 tokens", counts, |count| {
            words(count, (2 * count).max(1))
        });
    }
    for lengths in [[200, 201], [199, 198]] {
        assert_limit("the tokens give the block's length", lengths, |length| words(100, length));
    }
}

fn tiny_segments(count: usize) -> Frame {
    frame((0..count).map(|index| segment(Kind::Bytes, [stored(&[index as u8])])))
}

#[test]
fn the_spans_of_a_seek_table() {
    for (count, group, wrong) in [(2048, 1, 2), (2049, 2, 1), (4096, 2, 4), (4097, 4, 2)] {
        let file = |group| tiny_segments(count).bytes_with_spans_of(group);
        assert_eq!(verdict(&file(group), None).unwrap().len(), count);
        assert_eq!(verdict(&file(wrong), None), Err("spans match their segments"));
    }
}

#[test]
fn many_tiny_frames_and_tables() {
    let file = [tiny_segments(1).bytes(), tiny_segments(0).bytes()].concat().repeat(5000);
    assert_eq!(verdict(&file, None).unwrap(), [0; 5000]);

    let pair = |index: u64| [small_table(index % 255, &[1, 1]), coded(2, vec![0b01])];
    let file = frame([segment(Kind::Bytes, (0..10_000).flat_map(pair))]).bytes();
    assert_eq!(verdict(&file, None).unwrap()[508..512], [255, 254, 1, 0]);
}

#[test]
fn threads_keep_the_order_of_huge_and_tiny_segments() {
    let lengths = [1, 1 << 21, 1 << 21, 1, 1, 1, 1 << 21, 1, 1 << 21];
    let numbered = |(index, length)| padded(Kind::Bytes, [stored(&[index])], length);
    let file = frame((0..).zip(lengths).map(numbered)).bytes();
    let mut original = Vec::new();
    Reader::new(&file[..], DecodeOptions::new().threads(0)).read_to_end(&mut original).unwrap();
    assert!(original == verdict(&file, None).unwrap());
}

/// Counts the bytes that are read of a file.
struct Metered<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Metered<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|size| self.1.set(self.1.get() + size))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_seeking_reader_goes_through_a_long_span_once() {
    for group in [8, 10_000] {
        let (file, read) = (tiny_segments(10_000).bytes_with_spans_of(group), Cell::new(0));
        let metered = Metered(Cursor::new(&file), &read);
        let mut reader = SeekableReader::new(metered, DecodeOptions::new()).unwrap();
        assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 10_000);
        assert!(read.get() < 2 * file.len(), "{} bytes read of {}", read.get(), file.len());
    }
}

#[test]
fn a_block_against_the_base() {
    assert_limit("a block's length is within its limit", [1 << 20, (1 << 20) + 1], |length| {
        segment(AGAINST, [run(Kind::Bytes, length)])
    });
    let example = |used| segment(AGAINST, [record(used, &packed_example(), PACKED_EXAMPLE)]);
    for (used, rule) in [
        (19, "the base gives the block its checksum"),
        (1 << 30, "the base has the bytes that are used"),
        ((1 << 30) + 1, "repeats reach 1 GiB of the base at most"),
    ] {
        assert_eq!(verdict(&frame([example(used)]).bytes(), None), Err(rule));
    }
}

/// A table of columns of `counts` bytes each, all of which are zero.
fn zero_columns(counts: &[u64]) -> crate::frame::Record {
    let fields = counts.iter().flat_map(|&count| [vec![1, 0], varint(count)].concat());
    let head = Vec::from_iter([(counts.len() - 1) as u8].into_iter().chain(fields));
    table([head, [0; 7].repeat(counts.len())].concat())
}

#[test]
fn the_limits_of_columns() {
    let kind = Kind::Columns(144);
    let zeros = |counts: &[u64], length| {
        segment(kind, [zero_columns(counts), coded(length, vec![0; counts.len()])])
    };
    let fits = "a field has numbers, and its record fits";
    assert_limit(fits, [65_535, 65_536], |count| zeros(&[1, count], count + 1));
    assert_limit(fits, [1, 0], |count| zeros(&[1, count], 2));
    assert_limit(fits, [9, 8], |length| zeros(&[4, 5], length));
    assert_limit("a block is whole records", [18, 19], |length| zeros(&[4, 5], length));
    assert_limit("a column has at most 65,536 numbers in a block", [32_768, 32_769], |rows| {
        zeros(&[1, 2], 3 * rows)
    });
    assert_limit("a block's length is within its limit", [4096, 4097], |rows| {
        zeros(&[1; 256], 256 * rows)
    });
    assert_limit("columns have at most 2^23 original bytes", [1 << 23, (1 << 23) + 1], |length| {
        padded(kind, [], length)
    });
}
