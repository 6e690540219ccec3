//! The form of a table of many symbols: their lengths and gaps, themselves coded as blocks of bytes.

use hc_core::BitReader;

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
            let (steps, rest) = listing.symbols.as_chunks_mut::<8>();
            let (class_steps, class_rest) = gap_classes.as_chunks::<8>();
            for (symbols, classes) in steps.iter_mut().zip(class_steps) {
                // As a rule, eight fields fit one read.
                match classes.iter().map(|&class| u32::from(class)).sum() {
                    bits @ ..=56 => {
                        add_gaps(take_field(fields, bits as u8)?, classes, &mut end, symbols)
                    }
                    _ => read_singly(fields, classes, &mut end, symbols)?,
                }
            }
            read_singly(fields, class_rest, &mut end, rest)
        })?,
    }
    if end - 1 > max_symbol.into() { Err(SYMBOL_TOO_LARGE) } else { Ok(()) }
}

/// `bits` are the fields of `classes`, and `end` is one more than the last symbol so far.
#[inline(always)]
fn add_gaps(mut bits: u64, classes: &[u8], end: &mut u64, symbols: &mut [u32]) {
    for (symbol, &class) in symbols.iter_mut().zip(classes) {
        let top = 1 << class;
        *end += top | bits & (top - 1);
        (*symbol, bits) = ((*end - 1) as u32, bits >> class);
    }
}

#[inline(always)]
fn read_singly(
    fields: &mut BitReader<'_>,
    classes: &[u8],
    end: &mut u64,
    symbols: &mut [u32],
) -> Result<(), Damage> {
    for (symbol, &class) in symbols.chunks_mut(1).zip(classes) {
        add_gaps(take_field(fields, class)?, &[class], end, symbol);
    }
    Ok(())
}
