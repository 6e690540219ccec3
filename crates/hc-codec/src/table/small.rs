//! The form of a table of few symbols: runs of neighbouring symbols, then fixed-width lengths.

use super::listing::{Listing, SYMBOL_TOO_LARGE};
use crate::error::Damage;
use crate::wire::{FieldReader, FieldWriter};

pub(super) fn write(symbols: &[u32], lengths: &[u8], out: &mut Vec<u8>) {
    let mut fields = FieldWriter::new(out);
    // The first gap is counted from -1, so that every gap is positive.
    let mut end = -1;
    for run in symbols.chunk_by(|&symbol, &next| next - symbol == 1) {
        fields.put_gamma((i64::from(run[0]) - end) as u64);
        fields.put_gamma(run.len() as u64);
        end = i64::from(run[0]) + run.len() as i64;
    }

    let shortest = lengths.iter().copied().min().unwrap_or(1);
    let range = lengths.iter().copied().max().unwrap_or(1) - shortest;
    let width = u8::BITS - range.leading_zeros();
    fields.put(u64::from(shortest - 1), 5);
    fields.put(width.into(), 3);
    lengths.iter().for_each(|&length| fields.put(u64::from(length - shortest), width));
    fields.finish();
}

pub(super) fn read(
    bytes: &mut &[u8],
    count: usize,
    max_symbol: u32,
    listing: &mut Listing,
) -> Result<(), Damage> {
    let mut fields = FieldReader::new(bytes);
    listing.symbols.clear();
    let mut end = -1;
    while listing.symbols.len() < count {
        let start = end + fields.take_gamma()? as i64;
        let run = fields.take_gamma()?;
        end = start + run as i64;
        if run > (count - listing.symbols.len()) as u64 {
            return Err(Damage("a table lists more symbols than it counts"));
        }
        if end - 1 > max_symbol.into() {
            return Err(SYMBOL_TOO_LARGE);
        }
        listing.symbols.extend((start..end).map(|symbol| symbol as u32));
    }

    let shortest = fields.take(5) as u8 + 1;
    let width = fields.take(3) as u32;
    listing.lengths.clear();
    listing.lengths.extend((0..count).map(|_| shortest + fields.take(width) as u8));
    *bytes = fields.finish()?;
    Ok(())
}
