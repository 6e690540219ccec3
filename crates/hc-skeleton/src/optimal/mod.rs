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
/// O(n log n) + 2s bytes for the s states it can reach, and counts from real data reach few.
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
    /// The budget that [`new`](Self::new) sets: 2²⁶ states, which take 128 MiB.
    pub const DEFAULT_MAX_STATES: u64 = 1 << 26;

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
        self.q_source_in(ranking, &mut Search::default())
    }

    /// As [`q_source`](Self::q_source), in memory that can be used again.
    ///
    /// # Errors
    /// As [`q_source`](Self::q_source).
    pub fn q_source_in(&self, ranking: &Ranking, search: &mut Search) -> Result<QSource, Error> {
        let symbols = ranking.weights().len() as u32;
        search.states = 0;
        if symbols < 2 {
            return Ok(QSource::new(&[symbols])?);
        }
        search.classes.rebuild(ranking.weights());
        search.states = layers::reach(&search.classes, symbols, &mut search.layers);
        if search.states > self.max_states {
            return Err(Error::OverBudget { states: search.states, max_states: self.max_states });
        }
        search.allocate()?;
        search.solve();
        Ok(search.backtrack()?)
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

/// The working memory of [`OptimalSkeleton::q_source_in`].
///
/// Keep one to build many codes. Once it has seen inputs of their size and kind, only q-sources
/// deeper than 32 allocate.
#[derive(Clone, Debug, Default)]
pub struct Search {
    classes: Classes,
    layers: Vec<Layer>,
    states: u64,
    /// The paper's `f` by state: the fewest skeleton leaves that the levels below it can have.
    /// At most 255 levels have at most 32 each.
    f: Vec<u16>,
    minima: Minima,
}

impl Search {
    /// How many states the last weights could reach: the least budget that is enough for them.
    pub fn states(&self) -> u64 {
        self.states
    }

    fn allocate(&mut self) -> Result<(), Error> {
        self.f.clear();
        match usize::try_from(self.states) {
            Ok(states) if self.f.try_reserve_exact(states).is_ok() => self.f.resize(states, 0),
            _ => return Err(Error::OutOfMemory { states: self.states }),
        }
        Ok(())
    }

    /// Recurrence (2), from the bottom up. Each layer in turn answers all the states that lead to
    /// it, so `g` is only ever held for one layer.
    fn solve(&mut self) {
        let mut sources_end = self.layers.len() - 1;
        for (index, layer) in self.layers.iter().enumerate().skip(1).rev() {
            self.minima.rebuild(&self.f[layer.all_states()]);
            // The layers that lead here are consecutive, and move up as `index` does.
            while self.layers[sources_end - 1].nearest_next() > index {
                sources_end -= 1;
            }
            for source in self.layers[..sources_end].iter().rev() {
                let Some(state) = source.state_towards(index) else { break };
                let fewest_on_level = layer.fewest_leaves - (source.fewest_leaves + state);
                self.f[source.all_states().start + state as usize] =
                    self.minima.least(fewest_on_level);
            }
        }
    }

    /// Follows the best states down from the root.
    fn backtrack(&self) -> Result<QSource, hc_core::Error> {
        // Weights sum to less than 2^96, so no Huffman tree is deeper than 140.
        let mut counts = [0; u8::MAX as usize];
        let (mut depth, mut leaves_above) = (0, 0);
        let mut next = Some(1);
        while let Some(layer) = next.map(|index| self.layers[index]) {
            let fewest_on_level = layer.fewest_leaves - leaves_above;
            let f = &self.f[layer.all_states()];
            let state = (0..layer.states)
                .min_by_key(|&s| u32::from(f[s as usize]) + (fewest_on_level + s).count_ones())
                .unwrap_or_default();
            counts[depth] = fewest_on_level + state;
            leaves_above += counts[depth];
            depth += 1;
            next = (next != Some(self.layers.len() - 1)).then_some((layer.next - state) as usize);
        }
        QSource::new(&counts[..depth])
    }
}
