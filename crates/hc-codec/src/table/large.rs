//! The form of a table of many symbols: their lengths and gaps, themselves coded as blocks of bytes.

use super::listing::{ListingReader, ListingWriter, SYMBOL_TOO_LARGE};
use crate::Kernel;
use crate::buffer::{make_room, refit};
use crate::error::Damage;
use crate::wire::{FieldReader, FieldWriter};

/// Each symbol's distance from the one before, the first from -1.
fn gaps(symbols: &[u32]) -> impl Iterator<Item = u64> {
    let first = symbols.first().map(|&symbol| u64::from(symbol) + 1);
    first.into_iter().chain(symbols.windows(2).map(|pair| u64::from(pair[1] - pair[0])))
}

impl ListingWriter {
    pub(super) fn write_large(
        &mut self,
        kernel: Kernel,
        symbols: &[u32],
        lengths: &[u8],
        out: &mut Vec<u8>,
    ) {
        self.gap_classes.clear();
        self.gap_classes.extend(gaps(symbols).map(|gap| gap.ilog2() as u8));
        let strings = self.strings.get_or_insert_default();
        strings.write(kernel, lengths, out);
        strings.write(kernel, &self.gap_classes, out);
        let mut fields = FieldWriter::new(out);
        gaps(symbols).for_each(|gap| fields.put(gap, gap.ilog2()));
        fields.finish();
    }
}

impl ListingReader {
    pub(super) fn read_large(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        count: usize,
        max_symbol: u32,
    ) -> Result<(), Damage> {
        if count - 1 > max_symbol as usize {
            return Err(SYMBOL_TOO_LARGE);
        }
        refit(&mut self.listing.lengths, count);
        refit(&mut self.gap_classes, count);
        self.strings.read(kernel, bytes, &mut self.listing.lengths)?;
        self.strings.read(kernel, bytes, &mut self.gap_classes)?;

        let mut fields = FieldReader::new(bytes);
        let mut end = 0;
        make_room(&mut self.listing.symbols, count);
        match self.gap_classes.iter().copied().max() {
            Some(33..) => return Err(SYMBOL_TOO_LARGE),
            // Numbered tokens leave no gaps.
            Some(0) => {
                end = count as u64;
                self.listing.symbols.extend(0..count as u32);
            }
            _ => self.listing.symbols.extend(self.gap_classes.iter().map(|&class| {
                end += 1 << class | fields.take(class.into());
                (end - 1) as u32
            })),
        }
        if end - 1 > max_symbol.into() {
            return Err(SYMBOL_TOO_LARGE);
        }
        *bytes = fields.finish()?;
        Ok(())
    }
}
