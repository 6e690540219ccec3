//! Reading a tensor without touching the others.

use std::collections::BTreeMap;

use hc_codec::{DecodeOptions, ReadAt};

use crate::error::Error;
use crate::layout::Layout;
use crate::original::Original;
use crate::tensor::Tensor;

/// A file of any [`Format`](crate::Format), compressed or plain, from which many threads can read at once.
#[derive(Debug)]
pub struct TensorFile<R> {
    original: Original<R>,
    layout: Layout,
}

impl<R: ReadAt> TensorFile<R> {
    /// Reads the headers, and no tensor. A file that was compressed against a base needs
    /// [`DecodeOptions::base`] for its tensors, and for a header so short that it shares their block.
    ///
    /// # Errors
    /// As [`Layout::scan`].
    pub fn open(inner: R, options: DecodeOptions) -> Result<Self, Error> {
        let original = Original::open(inner, options)?;
        Ok(Self { layout: Layout::scan(&original)?.within(original.size()?), original })
    }

    /// The tensors that the file holds in full, so that none is larger than the original.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The `__metadata__` of a safetensors file, which is read anew at each call.
    ///
    /// # Errors
    /// [`Error::Header`] if it is not a map of strings, and [`Error::Codec`].
    pub fn metadata(&self) -> Result<Option<BTreeMap<String, String>>, Error> {
        self.layout.metadata(&self.original)
    }

    /// Fills `out` with the bytes of `tensor`, as the original has them. It is one of this file's, or
    /// some [rows](Tensor::rows) of one. Only the blocks that hold it are decoded.
    ///
    /// # Errors
    /// [`Error::BufferSize`] unless `out` has the tensor's [size](Tensor::size), and [`Error::Codec`].
    pub fn read_into(&self, tensor: &Tensor, out: &mut [u8]) -> Result<(), Error> {
        let (needed, room) = (tensor.size(), out.len() as u64);
        if needed != room {
            return Err(Error::BufferSize { needed, room });
        }
        Ok(self.original.fill_at(tensor.bytes.start, out)?)
    }

    /// The bytes of the file that `tensor` costs. What it shares with others is divided by size.
    ///
    /// # Errors
    /// [`Error::Codec`]. No block is decoded, so no base is needed.
    pub fn stored_size(&self, tensor: &Tensor) -> Result<u64, Error> {
        match &self.original {
            Original::Plain(_) => Ok(tensor.size()),
            Original::Compressed(reader) => Ok(reader.stored_size(tensor.byte_range())?),
        }
    }

    /// The original file, for reads that are not of whole rows.
    pub fn original(&self) -> &impl ReadAt {
        &self.original
    }
}
