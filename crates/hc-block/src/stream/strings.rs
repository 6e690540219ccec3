//! Strings of bytes inside a table, entropy-coded by the block codec itself.
//!
//! The reader knows a string's length from what precedes it.

use hc_core::Histogram;

use super::encoder::BlockEncoder;
use super::listing::Listing;
use super::small;
use crate::Kernel;
use crate::codes::{Codes, MAX_BLOCK_SYMBOLS};
use crate::error::Damage;
use crate::lane::is_run;
use crate::scratch::Scratch;
use crate::wire::{take, take_array};

const STORED: u8 = 0;
const RUN: u8 = 1;
const CODED: u8 = 2;

/// Writes strings, reusing its buffers.
#[derive(Debug, Default)]
pub struct StringWriter {
    histogram: Histogram<u8>,
    encoder: BlockEncoder,
    scratch: Scratch,
}

impl StringWriter {
    /// Appends `string` in the smallest of its forms.
    pub fn write(&mut self, kernel: Kernel, string: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        if string.len() > 1 {
            if is_run(string, 1) {
                return out.extend([RUN, string[0]]);
            }
            self.write_coded(kernel, string, out);
            if out.len() - start <= string.len() {
                return;
            }
            out.truncate(start);
        }
        out.push(STORED);
        out.extend_from_slice(string);
    }

    fn write_coded(&mut self, kernel: Kernel, string: &[u8], out: &mut Vec<u8>) {
        self.histogram.clear();
        self.histogram.add(string);
        self.encoder.build(1, self.histogram.counts(), None);
        let Listing { symbols, lengths } = self.encoder.listing();
        out.extend([CODED, (symbols.len() - 1) as u8]);
        small::write(symbols, lengths, out);

        for bytes in string.chunks(MAX_BLOCK_SYMBOLS) {
            let start = out.len();
            out.resize(start + self.encoder.room(bytes.len()), 0);
            let size = self.encoder.encode(kernel, bytes, &mut self.scratch, &mut out[start..]);
            out.truncate(start + size);
        }
    }
}

/// Reads strings, reusing its buffers.
#[derive(Debug, Default)]
pub struct StringReader {
    listing: Listing,
    codes: Codes,
    scratch: Scratch,
}

impl StringReader {
    /// Fills `string` from the front of `bytes`.
    ///
    /// # Errors
    /// If they are too few, or break a rule of their form.
    pub fn read(
        &mut self,
        kernel: Kernel,
        bytes: &mut &[u8],
        string: &mut [u8],
    ) -> Result<(), Damage> {
        match take_array(bytes)? {
            [STORED] => string.copy_from_slice(take(bytes, string.len())?),
            [RUN] => string.fill(take(bytes, 1)?[0]),
            [CODED] => {
                let [last] = take_array(bytes)?;
                small::read(bytes, usize::from(last) + 1, u8::MAX.into(), &mut self.listing)?;
                self.listing.build(1, &mut self.codes)?;
                for out in string.chunks_mut(MAX_BLOCK_SYMBOLS) {
                    self.codes.decode(kernel, bytes, &mut self.scratch, out)?;
                }
            }
            _ => return Err(Damage("a string has an unknown form")),
        }
        Ok(())
    }
}
