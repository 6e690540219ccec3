//! Matches in a base, and packed streams.

use fastrand::Rng;
use hc_repeats::{BaseIndex, Error, Kernel, Packed, Parser, Replayer, Streams};

use crate::data::{mixture, noise, parse_all, prose};
use crate::parse::STRENGTHS;
use crate::plain;

/// Pieces of `base`, with some of its own between them.
fn patchwork(base: &[u8], len: usize, seed: u64) -> Vec<u8> {
    let (rng, mut data) = (&mut Rng::with_seed(seed), Vec::new());
    while data.len() < len {
        data.extend(base[rng.usize(..=base.len())..].iter().take(rng.usize(..1500)));
        data.extend(mixture::<u8>(rng.usize(..200), rng.u64(..)));
    }
    data.truncate(len);
    data
}

#[test]
fn a_base_is_history_before_the_data_on_every_kernel() {
    let rng = &mut Rng::with_seed(1);
    for (seed, base_len) in (0..).zip([0, 3, 40, 900, 20_000, 20_000]) {
        let base =
            if seed % 2 == 0 { mixture::<u8>(base_len, seed) } else { prose::<u8>(base_len, seed) };
        let index = BaseIndex::new(&base);
        for (level, len) in STRENGTHS.into_iter().flat_map(|it| [(it, 33), (it, 700), (it, 9000)]) {
            let (data, block_len) =
                (patchwork(&base, len, rng.u64(..)), rng.usize(len / 4..2 * len));
            let parses = Vec::from_iter(Kernel::available().map(|kernel| {
                let (mut parser, mut streams) =
                    (Parser::with_kernel(level, kernel), Streams::new());
                let (mut out, mut history) = (vec![0; len], base.clone());
                parser.reset(len);
                let blocks = Vec::from_iter((0..len).step_by(block_len).map(|start| {
                    let block = start..len.min(start + block_len);
                    let copied =
                        parser.parse_against((&base, &index), &data, block.clone(), &mut streams);
                    history = plain::replay(&streams, &history, block.len()).unwrap();
                    let mut replayer = Replayer::new(kernel);
                    let alone = replayer.replay(&streams, &mut out, block.clone());
                    assert_eq!(alone, if copied > 0 { Err(Error::OffsetTooFar) } else { Ok(()) });
                    replayer.replay_against(&base, &streams, &mut out, block).unwrap();
                    streams.clone()
                }));
                assert!(out == data && history[base_len..] == data, "level {level}");
                blocks
            }));
            assert!(parses.iter().all(|blocks| *blocks == parses[0]));
        }
    }
}

#[test]
fn pieces_of_a_large_base_are_found_whole() {
    let (base, rng) = (noise(3 << 20, 2), &mut Rng::with_seed(3));
    let data = (0..100).flat_map(|_| &base[rng.usize(..base.len() - 100)..][..100]);
    let (data, index) = (Vec::from_iter(data.copied()), BaseIndex::new(&base));
    for level in STRENGTHS {
        let (mut parser, mut streams) = (Parser::new(level), Streams::new());
        parser.reset(data.len());
        let copied = parser.parse_against((&base, &index), &data, 0..data.len(), &mut streams);
        assert_eq!((copied, streams.sizes().bytes[0]), (10_000, 100), "level {level}");
    }
}

#[test]
fn packed_streams_come_back_and_every_cut_is_refused() {
    let data = mixture::<u8>(30_000, 4);
    for (streams, block) in parse_all(&mut Parser::<u8>::new(9), &data, 3000).iter().zip(1..) {
        let (sizes, reach, mut bytes) = (streams.sizes(), 3000 * block, Vec::new());
        streams.pack(reach, &mut bytes);
        assert!(bytes.len() < sizes.bytes.iter().sum::<usize>() + sizes.extra_bits);

        let packed =
            Packed { sequences: sizes.bytes[0], literals: sizes.literals, block_len: 3000, reach };
        let (mut read, mut unread) = (Streams::<u8>::new(), &bytes[..]);
        read.unpack(&mut unread, packed).unwrap();
        read.literals_mut().copy_from_slice(streams.literals());
        assert!(unread.is_empty() && read == *streams);
        for cut in 0..bytes.len() {
            assert_eq!(read.unpack(&mut &bytes[..cut], packed), Err(Error::WrongSize));
        }
    }
}
