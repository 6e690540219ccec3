//! A poor code round-trips too, so these hold frames to the Huffman cost.

use hc_codec::{EncodeOptions, FrameInfo, compress, inspect};

use crate::support::*;

fn info(frame: &[u8]) -> FrameInfo {
    inspect(frame).unwrap().remove(0)
}

#[test]
fn bytes_are_within_half_a_percent_of_huffman() {
    for alphabet in [3, 20, 90, 256] {
        let values = zipf(1, 1 << 20, alphabet);
        let [tuned, exact] = [false, true]
            .map(|exact| encode(EncodeOptions::new().exact(exact), &to_bytes(&values, 1)));
        assert!((tuned.len() as f64) < 1.005 * huffman_size(&values), "{alphabet}");
        assert!((exact.len() as f64) < 1.002 * huffman_size(&values), "{alphabet}");
        assert_eq!((info(&tuned).tables, info(&exact).tables), (1, 1));
    }
}

#[test]
fn exact_spends_nothing_beyond_the_table_the_frame_and_padding() {
    let values = zipf(2, 30_000, 16);
    let frame = encode(EncodeOptions::new().exact(true), &to_bytes(&values, 1));
    let (frame_fields, nodes) = (50.0, 31.0);
    assert!(
        (frame.len() as f64)
            < huffman_size(&values)
                + info(&frame).table_size as f64
                + frame_fields
                + nodes * 7.0 / 8.0
    );
}

#[test]
fn wide_symbols_are_within_two_and_a_half_percent_of_huffman() {
    for ((symbols, width), alphabet) in [(WIDTHS[1], 30_000), (WIDTHS[2], 60_000)] {
        let values = zipf(3, 1 << 20, alphabet);
        let frame = encode(EncodeOptions::new().symbols(symbols), &to_bytes(&values, width));
        assert!((frame.len() as f64) < 1.025 * huffman_size(&values), "{symbols}");
    }
}

#[test]
fn tables_are_renewed_when_the_data_drifts() {
    for ((symbols, width), len) in WIDTHS.into_iter().zip([1 << 18, 1 << 19, 1 << 19]) {
        let (first, second) = (
            zipf(4, len, 60),
            zipf(5, len, 60).iter().map(|symbol| 255 - symbol).collect::<Vec<_>>(),
        );
        let frame = encode(
            EncodeOptions::new().symbols(symbols),
            &to_bytes(&[&first[..], &second].concat(), width),
        );
        assert_eq!(info(&frame).tables, 2, "{symbols}");
        assert!(
            (frame.len() as f64) < 1.01 * (huffman_size(&first) + huffman_size(&second)),
            "{symbols}"
        );
    }
}

#[test]
fn noise_is_stored_within_the_bound() {
    for (symbols, _) in WIDTHS {
        for len in [1, 127, 128, 1023, 16_385, 300_001] {
            let frame = checked_frame(EncodeOptions::new().symbols(symbols), &noise(6, len));
            assert!(frame.len() as f64 <= 1.001 * len as f64 + 64.0);
            assert_eq!((info(&frame).tables, info(&frame).coded_blocks), (0, 0));
        }
    }
}

#[test]
fn one_symbol_takes_a_few_bytes_a_block() {
    assert!(compress(b"z").len() < 40 && compress(&[b'z'; 1000]).len() < 42);
    assert!(compress(&vec![u32::MAX; 1 << 20]).len() < 200);
}

#[test]
fn runs_do_not_skew_the_table_of_their_neighbours() {
    let values = zipf(7, 1 << 16, 90);
    let frame =
        checked_frame(EncodeOptions::new(), &[vec![200; 15 << 16], to_bytes(&values, 1)].concat());
    assert!((frame.len() as f64) < 1.015 * huffman_size(&values));
}
