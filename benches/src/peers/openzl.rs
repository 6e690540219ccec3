//! OpenZL's graphs for entropy coding, repeats, numbers and weights.

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

use anyhow::{Result, bail, ensure};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use openzl_sys::*;

use super::blocks::{Block, BlockCoder, InBlocks};
use super::owned::Owned;
use crate::Codec;

/// One of OpenZL's graphs, with its contexts reused.
#[derive(Debug)]
pub struct OpenZl {
    encoder: Owned<ZL_CCtx>,
    /// The encoder points to it, and so is dropped first.
    graph: Owned<ZL_Compressor>,
    decoder: Owned<ZL_DCtx>,
    /// Whether even bytes are numbers.
    is_numeric: bool,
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
        Self::new(|_| ZL_GraphID { gid: ZL_StandardGraphID_huffman }, 0, false)
    }

    /// `ZL_GRAPH_LZ` at `level`, with or without a checksum of the compressed bytes, which is the
    /// cheaper of its two.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn lz(level: u8, checksum: bool) -> Result<Self> {
        Self::new(|_| ZL_GraphID { gid: ZL_StandardGraphID_lz }, level, checksum)
    }

    /// Its three graphs for any numbers, with checksums off: two selectors, and `ZL_GRAPH_FIELD_LZ`.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn numeric() -> Result<Vec<Self>> {
        let graphs = [
            ZL_StandardGraphID_select_numeric,
            ZL_StandardGraphID_transformer_numeric,
            ZL_StandardGraphID_field_lz,
        ];
        graphs
            .into_iter()
            .map(|gid| {
                Ok(Self { is_numeric: true, ..Self::new(|_| ZL_GraphID { gid }, 0, false)? })
            })
            .collect()
    }

    /// For weights that are `f32`, or else `bfloat16`: their exponents go to `ZL_GRAPH_HUFFMAN`, and
    /// the rest is stored. It takes a MiB at a time, to stay in the cache, and has checksums off.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn weights(is_f32: bool) -> Result<impl Codec<u8>> {
        let (nid, width) = match is_f32 {
            true => (ZL_StandardNodeID_float32_deconstruct, 4),
            false => (ZL_StandardNodeID_bfloat16_deconstruct, 2),
        };
        let next =
            [ZL_StandardGraphID_store, ZL_StandardGraphID_huffman].map(|gid| ZL_GraphID { gid });
        // SAFETY: the compressor is alive, and copies the list, which comes with its length.
        let graph = |compressor| unsafe {
            ZL_Compressor_registerStaticGraph_fromNode(
                compressor,
                ZL_NodeID { nid },
                next.as_ptr(),
                2,
            )
        };
        Ok(InBlocks::new(Weights(Self::new(graph, 0, false)?, width), 1 << 20))
    }

    /// As [`weights`](Self::weights), but each byte of a weight goes to `ZL_GRAPH_HUFFMAN` in a plane of
    /// its own. OpenZL joins those with vectors, and the parts of an `f32` without.
    ///
    /// # Errors
    ///
    /// If OpenZL refuses.
    pub fn planes(width: usize) -> Result<impl Codec<u8>> {
        let nodes = [ZL_StandardNodeID_transpose_split, ZL_StandardNodeID_convert_num_to_struct_le];
        let graph = |compressor| {
            nodes.into_iter().fold(ZL_GraphID { gid: ZL_StandardGraphID_huffman }, |next, nid| {
                // SAFETY: the compressor is alive.
                unsafe {
                    ZL_Compressor_registerStaticGraph_fromNode1o(
                        compressor,
                        ZL_NodeID { nid },
                        next,
                    )
                }
            })
        };
        Ok(InBlocks::new(Weights(Self::new(graph, 0, false)?, width), 1 << 20))
    }

    /// Level 0 is OpenZL's default.
    fn new(
        start: impl FnOnce(*mut ZL_Compressor) -> ZL_GraphID,
        level: u8,
        checksum: bool,
    ) -> Result<Self> {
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
            checked(ZL_Compressor_selectStartingGraphID(graph.get(), start(graph.get())))?;
            let encoder = Owned::new(ZL_CCtx_create(), ZL_CCtx_free)?;
            let decoder = Owned::new(ZL_DCtx_create(), ZL_DCtx_free)?;
            Ok(Self { encoder, graph, decoder, is_numeric: false, output: Vec::new(), size: 0 })
        }
    }
}

impl OpenZl {
    fn compress(&self, bytes: &[u8], width: usize, output: &mut [u8]) -> Result<usize> {
        // SAFETY: the contexts are alive, each buffer comes with its size, and `input` is dropped
        // before the symbols that it points to.
        unsafe {
            let input = match width {
                1 if !self.is_numeric => {
                    ZL_TypedRef_createSerial(bytes.as_ptr().cast(), bytes.len())
                }
                _ => ZL_TypedRef_createNumeric(bytes.as_ptr().cast(), width, bytes.len() / width),
            };
            let (input, encoder) = (Owned::new(input, ZL_TypedRef_free)?, self.encoder.get());
            checked(ZL_CCtx_refCompressor(encoder, self.graph.get()))?;
            let room = output.len();
            checked(ZL_CCtx_compressTypedRef(
                encoder,
                output.as_mut_ptr().cast(),
                room,
                input.get(),
            ))
        }
    }

    fn decompress(&self, frame: &[u8], bytes: &mut [u8]) -> Result<()> {
        // SAFETY: the context is alive, and each buffer comes with its size.
        let size = checked(unsafe {
            ZL_DCtx_decompressTyped(
                self.decoder.get(),
                MaybeUninit::uninit().as_mut_ptr(),
                bytes.as_mut_ptr().cast(),
                bytes.len(),
                frame.as_ptr().cast(),
                frame.len(),
            )
        })?;
        ensure!(size == bytes.len(), "the input had {size} bytes");
        Ok(())
    }
}

fn bound(length: usize) -> usize {
    // SAFETY: it only calculates.
    unsafe { ZL_compressBound(length) }
}

impl<S: Pod> Codec<S> for OpenZl {
    fn encode(&mut self, symbols: &[S]) -> Result<usize> {
        let mut output = std::mem::take(&mut self.output);
        output.resize(bound(size_of_val(symbols)), 0);
        self.size = self.compress(cast_slice(symbols), size_of::<S>(), &mut output)?;
        self.output = output;
        Ok(self.size)
    }

    fn decode(&mut self, symbols: &mut [S]) -> Result<()> {
        self.decompress(&self.output[..self.size], cast_slice_mut(symbols))
    }
}

/// With the bytes of a weight.
struct Weights(OpenZl, usize);

impl BlockCoder for Weights {
    fn bound(&self, length: usize) -> usize {
        bound(length)
    }

    fn encode(&mut self, block: &[u8], output: &mut [u8]) -> Result<Block> {
        Ok(Block::Coded { size: self.0.compress(block, self.1, output)? })
    }

    fn decode(&mut self, coded: &[u8], block: &mut [u8]) -> Result<()> {
        self.0.decompress(coded, block)
    }
}
