//! Gives each symbol its length. Nearly always, the grade of its weight decides.

use rayon::prelude::*;

use super::census::{Census, Chunk, take_front};
use super::grade::{GRADES, grade};
use super::sort::Leaves;

/// In place of a length, for a grade whose symbols may not all have the same.
const MIXED: u8 = u8::MAX;

/// Where a length ends, with symbols ranked heaviest first and then by lower index.
#[derive(Clone, Copy)]
struct Cut {
    length: u8,
    /// The least weight that has this length.
    weight: u64,
    /// The symbols of that weight.
    ties: usize,
    /// The first so many of them have this length. The others are one bit longer: in an optimal
    /// code, equal weights never differ by more.
    quota: usize,
    /// Whether no other weight occurs in the grade of this one.
    fills_grade: bool,
}

impl Cut {
    /// Whether ties have to be counted that the census cannot tell from other weights.
    fn needs_recount(&self) -> bool {
        self.quota < self.ties && !self.fills_grade
    }
}

/// The cuts of a code, heaviest first, for all symbols or for one chunk of them.
#[derive(Clone)]
pub(super) struct Cuts(Vec<Cut>);

impl Cuts {
    /// The cuts of the code in which `below[d]` of the `leaves` lie deeper than `d + 1`.
    pub(super) fn new(census: &Census<'_>, leaves: &Leaves, below: &[usize]) -> Self {
        let mut cuts = Vec::new();
        let mut undealt = leaves.len();
        for (length, &deeper) in (1..).zip(below) {
            if std::mem::replace(&mut undealt, deeper) > deeper {
                let (weight, ranks) = leaves.tie_at(deeper);
                let (ties, quota) = (ranks.len(), ranks.end - deeper);
                let fills_grade = census.totals()[grade(weight)] == ties;
                cuts.push(Cut { length, weight, ties, quota, fills_grade });
            }
        }
        // A length that only the rest of a tie has is dealt by the cut before it.
        cuts.dedup_by_key(|cut| cut.weight);
        Self(cuts)
    }

    /// The length of each symbol that `census` has counted.
    pub(super) fn deal(
        mut self,
        census: &Census<'_>,
        round: impl Fn(u64) -> u64 + Copy + Sync,
    ) -> Vec<u8> {
        let chunks = census.chunks();
        let ties: Vec<_> = chunks.par_iter().map(|chunk| self.ties_in(chunk, round)).collect();
        let mut lengths = vec![0; census.totals().iter().sum()];
        let mut rest = &mut lengths[..];
        let mut tasks = Vec::new();
        for (chunk, ties) in chunks.iter().zip(ties) {
            tasks.push((self.split_off(&ties), chunk, take_front(&mut rest, chunk.weights.len())));
        }
        tasks.into_par_iter().for_each(|(mut cuts, chunk, lengths)| {
            let by_grade = cuts.lengths_by_grade();
            let weights = chunk.weights.iter().copied().map(round);
            for (length, weight) in lengths.iter_mut().zip(weights) {
                *length = match by_grade[grade(weight)] {
                    MIXED => cuts.next_length(weight),
                    length => length,
                };
            }
        });
        lengths
    }

    /// For each cut that splits a tie, the symbols of its weight in `chunk`.
    fn ties_in(&self, chunk: &Chunk<'_>, round: impl Fn(u64) -> u64) -> Vec<usize> {
        let counted = |cut: &Cut| if cut.fills_grade { chunk.counts[grade(cut.weight)] } else { 0 };
        let mut ties: Vec<usize> = self.0.iter().map(|cut| counted(cut) as usize).collect();
        let recounted = || self.0.iter().filter(|cut| cut.needs_recount());
        if let Some(lightest) = recounted().map(|cut| cut.weight).next_back() {
            let mut is_recounted = vec![false; GRADES];
            recounted().for_each(|cut| is_recounted[grade(cut.weight)] = true);
            for weight in chunk.weights.iter().copied().map(round) {
                if weight >= lightest && is_recounted[grade(weight)] {
                    let index = self.find(weight);
                    ties[index] += usize::from(weight == self.0[index].weight);
                }
            }
        }
        ties
    }

    /// The cuts for the next chunk, which holds `ties` of their ties.
    fn split_off(&mut self, ties: &[usize]) -> Self {
        let split_off = |(cut, &ties): (&mut Cut, &usize)| {
            let for_chunk = Cut { ties, ..*cut };
            cut.quota -= ties.min(cut.quota);
            for_chunk
        };
        Self(self.0.iter_mut().zip(ties).map(split_off).collect())
    }

    fn lengths_by_grade(&self) -> Vec<u8> {
        let mut lengths = vec![0; GRADES];
        let mut end = GRADES;
        for cut in &self.0 {
            let own = grade(cut.weight);
            lengths[end.min(own + 1)..end].fill(cut.length);
            lengths[own] = match cut {
                Cut { fills_grade: true, quota: 0, .. } => cut.length + 1,
                Cut { fills_grade: true, .. } if cut.quota >= cut.ties => cut.length,
                _ => MIXED,
            };
            end = own;
        }
        lengths
    }

    /// The length of the next symbol of `weight`, which is not 0.
    #[inline]
    fn next_length(&mut self, weight: u64) -> u8 {
        let index = self.find(weight);
        let cut = &mut self.0[index];
        if weight > cut.weight {
            return cut.length;
        }
        let length = cut.length + u8::from(cut.quota == 0);
        cut.quota = cut.quota.saturating_sub(1);
        length
    }

    /// The first cut that is no heavier than `weight`.
    #[inline]
    fn find(&self, weight: u64) -> usize {
        self.0.partition_point(|cut| cut.weight > weight)
    }
}
