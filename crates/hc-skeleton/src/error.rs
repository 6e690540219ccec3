//! Why the optimal skeleton could not be built.

/// Why the optimal skeleton could not be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The weights have more ties than the budget allows for.
    /// [`BestSkeleton`](crate::BestSkeleton) always answers.
    #[error(
        "the optimal skeleton of these weights needs {states} states, over the budget of \
         {max_states}; raise the budget (a state takes 2 bytes), or use the search that always \
         answers, `BestSkeleton`"
    )]
    #[non_exhaustive]
    OverBudget {
        /// The least budget that is enough.
        states: u64,
        /// The budget that was set.
        max_states: u64,
    },
    /// The states are within the budget, but there is no memory for them.
    #[error(
        "the optimal skeleton of these weights needs {states} states of 2 bytes, more than memory \
         holds; use the search that always answers, `BestSkeleton`"
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// The number of states.
        states: u64,
    },
    /// An error of `hc-core`: there are too many symbols, or a codeword is too long for a coder.
    #[error(transparent)]
    Core(#[from] hc_core::Error),
}
