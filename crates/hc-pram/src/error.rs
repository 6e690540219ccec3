//! What can go wrong on the machine and in the builders.

use crate::machine::{Cell, MAX_ACCESSES};

/// Why a step or a construction failed. Steps count from 1, processors from 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two processors of a CREW machine wrote one cell in one step.
    #[error(
        "step {step}: processors {} and {} both write {cell}, which a CREW machine forbids",
        processors[0], processors[1]
    )]
    #[non_exhaustive]
    WriteConflict {
        /// The step that was refused.
        step: u64,
        /// The cell that was written twice.
        cell: Cell,
        /// Its two lowest writers.
        processors: [usize; 2],
    },

    /// A processor reached past the end of an array.
    #[error("step {step}: processor {processor} accesses {cell}, but the array has {len} cells")]
    #[non_exhaustive]
    OutOfBounds {
        /// The step that was refused.
        step: u64,
        /// The processor at fault.
        processor: usize,
        /// The cell that does not exist.
        cell: Cell,
        /// The length of the array.
        len: usize,
    },

    /// A processor made more than [`MAX_ACCESSES`] reads and writes in one step.
    #[error("step {step}: processor {processor} makes more than {MAX_ACCESSES} accesses")]
    #[non_exhaustive]
    TooManyAccesses {
        /// The step that was refused.
        step: u64,
        /// The processor at fault.
        processor: usize,
    },

    /// A step asked for more processors than the machine has.
    #[error("step {step} needs {needed} processors, but the machine has {available}")]
    #[non_exhaustive]
    TooFewProcessors {
        /// The step that was refused.
        step: u64,
        /// The processors it asked for.
        needed: usize,
        /// The processors of the machine.
        available: usize,
    },

    /// An array was used on a machine other than the one that made it.
    #[error("the array belongs to another machine")]
    ForeignArray,

    /// The host could not allocate a shared array.
    #[error("no memory for the shared array `{array}` of {len} cells")]
    #[non_exhaustive]
    OutOfMemory {
        /// The name of the array.
        array: &'static str,
        /// The cells it was to have.
        len: usize,
    },

    /// A sum does not fit the words of its array.
    #[error("step {step}: the sum for {cell} overflows")]
    #[non_exhaustive]
    Overflow {
        /// The step that was refused.
        step: u64,
        /// The cell that was to hold the sum.
        cell: Cell,
    },

    /// The operating system refused to start the threads.
    #[error("cannot start {threads} threads: {reason}; ask for fewer")]
    #[non_exhaustive]
    Threads {
        /// The size of the pool.
        threads: usize,
        /// What the system said.
        reason: String,
    },

    /// An error of `hc-core`: there are more weights than `u32` symbols.
    #[error(transparent)]
    Core(#[from] hc_core::Error),
}
