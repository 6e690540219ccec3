//! Pointers keep a coder's own bulk methods, and conventions refuse codes that are not theirs.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use hc_core::{
    BitOrder, BitReader, BitWriter, Code, Codeword, Convention, Decode, DecodeError, Encode,
    EncodeError, Lengths, Lookup, Mismatch, PartialDecode, QSource, Symbol, SymbolSlice,
    SymbolSliceMut, TableDecoder,
};

/// Counts the calls of its bulk methods, and has no other way to code.
#[derive(Clone, Copy)]
struct Bulk<'a>(&'a Cell<u32>);

impl Encode for Bulk<'_> {
    fn codeword(&self, _: u32) -> Option<Codeword> {
        None
    }

    fn encode<S: Symbol>(&self, _: &[S], _: &mut BitWriter) -> Result<(), EncodeError> {
        self.0.set(self.0.get() + S::BITS);
        Ok(())
    }

    fn encode_slice(
        &self,
        symbols: SymbolSlice<'_>,
        writer: &mut BitWriter,
    ) -> Result<(), EncodeError> {
        symbols.encode(self, writer)
    }
}

impl Decode for Bulk<'_> {
    fn lookup(&self, _: u64) -> Lookup {
        Lookup::Invalid { length: 0 }
    }

    fn decode_into<S: Symbol>(
        &self,
        _: &mut BitReader<'_>,
        _: &mut [S],
    ) -> Result<(), PartialDecode> {
        self.0.set(self.0.get() + S::BITS);
        Ok(())
    }

    fn decode_slice(
        &self,
        reader: &mut BitReader<'_>,
        symbols: SymbolSliceMut<'_>,
    ) -> Result<(), PartialDecode> {
        symbols.decode(self, reader)
    }
}

#[test]
#[expect(
    clippy::arc_with_non_send_sync,
    clippy::needless_borrows_for_generic_args,
    reason = "the pointers are the test"
)]
fn every_pointer_forwards_the_bulk_calls() {
    fn use_both(code: impl Encode, decoder: impl Decode) {
        let mut writer = BitWriter::new(BitOrder::MsbFirst);
        code.encode(&[1u8], &mut writer).unwrap();
        code.encode(&[1u32], &mut writer).unwrap();
        decoder.decode_vec::<u16>(&mut BitReader::new(&[0], BitOrder::MsbFirst), 1).unwrap();
    }
    let bits = Cell::new(0);
    let coder = Bulk(&bits);
    let (code, decoder): (&dyn Encode, &dyn Decode) = (&coder, &coder);
    use_both(code, decoder);
    use_both(Box::new(coder) as Box<dyn Encode>, Box::new(coder) as Box<dyn Decode>);
    use_both(Rc::new(code), Arc::new(decoder));
    use_both(&mut Box::new(&coder), &mut Box::new(&coder));
    assert_eq!(bits.get(), 4 * (8 + 32 + 16));
}

/// What `rules` says of `code`, which is the same both ways, and again.
fn verdict(rules: Convention, code: &Code) -> Option<Mismatch> {
    let verdict = rules.encode::<u8>(code, &[]).err().map(|error| error.mismatch().unwrap());
    assert_eq!(code.check_writes(&rules).err(), verdict);
    for decoder in [TableDecoder::new(code), rules.decoder(code)] {
        assert_eq!(decoder.check_reads(&rules).err(), verdict);
        if let Some(mismatch) = verdict {
            let refusal = Err(DecodeError::Mismatch(mismatch));
            assert_eq!(rules.decode::<u8>(&decoder, &[1], 0), refusal);
            assert_eq!(rules.decode_to_end::<u8>(&decoder, &[1]), refusal);
        }
    }
    verdict
}

#[test]
fn a_convention_names_the_rule_that_a_code_breaks() {
    let canonical =
        |lengths: &[u8]| Code::canonical(&Lengths::new(lengths.into()).unwrap()).unwrap();
    let code = canonical(&[2, 3, 1, 3]);
    // One code goes to all in turn: that one has passed it means nothing to the next.
    for (rules, expected) in [
        (Convention::DEFLATE, None),
        (Convention::ZSTD, Some(Mismatch::Codewords)),
        (Convention::BZIP2, None),
        (Convention::VORBIS, Some(Mismatch::Codewords)),
        (Convention::JPEG, Some(Mismatch::AllOnes)),
        (
            Convention::BZIP2.with_max_length(2),
            Some(Mismatch::TooLong { length: 3, max_length: 2 }),
        ),
    ] {
        assert_eq!(verdict(rules, &code), expected, "{rules:?}");
    }
    assert_eq!(verdict(Convention::DEFLATE, &canonical(&[1, 2])), Some(Mismatch::Incomplete));
    assert_eq!(verdict(Convention::BROTLI, &canonical(&[0, 1])), Some(Mismatch::LoneSymbol));
    assert_eq!(verdict(Convention::VORBIS, &canonical(&[0, 1])), None);
    assert_eq!(
        verdict(Convention::JPEG, &Code::from_strings(["1"]).unwrap()),
        Some(Mismatch::AllOnes)
    );
    // The dealings agree on these.
    assert_eq!(verdict(Convention::ZSTD, &canonical(&[2; 4])), None);
    assert_eq!(verdict(Convention::VORBIS, &canonical(&[1, 2, 2])), None);
    let message = Convention::JPEG.encode(&code, &[0u8]).unwrap_err().to_string();
    assert!(message.contains("ones only"), "{message}");
}

#[test]
fn only_a_format_with_tables_takes_a_length_in_any_order() {
    let counts = QSource::new(&[0, 3]).unwrap();
    for list in [[2u8, 0, 1], [2, 0, 2]] {
        let code = Convention::JPEG.code_from_table(&counts, &list, 3).unwrap();
        assert_eq!(verdict(Convention::JPEG.with_max_length(9), &code), None);
        assert_eq!(verdict(Convention::BZIP2, &code), Some(Mismatch::Codewords));
    }
}

#[test]
fn the_plain_convention_packs_any_prefix_code() {
    let (rules, code) = (Convention::new(), Code::from_strings(["1", "01", "00"]).unwrap());
    assert_eq!(code.check_writes(&rules), Err(Mismatch::Codewords));
    assert_eq!(rules.encode(&code, &[0u8, 1, 2]), Ok(vec![0b1010_0000]));
    assert_eq!(rules.decode(&TableDecoder::new(&code), &[0b1010_0000], 3), Ok(vec![0u8, 1, 2]));
}
