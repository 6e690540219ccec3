//! The parses are good, and not only sound.

use fastrand::Rng;
use hc_core::{Huffman, LengthBuilder};
use hc_repeats::{BLOCK_BYTES, Parser, Streams, Symbol};

use crate::data::{noise, parse_all, prose, skewed};
use crate::parse::STRENGTHS;
use crate::{each_width, plain};

/// In bytes, under a Huffman code of their own, without its table.
fn coded<S: Symbol>(symbols: &[S]) -> usize {
    let mut sorted = symbols.to_vec();
    sorted.sort_unstable();
    let counts = Vec::from_iter(sorted.chunk_by(S::eq).map(|run| run.len() as u64));
    Huffman.lengths(&counts).map_or(0, |lengths| lengths.cost(&counts).div_ceil(8) as usize)
}

fn size<S: Symbol>(level: u8, data: &[u8]) -> usize {
    let blocks = parse_all(&mut Parser::<S>::new(level), data, BLOCK_BYTES / size_of::<S>());
    let size = |streams: &Streams<S>| {
        let bytes: usize = streams.bytes().into_iter().map(coded).sum();
        coded(streams.literals()) + bytes + streams.extra_bits().len()
    };
    blocks.iter().map(size).sum()
}

#[test]
fn prose_shrinks_with_the_level_and_beats_deflate() {
    let text = prose::<u8>(300_000, 1);
    let sizes = [1, 3, 5, 9, 13, 19].map(|level| size::<u8>(level, &text));
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");

    let mut deflate = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut deflate, &text).unwrap();
    let peer = deflate.finish().unwrap().len();
    let percents = sizes.map(|size| 100 * size / peer);
    assert!(
        percents.iter().zip([99, 91, 87, 83, 81, 78]).all(|(&percent, most)| percent <= most),
        "{percents:?}"
    );
}

#[test]
fn phrases_of_wide_symbols_cost_far_less_than_the_symbols() {
    fn sweep<S: Symbol>() {
        let data = prose::<S>(40_000, 2);
        let alone = coded(&Vec::from_iter(
            data.chunks(size_of::<S>()).map(bytemuck::pod_read_unaligned::<S>),
        ));
        let percents = [1, 4, 9, 19].map(|level| 100 * size::<S>(level, &data) / alone);
        assert!(
            percents.iter().zip([56, 56, 53, 51]).all(|(&percent, most)| percent <= most),
            "{percents:?}"
        );
    }
    sweep::<u16>();
    sweep::<u32>();
}

#[test]
fn chance_matches_are_left_alone() {
    let rng = &mut Rng::with_seed(3);
    let genome = Vec::from_iter((0..60_000).map(|_| b"ACGT"[rng.usize(..4)]));
    let tokens = Vec::from_iter((0..40_000).map(|_| skewed(rng, 6) as u16));
    for level in STRENGTHS {
        let per_mille = [
            1000 * size::<u8>(level, &genome) / coded(&genome),
            1000 * size::<u16>(level, bytemuck::cast_slice(&tokens)) / coded(&tokens),
        ];
        assert!(per_mille.iter().all(|&share| share <= 1008), "level {level}: {per_mille:?}");
    }
}

#[test]
fn runs_do_not_make_other_literals_look_cheap() {
    let rng = &mut Rng::with_seed(4);
    let words = noise(8 * 500, 5);
    let mut data = vec![0; 280_000];
    (0..3000).for_each(|_| data.extend(&words[8 * rng.usize(..500)..][..8]));
    for level in STRENGTHS {
        let mut parser = Parser::<u8>::new(level);
        let literals = parse_all(&mut parser, &data, data.len())[0].literals().len();
        assert!(literals < 2 * words.len(), "level {level}: {literals}");
    }
}

#[test]
fn a_period_of_noise_costs_one_period() {
    fn sweep<S: Symbol>() {
        for period in [1, 5, 1000, 30_011] {
            let data = noise(period * size_of::<S>(), 6).repeat(2 + 30_000 / period);
            for level in STRENGTHS {
                let streams = &parse_all(&mut Parser::<S>::new(level), &data, 1 << 20)[0];
                let sizes = streams.sizes();
                assert!(
                    sizes.literals <= period + 8 && sizes.bytes[0] <= 2 + period / 1000,
                    "level {level}: {sizes:?}"
                );
            }
        }
    }
    each_width!(sweep);
}

#[test]
fn records_keep_their_offset() {
    let (rng, mut record) = (&mut Rng::with_seed(7), noise(48, 8));
    let data = Vec::from_iter((0..1000).flat_map(|_| {
        [5, 17, 30, 41].into_iter().for_each(|field| record[field] = rng.u8(..));
        record.clone()
    }));
    for level in STRENGTHS {
        let streams = &parse_all(&mut Parser::<u8>::new(level), &data, data.len())[0];
        let sequences = plain::sequences(streams).unwrap();
        let kept = sequences.windows(2).filter(|pair| pair[0].offset == pair[1].offset).count();
        let size = size::<u8>(level, &data);
        assert!(size < 8000 && kept > 3500, "level {level}: {size} bytes, {kept} kept");
    }
}

#[test]
fn the_default_level_needs_little_memory_and_none_again() {
    let data = prose::<u8>(1 << 20, 9).repeat(8);
    let mut state = None;
    let first =
        allocation_counter::measure(|| state = Some((Parser::<u8>::new(3), Streams::new())));
    let (parser, streams) = state.as_mut().unwrap();
    let [cold, warm] = [(); 2].map(|()| {
        allocation_counter::measure(|| {
            parser.reset(data.len());
            (0..4)
                .for_each(|i| parser.parse(&data, i * BLOCK_BYTES..(i + 1) * BLOCK_BYTES, streams));
        })
    });
    assert!(first.bytes_max < 20_000 && cold.bytes_max < 4 << 20, "{first:?} {cold:?}");
    assert_eq!(warm.count_total, 0);
}
