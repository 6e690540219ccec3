//! The form of a table of few symbols: runs of neighbouring symbols, then fixed-width lengths.

use super::listing::{Listing, SYMBOL_TOO_LARGE};
use crate::error::Damage;
use crate::wire::{FieldWriter, take_field, take_fields, take_gamma};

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
    take_fields(bytes, |fields| {
        listing.symbols.clear();
        let mut end = -1;
        while listing.symbols.len() < count {
            let start = end + take_gamma(fields)? as i64;
            let run = take_gamma(fields)?;
            end = start + run as i64;
            if run > (count - listing.symbols.len()) as u64 {
                return Err(Damage("a table lists more symbols than it counts"));
            }
            if end - 1 > max_symbol.into() {
                return Err(SYMBOL_TOO_LARGE);
            }
            listing.symbols.extend((start..end).map(|symbol| symbol as u32));
        }

        let head = take_field(fields, 8)? as u8;
        let (shortest, width) = (head % 32 + 1, head / 32);
        listing.lengths.resize(count.next_multiple_of(8), 0);
        for (lengths, done) in
            listing.lengths.as_chunks_mut::<8>().0.iter_mut().zip((0..).step_by(8))
        {
            let eight = take_field(fields, width * (count - done).min(8) as u8)?;
            let field = |index: usize| (eight >> (index as u8 * width)) as u8 & ((1 << width) - 1);
            *lengths = std::array::from_fn(|index| shortest + field(index));
        }
        listing.lengths.truncate(count);
        Ok(())
    })
}
