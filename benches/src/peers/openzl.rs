//! OpenZL's Huffman graph and its LZ graph.

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

use anyhow::{Result, bail, ensure};
use bytemuck::Pod;
use openzl_sys::*;

use super::owned::Owned;
use crate::Codec;

/// One of OpenZL's graphs, with its contexts reused. Bytes are a serial input, and all else numeric.
#[derive(Debug)]
pub struct OpenZl {
    encoder: Owned<ZL_CCtx>,
    /// The encoder points to it, and so is dropped first.
    graph: Owned<ZL_Compressor>,
    decoder: Owned<ZL_DCtx>,
    output: Vec<u8>,
    size: usize,
}

fn checked(report: ZL_Report) -> Result<usize> {
    // SAFETY: these only read the report, and the names of errors are static C strings.
    unsafe {
        if ZL_isError(report) != 0 {
            let name = CStr::from_ptr(ZL_ErrorCode_toString(ZL_errorCode(report)));
            bail!("OpenZL: {}", name.to_string_lossy());
        }
        Ok(ZL_validResult(report))
    }
}

impl OpenZl {
    /// `ZL_GRAPH_HUFFMAN`, with checksums off.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn huffman() -> Result<Self> {
        Self::new(ZL_StandardGraphID_huffman, 0, false)
    }

    /// `ZL_GRAPH_LZ` at `level`, with or without a checksum of the compressed bytes, which is the
    /// cheaper of its two.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn lz(level: u8, checksum: bool) -> Result<Self> {
        Self::new(ZL_StandardGraphID_lz, level, checksum)
    }

    /// Level 0 is OpenZL's default.
    fn new(gid: ZL_StandardGraphID, level: u8, checksum: bool) -> Result<Self> {
        let checksum = if checksum { ZL_TernaryParam_enable } else { ZL_TernaryParam_disable };
        // SAFETY: each object is new, is paired with its own destructor, and outlives its uses.
        unsafe {
            let graph = Owned::new(ZL_Compressor_create(), ZL_Compressor_free)?;
            for (parameter, value) in [
                (ZL_CParam_formatVersion, ZL_MAX_FORMAT_VERSION),
                (ZL_CParam_compressionLevel, level.into()),
                (ZL_CParam_compressedChecksum, checksum),
                (ZL_CParam_contentChecksum, ZL_TernaryParam_disable),
            ] {
                checked(ZL_Compressor_setParameter(graph.get(), parameter, value as c_int))?;
            }
            checked(ZL_Compressor_selectStartingGraphID(graph.get(), ZL_GraphID { gid }))?;
            let encoder = Owned::new(ZL_CCtx_create(), ZL_CCtx_free)?;
            let decoder = Owned::new(ZL_DCtx_create(), ZL_DCtx_free)?;
            Ok(Self { encoder, graph, decoder, output: Vec::new(), size: 0 })
        }
    }
}

impl<S: Pod> Codec<S> for OpenZl {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        // SAFETY: the contexts are alive, each buffer comes with its size, and `input` is dropped
        // before the symbols that it points to.
        unsafe {
            self.output.resize(ZL_compressBound(size_of_val(symbols)), 0);
            let input = match size_of::<S>() {
                1 => ZL_TypedRef_createSerial(symbols.as_ptr().cast(), symbols.len()),
                width => ZL_TypedRef_createNumeric(symbols.as_ptr().cast(), width, symbols.len()),
            };
            let input = Owned::new(input, ZL_TypedRef_free)?;
            let (encoder, output) = (self.encoder.get(), self.output.as_mut_ptr().cast());
            checked(ZL_CCtx_refCompressor(encoder, self.graph.get()))?;
            self.size =
                checked(ZL_CCtx_compressTypedRef(encoder, output, self.output.len(), input.get()))?;
        }
        Ok(self.size)
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        // SAFETY: the context is alive, and each buffer comes with its size.
        let size = checked(unsafe {
            ZL_DCtx_decompressTyped(
                self.decoder.get(),
                MaybeUninit::uninit().as_mut_ptr(),
                symbols.as_mut_ptr().cast(),
                size_of_val(symbols),
                self.output.as_ptr().cast(),
                self.size,
            )
        })?;
        ensure!(size == size_of_val(symbols), "the input had {size} bytes");
        Ok(())
    }
}
