//! lz4, on a whole input as one block.

use std::ffi::c_int;

use anyhow::{Result, ensure};
use lz4_sys::{LZ4_compress_HC, LZ4_compress_default, LZ4_compressBound, LZ4_decompress_safe};

use crate::Codec;

/// lz4's bare block, which has no framing and no checksum.
#[derive(Debug)]
pub struct Lz4 {
    level: c_int,
    output: Vec<u8>,
    size: c_int,
}

impl Lz4 {
    /// `lz4 -LEVEL`.
    pub fn new(level: u8) -> Self {
        Self { level: level.into(), output: Vec::new(), size: 0 }
    }
}

impl Codec<u8> for Lz4 {
    fn encode(&mut self, symbols: &[u8]) -> Result<usize> {
        let (input, length) = (symbols.as_ptr().cast(), symbols.len().try_into()?);
        // SAFETY: each buffer comes with its size.
        self.size = unsafe {
            let room = LZ4_compressBound(length);
            self.output.resize(room.try_into()?, 0);
            let output = self.output.as_mut_ptr().cast();
            match self.level {
                ..=1 => LZ4_compress_default(input, output, length, room),
                level => LZ4_compress_HC(input, output, length, room, level),
            }
        };
        ensure!(self.size > 0, "lz4 refuses {length} bytes");
        Ok(self.size.try_into()?)
    }

    fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
        let (output, room) = (symbols.as_mut_ptr().cast(), symbols.len().try_into()?);
        // SAFETY: each buffer comes with its size.
        let length =
            unsafe { LZ4_decompress_safe(self.output.as_ptr().cast(), output, self.size, room) };
        ensure!(length == room, "lz4 returned {length} for {room} bytes");
        Ok(())
    }
}
