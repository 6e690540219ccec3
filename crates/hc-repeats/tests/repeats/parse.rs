//! Every level's streams are sound, and depend on nothing but the input.

use hc_repeats::{Kernel, LEVELS, Parser, Streams, Symbol};

use crate::data::{bytes_of, mixture, noise, parse_all, prose};
use crate::guard::at_both_edges;
use crate::{each_width, plain};

/// One of each loop.
pub(crate) const STRENGTHS: [u8; 6] = [1, 2, 3, 9, 13, 19];

fn assert_sound<S: Symbol>(blocks: &[Streams<S>], data: &[u8], block_len: usize) {
    let mut out = Vec::new();
    for (streams, block) in blocks.iter().zip(data.chunks(block_len * size_of::<S>())) {
        let len = block.len() / size_of::<S>();
        out = plain::replay(streams, &out, len).unwrap();
        let sequences = plain::sequences(streams).unwrap();
        assert!(*streams == plain::write(&sequences, bytemuck::cast_slice(streams.literals())));
        Streams::<S>::new().resize(streams.sizes(), len).unwrap();
    }
    assert!(out == data);
}

#[test]
fn every_level_gives_the_data_back() {
    fn sweep<S: Symbol>() {
        for level in LEVELS {
            let data = [mixture::<S>(12_000, level.into()), prose::<S>(3000, 1)].concat();
            let block_len = 1000 * usize::from(level) - 3;
            assert_sound(
                &parse_all(&mut Parser::<S>::new(level), &data, block_len),
                &data,
                block_len,
            );
        }
    }
    each_width!(sweep);
}

#[test]
fn short_inputs_and_blocks_stay_between_guard_pages() {
    fn sweep<S: Symbol>() {
        for level in STRENGTHS {
            let mut parser = Parser::<S>::new(level);
            for len in (0..80).chain([255, 256, 257, 700]) {
                let data = match len % 3 {
                    0 => vec![0; len * size_of::<S>()],
                    1 => bytes_of::<S>((0..len as u32).map(|i| i % 7)),
                    _ => mixture::<S>(len, len as u64),
                };
                let block_len = [1000, 1, 2, 37][len % 4];
                at_both_edges(&data, |data| {
                    assert_sound(&parse_all(&mut parser, data, block_len), data, block_len)
                });
            }
        }
    }
    each_width!(sweep);
}

#[test]
fn earlier_inputs_kernels_and_alignment_change_nothing() {
    fn sweep<S: Symbol>() {
        let data = [prose::<S>(6000, 2), mixture::<S>(3000, 3)].concat();
        for level in STRENGTHS {
            let expected = parse_all(&mut Parser::<S>::new(level), &data, 4000);
            for kernel in Kernel::available() {
                let mut parser = Parser::<S>::with_kernel(level, kernel);
                parse_all(&mut parser, &prose::<S>(17_000, 2), 9000);
                let shifted = [&[0], &data[..]].concat();
                assert!(
                    parse_all(&mut parser, &shifted[1..], 4000) == expected,
                    "{level} on {kernel}"
                );
            }
        }
    }
    each_width!(sweep);
}

#[test]
fn a_block_finds_history_across_a_skipped_block() {
    fn sweep<S: Symbol>() {
        let width = size_of::<S>();
        let base = noise(3000 * width, 4);
        let data = [&base[..], &noise(70_000 * width, 5), &base].concat();
        for level in STRENGTHS {
            let (mut parser, mut streams) = (Parser::<S>::new(level), Streams::new());
            parser.reset(76_000);
            parser.parse(&data, 0..3000, &mut streams);
            parser.parse(&data, 73_000..73_000, &mut streams);
            assert!(streams == Streams::new());
            parser.parse(&data, 73_000..76_000, &mut streams);
            assert!(plain::replay(&streams, &data[..73_000 * width], 3000).unwrap() == data);
            assert!(streams.literals().len() < 8, "level {level}");
        }
    }
    each_width!(sweep);
}

#[test]
#[should_panic = "one after another"]
fn a_block_cannot_be_parsed_twice() {
    let (mut parser, mut streams) = (Parser::<u8>::new(3), Streams::new());
    parser.reset(100);
    (0..2).for_each(|_| parser.parse(&[0; 100], 0..50, &mut streams));
}
