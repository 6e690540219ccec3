//! Which of the arrays that turn up once a frame has begun are worth segments of their own.

use hc_codec::{Array, Dtype};

use crate::base::Base;
use crate::layout::Layout;
use crate::tensor::Tensor;

/// The arrays of a header end two segments, which fewer bytes cannot repay.
const LEAST: u64 = 2 << 10;

/// A table has fewer columns than this. More arrays of integers, each below [`SMALL`], are mostly
/// samples of one thing, such as tokens, which gain more from sharing their code and their repeats.
const MOST_COLUMNS: usize = 256;
const SMALL: u64 = 64 << 10;

#[derive(Debug, Default)]
pub(crate) struct LateArrays {
    /// The headers so far that have only a few bytes of integers.
    small_integers: usize,
}

impl LateArrays {
    /// Those of the next header, if the encoder should be told of them.
    pub(crate) fn of(&mut self, layout: &Layout, base: Option<&Base>) -> Option<Vec<Array>> {
        // A plain member has begun by the time that it is known.
        let tensors = layout.tensors().iter().filter(|tensor| !tensor.is_member());
        let size = tensors.clone().map(Tensor::size).fold(0, u64::saturating_add);
        if size < LEAST {
            return None;
        }
        if size < SMALL && base.is_none() && tensors.into_iter().all(holds_integers) {
            self.small_integers += 1;
            if self.small_integers > MOST_COLUMNS {
                return None;
            }
        }
        Some(Vec::from_iter(layout.tensor_arrays(base))).filter(|arrays| !arrays.is_empty())
    }
}

fn holds_integers(tensor: &Tensor) -> bool {
    use Dtype::{I8, I16, I32, I64, U8, U16, U32, U64};
    matches!(tensor.coded_as(), Some(U8 | I8 | U16 | I16 | U32 | I32 | U64 | I64))
}
