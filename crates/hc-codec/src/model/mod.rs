//! What a kind of segment implements, and what it is handed.
//!
//! A model turns data into streams of symbols. It estimates, and encodes or declines; it never chooses
//! another kind. Its table records become a [`Code`], which threads share to decode blocks.

mod base;
mod base_repeats;
mod body;
mod options;
mod prefilter;
mod sample;
mod sequences;
mod shared_base;
mod spectrum;

use std::any::Any;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use hc_block::Kernel;
use hc_block::raw::RankDirectory;

use crate::Error;
use crate::entropy::Decoding;
use crate::types::{Damage, Shape};
pub(crate) use base::{Excerpt, fetch_reference};
pub(crate) use base_repeats::{BaseRepeats, replay_against};
pub(crate) use body::{Body, blocks_to_code};
pub use options::{DecodeOptions, EncodeOptions};
pub(crate) use prefilter::{FilteredBlock, Grid, Prefilter, Query, Tail};
pub(crate) use sample::Sample;
pub(crate) use sequences::{History, SequenceEncoder, estimate_repeats, replay, sequence_memory};
use shared_base::Searched;
pub use shared_base::SharedBase;
pub(crate) use shared_base::Waste;
pub(crate) use spectrum::{CODE_LENGTH_BITS, Counts, Estimate};

/// What keeps the public types that hold a kind's state as easy to use as plain data.
pub(crate) trait State: Any + Send + Sync + UnwindSafe + RefUnwindSafe {}

impl<T: Any + Send + Sync + UnwindSafe + RefUnwindSafe> State for T {}

/// If `State` asked for `Debug`, every program would link the formatting of every kind's buffers.
macro_rules! debug_by_name {
    ($($name:ident),*) => {$(
        impl std::fmt::Debug for dyn $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(stringify!($name))
            }
        }
    )*};
}
pub(crate) use debug_by_name;

debug_by_name!(State, Model, Code);

/// One thread's encoder for a kind.
pub(crate) trait Model: State {
    /// The size of the input, raised by what the kind's time is worth. `None` if the kind does not suit it.
    fn estimate(&mut self, evidence: &mut Evidence<'_>) -> Option<Estimate>;

    /// Writes whole symbols of the input to the empty `body`: all, or as many as suit one segment.
    fn encode(&mut self, task: Task<'_>, body: &mut Body) -> Result<Outcome, Error>;
}

/// What an estimate is made from.
#[derive(Debug)]
pub(crate) struct Evidence<'a> {
    pub(crate) kernel: Kernel,
    pub(crate) input: &'a [u8],
    /// For numbers: where the input stands in the frame's, and what is known of it.
    pub(crate) position: u64,
    pub(crate) is_big_endian: bool,
    pub(crate) shape: &'a Shape,
    /// Of the input, for the kinds of symbols. Numbers draw their own, since their offsets count.
    pub(crate) sample: &'a Sample,
    pub(crate) counts: &'a mut Counts,
    pub(crate) repeats: &'a mut hc_repeats::Estimator,
    /// If there is no time for care: an estimate of far more bits than these may be a rough one.
    pub(crate) to_beat: Option<f32>,
}

/// What is to be encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task<'a> {
    pub(crate) options: &'a EncodeOptions,
    pub(crate) input: &'a [u8],
    pub(crate) is_big_endian: bool,
    pub(crate) shape: &'a Shape,
    pub(crate) base: Option<&'a Excerpt>,
    pub(crate) may_decline: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Outcome {
    Written,
    /// The body holds nothing of use, as a simpler kind is likely to take fewer `bits` than these.
    Declined {
        bits: f32,
    },
}

/// What a table record holds. Both methods take one record from the front of `bytes`.
pub(crate) trait Code: State {
    /// Becomes the code for blocks of `length` bytes in all. That bounds the memory.
    fn read(
        &mut self,
        bytes: &mut &[u8],
        length: usize,
        work: &mut Workspace,
    ) -> Result<(), Damage>;

    /// Returns the part of the block that was filled.
    fn decode(
        &self,
        bytes: &mut &[u8],
        target: Target<'_>,
        work: &mut Workspace,
    ) -> Result<Range<usize>, Damage>;

    /// Whether each block starts with a reference to the base, which fills [`Workspace::base`].
    fn needs_base(&self) -> bool {
        false
    }

    /// What speeds up later parts of a block of `length`, for a kind that has such a thing.
    fn rank_directory(&self, _: Kernel, _block: &[u8], _length: usize) -> Option<RankDirectory> {
        None
    }

    /// Roughly the memory held.
    fn heap_size(&self) -> usize;
}

/// Where a block is decoded to.
#[derive(Debug)]
pub(crate) struct Target<'a> {
    /// The block, after so many bytes of `history`: all of the segment before it, if it has repeats.
    pub(crate) out: &'a mut [u8],
    pub(crate) history: usize,
    /// The least that is to be filled of the block.
    pub(crate) wanted: Range<usize>,
    pub(crate) directory: Option<&'a RankDirectory>,
}

impl<'a> Target<'a> {
    pub(crate) fn whole(out: &'a mut [u8]) -> Self {
        Self { wanted: 0..out.len(), out, history: 0, directory: None }
    }
}

/// A decoding thread's buffers.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub(crate) streams: Decoding,
    pub(crate) base: Vec<u8>,
    pub(crate) buffers: Buffers,
}

/// The buffers that the kinds keep from block to block, each in a type of its own.
#[derive(Debug, Default)]
pub(crate) struct Buffers(Vec<Box<dyn State>>);

impl Buffers {
    pub(crate) fn get<T: State + Default>(&mut self) -> &mut T {
        let is_wanted = |buffers: &dyn Any| buffers.is::<T>();
        let index = self.0.iter().position(|buffers| is_wanted(&**buffers)).unwrap_or_else(|| {
            self.0.push(Box::<T>::default());
            self.0.len() - 1
        });
        let buffers: &mut dyn Any = &mut *self.0[index];
        buffers.downcast_mut().unwrap_or_else(|| unreachable!("they were found by their type"))
    }
}
