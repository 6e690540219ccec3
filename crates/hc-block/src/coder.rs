//! Coding into and out of the caller's buffers.

use crate::codes::MAX_BLOCK_SYMBOLS;
use crate::scratch::Scratch;
use crate::{Error, Kernel, Symbol, Table};

/// A kernel and its working space, of about 1 MiB at most. It serves any number of tables.
#[derive(Debug, Default)]
pub struct Coder {
    kernel: Kernel,
    scratch: Scratch,
    /// For a block that the caller's buffer may be too small for.
    spare: Vec<u8>,
}

impl Coder {
    /// A coder that has allocated nothing yet. The default one takes [`Kernel::best`].
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, ..Self::default() }
    }

    /// Writes `symbols` to the front of `out`, in linear time, and returns the size. The rest of `out`
    /// may be overwritten. [`Table::bound`] bytes are always enough.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`], and [`Error::OutputTooSmall`]. Then `out` holds nothing of use.
    pub fn encode<S: Symbol>(
        &mut self,
        table: &Table<S>,
        symbols: &[S],
        out: &mut [u8],
    ) -> Result<usize, Error> {
        let (ranks, room) = (table.ranks(), out.len());
        let unknown = |symbol| Error::UnknownSymbol { symbol };
        let Some(codes) = &table.codes else {
            return ranks.check(symbols.iter().map(|it| it.to_u32())).map(|()| 0).map_err(unknown);
        };
        let mut size = 0;
        for block in symbols.chunks(MAX_BLOCK_SYMBOLS) {
            let (out, needed) = (&mut out[size..], codes.room(block.len()));
            let mut encode = |out: &mut [u8]| {
                ranks.encode((self.kernel, codes), block, S::to_u32, &mut self.scratch, out)
            };
            size += if out.len() >= needed {
                encode(out).map_err(unknown)?
            } else {
                self.spare.resize(needed.max(self.spare.len()), 0);
                let size = encode(&mut self.spare).map_err(unknown)?;
                let out = out.get_mut(..size).ok_or(Error::OutputTooSmall { room })?;
                out.copy_from_slice(&self.spare[..size]);
                size
            };
        }
        Ok(size)
    }

    /// Fills `out` from the front of `bytes`, in linear time, and returns the bytes that were used.
    /// `out` must have as many symbols as were encoded.
    ///
    /// # Errors
    /// [`Error::Truncated`]. Then `out` holds nothing of use.
    pub fn decode<S: Symbol>(
        &mut self,
        table: &Table<S>,
        bytes: &[u8],
        out: &mut [S],
    ) -> Result<usize, Error> {
        self.decode_part(table, bytes, out.len(), 0, out)
    }

    /// As [`Self::decode`] where `len` symbols were encoded, but fills `out` with those from number
    /// `first` on. Of the others it only counts bits, which is many times as fast as decoding them.
    ///
    /// # Errors
    /// [`Error::Truncated`], and [`Error::OutOfRange`] if `out` reaches past the last symbol.
    pub fn decode_part<S: Symbol>(
        &mut self,
        table: &Table<S>,
        bytes: &[u8],
        len: usize,
        first: usize,
        out: &mut [S],
    ) -> Result<usize, Error> {
        let end = first.saturating_add(out.len());
        if end > len {
            return Err(Error::OutOfRange { end, len });
        }
        let Some(codes) = &table.codes else {
            let lone = table.listing.symbols.first().filter(|_| len > 0);
            lone.into_iter().for_each(|&symbol| out.fill(S::from_low_bits(symbol)));
            return if lone.is_some() || len == 0 { Ok(0) } else { Err(Error::Truncated) };
        };
        let mut unread = bytes;
        for start in (0..len).step_by(MAX_BLOCK_SYMBOLS) {
            let block_len = MAX_BLOCK_SYMBOLS.min(len - start);
            let [from, to] = [start, start + block_len].map(|at| at.clamp(first, end) - first);
            let skipped = first.saturating_sub(start).min(block_len);
            let lanes = bytemuck::cast_slice_mut(&mut out[from..to]);
            codes
                .decode_range(
                    self.kernel,
                    &mut unread,
                    &mut self.scratch,
                    block_len,
                    skipped,
                    lanes,
                )
                .map_err(|_| Error::Truncated)?;
            if cfg!(target_endian = "big") {
                lanes.chunks_exact_mut(size_of::<S>()).for_each(<[u8]>::reverse);
            }
        }
        Ok(bytes.len() - unread.len())
    }
}
