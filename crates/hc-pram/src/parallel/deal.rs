//! Gives each symbol its length, by comparing its weight with the few at which the length changes.

use rayon::prelude::*;

use super::grade::Grades;
use super::sort::Leaves;
use crate::rounding::Rounding;

type LookupGrades = Grades<6>;

/// The symbols that one rayon task handles.
const SYMBOLS_PER_TASK: usize = 1 << 15;

/// The last symbol that has a length, with symbols ranked heaviest first, then by lower index.
#[derive(Clone, Copy)]
struct Cut {
    weight: u64,
    symbol: u32,
    length: u8,
}

impl Cut {
    /// A cut after all symbols of `weight`.
    fn after(weight: u64, length: u8) -> Self {
        Self { weight, symbol: u32::MAX, length }
    }

    #[inline]
    fn excludes(self, weight: u64, symbol: u32) -> bool {
        (weight < self.weight) | ((weight == self.weight) & (symbol > self.symbol))
    }
}

/// The cuts of a code, shortest first, and last the one that gives weight 0 no codeword.
struct Cuts {
    cuts: Vec<Cut>,
    /// For each grade, the number of cuts in higher grades.
    heavier: Vec<u8>,
}

impl Cuts {
    fn new(mut cuts: Vec<Cut>) -> Self {
        cuts.push(Cut::after(0, 0));
        let heavier =
            |grade| cuts.partition_point(|cut| LookupGrades::of(cut.weight) > grade) as u8;
        Self { heavier: (0..LookupGrades::COUNT).map(heavier).collect(), cuts }
    }

    /// The index of the first cut that includes a symbol.
    #[inline]
    fn find(&self, weight: u64, symbol: u32) -> usize {
        let mut index = usize::from(self.heavier[LookupGrades::of(weight)]);
        // A grade seldom holds two cuts, so the only hard decision is taken without a branch.
        index += usize::from(self.cuts[index].excludes(weight, symbol));
        while self.cuts[index].excludes(weight, symbol) {
            index += 1;
        }
        index
    }

    /// Moves each cut `index` of `splits` up into its tie, behind the first `kept` symbols.
    fn split_ties(&mut self, splits: &[(usize, usize)], weights: &[u64], rounding: Rounding) {
        let count_ties = |chunk: &[u64]| {
            let mut ties = vec![0; self.cuts.len()];
            for weight in chunk.iter().map(|&weight| rounding.apply(weight)) {
                let index = self.find(weight, 0);
                ties[index] += usize::from(weight == self.cuts[index].weight);
            }
            ties
        };
        let ties: Vec<_> = weights.par_chunks(SYMBOLS_PER_TASK).map(count_ties).collect();

        let last_kept = |&(index, mut kept): &(usize, usize)| {
            let weight = self.cuts[index].weight;
            let counted_at = self.find(weight, 0);
            let mut first = 0;
            for ties in ties.iter().map(|ties| ties[counted_at]) {
                if kept <= ties {
                    break;
                }
                (kept, first) = (kept - ties, first + SYMBOLS_PER_TASK);
            }
            let symbols = first..weights.len();
            symbols.filter(|&symbol| rounding.apply(weights[symbol]) == weight).nth(kept - 1)
        };
        let symbols: Vec<_> = splits.par_iter().map(last_kept).collect();
        for (&(index, _), symbol) in splits.iter().zip(symbols) {
            self.cuts[index].symbol = symbol.expect("the leaves are these weights") as u32;
        }
    }
}

/// The length of each symbol, where `below[d]` of the `leaves` lie deeper than `d + 1`.
pub(super) fn deal(
    weights: &[u64],
    rounding: Rounding,
    leaves: &Leaves,
    below: &[usize],
) -> Vec<u8> {
    let (mut cuts, mut splits) = (Vec::new(), Vec::new());
    let mut undealt = leaves.len();
    for (length, &deeper) in (1..).zip(below) {
        if std::mem::replace(&mut undealt, deeper) > deeper {
            let (weight, tie) = leaves.tie_at(deeper);
            if tie.start < deeper {
                splits.push((cuts.len(), tie.end - deeper));
            }
            cuts.push(Cut::after(weight, length));
        }
    }
    let mut cuts = Cuts::new(cuts);
    if !splits.is_empty() {
        cuts.split_ties(&splits, weights, rounding);
    }

    let mut lengths = vec![0; weights.len()];
    let tasks = lengths.par_chunks_mut(SYMBOLS_PER_TASK).zip(weights.par_chunks(SYMBOLS_PER_TASK));
    tasks.enumerate().for_each(|(task, (lengths, weights))| {
        let symbols = (task * SYMBOLS_PER_TASK) as u32..;
        for ((length, &weight), symbol) in lengths.iter_mut().zip(weights).zip(symbols) {
            *length = cuts.cuts[cuts.find(rounding.apply(weight), symbol)].length;
        }
    });
    lengths
}
