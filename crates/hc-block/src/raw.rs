//! What `hc-codec` builds on: the same blocks, without the checks and copies that it has no need of.
//!
//! It is safe, but panics on misuse, and may change in any release.

pub use crate::buffer::{make_room, refit};
pub use crate::codes::{Codes, MAX_BLOCK_SYMBOLS, MAX_SYMBOLS, complete};
pub use crate::columns::{join as join_columns, split as split_columns};
pub use crate::error::Damage;
pub use crate::kernel::{ByteSet, ask_for_huge_pages, begin_count, gather};
pub use crate::lane::{Lane, is_run, lane, max_value, value};
pub use crate::log2::log2;
pub use crate::numbers::{
    Even, Mapping, Weight, affine, differences, logarithmic, running_sum, sparse, spread, subtract,
};
pub use crate::probe::{Location, Probe};
pub use crate::rank_directory::RankDirectory;
pub use crate::scratch::Scratch;
pub use crate::stream::{
    BlockEncoder, Listing, ListingReader, ListingWriter, Ranks, StringReader, StringWriter,
};
pub use crate::wire::{put_varint, take, take_array, take_size, take_varint, window};
pub use crate::word::Word;

// The names by which the tests of the release 7f3170e know these.
pub use RankDirectory as Outline;

#[expect(missing_docs, reason = "each only has another name")]
impl Codes {
    pub fn seat(&self, symbol: u32) -> Option<Location> {
        self.locate(symbol)
    }

    pub fn outline(&self, kernel: crate::Kernel, bytes: &[u8], len: usize) -> RankDirectory {
        self.rank_directory(kernel, bytes, len)
    }

    pub fn decode_outlined(
        &self,
        kernel: crate::Kernel,
        bytes: &mut &[u8],
        scratch: &mut Scratch,
        place: (&RankDirectory, usize, usize),
        out: &mut [u8],
    ) -> Result<(), Damage> {
        self.decode_ranked(kernel, bytes, scratch, place, out)
    }
}
