//! hc-repeats on its own: any bytes as streams, against the plain loop; and any bytes as data to parse.

#[expect(dead_code, reason = "only the tests write streams")]
#[path = "../../../crates/hc-repeats/tests/repeats/plain.rs"]
mod plain;

use crate::{sample, take};
use hc_repeats::{BaseIndex, Estimator, Kernel, Packed, Parser, Replayer, Streams, Symbol};

pub fn run(data: &[u8]) {
    let mut data = data;
    match take(&mut data) {
        [0] => replay::<u8>(data),
        [1] => replay::<u16>(data),
        [2] => replay::<u32>(data),
        [3] => parse::<u8>(data),
        [4] => parse::<u16>(data),
        [5] => parse::<u32>(data),
        [6] => parse_against(data),
        _ => {}
    }
}

/// Each stream but the literals follows a byte for its length.
fn replay<S: Symbol>(mut data: &[u8]) {
    let [history, room, excess] = take(&mut data).map(usize::from);
    let [tokens, runs, lens, offsets, extra_bits] = [(); 5].map(|()| {
        let [len] = take(&mut data).map(usize::from);
        data.split_off(..len.min(data.len())).unwrap()
    });
    let (width, mut streams) = (size_of::<S>(), Streams::<S>::new());
    if plain::fill(&mut streams, data, [tokens, runs, lens, offsets], extra_bits).is_none() {
        return;
    }
    // The block has mostly the right length, which a fuzzer would seldom guess.
    let matched: usize =
        plain::sequences(&streams).iter().flatten().map(|sequence| sequence.len).sum();
    let len = ((matched + streams.literals().len()) ^ excess.saturating_sub(240)).min(1 << 16);
    let before = sample(1, history * width);
    let (expected, end) = (plain::replay(&streams, &before, len), (history + len) * width);
    let results = Vec::from_iter(Kernel::available().map(|kernel| {
        // No spare room, so that the sanitizer sees any access beyond it.
        let mut out: Box<[u8]> = [&before[..], &vec![0; len * width + room]].concat().into();
        let result = Replayer::new(kernel).replay(&streams, &mut out, history..history + len);
        assert!(result.is_ok().then_some(&out[..end]) == expected.as_deref());
        result
    }));
    assert!(results.iter().all(|result| *result == results[0]));
}

fn parse<S: Symbol>(mut data: &[u8]) {
    let [level, block_len, history] = take(&mut data);
    let (data, width) = (Box::<[u8]>::from(data), size_of::<S>());
    let (len, block_len) = (data.len() / width, usize::from(block_len).pow(2) + 1);
    let history = usize::from(history).min(len);
    let sampled = Estimator::default().estimate::<S>(&data);
    assert!(sampled.covered <= sampled.sampled && sampled.saved_bits <= sampled.plain_bits);

    let results = Vec::from_iter(Kernel::available().map(|kernel| {
        let (mut parser, mut replayer) =
            (Parser::with_kernel(level % 21, kernel), Replayer::new(kernel));
        let (mut out, mut streams) = (vec![0; len * width].into_boxed_slice(), Streams::<S>::new());
        parser.reset(len);
        out[..history * width].copy_from_slice(&data[..history * width]);
        let blocks = Vec::from_iter((history..len).step_by(block_len).map(|start| {
            let block = start..len.min(start + block_len);
            parser.parse(&data, block.clone(), &mut streams);
            streams.resize(streams.sizes(), block.len()).unwrap();
            replayer.replay(&streams, &mut out, block).unwrap();
            streams.clone()
        }));
        assert!(data.starts_with(&out));
        blocks
    }));
    assert!(results.iter().all(|blocks| *blocks == results[0]));
}

/// The base is the front of the data, which is parsed as one block and then packed.
fn parse_against(mut data: &[u8]) {
    let [level, share, _] = take(&mut data);
    let (base, data) = data.split_at(data.len() * usize::from(share) / 255);
    let (base, data) = (Box::<[u8]>::from(base), Box::<[u8]>::from(data));
    let (mut parser, mut streams) = (Parser::new(level % 21), Streams::new());
    parser.reset(data.len());
    parser.parse_against((&base, &BaseIndex::new(&base)), &data, 0..data.len(), &mut streams);
    assert!(plain::replay(&streams, &base, data.len()).unwrap()[base.len()..] == *data);

    let (sizes, reach, mut bytes) = (streams.sizes(), base.len() + data.len(), Vec::new());
    streams.pack(reach, &mut bytes);
    let (sequences, literals) = (sizes.bytes[0], sizes.literals);
    let (mut read, mut out) = (Streams::<u8>::new(), vec![0; data.len()].into_boxed_slice());
    read.unpack(&mut &bytes[..], Packed { sequences, literals, block_len: data.len(), reach })
        .unwrap();
    read.literals_mut().copy_from_slice(streams.literals());
    Replayer::default().replay_against(&base, &read, &mut out, 0..data.len()).unwrap();
    assert!(out == data);
}

pub fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let text =
        [sample(2, 300), vec![0; 100], sample(2, 200), sample(3, 12).repeat(9), sample(2, 900)]
            .concat();
    let (mut parser, mut streams) = (Parser::<u8>::new(19), Streams::new());
    parser.reset(text.len());
    parser.parse(&text, 0..text.len(), &mut streams);
    let parts = streams.bytes().into_iter().chain([streams.extra_bits()]);
    let parts = Vec::from_iter(parts.flat_map(|part| [&[part.len() as u8], part].concat()));
    let replays = [0, 1, 2].map(|kind| {
        [&[kind, 9, 70, 0], &parts[..], &streams.literals().repeat(1 << kind)].concat()
    });
    let parses = (3..7).flat_map(|kind| [1, 3, 9, 13, 19].map(|level| [kind, level, 20, 0]));
    replays.into_iter().chain(parses.map(move |options| [&options[..], &text].concat()))
}
