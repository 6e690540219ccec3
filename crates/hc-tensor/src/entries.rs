//! What the parser of a format finds.

use std::ops::Range;

use crate::tensor::Tensor;

/// Bounds the memory that the headers of a file take once they are parsed.
pub(crate) const MAX_ENTRIES: usize = 250_000;

/// What a header holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries {
    pub(crate) tensors: Vec<Tensor>,
    /// The names that cannot be read, each with the reason.
    pub(crate) flaws: Vec<(Box<str>, &'static str)>,
    /// Where the JSON of the metadata lies. It may be large, and few need it.
    pub(crate) metadata: Option<Range<usize>>,
}

impl From<Tensor> for Entries {
    fn from(tensor: Tensor) -> Self {
        Self { tensors: vec![tensor], ..Self::default() }
    }
}
