//! The settings of encoders and decoders.

use std::sync::Arc;

use super::SharedBase;
use crate::entropy::Tuning;
use crate::format::{Header, MAX_DESCRIPTION_SIZE};
use crate::types::Layout;
use crate::{Array, Description, Dtype, Kernel, ReadAt, SharedTable, Symbols};

const DEFAULT_LEVEL: u8 = 3;

/// From this level on, codes are exact.
const EXACT_LEVEL: u8 = 9;

/// How to compress. The frame depends on the input and on these, except the kernel and the threads.
#[derive(Clone, Debug)]
#[must_use]
pub struct EncodeOptions {
    pub(crate) symbols: Symbols,
    pub(crate) description: Option<Description>,
    pub(crate) layout: Option<Arc<Layout>>,
    pub(crate) checksums: bool,
    pub(crate) level: u8,
    pub(crate) repeats: Option<bool>,
    exact: bool,
    pub(crate) small_blocks: bool,
    pub(crate) shared_table: Option<SharedTable>,
    pub(crate) base: Option<SharedBase>,
    pub(crate) kernel: hc_block::Kernel,
    pub(crate) threads: usize,
}

impl EncodeOptions {
    /// Bytes as symbols, level 3, checksums on, codes tuned for speed, the best kernel, one thread.
    pub fn new() -> Self {
        Self {
            symbols: Symbols::U8,
            description: None,
            layout: None,
            checksums: true,
            level: DEFAULT_LEVEL,
            repeats: None,
            exact: false,
            small_blocks: false,
            shared_table: None,
            base: None,
            kernel: Kernel::best().0,
            threads: 1,
        }
    }

    /// How input given as bytes is cut into symbols. A slice of another type says so itself:
    /// `u16` and `u32` are symbols, unless this is [`Symbols::Numbers`], and the others are numbers.
    pub fn symbols(self, symbols: Symbols) -> Self {
        Self { symbols, ..self }
    }

    /// [Says](Self::describe) that the input is one little-endian array of `dtype`.
    pub fn dtype(self, dtype: Dtype) -> Self {
        self.describe(Description::new(dtype))
    }

    /// Says that the input is one array, whatever the [symbols](Self::symbols). The frame records that
    /// in about ten bytes, unless there are other [arrays](Self::arrays) too.
    pub fn describe(self, description: Description) -> Self {
        Self { description: Some(description), ..self }
    }

    /// Says where arrays lie in the input, in any order. Of two that overlap, the later loses its start.
    /// The other options hold for the bytes between them. O(n log n).
    ///
    /// A large array gets segments of its own. Small neighbours of one type share them, and their tables.
    pub fn arrays(self, arrays: impl IntoIterator<Item = Array>) -> Self {
        Self { layout: Some(Arc::new(Layout::new(arrays.into_iter().collect()))), ..self }
    }

    /// Codes the input as its differences from `base`, wherever that is smaller. **The frame then cannot
    /// be decoded without it.**
    ///
    /// An [`Array`] is compared with the bytes at its [`base_offset`](Array::base_offset), and any other
    /// byte with the one at its own position. Bytes of no known type may also be [repeats](Self::repeats)
    /// of any part of the base: see [`SharedBase`] for what that costs. So an earlier version of a file
    /// serves as a base, and so do samples of small records.
    pub fn base(self, base: Arc<dyn ReadAt>) -> Self {
        self.shared_base(&SharedBase::new(base))
    }

    /// As [`base`](Self::base), for one that other options have too.
    pub fn shared_base(self, base: &SharedBase) -> Self {
        Self { base: Some(base.clone()), ..self }
    }

    /// How hard to look for [repeats](Self::repeats), from 1 to 19, at about the speeds of zstd's levels.
    /// Level 9 and above are also [exact](Self::exact). As in zstd, 0 means the default, which is 3, and
    /// a higher level means 19.
    pub fn level(self, level: u8) -> Self {
        Self {
            level: if level == 0 { DEFAULT_LEVEL } else { level.min(*hc_repeats::LEVELS.end()) },
            ..self
        }
    }

    /// Whether to code a stretch of symbols that has occurred before as a copy, wherever that pays.
    ///
    /// Reading by position then decodes from the start of a segment, which is up to 16 MiB away, and a
    /// search decodes everything. So unless this is set, repeats are used:
    ///
    /// | For | |
    /// |---|---|
    /// | bytes, with [`Symbols::Auto`] | wherever they pay |
    /// | an array of a known type | at levels 1 to 3 where they save a third, and else wherever they pay |
    /// | bytes of no known type, with a [base](Self::base) | wherever those into the base pay |
    /// | any other [symbols](Self::symbols), which the default is | never |
    ///
    /// With [small blocks](Self::small_blocks) or a [shared table](Self::shared_table) they never are.
    pub fn repeats(self, repeats: bool) -> Self {
        Self { repeats: Some(repeats), ..self }
    }

    /// Whether tables and blocks carry checksums. The frame's own structure always does.
    ///
    /// Without them, damage can give wrong symbols; decoding stays memory-safe.
    pub fn checksums(self, checksums: bool) -> Self {
        Self { checksums, ..self }
    }

    /// Whether each table is an exactly optimal code for the symbols that it covers.
    ///
    /// By default the encoder estimates the weights of bytes from a sixteenth of a large input, and
    /// spends up to 0.2% of the size, or 0.4% for wider symbols and words, on a tree that takes fewer
    /// merges. Both are lossless.
    pub fn exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Whether blocks hold 16 KiB at most, and not up to 65,536 symbols. Integers whose order does not
    /// help are then coded as plain symbols, of which any part can be decoded.
    ///
    /// A short range of a file then comes sooner, since the blocks that hold it are read and checked
    /// whole. The frame is a little larger, and slower to code and to search. It takes no newer release to read.
    pub fn small_blocks(self, small_blocks: bool) -> Self {
        Self { small_blocks, ..self }
    }

    /// Codes with `table`, and leaves it out of the frame.
    pub fn shared_table(self, table: SharedTable) -> Self {
        Self { shared_table: Some(table), ..self }
    }

    /// The kernel to run on.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: kernel.0, ..self }
    }

    /// How many threads of the current rayon pool to use; 0 means all of them.
    ///
    /// Each takes a segment at a time: 1 MiB of bytes, 2²² wider symbols, or 8 MiB of words,
    /// numbers or bytes with repeats. Without the feature `rayon` there is one thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The largest frame that `length` bytes of input can give under these options: as
    /// [`compress_bound`](crate::compress_bound), with room for the arrays and the description.
    pub fn bound(&self, length: usize) -> usize {
        let arrays = self.layout.as_ref().map_or(0, |layout| layout.len());
        let note = if self.description.is_some() { MAX_DESCRIPTION_SIZE } else { 0 };
        // Each end of an array may start a segment.
        crate::compress_bound(length).saturating_add(arrays * 2 * 64 + note)
    }

    pub(crate) fn header(&self) -> Header {
        let shared_table = self.shared_table.as_ref().map(SharedTable::id);
        Header { checksums: self.checksums, shared_table }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { kernel: self.kernel, exact: self.exact || self.level >= EXACT_LEVEL }
    }

    /// Whether repeats may reach into the base. An array that is declared is compared with it by position.
    pub(crate) fn searches_base(&self) -> bool {
        let may_repeat = self.repeats != Some(false) && !self.small_blocks;
        let are_bytes = matches!(self.symbols, Symbols::U8 | Symbols::Auto);
        let is_untyped = are_bytes && self.description.is_none();
        self.base.is_some() && may_repeat && (is_untyped || self.repeats == Some(true))
    }

    /// Whether speed comes first: the level is low, and repeats have not been asked for.
    pub(crate) fn is_quick(&self) -> bool {
        self.level <= DEFAULT_LEVEL && self.repeats != Some(true)
    }
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// How to decompress.
#[derive(Clone, Debug)]
#[must_use]
pub struct DecodeOptions {
    pub(crate) shared_table: Option<SharedTable>,
    pub(crate) base: Option<SharedBase>,
    pub(crate) max_output: u64,
    pub(crate) allow_truncated: bool,
    pub(crate) kernel: hc_block::Kernel,
    pub(crate) threads: usize,
}

impl DecodeOptions {
    /// No shared table, up to 4 GiB of output in one call, the best kernel, one thread.
    pub fn new() -> Self {
        Self {
            shared_table: None,
            base: None,
            max_output: 4 << 30,
            allow_truncated: false,
            kernel: Kernel::best().0,
            threads: 1,
        }
    }

    /// The table for frames that were written with it, or with one that it extends.
    ///
    /// A decoder prepares one generation at a time, in time linear in its entries, and does so again
    /// whenever a frame names another.
    pub fn shared_table(self, table: SharedTable) -> Self {
        Self { shared_table: Some(table), ..self }
    }

    /// The base for frames that were [written against one](EncodeOptions::base). Each block checks the
    /// bytes of it that it uses, with or without the frame's other checksums.
    pub fn base(self, base: Arc<dyn ReadAt>) -> Self {
        self.shared_base(&SharedBase::new(base))
    }

    /// As [`base`](Self::base), for one that other options have too.
    pub fn shared_base(self, base: &SharedBase) -> Self {
        Self { base: Some(base.clone()), ..self }
    }

    /// The most bytes that [`Decoder::decompress`](crate::Decoder::decompress) allocates for its result.
    ///
    /// A run of one symbol shrinks some 40,000 times, so lower this for input that you do not trust.
    /// Streams need no such limit.
    pub fn max_output(self, max_output: u64) -> Self {
        Self { max_output, ..self }
    }

    /// Whether a [`SharedReader`](crate::SharedReader) or [`SeekableReader`](crate::SeekableReader)
    /// opens frames whose end is cut off. That takes a walk over all their directories.
    ///
    /// Its `length` is then that of the whole blocks before the cut, its `is_truncated` says so, and a
    /// read past them fails with [`Error::Truncated`](crate::Error::Truncated).
    pub fn allow_truncated(self, allow_truncated: bool) -> Self {
        Self { allow_truncated, ..self }
    }

    /// The kernel to run on.
    pub fn kernel(self, kernel: Kernel) -> Self {
        Self { kernel: kernel.0, ..self }
    }

    /// As [`EncodeOptions::threads`].
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self::new()
    }
}
