//! Segments of words that are written out here byte by byte, as the format specifies them.

use std::io::Read;

use hc_codec::{DecodeOptions, Error, MAGIC, Reader};

const TABLE: u8 = 0;
const CODED: u8 = 1;
const STORED: u8 = 2;
const RUN: u8 = 3;

fn varint(value: usize) -> Vec<u8> {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
    }
}

/// The text of a segment of records, each a type, its bytes and its length; or the rule it breaks.
fn read(records: &[(u8, &[u8], usize)]) -> Result<Vec<u8>, &'static str> {
    let mut entries = Vec::new();
    for &(record_type, bytes, length) in records {
        entries.extend(varint(bytes.len() << 3 | usize::from(record_type)));
        if record_type != TABLE {
            entries.extend(varint(length));
        }
    }
    let header = [&MAGIC[..], &[1, 0]].concat();
    let directory = [vec![4], varint(entries.len()), entries].concat();
    let checksum = crc32fast::hash(&[&header[..], &[0; 8], &directory].concat());
    let mut frame = [&header[..], &directory, &checksum.to_le_bytes()].concat();
    frame.extend(records.iter().flat_map(|record| record.1));

    // The frame has no end, so a sound segment is followed by a truncation.
    let mut text = Vec::new();
    match Reader::new(&frame[..], DecodeOptions::new()).read_to_end(&mut text).map_err(Error::from)
    {
        Err(Error::Truncated) => Ok(text),
        Err(Error::Malformed { reason, .. }) => Err(reason),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn assert_breaks(records: &[(u8, &[u8], usize)], rule: &str) {
    let reading = read(records);
    assert!(reading.as_ref().is_err_and(|reason| reason.contains(rule)), "{reading:?}");
}

/// The tokens `ab` and `ac`, of which the first `words` are words. Each has a code of one bit.
fn two_tokens(words: u8) -> Vec<u8> {
    [&[words, 2 - words][..], &[1, 1], &[0, 0, 1], &[0, 2, 1], b"\0abc"].concat()
}

#[test]
fn the_vocabulary_alone_says_where_spaces_go() {
    let block = [4, 0b0100];
    for (words, text) in
        [(2, "ab ab ac ab"), (2, "ab ab ac ab "), (1, "ab abacab"), (0, "ababacab")]
    {
        let records = [(TABLE, &two_tokens(words)[..], 0), (CODED, &block, text.len())];
        assert_eq!(read(&records).unwrap(), text.as_bytes());
    }
    for (words, length) in [(2, 10), (2, 13), (0, 7), (0, 9), (2, 500)] {
        assert_breaks(&[(TABLE, &two_tokens(words), 0), (CODED, &block, length)], "do not add up");
    }
}

#[test]
fn no_space_is_implied_between_blocks_of_any_type() {
    let records: [(u8, &[u8], usize); 5] = [
        (TABLE, &two_tokens(2), 0),
        (CODED, &[1, 0], 2),
        (CODED, &[1, 1], 2),
        (RUN, b"-", 3),
        (STORED, b"xy", 2),
    ];
    assert_eq!(read(&records).unwrap(), b"abac---xy");
}

#[test]
fn a_block_needs_a_table_and_a_possible_count() {
    assert_breaks(&[(CODED, &[1, 0], 2)], "no table");
    let table = two_tokens(2);
    assert_breaks(&[(TABLE, &table, 0), (CODED, &[0], 5)], "no tokens");
    assert_breaks(&[(TABLE, &table, 0), (CODED, &[6, 0], 5)], "too many tokens");
    assert_breaks(&[(TABLE, &table, 0), (CODED, &varint(65_537), 1 << 18)], "too many tokens");
    assert_breaks(&[(TABLE, &table, 0), (CODED, &[2, 0, 0], 5)], "size differs");
}

#[test]
fn a_vocabulary_is_bounded_by_its_text() {
    // Runs make any number of tokens from a few bytes.
    let table = |count: usize, prefix: u8, suffix: u8| {
        [&varint(count)[..], &[0, 1, count.ilog2() as u8, 1, prefix, 1, suffix, 1, b'a']].concat()
    };
    let check = |table: &[u8], runs: usize| {
        read(&[vec![(TABLE, table, 0)], vec![(RUN, &b"a"[..], 1 << 18); runs]].concat())
            .map_or_else(|reason| reason.contains("larger than the text"), |_| false)
    };
    assert!(!check(&table(1 << 20, 0, 1), 4) && check(&table(1 << 20, 0, 1), 3));
    assert!(!check(&table(1 << 10, 0, 255), 1) && check(&table(1 << 11, 0, 255), 1));
    assert!(check(&table(1 << 11, 254, 1), 1));
    assert!(check(&table(1 << 21, 0, 1), 100) && check(&table(1 << 30, 0, 1), 1));
}

#[test]
fn tokens_and_code_lengths_keep_their_limits() {
    let check = |codes: [u8; 2], prefixes: [u8; 2], suffixes: [u8; 2], rule| {
        let strings = [codes, prefixes, suffixes].map(|[first, second]| [0, first, second]);
        let table = [&[2, 0], strings.as_flattened(), &[1, b'a']].concat();
        assert_breaks(&[(TABLE, &table, 0), (RUN, b"a", 1000)], rule);
    };
    check([1, 1], [0, 0], [1, 0], "a token is");
    check([1, 1], [1, 0], [1, 1], "a token is");
    check([1, 1], [0, 3], [2, 1], "a token is");
    check([1, 1], [0, 255], [255, 1], "a token is");
    check([1, 2], [0, 0], [1, 1], "complete");
    check([0, 1], [0, 0], [1, 1], "complete");
    check([1, 33], [0, 0], [1, 1], "32 bits");
}
