//! hc-block on its own: any bytes as a block, decoded, in ranges and probed, against the model.

use std::ops::Range;

use crate::decode::all_alike;
use crate::model::{Code, Entry, Source, take_lengths};
use crate::{budget, sample, take};
use hc_block::raw::{Codes, RankDirectory, Scratch, complete};
use hc_block::{Coder, Error, Kernel, Symbol, Table};
use hc_core::Lengths;

const BLOCK: usize = 1 << 16;

pub fn run(data: &[u8]) {
    let (mut data, budget) = (data, budget::of(data));
    match take(&mut data) {
        [0] => check::<u8>(data, budget),
        [1] => check::<u16>(data, budget),
        [2] => check::<u32>(data, budget),
        _ => {}
    }
}

fn check<S: Symbol>(mut data: &[u8], budget: usize) {
    let [low, high, scale, dropped, step, slack, from, span] = take(&mut data).map(usize::from);
    let count = ((high << 8 | low) << 1 >> (scale % 17)) % budget + 1;
    let step = step % 3 + 1;
    let alphabet = 1 << (8 * size_of::<S>()).min(18);
    let mut lengths = take_lengths(&mut data, budget.min(alphabet / step));
    // That leaves room for more codewords.
    lengths.truncate(lengths.len().saturating_sub(dropped % 4).max(2));
    lengths.rotate_left(dropped / 4 % 2);
    let entries: Vec<Entry> = (0..).step_by(step).zip(lengths).collect();
    let mut by_symbol = vec![0; entries.len() * step];
    entries.iter().for_each(|&(symbol, length)| by_symbol[symbol as usize] = length);
    let table = Table::<S>::new(&Lengths::new(by_symbol).unwrap()).unwrap();

    let (code, mut source) = (Code::shared(&entries), Source::new(data));
    let counts = (0..count).step_by(BLOCK).map(|done| (count - done).min(BLOCK));
    let blocks = Vec::from_iter(counts.map(|count| (source.block(&code, count), source.record())));
    let symbols = blocks.iter().flat_map(|(symbols, _)| symbols);
    let symbols = Vec::from_iter(symbols.map(|&symbol| S::from_low_bits(symbol)));
    let bytes = Vec::from_iter(blocks.iter().flat_map(|(_, bytes)| bytes.iter().copied()));
    check_coder(&table, &symbols, &bytes, slack);

    let (symbols, bytes) = &blocks[0];
    let start = symbols.len() * from / 256;
    let range = start..start + (symbols.len() - start) * span / 255;
    let (listed, mut lengths): (Vec<_>, Vec<_>) = entries.into_iter().unzip();
    complete(&mut lengths);
    let mut codes = Codes::default();
    codes.rebuild(size_of::<S>(), &listed, &lengths).unwrap();
    for kernel in Kernel::available() {
        check_parts(kernel, &codes, symbols, bytes, slack, range.clone());
    }
}

/// An allocation with no spare room, so that the sanitizer sees any access beyond it.
fn exact(bytes: &[u8], slack: usize) -> Box<[u8]> {
    [bytes, &vec![0xFF; slack]].concat().into()
}

fn check_coder<S: Symbol>(table: &Table<S>, symbols: &[S], bytes: &[u8], slack: usize) {
    _ = all_alike(Kernel::available(), |kernel| {
        let (mut coder, mut out) = (Coder::new(kernel), vec![S::zeroed(); symbols.len()]);
        let cut = exact(&bytes[..(bytes.len() - 1) * (255 - slack) / 255], 0);
        assert_eq!(coder.decode(table, &cut, &mut out), Err(Error::Truncated));
        assert_eq!(coder.decode(table, &exact(bytes, slack), &mut out), Ok(bytes.len()));
        assert!(out == symbols && bytes.len() <= table.bound(symbols.len()));

        let (mut block, room) = (exact(bytes, slack), bytes.len() - 1);
        let refusal = coder.encode(table, symbols, &mut exact(&[], room));
        assert_eq!(refusal, Err(Error::OutputTooSmall { room }));
        assert_eq!(coder.encode(table, symbols, &mut block), Ok(bytes.len()));
        assert_eq!(coder.decode(table, &block, &mut out), Ok(bytes.len()));
        assert!(out == symbols);

        // The stranger may have a codeword or not.
        out[slack % symbols.len()] = S::from_low_bits((slack as u32).wrapping_mul(0x0101_0101));
        let with_stranger = coder.encode(table, &out, &mut vec![0; table.bound(out.len())]);
        (block[..bytes.len()].to_vec(), with_stranger)
    });
}

fn check_parts(
    kernel: Kernel,
    codes: &Codes,
    symbols: &[u32],
    block: &[u8],
    slack: usize,
    range: Range<usize>,
) {
    let (len, width, scratch) = (symbols.len(), codes.width(), &mut Scratch::default());
    let (bytes, cut) = (exact(block, slack), exact(&block[..block.len() - 1], 0));
    let lanes = symbols[range.clone()].iter().flat_map(|s| s.to_le_bytes().into_iter().take(width));
    let expected = Vec::from_iter(lanes);
    for directory in [RankDirectory::default(), codes.rank_directory(kernel, &bytes, len)] {
        let (place, out) = ((&directory, len, range.start), &mut vec![0; expected.len()]);
        assert!(codes.decode_ranked(kernel, &mut &cut[..], scratch, place, out).is_err());
        let unread = &mut &bytes[..];
        codes.decode_ranked(kernel, unread, scratch, place, out).unwrap();
        assert!(*out == expected && unread.len() == slack);
    }

    assert!(codes.probe(kernel, &mut &cut[..], scratch, len).is_err());
    let mut probe = codes.probe(kernel, &mut &bytes[..], scratch, len).unwrap();
    for (place, other) in [(range.start, len - 1), (range.end.min(len - 1), range.start)] {
        assert_eq!(probe.symbol_at(place), symbols[place]);
        let (location, mut places) = (codes.locate(symbols[place]).unwrap(), Vec::new());
        assert_eq!(probe.holds(other, location), symbols[other] == symbols[place]);
        probe.places_of(location, len, &mut places).unwrap();
        assert!(places.into_iter().eq((0..len).filter(|&at| symbols[at] == symbols[place])));
    }
}

/// One leaf of each height, a chain and a bushy tree.
pub fn seeds() -> impl Iterator<Item = Vec<u8>> {
    let shapes = (0..18).map(|height| vec![255; height]).chain([vec![100; 63], vec![200; 12]]);
    shapes.zip(0..).flat_map(|(shape, number)| {
        let options = |width| [width, 200, 140, 7 - number / 19 * 7, number, 0, 9 * number, 99, 50];
        (0..3)
            .map(move |width| {
                budget::lift([&options(width)[..], &shape, &[0], &sample(2, 60)].concat())
            })
            .collect::<Vec<_>>()
    })
}
