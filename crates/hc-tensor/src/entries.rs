//! What the parser of a format finds.

use std::ops::Range;

use crate::tensor::Tensor;

/// These bound the memory that the headers of a file take once they are parsed.
pub(crate) const MAX_ENTRIES: usize = 250_000;
const MAX_TEXT: usize = 100_000_000;

pub(crate) const COMPRESSED: &str = "the archive holds it compressed";
pub(crate) const CUT_TENSOR: &str = "the file ends before it does";
pub(crate) const UNREADABLE: &str = "its header cannot be read";

/// What a header holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries {
    pub(crate) tensors: Vec<Tensor>,
    /// The names that cannot be read, each with the reason.
    pub(crate) flaws: Vec<(Box<str>, &'static str)>,
    /// Why there may be more, of which not even the names are known.
    pub(crate) lost: Option<&'static str>,
    /// Where the JSON of the metadata lies. It may be large, and few need it.
    pub(crate) metadata: Option<Range<usize>>,
}

impl Entries {
    /// Where the last tensor ends.
    pub(crate) fn end(&self) -> u64 {
        self.tensors.iter().map(|tensor| tensor.bytes.end).max().unwrap_or(0)
    }

    /// Makes a flaw of each tensor that reaches beyond `end`.
    pub(crate) fn keep_within(&mut self, end: u64) {
        let cut = self.tensors.extract_if(.., |tensor| tensor.bytes.end > end);
        self.flaws.extend(cut.map(|tensor| (tensor.name, CUT_TENSOR)));
    }

    /// Puts `path` before each name.
    pub(crate) fn under(mut self, path: &str) -> Self {
        let tensors = self.tensors.iter_mut().map(|tensor| &mut tensor.name);
        for name in tensors.chain(self.flaws.iter_mut().map(|(name, _)| name)) {
            *name = if name.is_empty() { path.into() } else { format!("{path}/{name}").into() };
        }
        self
    }

    /// The metadata of `later` is dropped.
    pub(crate) fn append(&mut self, later: Self) {
        self.tensors.extend(later.tensors);
        self.flaws.extend(later.flaws);
        self.lost = self.lost.or(later.lost);
    }
}

impl From<Tensor> for Entries {
    fn from(tensor: Tensor) -> Self {
        Self { tensors: vec![tensor], ..Self::default() }
    }
}

/// What the entries of all the headers so far take.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    entries: usize,
    text: usize,
}

impl Budget {
    /// Counts `entries`, as they are [`under`](Entries::under) `path`. Returns whether all still fit.
    pub(crate) fn spend(&mut self, entries: &Entries, path: &str) -> bool {
        let tensors = entries.tensors.iter().map(Tensor::text_size);
        for size in tensors.chain(entries.flaws.iter().map(|(name, _)| name.len())) {
            self.entries += 1;
            self.text = self.text.saturating_add(size + path.len());
        }
        self.entries <= MAX_ENTRIES && self.text <= MAX_TEXT
    }
}
