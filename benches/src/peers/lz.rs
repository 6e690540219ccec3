//! The general-purpose compressors that most people use.

use std::ffi::CStr;
use std::io::{Read, Write};

use anyhow::{Result, bail, ensure};
use bytemuck::Pod;
use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use zstd_sys::*;

use super::owned::Owned;
use crate::Codec;

/// zstd on one thread, with its contexts reused, and no checksum unless it is asked for.
#[derive(Debug)]
pub struct Zstd {
    encoder: Owned<ZSTD_CCtx, usize>,
    decoder: Owned<ZSTD_DCtx, usize>,
    output: Vec<u8>,
    size: usize,
}

fn checked(code: usize) -> Result<usize> {
    // SAFETY: both take any number, and the names of errors are static C strings.
    unsafe {
        if ZSTD_isError(code) != 0 {
            bail!("zstd: {}", CStr::from_ptr(ZSTD_getErrorName(code)).to_string_lossy());
        }
    }
    Ok(code)
}

impl Zstd {
    /// `zstd -LEVEL`.
    ///
    /// # Errors
    ///
    /// If zstd cannot allocate its contexts.
    pub fn new(level: i32) -> Result<Self> {
        // SAFETY: each object is new, and is paired with its own destructor.
        unsafe {
            let encoder = Owned::new(ZSTD_createCCtx(), ZSTD_freeCCtx)?;
            let decoder = Owned::new(ZSTD_createDCtx(), ZSTD_freeDCtx)?;
            let parameter = ZSTD_cParameter::ZSTD_c_compressionLevel;
            checked(ZSTD_CCtx_setParameter(encoder.get(), parameter, level))?;
            Ok(Self { encoder, decoder, output: Vec::new(), size: 0 })
        }
    }

    /// With a checksum of the original, as the `zstd` command writes.
    ///
    /// # Errors
    ///
    /// If zstd refuses.
    pub fn with_checksum(self) -> Result<Self> {
        let parameter = ZSTD_cParameter::ZSTD_c_checksumFlag;
        // SAFETY: the context is alive.
        checked(unsafe { ZSTD_CCtx_setParameter(self.encoder.get(), parameter, 1) })?;
        Ok(self)
    }

    /// Trains a dictionary of zstd's usual size on `samples` of `length` bytes, and uses it.
    ///
    /// # Errors
    ///
    /// If the samples are too few.
    pub fn trained(self, samples: &[u8], length: usize) -> Result<Self> {
        let lengths: Vec<usize> = samples.chunks(length).map(<[u8]>::len).collect();
        let (mut room, count) = (vec![0_u8; 110 << 10], lengths.len().try_into()?);
        let (dictionary, samples) = (room.as_mut_ptr().cast(), samples.as_ptr().cast());
        // SAFETY: each buffer comes with its size, and the contexts copy the dictionary.
        unsafe {
            let size =
                ZDICT_trainFromBuffer(dictionary, room.len(), samples, lengths.as_ptr(), count);
            checked(ZSTD_CCtx_loadDictionary(self.encoder.get(), dictionary, checked(size)?))?;
            checked(ZSTD_DCtx_loadDictionary(self.decoder.get(), dictionary, size))?;
        }
        Ok(self)
    }

    /// The frame that was encoded last.
    pub fn frame(&self) -> &[u8] {
        &self.output[..self.size]
    }

    /// Decodes any `frame` into `symbols`, which it just fills.
    ///
    /// # Errors
    ///
    /// As [`Codec::decode`].
    pub fn decode_frame(&self, frame: &[u8], symbols: &mut [u8]) -> Result<()> {
        let (output, input) = (symbols.as_mut_ptr().cast(), frame.as_ptr().cast());
        // SAFETY: the context is alive and on one thread, and each buffer comes with its size.
        let length = checked(unsafe {
            ZSTD_decompressDCtx(self.decoder.get(), output, symbols.len(), input, frame.len())
        })?;
        ensure!(length == symbols.len(), "the input had {length} bytes");
        Ok(())
    }
}

impl<S: Pod> Codec<S> for Zstd {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        let (input, length) = (symbols.as_ptr().cast(), size_of_val(symbols));
        // SAFETY: the context is alive, and each buffer comes with its size.
        self.size = checked(unsafe {
            self.output.resize(ZSTD_compressBound(length), 0);
            let output = self.output.as_mut_ptr().cast();
            ZSTD_compress2(self.encoder.get(), output, self.output.len(), input, length)
        })?;
        Ok(self.size)
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        self.decode_frame(self.frame(), bytemuck::cast_slice_mut(symbols))
    }
}

/// The gzip format, as the `flate2` crate writes it. Its checksum cannot be turned off.
#[derive(Debug)]
pub struct Gzip {
    level: Compression,
    output: Vec<u8>,
}

impl Gzip {
    /// `gzip -LEVEL`.
    pub fn new(level: u32) -> Self {
        Self { level: Compression::new(level), output: Vec::new() }
    }
}

impl Codec<u8> for Gzip {
    fn encode(&mut self, symbols: &[u8]) -> Result<usize> {
        self.output.clear();
        let mut encoder = GzEncoder::new(&mut self.output, self.level);
        encoder.write_all(symbols)?;
        Ok(encoder.finish()?.len())
    }

    fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
        let mut decoder = GzDecoder::new(&self.output[..]);
        decoder.read_exact(symbols)?;
        ensure!(decoder.read(&mut [0])? == 0, "the input was longer");
        Ok(())
    }
}
