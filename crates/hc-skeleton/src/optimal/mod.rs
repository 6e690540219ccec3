//! The optimal skeleton for given weights: Theorem 2 of Kosolobov and Merkurev.

mod classes;
mod layers;
mod minima;

use alloc::vec::Vec;

use hc_core::{LengthBuilder, Lengths, QSource, Ranking};

use self::classes::Classes;
use self::layers::Layer;
use self::minima::Minima;
use crate::Error;

/// Lengths of least cost whose smallest skeleton has the fewest nodes.
///
/// Ties among weights and their sums allow many codes of Huffman's cost. This builder searches
/// them all, in O(n² log n) time at worst. Beyond sorting, it takes O(n + s log n) time and
/// O(n log n) + 2s bytes for the s states it can reach, and most counts from real data reach few.
///
/// Among equally good codes it picks the one with the fewest codewords of length 1, then of length
/// 2, and so on. Among equal weights, a lower symbol never has the longer codeword.
///
/// ```
/// use hc_core::{Huffman, LengthBuilder};
/// use hc_skeleton::{OptimalSkeleton, Skeleton};
///
/// let weights = [1, 1, 1, 3, 3, 9, 9];
/// let lengths = OptimalSkeleton::new().lengths(&weights)?;
/// assert_eq!(lengths.cost(&weights), Huffman.lengths(&weights)?.cost(&weights));
/// assert_eq!(Skeleton::new(lengths.q_source())?.leaves().len(), 4);
/// # Ok::<(), hc_skeleton::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OptimalSkeleton {
    max_states: u64,
}

impl OptimalSkeleton {
    /// The budget that [`new`](Self::new) sets: 2²⁷ states, which take 256 MiB.
    pub const DEFAULT_MAX_STATES: u64 = 1 << 27;

    /// A builder with the default budget.
    pub const fn new() -> Self {
        Self { max_states: Self::DEFAULT_MAX_STATES }
    }

    /// Sets the budget. The states are counted before any is stored or searched, so weights that
    /// need more fail at once.
    #[must_use]
    pub const fn max_states(mut self, max_states: u64) -> Self {
        self.max_states = max_states;
        self
    }

    /// The q-source of the optimal skeleton, for symbols that are ranked already.
    /// [`Ranking::lengths`] deals it to them.
    ///
    /// # Errors
    /// [`Error::OverBudget`], or [`Error::OutOfMemory`] if the budget is more than the machine has.
    pub fn q_source(&self, ranking: &Ranking) -> Result<QSource, Error> {
        let symbols = ranking.weights().len() as u32;
        if symbols < 2 {
            return Ok(QSource::new(&[symbols])?);
        }
        let (layers, states) = layers::reach(&Classes::new(ranking.weights()), symbols);
        if states > self.max_states {
            return Err(Error::OverBudget { states, max_states: self.max_states });
        }
        let mut f = zeros(states).ok_or(Error::OutOfMemory { states })?;
        solve(&layers, &mut f);
        Ok(backtrack(&layers, &f)?)
    }
}

impl Default for OptimalSkeleton {
    fn default() -> Self {
        Self::new()
    }
}

impl LengthBuilder for OptimalSkeleton {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        let ranking = Ranking::of(weights)?;
        Ok(ranking.lengths(&self.q_source(&ranking)?))
    }
}

fn zeros(count: u64) -> Option<Vec<u16>> {
    let (count, mut zeros) = (usize::try_from(count).ok()?, Vec::new());
    zeros.try_reserve_exact(count).ok()?;
    zeros.resize(count, 0);
    Some(zeros)
}

/// Recurrence (2), from the bottom up. `f` becomes, by state, the fewest skeleton leaves that the
/// levels below can have: at most 32 on each of at most 255.
///
/// Each layer in turn answers all the states that lead to it, so `g` is only held for one layer.
fn solve(layers: &[Layer], f: &mut [u16]) {
    let mut minima = Minima::default();
    let mut sources_end = layers.len() - 1;
    for (index, layer) in layers.iter().enumerate().skip(1).rev() {
        minima.rebuild(&f[layer.all_states()]);
        // The layers that lead here are consecutive, and move up as `index` does.
        while layers[sources_end - 1].nearest_next() > index {
            sources_end -= 1;
        }
        for source in layers[..sources_end].iter().rev() {
            let Some(state) = source.state_towards(index) else { break };
            let fewest_on_level = layer.fewest_leaves - (source.fewest_leaves + state);
            f[source.all_states().start + state as usize] = minima.least(fewest_on_level);
        }
    }
}

/// Follows the best states down from the root.
fn backtrack(layers: &[Layer], f: &[u16]) -> Result<QSource, hc_core::Error> {
    let (mut counts, mut leaves_above) = (Vec::new(), 0);
    let mut index = 1;
    loop {
        let layer = layers[index];
        let (f, fewest_on_level) = (&f[layer.all_states()], layer.fewest_leaves - leaves_above);
        let state = (0..layer.states)
            .min_by_key(|&s| u32::from(f[s as usize]) + (fewest_on_level + s).count_ones())
            .unwrap_or_default();
        counts.push(fewest_on_level + state);
        if index == layers.len() - 1 {
            return QSource::new(&counts);
        }
        (leaves_above, index) = (layer.fewest_leaves + state, (layer.next - state) as usize);
    }
}
