//! An earlier file, and which of its arrays each of a later file's resembles.

use std::sync::Arc;

use hc_codec::{Array, DecodeOptions, Description, Dtype, ReadAt, SharedBase};

use crate::error::Error;
use crate::layout::Layout;
use crate::original::Original;
use crate::pairing::Pairing;
use crate::tensor::Tensor;

/// An earlier file, from which a later one differs little. A clone shares it.
#[derive(Clone, Debug)]
pub struct Base {
    shared: SharedBase,
    pairing: Option<Arc<Pairing>>,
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
        Self::new(SharedBase::new(Arc::new(Original::open(inner, options)?)))
    }

    /// Finds the tensors of `shared`, which may be a [chain](SharedBase::chain).
    ///
    /// # Errors
    /// What keeps its header from being read.
    pub fn new(shared: SharedBase) -> Result<Self, hc_codec::Error> {
        let pairing = match Layout::scan(&shared) {
            Ok(layout) => Some(Pairing::new(layout.within(shared.size()?)).into()),
            Err(Error::Codec(error)) => return Err(error),
            Err(_) => None,
        };
        Ok(Self { shared, pairing })
    }

    /// For [`EncodeOptions::shared_base`](hc_codec::EncodeOptions::shared_base) and [`DecodeOptions::shared_base`].
    pub fn shared(&self) -> &SharedBase {
        &self.shared
    }

    /// The original bytes, for [`EncodeOptions::base`](hc_codec::EncodeOptions::base) and [`DecodeOptions::base`].
    pub fn bytes(&self) -> Arc<dyn ReadAt> {
        Arc::new(self.shared.clone())
    }

    pub(crate) fn is_mostly_arrays(&self) -> bool {
        self.pairing.as_deref().map(Pairing::layout).is_some_and(|layout| {
            let arrays = layout.tensors().iter().filter(|tensor| !tensor.is_member());
            arrays.map(Tensor::size).fold(0, u64::saturating_add) > layout.end() / 2
        })
    }

    /// For each tensor of `layout`, where the bytes start that it is likely to resemble.
    fn counterparts(&self, layout: &Layout) -> Vec<Option<u64>> {
        let in_place = layout.tensors().iter().map(|tensor| Some(tensor.bytes.start));
        let Some(pairing) = &self.pairing else { return in_place.collect() };
        let pairs = pairing.pair(layout);
        if pairing.layout().format() == layout.format() {
            return pairs;
        }
        pairs.into_iter().zip(in_place).map(|(pair, in_place)| pair.or(in_place)).collect()
    }
}

impl Layout {
    /// What [`EncodeOptions::arrays`](hc_codec::EncodeOptions::arrays) takes, for a caller that runs
    /// the encoder itself.
    ///
    /// Each tensor is paired with one of `base`, which the options need too: that of the same name, dtype
    /// and shape of rows; or else, among those of its dtype and shape, the one whose name ends most like
    /// its own; or else the next of those that is left. What is not found in a base of another format is
    /// matched by position.
    pub fn arrays(&self, base: Option<&Base>) -> Vec<Array> {
        // The header stays clear of the base, so that the tensors can be listed without it.
        let header = base.map(|_| Array::new(self.headers[0].clone(), Dtype::U8));
        header.into_iter().chain(self.tensor_arrays(base)).collect()
    }

    pub(crate) fn tensor_arrays(&self, base: Option<&Base>) -> impl Iterator<Item = Array> {
        let mut offsets = base.map(|base| base.counterparts(self)).unwrap_or_default().into_iter();
        self.tensors().iter().filter_map(move |tensor| {
            let offset = offsets.next().flatten();
            // Bytes of an unknown type may still be the base's.
            let description =
                tensor.description().or(offset.map(|_| Description::new(Dtype::U8)))?;
            let array = Array::described(tensor.byte_range(), description);
            Some(offset.into_iter().fold(array, Array::base_offset))
        })
    }
}
