//! zstd's literals (RFC 8878), against ruzstd.

use hc_core::{BitOrder, BitWriter, Convention, Lengths, Padding};
use ruzstd::decoding::StreamingDecoder;

use crate::{built_lengths, message_for, read_all, write_fields};

const RULES: Convention = Convention::ZSTD;

/// The tree as one nibble per symbol, less the last that has a codeword.
fn tree(lengths: &Lengths) -> Vec<u8> {
    let last = lengths.as_slice().iter().rposition(|&length| length > 0).unwrap();
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    writer.write_bytes(&[127 + last as u8]);
    for &length in &lengths.as_slice()[..last] {
        let weight = if length > 0 { lengths.max_length() + 1 - length } else { 0 };
        writer.write_bits(weight.into(), 4);
    }
    writer.finish(Padding::Zeros)
}

/// Whether the peer reads a frame of one block, with one stream of literals and no sequences.
fn is_read(lengths: &Lengths) -> bool {
    let rules = RULES.with_max_length(12);
    let (code, message) = (rules.code(lengths).unwrap(), message_for(lengths));
    let literals = [tree(lengths), rules.encode(&code, &message).unwrap()].concat();

    let mut writer = BitWriter::new(BitOrder::LsbFirst);
    writer.write_bytes(&[0x28, 0xb5, 0x2f, 0xfd, 0, 0]);
    write_fields(&mut writer, &[(1, 1), (2, 2), (3 + literals.len() + 1, 21)]);
    write_fields(&mut writer, &[(2, 2), (0, 2), (message.len(), 10), (literals.len(), 10)]);
    writer.write_bytes(&literals);
    writer.write_bytes(&[0]);

    let output = read_all(StreamingDecoder::new(&*writer.finish(Padding::Zeros)).unwrap());
    output.inspect(|output| assert_eq!(*output, message)).is_some()
}

#[test]
fn ruzstd_reads_the_codes_that_are_built() {
    for lengths in built_lengths(RULES, 129) {
        assert!(is_read(&lengths), "{lengths:?}");
    }
}

#[test]
fn ruzstd_has_the_same_limit() {
    for longest in 1..=12 {
        let lengths = Lengths::new((1..=longest).chain([longest]).collect()).unwrap();
        assert_eq!(RULES.code(&lengths).is_ok(), is_read(&lengths), "{lengths:?}");
    }
}
