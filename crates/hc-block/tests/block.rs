//! The crate as the author of a format uses it.

use allocation_counter::measure;
use fastrand::Rng;
use hc_block::{Coder, Error, Kernel, Symbol, Table};
use hc_core::{Huffman, LengthBuilder, LengthLimited, Lengths};
use hc_skeleton::OptimalSkeleton;

/// Symbols below 2^`bits`, of which the small ones are far more frequent.
fn skewed<S: Symbol>(count: usize, bits: u32) -> Vec<S> {
    let mut rng = Rng::with_seed(count as u64);
    (0..count).map(|_| S::from_low_bits(rng.u32(..1 << bits) >> rng.u32(..bits))).collect()
}

fn weights<S: Symbol>(symbols: &[S], bits: u32) -> Vec<u64> {
    let mut weights = vec![0; 1 << bits];
    symbols.iter().for_each(|symbol| weights[symbol.to_u32() as usize] += 1);
    weights
}

fn table<S: Symbol>(lengths: &[u8]) -> Table<S> {
    Table::new(&Lengths::new(lengths.to_vec()).unwrap()).unwrap()
}

/// Checks every kernel on buffers with no byte to spare, and returns the block.
fn round_trip<S: Symbol>(table: &Table<S>, symbols: &[S]) -> Vec<u8> {
    let mut block = vec![0; table.bound(symbols.len())];
    let size = Coder::default().encode(table, symbols, &mut block).unwrap();
    block.truncate(size);
    for mut coder in Kernel::available().map(Coder::new) {
        let (mut again, mut decoded) = (vec![0xAA; size], vec![S::zeroed(); symbols.len()]);
        assert_eq!(coder.encode(table, symbols, &mut again), Ok(size));
        assert_eq!(coder.decode(table, &block, &mut decoded), Ok(size));
        assert!(again == block && decoded == symbols, "{coder:?}");
        if let Some(room) = size.checked_sub(1) {
            let refused = coder.encode(table, symbols, &mut again[..room]);
            assert_eq!(refused, Err(Error::OutputTooSmall { room }));
            assert_eq!(coder.decode(table, &block[..room], &mut decoded), Err(Error::Truncated));
        }
    }
    block
}

fn costs_its_codewords<S: Symbol>(builder: &impl LengthBuilder, count: usize, bits: u32) {
    let symbols = skewed::<S>(count, bits);
    let lengths = builder.lengths(&weights(&symbols, bits)).ok().unwrap();
    let length_of = |symbol: &S| usize::from(lengths.as_slice()[symbol.to_u32() as usize]);
    let least = symbols.iter().map(length_of).sum::<usize>().div_ceil(8);
    let leaves: u32 = lengths.q_source().counts().iter().map(|count| count.count_ones()).sum();
    let padding = 2 * leaves as usize * count.div_ceil(1 << 16);
    let size = round_trip(&Table::<S>::new(&lengths).unwrap(), &symbols).len();
    assert!((least..least + padding).contains(&size), "{size} for {least}");
}

#[test]
fn any_builder_and_width_costs_its_codewords() {
    for count in [63, 1000, 65_536, 140_001] {
        costs_its_codewords::<u8>(&Huffman, count, 8);
        costs_its_codewords::<u8>(&OptimalSkeleton::default(), count, 5);
        costs_its_codewords::<u16>(&LengthLimited::new(13), count, 12);
        costs_its_codewords::<u32>(&Huffman, count, 18);
    }
}

/// The encoder takes narrower lanes for a subtree whose ranks fit them.
#[test]
fn alphabets_just_within_and_beyond_a_lane_come_back() {
    for size in [255, 256, 257, 258, 65_535, 65_536, 65_537, 65_538] {
        let table = Table::new(&Huffman.lengths(&vec![1; size]).unwrap()).unwrap();
        round_trip::<u32>(&table, &Vec::from_iter(0..size as u32));
    }
}

#[test]
fn the_example_of_the_format() {
    let mut lengths = [0; 256];
    b"bcdr".iter().for_each(|&letter| lengths[usize::from(letter)] = 3);
    lengths[usize::from(b'a')] = 1;
    let block = round_trip(&table::<u8>(&lengths), &b"abracadabra".repeat(3));
    assert_eq!(block, [0x56, 0xb3, 0x9a, 0xd5, 0x00, 0x9c, 0xcc, 0xc9, 0x9c, 0x0c]);
}

#[test]
fn incomplete_codes_waste_nothing() {
    assert_eq!(round_trip(&table::<u8>(&[9, 0, 30]), &[0, 2, 2, 0, 0, 0, 0, 2]), [0b1000_0110]);
    assert_eq!(round_trip(&table::<u16>(&[0, 0, 5]), &[2; 70_000]), []);
    assert_eq!(round_trip(&table::<u32>(&[]), &[]), []);
    assert_eq!(Coder::default().decode(&table::<u8>(&[]), &[0], &mut [0]), Err(Error::Truncated));
}

#[test]
fn what_a_table_cannot_hold_is_refused() {
    let new = |lengths: Vec<u8>| Table::<u8>::new(&Lengths::new(lengths).unwrap()).err();
    assert_eq!(new(vec![1, 65]), Some(Error::TooLong { length: 65 }));
    assert_eq!(new(vec![9; 257]), Some(Error::SymbolTooWide { symbol: 256, bits: 8 }));

    let (mut coder, out) = (Coder::default(), &mut [0; 1000]);
    let unknown = |symbol| Err(Error::UnknownSymbol { symbol });
    assert_eq!(coder.encode(&table::<u8>(&[1, 0, 1]), &[0, 2, 1], out), unknown(1));
    assert_eq!(coder.encode(&table::<u16>(&[1, 0, 1]), &[0, 2, 1], out), unknown(1));
    assert_eq!(coder.encode(&table::<u32>(&[1, 1]), &[0, 1 << 30], out), unknown(1 << 30));
    assert_eq!(coder.encode(&table::<u8>(&[0, 1]), &[1, 0], out), unknown(0));
}

#[test]
fn noise_decodes_to_symbols_of_the_table_or_is_too_short() {
    let weights = weights(&skewed::<u16>(3000, 11), 11);
    let table = Table::<u16>::new(&Huffman.lengths(&weights).unwrap()).unwrap();
    let (mut rng, mut decoded) = (Rng::with_seed(1), 0);
    for _ in 0..200 {
        let noise: Vec<u8> = (0..rng.usize(..2000)).map(|_| rng.u8(..)).collect();
        let len = rng.usize(..1500);
        let mut results = Kernel::available().map(|kernel| {
            let mut out = vec![0; len];
            Coder::new(kernel).decode(&table, &noise, &mut out).map(|size| (size, out))
        });
        let first = results.next().unwrap();
        assert!(results.all(|other| other == first));
        if let Ok((size, out)) = first {
            assert!(
                size <= noise.len() && out.iter().all(|&symbol| weights[usize::from(symbol)] > 0)
            );
            decoded += 1;
        }
    }
    assert!((50..190).contains(&decoded), "{decoded}");
}

#[test]
fn a_warm_coder_allocates_nothing() {
    let symbols = skewed::<u16>(100_000, 10);
    let table = Table::<u16>::new(&Huffman.lengths(&weights(&symbols, 10)).unwrap()).unwrap();
    let (mut block, mut out, mut coder) =
        (round_trip(&table, &symbols), symbols.clone(), Coder::default());
    let mut both = || {
        coder.encode(&table, &symbols, &mut block).unwrap();
        coder.decode(&table, &block, &mut out).unwrap();
    };
    both();
    assert_eq!(measure(both).count_total, 0);
}

/// A tokenizer's 50,000 numbers, of which a text uses some 10,000.
fn tokens(len: usize) -> (Vec<u16>, Table<u16>) {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut ids = Vec::from_iter(0..50_000_u16);
    rng.shuffle(&mut ids);
    let tokens = Vec::from_iter((0..len).map(|_| ids[11_000_f64.powf(rng.f64()) as usize]));
    let lengths = hc_core::LengthBuilder::lengths(
        &hc_core::Huffman,
        hc_core::Histogram::of(&tokens).counts(),
    );
    (tokens, Table::new(&lengths.unwrap()).unwrap())
}

#[test]
fn a_stored_table_takes_under_a_byte_a_symbol_and_any_part_decodes() {
    let (tokens, table) = tokens(200_000);
    let (mut stored, mut coder) = (Vec::new(), Coder::default());
    table.write(&mut stored);
    let used = std::collections::HashSet::<_>::from_iter(&tokens).len();
    assert!(used > 9000 && stored.len() < used * 7 / 8, "{} for {used}", stored.len());

    let mut block = vec![0; table.bound(tokens.len())];
    let size = coder.encode(&table, &tokens, &mut block).unwrap();
    let (read, taken) = Table::<u16>::read(&[&stored[..], b"more"].concat(), used).unwrap();
    assert_eq!(taken, stored.len());
    for part in [0..0, 0..1, 65_530..65_540, 1000..140_000, 199_999..200_000, 200_000..200_000] {
        let mut out = vec![0; part.len()];
        assert_eq!(
            coder.decode_part(&read, &block[..size], 200_000, part.start, &mut out),
            Ok(size)
        );
        assert!(out == tokens[part]);
    }
    let beyond = coder.decode_part(&read, &block, 200_000, 199_999, &mut [0; 2]);
    assert_eq!(beyond, Err(Error::OutOfRange { end: 200_001, len: 200_000 }));

    for refused in [
        Table::<u16>::read(&stored, used - 1).err(),
        Table::<u16>::read(&stored[..stored.len() - 1], used).err(),
        Table::<u8>::read(&stored, used).err(),
    ] {
        assert!(matches!(refused, Some(Error::InvalidTable { .. })));
    }
}

#[test]
fn stored_tables_keep_their_meaning() {
    // The bytes follow from docs/format.md, and were not written by the library.
    let ladder = b"\x22\x41\x01\x0c\x04\xc2\x40\x14\xc6\x81\x24\xca\xc2\x34\xce\x03\
        \x45\xd2\x44\x55\xd6\x85\x65\xda\xc6\x75\xde\x07\x82";
    let golden: [(Vec<u8>, &[u8]); 4] = [
        (vec![], &[0, 0]),
        (vec![0, 0, 1], &[1, 0x0e, 0]),
        ([&[0; 97][..], &[1, 3, 3, 3], &[0; 13], &[3]].concat(), b"\x05\x40\x91\x60\x03\xa1\x0a"),
        (Vec::from_iter((1..=33).chain([33])), ladder),
    ];
    for (lengths, stored) in golden {
        let symbols =
            (0..).zip(&lengths).filter(|&(_, &length)| length > 0).map(|(symbol, _)| symbol);
        let symbols = Vec::<u16>::from_iter(symbols);
        let table = Table::new(&hc_core::Lengths::new(lengths).unwrap()).unwrap();
        let (mut block, mut out) = ([0; 1000], vec![0; symbols.len()]);
        let size = Coder::default().encode(&table, &symbols, &mut block).unwrap();
        let (read, taken) = Table::read(stored, 512).unwrap();
        assert_eq!(Coder::default().decode(&read, &block[..size], &mut out), Ok(size));
        assert_eq!((taken, out), (stored.len(), symbols));
    }
}

#[test]
fn tables_of_no_symbol_of_one_and_of_long_codewords_are_stored_too() {
    let ladder = Vec::from_iter((1..=64).chain([64]));
    for (lengths, symbols) in
        [(vec![], vec![]), (vec![0, 0, 40], vec![2; 9]), (ladder, vec![0, 64, 63])]
    {
        let table = Table::<u32>::new(&hc_core::Lengths::new(lengths).unwrap()).unwrap();
        let (mut stored, mut block, mut coder) = (Vec::new(), [0; 300], Coder::default());
        table.write(&mut stored);
        let size = coder.encode(&table, &symbols, &mut block).unwrap();
        let mut out = vec![9; symbols.len()];
        assert_eq!(coder.decode(&Table::read(&stored, 65).unwrap().0, &block, &mut out), Ok(size));
        assert_eq!(out, symbols);
    }
}
