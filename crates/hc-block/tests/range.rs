//! Parts of a block against slices of its symbols.

use fastrand::Rng;
use hc_block::Kernel;
use hc_block::raw::{Codes, RankDirectory, Scratch, lane};
use hc_core::{Huffman, LengthBuilder};

/// A random code, a block of `len` symbols, and their lanes.
fn random_block<const W: usize>(rng: &mut Rng, len: usize) -> (Codes, Vec<u8>, Vec<u8>) {
    let (bits, skew) = (rng.u32(1..=(8 * W as u32).min(14)), rng.u32(..30));
    let weights = Vec::from_iter((0..rng.u32(2..=1 << bits)).map(|_| 1_u64 << rng.u32(..=skew)));
    let symbols = Vec::from_iter((0..weights.len() as u32).map(|n| n.wrapping_mul(0x9E37_79B1)));
    let mut codes = Codes::default();
    codes.rebuild(W, &symbols, Huffman.lengths(&weights).unwrap().as_slice()).unwrap();

    let mut by_rank = vec![0; symbols.len()];
    codes.for_each_rank(|symbol, rank| by_rank[rank as usize] = symbol);
    // Some blocks leave most nodes empty.
    let used = if rng.bool() { symbols.len() } else { rng.usize(1..=symbols.len()) } as u32;
    let ranks = Vec::from_iter((0..len).map(|_| rng.u32(..used) >> rng.u32(..bits)));
    let fill = |lanes: &mut [[u8; W]]| {
        lanes.iter_mut().zip(&ranks).for_each(|(out, &rank)| *out = lane(rank));
    };
    let mut block = vec![0; codes.room(len)];
    let size = codes.encode(Kernel::best(), len, fill, &mut Scratch::default(), &mut block);
    block.truncate(size);
    (codes, block, ranks.iter().flat_map(|&rank| lane::<W>(by_rank[rank as usize])).collect())
}

fn check_ranges<const W: usize>() {
    let mut rng = Rng::with_seed(W as u64);
    for len in [1, 7, 64, 65, 300, 1000, 5001, 65_536].repeat(6) {
        let (codes, block, lanes) = random_block::<W>(&mut rng, len);
        let followed = [&block[..], &[0xFF; 200]].concat();
        let mut ranges = vec![0..0, len..len, 0..len, 1..len, 0..len - 1, len - 1..len];
        for _ in 0..12 {
            let start = rng.usize(..len);
            ranges.push(start..start + (rng.usize(..=len - start) >> rng.u32(..len.ilog2() + 1)));
        }
        for kernel in Kernel::available() {
            let scratch = &mut Scratch::default();
            // Without slack after the block, a rank directory leaves out its last forks.
            let directories =
                [&block, &followed].map(|bytes| codes.rank_directory(kernel, bytes, len));
            for directory in directories.iter().chain([&RankDirectory::default()]) {
                for range in &ranges {
                    let mut decode = |mut bytes: &[u8]| {
                        let (mut out, place) =
                            (vec![0xAA; W * range.len()], (directory, len, range.start));
                        codes.decode_ranked(kernel, &mut bytes, scratch, place, &mut out).ok()?;
                        assert!(
                            out == lanes[W * range.start..W * range.end],
                            "{kernel}, {range:?}"
                        );
                        Some(bytes.len())
                    };
                    assert_eq!(decode(&block), Some(0));
                    assert_eq!(decode(&followed), Some(200));
                    assert_eq!(decode(&block[..block.len() - 1]), None);
                }
            }
        }
    }
}

#[test]
fn a_range_is_that_slice_of_the_symbols() {
    check_ranges::<1>();
    check_ranges::<2>();
    check_ranges::<4>();
}

#[test]
fn any_bytes_give_a_part_of_what_they_give_as_a_whole() {
    let (mut rng, scratch) = (Rng::with_seed(5), &mut Scratch::default());
    let mut refused = 0;
    for _ in 0..200 {
        let len = rng.usize(1..2000);
        let (codes, mut block, mut whole) = random_block::<2>(&mut rng, len);
        let damaged = rng.usize(..block.len());
        rng.fill(&mut block[damaged..]);
        let first = rng.usize(..len);
        let mut part = vec![0; 2 * rng.usize(..=len - first)];
        for kernel in Kernel::available() {
            let (mut after_whole, mut after_part) = (&block[..], &block[..]);
            let is_whole = codes.decode(kernel, &mut after_whole, scratch, &mut whole).is_ok();
            let result =
                codes.decode_range(kernel, &mut after_part, scratch, len, first, &mut part);
            assert_eq!((result.is_ok(), after_part.len()), (is_whole, after_whole.len()));
            assert!(!is_whole || whole[2 * first..].starts_with(&part));
            refused += usize::from(!is_whole);
        }
    }
    assert!(refused > 0);
}

#[test]
fn a_rank_directory_copes_with_a_full_block_that_goes_one_way() {
    let (mut codes, scratch, len) = (Codes::default(), &mut Scratch::default(), 1 << 16);
    codes.rebuild(1, &[7, 8, 9], &[1, 2, 2]).unwrap();
    let block = vec![0xFF; 20_000];
    let place = (&codes.rank_directory(Kernel::best(), &block, len), len, 60_000);
    let mut out = [0; 100];
    codes.decode_ranked(Kernel::best(), &mut &block[..], scratch, place, &mut out).unwrap();
    assert_eq!(out, [9; 100]);
}
