//! A block: up to [`MAX_BLOCK_SYMBOLS`] symbols as a wavelet tree in the shape of their code's skeleton.
//!
//! Nodes are stored in preorder, each from a byte boundary. A fork has one bit for each symbol that
//! reaches it, and a leaf an offset of its height. Marcin Żukowski's PivCo-Huffman (arXiv:2606.05765)
//! showed that this layout decodes bytes at vector speed.

mod decode;
mod encode;
mod scratch;
mod tree;

pub(crate) use decode::decode;
pub(crate) use encode::{encode, room};
pub(crate) use scratch::Scratch;
pub(crate) use tree::Tree;

/// The format's limit, which bounds a decoder's scratch space. The encoder fills its blocks: the cost
/// per node outweighs what smaller ones gain by staying in the first cache.
pub(crate) const MAX_BLOCK_SYMBOLS: usize = 1 << 16;
