//! Whole messages under a convention, in one call.

use alloc::vec::Vec;

use super::Convention;
use crate::{
    BitOrder, BitReader, BitWriter, Decode, DecodeError, Encode, EncodeError, Lookup, Padding,
    Symbol,
};

impl Convention {
    /// The codewords of `symbols`, packed and padded.
    ///
    /// # Errors
    /// If a symbol has no codeword, or is HPACK's end of string; or with a
    /// [`mismatch`](EncodeError::mismatch) if the code breaks the convention's rules.
    pub fn encode<S: Symbol>(
        &self,
        code: &impl Encode,
        symbols: &[S],
    ) -> Result<Vec<u8>, EncodeError> {
        if self.restricts_codes() {
            code.check_writes(self)?;
        }
        let mut writer = BitWriter::new(self.bit_order);
        match self.guard_encoder(code) {
            Some(guarded) => guarded.encode(symbols, &mut writer)?,
            None => code.encode(symbols, &mut writer)?,
        }
        Ok(writer.finish(self.padding))
    }

    /// The `count` symbols that `bytes` holds.
    ///
    /// # Errors
    /// As [`Decode::decode_vec`], and [`DecodeError::Padding`] if anything but padding follows.
    /// [`DecodeError::Mismatch`] if the decoder's code breaks the convention's rules.
    pub fn decode<S: Symbol>(
        &self,
        decoder: &impl Decode,
        bytes: &[u8],
        count: usize,
    ) -> Result<Vec<S>, DecodeError> {
        if self.restricts_codes() {
            decoder.check_reads(self)?;
        }
        let mut reader = BitReader::new(bytes, self.bit_order);
        let symbols = match self.guard_decoder(decoder) {
            Some(guarded) => guarded.decode_vec(&mut reader, count)?,
            None => decoder.decode_vec(&mut reader, count)?,
        };
        reader.finish(self.padding)?;
        Ok(symbols)
    }

    /// All the symbols that `bytes` holds, for formats that store no count, such as HPACK.
    ///
    /// # Errors
    /// [`DecodeError::Mismatch`] as in [`decode`](Self::decode).
    /// [`DecodeError::AmbiguousEnd`], whatever the bytes, if this code could read padding as a
    /// symbol. Otherwise [`DecodeError::Invalid`], [`DecodeError::TooWide`], or
    /// [`DecodeError::Padding`] if the bits after the last codeword are not padding.
    pub fn decode_to_end<S: Symbol>(
        &self,
        decoder: &impl Decode,
        bytes: &[u8],
    ) -> Result<Vec<S>, DecodeError> {
        if self.restricts_codes() {
            decoder.check_reads(self)?;
        }
        let most_padding = if self.bit_order == BitOrder::Backward { 0 } else { 7 };
        let padding = if self.padding == Padding::Ones { u64::MAX } else { 0 };
        if matches!(decoder.lookup(padding), Lookup::Found { length, .. } if length <= most_padding)
        {
            return Err(DecodeError::AmbiguousEnd);
        }

        let guarded = self.guard_decoder(decoder);
        let mut reader = BitReader::new(bytes, self.bit_order);
        let mut symbols = Vec::new();
        let cause = loop {
            let done = symbols.len();
            // Few codes average under 4 bits, so this is one round as a rule.
            symbols.resize(done + (reader.remaining() / 4).min(1 << 16) as usize + 4, S::default());
            let round = match &guarded {
                Some(guarded) => guarded.decode_into(&mut reader, &mut symbols[done..]),
                None => decoder.decode_into(&mut reader, &mut symbols[done..]),
            };
            if let Err(partial) = round {
                symbols.truncate(done + partial.decoded());
                break partial.cause();
            }
        };
        match reader.finish(self.padding) {
            Ok(()) => Ok(symbols),
            Err(bad_padding) if cause == DecodeError::NeedMore => Err(bad_padding),
            Err(_) => Err(cause),
        }
    }
}
