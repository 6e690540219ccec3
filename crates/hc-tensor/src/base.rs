//! An earlier file, and which of its arrays each of a later file's resembles.

use std::fmt;
use std::sync::Arc;

use hc_codec::{Array, DecodeOptions, Description, Dtype, ReadAt};

use crate::error::Error;
use crate::formats::Format;
use crate::layout::Layout;
use crate::original::Original;
use crate::tensor::Tensor;

/// An earlier file, from which a later one differs little. A clone shares it.
#[derive(Clone)]
pub struct Base {
    bytes: Arc<dyn ReadAt>,
    layout: Option<Arc<Layout>>,
}

impl Base {
    /// Opens a file of any format. If it is compressed, `options` decode it and its original is the
    /// base, so that either form can stand in for the other.
    ///
    /// # Errors
    /// Those of `inner`, and what keeps its header from being decoded.
    pub fn open(
        inner: impl ReadAt + 'static,
        options: DecodeOptions,
    ) -> Result<Self, hc_codec::Error> {
        let bytes = Arc::new(Original::open(inner, options)?);
        let length = bytes.size()?;
        match Layout::scan(&*bytes) {
            Err(Error::Codec(error)) => Err(error),
            layout => Ok(Self { bytes, layout: layout.ok().map(|it| it.within(length).into()) }),
        }
    }

    /// The original bytes, for [`EncodeOptions::base`](hc_codec::EncodeOptions::base) and [`DecodeOptions::base`].
    pub fn bytes(&self) -> Arc<dyn ReadAt> {
        self.bytes.clone()
    }

    /// Where the bytes start that `tensor`, of a file in `format`, is likely to resemble.
    fn counterpart(&self, tensor: &Tensor, format: Format) -> Option<u64> {
        let Some(layout) = self.layout.as_ref().filter(|layout| layout.format() == format) else {
            return Some(tensor.bytes.start);
        };
        let old = layout.tensor(tensor.name()).ok()?;
        // The one array of a .npy file may have grown or shrunk at its end.
        let is_alike = format.is_one_array() || old.shape == tensor.shape;
        (is_alike && old.type_name == tensor.type_name).then_some(old.bytes.start)
    }
}

impl fmt::Debug for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Base").field("layout", &self.layout).finish_non_exhaustive()
    }
}

impl Layout {
    /// What [`EncodeOptions::arrays`](hc_codec::EncodeOptions::arrays) takes, for a caller that runs
    /// the encoder itself.
    ///
    /// Each tensor is paired with the one of the same name, dtype and shape in `base`, which the
    /// options need too. A base of another format is matched by position.
    pub fn arrays(&self, base: Option<&Base>) -> Vec<Array> {
        // The header stays clear of the base, so that the tensors can be listed without it.
        let header = base.map(|_| Array::new(self.headers[0].clone(), Dtype::U8));
        header.into_iter().chain(self.tensor_arrays(base)).collect()
    }

    pub(crate) fn tensor_arrays(&self, base: Option<&Base>) -> impl Iterator<Item = Array> {
        self.tensors().iter().filter_map(move |tensor| {
            let offset = base.and_then(|base| base.counterpart(tensor, self.format()));
            // Bytes of an unknown type may still be the base's.
            let description =
                tensor.description().or(offset.map(|_| Description::new(Dtype::U8)))?;
            let array = Array::described(tensor.byte_range(), description);
            Some(offset.into_iter().fold(array, Array::base_offset))
        })
    }
}
