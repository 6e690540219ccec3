//! The form of a table of many symbols: their lengths and gaps, themselves coded as blocks of bytes.

use super::listing::{Listing, SYMBOL_TOO_LARGE};
use super::strings::{StringReader, StringWriter};
use crate::Kernel;
use crate::buffer::{make_room, refit};
use crate::error::Damage;
use crate::wire::{FieldWriter, take_field, take_fields};

/// Each symbol's distance from the one before, the first from -1.
fn gaps(symbols: &[u32]) -> impl Iterator<Item = u64> {
    let first = symbols.first().map(|&symbol| u64::from(symbol) + 1);
    first.into_iter().chain(symbols.windows(2).map(|pair| u64::from(pair[1] - pair[0])))
}

pub(super) fn write(
    kernel: Kernel,
    (strings, gap_classes): (&mut StringWriter, &mut Vec<u8>),
    symbols: &[u32],
    lengths: &[u8],
    out: &mut Vec<u8>,
) {
    gap_classes.clear();
    gap_classes.extend(gaps(symbols).map(|gap| gap.ilog2() as u8));
    strings.write(kernel, lengths, out);
    strings.write(kernel, gap_classes, out);
    let mut fields = FieldWriter::new(out);
    gaps(symbols).for_each(|gap| fields.put(gap, gap.ilog2()));
    fields.finish();
}

pub(super) fn read(
    kernel: Kernel,
    (strings, gap_classes): (&mut StringReader, &mut Vec<u8>),
    bytes: &mut &[u8],
    count: usize,
    max_symbol: u32,
    listing: &mut Listing,
) -> Result<(), Damage> {
    if count - 1 > max_symbol as usize {
        return Err(SYMBOL_TOO_LARGE);
    }
    refit(&mut listing.lengths, count);
    refit(gap_classes, count);
    strings.read(kernel, bytes, &mut listing.lengths)?;
    strings.read(kernel, bytes, gap_classes)?;

    let mut end = 0;
    match gap_classes.iter().copied().max() {
        Some(33..) => return Err(SYMBOL_TOO_LARGE),
        // Numbered tokens leave no gaps.
        Some(0) => {
            end = count as u64;
            make_room(&mut listing.symbols, count);
            listing.symbols.extend(0..count as u32);
        }
        _ => take_fields(bytes, |fields| {
            refit(&mut listing.symbols, count);
            // Two fields always fit one read.
            for (symbols, classes) in listing.symbols.chunks_mut(2).zip(gap_classes.chunks(2)) {
                let mut both = take_field(fields, classes.iter().sum())?;
                for (symbol, &class) in symbols.iter_mut().zip(classes) {
                    end += 1 << class | both & ((1 << class) - 1);
                    (*symbol, both) = ((end - 1) as u32, both >> class);
                }
            }
            Ok(())
        })?,
    }
    if end - 1 > max_symbol.into() { Err(SYMBOL_TOO_LARGE) } else { Ok(()) }
}
