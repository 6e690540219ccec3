//! OpenZL's Huffman graph on 16-bit numbers.

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

use anyhow::{Result, bail, ensure};
use openzl_sys::*;

use super::owned::Owned;
use crate::Codec;

/// OpenZL's `ZL_GRAPH_HUFFMAN` on a numeric input, with its contexts reused and checksums off.
#[derive(Debug)]
pub struct OpenZl16 {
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

impl OpenZl16 {
    /// Sets up the contexts.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn new() -> Result<Self> {
        // SAFETY: each object is new, is paired with its own destructor, and outlives its uses.
        unsafe {
            let graph = Owned::new(ZL_Compressor_create(), ZL_Compressor_free)?;
            for (parameter, value) in [
                (ZL_CParam_formatVersion, ZL_MAX_FORMAT_VERSION),
                (ZL_CParam_compressedChecksum, ZL_TernaryParam_disable),
                (ZL_CParam_contentChecksum, ZL_TernaryParam_disable),
            ] {
                checked(ZL_Compressor_setParameter(graph.get(), parameter, value as c_int))?;
            }
            let huffman = ZL_GraphID { gid: ZL_StandardGraphID_huffman };
            checked(ZL_Compressor_selectStartingGraphID(graph.get(), huffman))?;
            let encoder = Owned::new(ZL_CCtx_create(), ZL_CCtx_free)?;
            let decoder = Owned::new(ZL_DCtx_create(), ZL_DCtx_free)?;
            Ok(Self { encoder, graph, decoder, output: Vec::new(), size: 0 })
        }
    }
}

impl Codec<u16> for OpenZl16 {
    fn encode(&mut self, symbols: &[u16]) -> Result<usize> {
        // SAFETY: the contexts are alive, each buffer comes with its size, and `input` is dropped
        // before the symbols that it points to.
        unsafe {
            self.output.resize(ZL_compressBound(size_of_val(symbols)), 0);
            let input = ZL_TypedRef_createNumeric(symbols.as_ptr().cast(), 2, symbols.len());
            let input = Owned::new(input, ZL_TypedRef_free)?;
            let (encoder, output) = (self.encoder.get(), self.output.as_mut_ptr().cast());
            checked(ZL_CCtx_refCompressor(encoder, self.graph.get()))?;
            self.size =
                checked(ZL_CCtx_compressTypedRef(encoder, output, self.output.len(), input.get()))?;
        }
        Ok(self.size)
    }

    fn decode(&mut self, symbols: &mut [u16]) -> Result<()> {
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
