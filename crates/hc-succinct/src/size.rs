//! Where a coder's memory goes.

use core::fmt;

/// A part of a coder.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Part {
    /// The digits of the wavelet tree, which spell every symbol's length.
    Lengths,
    /// The wavelet tree's counts, for rank and select.
    RankIndex,
    /// The wavelet tree's hints, for select.
    SelectIndex,
    /// The wavelet tree's edges and leaves.
    TreeShape,
    /// The table of the symbols with the shortest codewords.
    CommonSymbols,
    /// The [`LengthFinder`](crate::finder::LengthFinder), with `First`.
    LengthFinder,
    /// The number of codewords of each length, and the coder's own fields.
    Fixed,
}

impl Part {
    /// The name in lower case, which will not change.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lengths => "lengths",
            Self::RankIndex => "rank index",
            Self::SelectIndex => "select index",
            Self::TreeShape => "tree shape",
            Self::CommonSymbols => "common symbols",
            Self::LengthFinder => "length finder",
            Self::Fixed => "fixed",
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

const PARTS: [Part; 7] = [
    Part::Lengths,
    Part::RankIndex,
    Part::SelectIndex,
    Part::TreeShape,
    Part::CommonSymbols,
    Part::LengthFinder,
    Part::Fixed,
];

/// The whole size of a coder, by part: the value itself and all that it holds on the heap.
///
/// All coders share 4 KiB of constants, which it leaves out. The report prints as a table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SizeReport {
    bytes: [usize; PARTS.len()],
    symbols: usize,
}

impl SizeReport {
    /// Adds up `parts`, in bytes, for an alphabet of `symbols`.
    pub(crate) fn new(symbols: usize, parts: impl IntoIterator<Item = (Part, usize)>) -> Self {
        let mut bytes = [0; PARTS.len()];
        parts.into_iter().for_each(|(part, size)| bytes[part as usize] += size);
        Self { bytes, symbols }
    }

    /// The bytes of one part.
    pub fn bytes(&self, part: Part) -> usize {
        self.bytes[part as usize]
    }

    /// Each part that takes any space, with its bytes.
    pub fn parts(&self) -> impl Iterator<Item = (Part, usize)> + use<> {
        PARTS.into_iter().zip(self.bytes).filter(|&(_, bytes)| bytes > 0)
    }

    /// The bytes of all parts.
    pub fn total_bytes(&self) -> usize {
        self.bytes.iter().sum()
    }

    /// The bits of all parts.
    pub fn total_bits(&self) -> u64 {
        8 * self.total_bytes() as u64
    }

    /// The bits for each symbol of the alphabet. An empty alphabet counts as one symbol.
    pub fn bits_per_symbol(&self) -> f64 {
        self.per_symbol(self.total_bytes())
    }

    fn per_symbol(&self, bytes: usize) -> f64 {
        8.0 * bytes as f64 / self.symbols.max(1) as f64
    }
}

impl fmt::Display for SizeReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<14} {:>10} {:>12}", "part", "bytes", "bits/symbol")?;
        let rows = self.parts().map(|(part, bytes)| (part.name(), bytes));
        rows.chain([("total", self.total_bytes())]).try_for_each(|(name, bytes)| {
            write!(f, "\n{name:<14} {bytes:>10} {:>12.3}", self.per_symbol(bytes))
        })
    }
}
