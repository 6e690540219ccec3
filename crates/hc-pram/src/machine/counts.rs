//! What a computation took.

use std::iter::Sum;
use std::ops::Add;

/// Steps, work and processors, counted while the steps ran.
///
/// Counts add up as computations that follow each other do: steps and work by sum, processors by
/// maximum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    steps: u64,
    work: u64,
    processors: usize,
}

impl Counts {
    pub(super) fn of_step(processors: usize) -> Self {
        Self { steps: 1, work: processors as u64, processors }
    }

    /// The number of synchronous steps: parallel time.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The active processors, summed over the steps.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The most processors that were active in one step.
    pub fn processors(&self) -> usize {
        self.processors
    }
}

impl Add for Counts {
    type Output = Self;

    fn add(self, next: Self) -> Self {
        Self {
            steps: self.steps + next.steps,
            work: self.work + next.work,
            processors: self.processors.max(next.processors),
        }
    }
}

impl Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), Add::add)
    }
}
