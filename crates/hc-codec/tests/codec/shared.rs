//! Frames that name a table instead of holding it.

use hc_codec::{
    DecodeOptions, Decoder, EncodeOptions, Encoder, Error, Kernel, SharedTable, Symbols, inspect,
};

use crate::support::*;

fn table(entries: &[(u32, u8)]) -> SharedTable {
    SharedTable::new(entries.iter().copied()).unwrap()
}

fn with(table: &SharedTable) -> EncodeOptions {
    EncodeOptions::new().shared_table(table.clone())
}

fn open(table: &SharedTable, frame: &[u8]) -> Result<Vec<u8>, Error> {
    Decoder::new(DecodeOptions::new().shared_table(table.clone())).decompress(frame)
}

#[test]
fn blocks_cost_at_most_the_tables_lengths() {
    // Lengths 2, 3, ... 64: half the room is left, and the tree is as deep as it gets.
    for ((symbols, width), step) in WIDTHS.into_iter().zip([4, 1000, 60_000_000]) {
        let shared =
            SharedTable::new((0..63).map(|index| (index * step, index as u8 + 2))).unwrap();
        let indices: Vec<u32> = (1..70_000_u32).map(u32::trailing_zeros).chain(0..63).collect();
        let bytes = to_bytes(&indices.iter().map(|index| index * step).collect::<Vec<_>>(), width);
        let frame = encode(with(&shared).symbols(Symbols::Auto), &bytes);

        let info = inspect(&frame[..]).unwrap().remove(0);
        assert_eq!(
            (info.tables, info.shared_table_entries, info.symbols[0].0),
            (0, Some(63), symbols)
        );
        assert!(frame.len() as u32 <= indices.iter().map(|index| index + 2).sum::<u32>() / 8 + 100);
        for kernel in Kernel::available() {
            assert!(encode(with(&shared).symbols(symbols).kernel(kernel), &bytes) == frame);
            let options = DecodeOptions::new().shared_table(shared.clone()).kernel(kernel);
            assert!(Decoder::new(options).decompress::<u8>(&frame).unwrap() == bytes);
        }
    }
}

#[test]
fn a_table_opens_its_ancestors_frames_and_names_every_misfit() {
    let entries = [(b'a'.into(), 1), (b'b'.into(), 2), (b'c'.into(), 3), (70_000, 4)];
    let [first, second, third] =
        [2, 3, 4].map(|count| table(&entries[..count]).first_generation(2));
    let (old, new) =
        (encode(with(&first), &b"abba".repeat(50)), encode(with(&second), &b"cab".repeat(50)));
    assert_eq!(
        open(&third, &[&old[..], &new].concat()).unwrap(),
        [b"abba".repeat(50), b"cab".repeat(50)].concat()
    );

    assert!(matches!(
        open(&first, &new),
        Err(Error::OutdatedSharedTable { entries: 2, needed: 3 })
    ));
    assert!(matches!(
        hc_codec::decompress::<u8>(&old),
        Err(Error::MissingSharedTable { entries: 2 })
    ));
    let unrelated = table(&[(b'b'.into(), 1), (b'a'.into(), 2)]);
    assert!(
        [&old, &new]
            .iter()
            .all(|frame| matches!(open(&unrelated, frame), Err(Error::UnrelatedSharedTable)))
    );
}

#[test]
fn an_unknown_symbol_is_named_wherever_it_stands() {
    for shared in [table(&[(1, 1), (2, 2), (3, 2)]), table(&[(1, 1)])] {
        for (symbols, width) in WIDTHS {
            for values in [vec![9], vec![9; 500], [vec![1; 2_200_000], vec![9, 1]].concat()] {
                let mut out = b"kept".to_vec();
                let result = Encoder::new(with(&shared).symbols(symbols).threads(2))
                    .compress(&to_bytes(&values, width), &mut out);
                assert!(
                    matches!(result, Err(Error::UnknownSymbol { symbol: 9 })),
                    "{symbols}: {result:?}"
                );
                assert_eq!(out, b"kept");
            }
        }
    }
}

#[test]
fn a_lone_symbol_is_a_table_too() {
    let lone = table(&[(b'z'.into(), 1)]);
    assert_eq!(open(&lone, &encode(with(&lone), &[b'z'; 1000])).unwrap(), [b'z'; 1000]);
}

#[test]
fn unusable_tables_are_refused() {
    for entries in [&[][..], &[(1, 0)], &[(1, 65)], &[(1, 1), (1, 1)], &[(1, 1), (2, 1), (3, 9)]] {
        assert!(
            matches!(
                SharedTable::new(entries.iter().copied()),
                Err(Error::InvalidSharedTable { .. })
            ),
            "{entries:?}"
        );
    }
    let result = Encoder::new(with(&table(&[(1, 1), (256, 1)]))).compress(&[1_u8], &mut Vec::new());
    assert!(matches!(result, Err(Error::SymbolTooWide { symbol: 256, symbols: Symbols::U8 })));
}
