//! ZXC, which spends its time on encoding so as to decode fast.

use std::ffi::CStr;

use anyhow::{Result, anyhow, ensure};
use zxc_sys::*;

use super::owned::Owned;
use crate::Codec;

/// ZXC on one thread, with its contexts reused, its default blocks, and checksums.
#[derive(Debug)]
pub struct Zxc {
    level: u8,
    encoder: Owned<zxc_cctx>,
    decoder: Owned<zxc_dctx>,
    output: Vec<u8>,
    size: usize,
}

fn checked(code: i64) -> Result<usize> {
    usize::try_from(code).map_err(|_| {
        // SAFETY: it takes any number, and the names of errors are static C strings.
        let name = unsafe { CStr::from_ptr(zxc_error_name(code as i32)) };
        anyhow!("ZXC: {}", name.to_string_lossy())
    })
}

fn options(level: u8) -> zxc_compress_opts_t {
    zxc_compress_opts_t { level: level.into(), checksum_enabled: 1, ..Default::default() }
}

impl Zxc {
    /// `zxc -LEVEL`, from 1 to 7.
    ///
    /// # Errors
    ///
    /// If ZXC cannot allocate its contexts.
    pub fn new(level: u8) -> Result<Self> {
        // SAFETY: each object is new, and is paired with its own destructor.
        unsafe {
            let encoder = Owned::new(zxc_create_cctx(&options(level)), zxc_free_cctx)?;
            let decoder = Owned::new(zxc_create_dctx(), zxc_free_dctx)?;
            Ok(Self { level, encoder, decoder, output: Vec::new(), size: 0 })
        }
    }
}

impl Codec<u8> for Zxc {
    fn encode(&mut self, symbols: &[u8]) -> Result<usize> {
        let (input, length) = (symbols.as_ptr().cast(), symbols.len());
        // SAFETY: the context is alive, and each buffer comes with its size.
        self.size = checked(unsafe {
            self.output.resize(zxc_compress_bound(length).try_into()?, 0);
            let (output, room) = (self.output.as_mut_ptr().cast(), self.output.len());
            zxc_compress_cctx(self.encoder.get(), input, length, output, room, &options(self.level))
        })?;
        Ok(self.size)
    }

    fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
        let options = zxc_decompress_opts_t { checksum_enabled: 1, ..Default::default() };
        let (input, output) = (self.output.as_ptr().cast(), symbols.as_mut_ptr().cast());
        // SAFETY: the context is alive, and each buffer comes with its size.
        let length = checked(unsafe {
            zxc_decompress_dctx(
                self.decoder.get(),
                input,
                self.size,
                output,
                symbols.len(),
                &options,
            )
        })?;
        ensure!(length == symbols.len(), "the input had {length} bytes");
        Ok(())
    }
}
