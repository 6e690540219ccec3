//! Looking into blocks, held to the symbols that were encoded.

use fastrand::Rng;
use hc_block::raw::{Codes, Scratch};
use hc_block::{Coder, Kernel, Table};
use hc_core::{Huffman, LengthBuilder};

#[test]
fn a_probe_sees_each_symbol_where_it_was_encoded() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (alphabet, len) = (2 << rng.u32(..13), 1 + rng.usize(..2 << (seed % 16)));
        // Only even symbols have codewords.
        let weights: Vec<u64> =
            (0..2 * alphabet).map(|at| (1 - at % 2) * 1_000_000 / (at + 1)).collect();
        let lengths = Huffman.lengths(&weights).unwrap();
        let draw = |_| 2 * ((alphabet as f64).powf(rng.f64()) as u16 - 1);
        let symbols: Vec<u16> = (0..len).map(draw).collect();
        let table = Table::<u16>::new(&lengths).unwrap();
        let mut block = vec![0; table.bound(len)];
        let size = Coder::default().encode(&table, &symbols, &mut block).unwrap();
        block.truncate(size);
        block.resize(size + 200 * (seed as usize % 2), 0xFF);

        let (mut codes, mut scratch) = (Codes::default(), Scratch::default());
        let listed: Vec<u32> = (0..2 * alphabet as u32).step_by(2).collect();
        let bits: Vec<u8> = lengths.as_slice().iter().copied().step_by(2).collect();
        codes.rebuild(2, &listed, &bits).unwrap();
        for kernel in Kernel::available() {
            assert!(codes.probe(kernel, &mut &block[..size - 1], &mut scratch, len).is_err());
            let unread = &mut &block[..];
            let mut probe = codes.probe(kernel, unread, &mut scratch, len).unwrap();
            assert_eq!(unread.len(), block.len() - size);
            for place in [0, len - 1, rng.usize(..len), len / 3, rng.usize(..len), len / 2] {
                let (symbol, other) = (symbols[place], rng.usize(..len));
                assert_eq!(probe.symbol_at(place), symbol.into());
                assert_eq!(codes.locate(u32::from(symbol) + 1), None);
                let location = codes.locate(symbol.into()).unwrap();
                assert_eq!(1.0 / location.share(), f64::from(1 << bits[usize::from(symbol / 2)]));
                assert!(probe.holds(place, location));
                assert_eq!(probe.holds(other, location), symbols[other] == symbol);
                let expected: Vec<_> = (0..len).filter(|&at| symbols[at] == symbol).collect();
                let mut places = Vec::new();
                probe.places_of(location, expected.len(), &mut places).unwrap();
                assert_eq!(places, expected);
                assert_eq!(probe.places_of(location, expected.len() - 1, &mut Vec::new()), None);
            }
        }
    }
}
