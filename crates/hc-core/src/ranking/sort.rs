//! Sorting symbols by weight.

use core::cmp::Reverse;

use super::Ranking;

impl Ranking {
    pub(super) fn sort(&mut self, weights: &[u64]) {
        self.buckets.clear();
        self.symbols.clear();
        self.symbols.extend((0..weights.len() as u32).filter(|&s| weights[s as usize] > 0));
        self.symbols.sort_unstable_by_key(|&s| (Reverse(weights[s as usize]), s));
        self.weights.clear();
        self.weights.extend(self.symbols.iter().map(|&s| weights[s as usize]));
    }
}
