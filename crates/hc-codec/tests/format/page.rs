//! The worked examples of the page, and the rules that are easiest to misread.

use crate::craft::*;
use crate::frame::{Frame, Kind, fingerprint};
use crate::library::verdict;
use crate::repeat_samples::{EXAMPLE, example_text};
use crate::slow::repair_checksums;

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}

#[test]
fn the_example_of_a_frame() {
    let file = hex("89 48 43 1a 01 01  01 0b  38 f9 d9 c3 42  51 21 a7 59 83 03  8e 79 9f 83
        05 40 91 60 03 a1 0a  56 b3 9a d5 00  9c cc c9 9c 0c
        00 06 84 09 8a f5  22 21  0e 00 6c 24 6d 62");
    assert_eq!(verdict(&file, None).unwrap(), b"abracadabra".repeat(3));
}

#[test]
fn the_example_of_words() {
    let vocabulary = hex("04 01  00 02 02 03 02 03  01 00  00 02 03 02 02 02
        00 62 65 6e 6f 74 6f 72 74 6f 2c 20");
    let records = [table(vocabulary), coded(20, hex("07 2d 02 06 01"))];
    let file = frame([segment(Kind::Words, records)]).bytes();
    assert_eq!(verdict(&file, None).unwrap(), b"to be, or not to be ");
}

#[test]
fn the_example_of_repeats() {
    let file = frame([segment(Kind::Repeats(65), [coded(60, EXAMPLE.to_vec())])]).bytes();
    assert_eq!(verdict(&file, None).unwrap(), example_text());
}

#[test]
fn the_example_of_a_shared_table() {
    let entries = [(99, 3), (97, 2), (98, 3)];
    assert_eq!(fingerprint(&entries), 0x5100_a629_f8bc_876f);
    let file = naming(&entries, frame([segment(Kind::Bytes, [coded(3, hex("03 02"))])])).bytes();
    assert_eq!(verdict(&file, Some(&entries)).unwrap(), b"abc");
}

/// A frame of bytes without checksums, from the entries and the records of its one segment.
fn raw(entries: &str, records: &str, length: u8) -> Vec<u8> {
    let (entries, records) = (hex(entries), hex(records));
    let segment = [&[1, entries.len() as u8][..], &entries, &[0; 4], &records].concat();
    let header = Frame::default().header();
    let end = crate::frame::end(&header, [0; 4], &[segment.len() as u8, length], length.into());
    let mut file = [header, segment, end].concat();
    repair_checksums(&mut file);
    file
}

#[test]
fn a_varint_may_be_padded_to_nine_bytes() {
    let file = raw("0b 83 80 80 80 80 80 80 80 00", "7a", 3);
    assert_eq!(verdict(&file, None).unwrap(), b"zzz");
    let file = raw("0b 83 80 80 80 80 80 80 80 80 00", "7a", 3);
    assert_eq!(verdict(&file, None), Err("a varint has at most 9 bytes"));
}

#[test]
fn same_means_nothing_for_a_table_and_needs_a_block_before_it() {
    let file = raw("0b 02  1c  0d", "7a  02 05 00  02", 4);
    assert_eq!(verdict(&file, None).unwrap(), b"zz\x00\x01");
    assert_eq!(verdict(&raw("0f", "7a", 1), None), Err("the same length follows a block"));
}

#[test]
fn a_table_that_no_block_uses_is_checked_too() {
    let file = |lengths| frame([padded(Kind::Bytes, [small_table(0, lengths)], 9)]).bytes();
    assert!(verdict(&file(&[1, 1]), None).is_ok());
    for lengths in [&[1][..], &[1, 2], &[1, 1, 1]] {
        assert_eq!(verdict(&file(lengths), None), Err("a code is complete"));
    }
}

#[test]
fn a_table_serves_its_own_segment_only() {
    let block = coded(2, vec![0b10]);
    let first = segment(Kind::Bytes, [small_table(0, &[1, 1]), block.clone()]);
    let file = frame([first, segment(Kind::Bytes, [block])]).bytes();
    assert_eq!(verdict(&file, None), Err("a coded block has a table"));
}

#[test]
fn every_segment_asks_for_the_shared_table_and_an_empty_frame_does_not() {
    let entries = [(1, 1), (256, 1)];
    let file = |named, kind| naming(named, frame([segment(kind, [stored(b"text")])])).bytes();
    assert!(verdict(&file(&entries, Kind::U16), Some(&entries)).is_ok());
    assert!(verdict(&naming(&entries, frame([])).bytes(), None).is_ok());
    assert_eq!(verdict(&file(&entries, Kind::U16), None), Err("the reader has the shared table"));
    for (named, kind, rule) in [
        (&entries[..], Kind::Bytes, "each symbol fits the width"),
        (&entries[..1], Kind::Words, "a frame that names a shared table has no words or numbers"),
        (&entries[1..], Kind::U16, "the fingerprints match"),
        (&[], Kind::U16, "a shared table has 1 to 2^24 entries"),
    ] {
        assert_eq!(verdict(&file(named, kind), Some(&entries)), Err(rule));
    }
}
