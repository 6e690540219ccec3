//! The algorithms of Berman, Karpinski and Nekrich, as programs of the emulated machine.

mod front;
mod leaves;
mod preds;
mod sort;
mod tree;
mod valiant;

use hc_core::{LengthBuilder, Lengths};

use self::leaves::Leaves;
use self::preds::Preds;
use self::sort::Sort;
use self::tree::Tree;
use crate::machine::{Counts, Machine, Model};
use crate::{Error, check_alphabet};

mod phase {
    pub(super) const ROUNDING: &str = "rounding";
    pub(super) const CLASSES: &str = "classes";
    pub(super) const PRED_TABLES: &str = "pred tables";
    pub(super) const MELDING: &str = "melding";
    pub(super) const LENGTHS: &str = "lengths";
    pub(super) const MERGE_SORT: &str = "merge sort";
    pub(super) const RADIX_SORT: &str = "radix sort";
    pub(super) const BUCKET_SORT: &str = "bucket sort";
    pub(super) const INTEGER_SORT: &str = "integer sort";
    pub(super) const SORTS: [&str; 4] = [MERGE_SORT, INTEGER_SORT, RADIX_SORT, BUCKET_SORT];
}

/// An algorithm of the paper, for n weights and an error of n⁻ᵏ. The bounds count every step,
/// those of the sorts included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Theorem {
    /// O(k log n) steps on n CREW processors: Cole's merge sort, then a constant number of steps
    /// for each class.
    One,
    /// O(k log n log log log n + log n log log n) steps on n / log n priority-CRCW processors. The
    /// second term is the integer sort's. Only about every (log n)-th leaf has `pred` values, and
    /// Valiant's merge works between those.
    Two,
    /// O(k log n log log log n) steps on n / log n arbitrary-CRCW processors, with high
    /// probability on uniform weights: as [`Two`](Self::Two), with a bucket sort. Where that gives
    /// up, the sort and the bound are those of `Two`.
    Three,
}

/// A construction on the emulated PRAM, for studying its [counts](Self::run).
///
/// It gives the same lengths as [`Parallel`](crate::Parallel), far more slowly; with an error
/// exponent, wherever that builder rounds. The `pred` table
/// of [`Theorem::One`] takes 16 bytes of the host for each weight and class, up to 1 KiB a weight.
///
/// ```
/// use hc_pram::{Emulated, Theorem};
///
/// let weights: Vec<u64> = (1..=256).map(|rank| 1_000_000 / rank).collect();
/// let run = Emulated::new(Theorem::Two).error_exponent(1).run(&weights)?;
/// assert_eq!(run.counts().processors(), 256 / 8);
/// for (phase, counts) in run.phases() {
///     println!("{phase}: {} steps, work {}", counts.steps(), counts.work());
/// }
/// # Ok::<(), hc_pram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Emulated {
    theorem: Theorem,
    model: Model,
    error_exponent: Option<u32>,
    threads: usize,
}

impl Emulated {
    /// The exact construction on the machine that `theorem` names, on the caller's rayon pool.
    pub const fn new(theorem: Theorem) -> Self {
        let model = match theorem {
            Theorem::One => Model::Crew,
            Theorem::Two => Model::PriorityCrcw,
            Theorem::Three => Model::ArbitraryCrcw,
        };
        Self { theorem, model, error_exponent: None, threads: 0 }
    }

    /// Rounds the weights as [`Parallel::error_exponent`](crate::Parallel::error_exponent) does.
    /// Without it there are up to 64 + log n classes in place of about (k + 1) log n.
    #[must_use]
    pub const fn error_exponent(self, k: u32) -> Self {
        Self { error_exponent: Some(k), ..self }
    }

    /// Runs on another model. Only the sorts of Theorems 2 and 3 write concurrently. On a CREW
    /// machine [`Theorem::Two`] sorts by radix instead, in O(k log² n / log log n) steps, and
    /// [`Theorem::Three`] fails.
    #[must_use]
    pub const fn model(self, model: Model) -> Self {
        Self { model, ..self }
    }

    /// Emulates on a pool of its own with at most `threads` threads; 0 means the caller's pool.
    #[must_use]
    pub const fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Builds the lengths and counts what that took.
    ///
    /// # Errors
    ///
    /// For 2³² weights or more, if the host lacks memory or threads, or with
    /// [`Error::WriteConflict`] if the chosen [model](Self::model) is too weak.
    pub fn run(&self, weights: &[u64]) -> Result<Run, Error> {
        check_alphabet(weights)?;
        let n = weights.len().max(2);
        let (share, sort) = match self.theorem {
            Theorem::One => (1, Sort::Merge),
            Theorem::Two => (n.ilog2() as usize, Sort::Integer),
            Theorem::Three => (n.ilog2() as usize, Sort::Bucket),
        };
        let m = &mut Machine::new(self.model, n.div_ceil(share)).threads(self.threads)?;
        let (input, output) = (m.load("input", weights)?, m.zeros("length", weights.len())?);
        if let Some(leaves) = Leaves::new(m, input, self.error_exponent, sort)? {
            let preds = Preds::new(m, &leaves, share.next_power_of_two())?;
            Tree::build(m, &leaves, preds)?.write_lengths(m, &leaves, output)?;
        }
        // Weights that sum to less than 2⁹⁶ give no depth above 138.
        let lengths = m.contents(output)?.into_iter().map(|length| length as u8).collect();
        let (phases, host_reads) = (m.phases().to_vec(), m.host_reads());
        Ok(Run { lengths: Lengths::new(lengths)?, phases, host_reads })
    }
}

impl LengthBuilder for Emulated {
    type Error = Error;

    fn lengths(&self, weights: &[u64]) -> Result<Lengths, Error> {
        self.run(weights).map(|run| run.lengths)
    }
}

/// The result of an [`Emulated`] construction, and what the machine counted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    lengths: Lengths,
    phases: Vec<(&'static str, Counts)>,
    host_reads: u64,
}

impl Run {
    /// The length of each symbol.
    pub fn lengths(&self) -> &Lengths {
        &self.lengths
    }

    /// The counts of each phase that ran: `rounding`, `classes`, `pred tables`, `melding`,
    /// `lengths`, and some of `merge sort`, `integer sort`, `bucket sort` and `radix sort`.
    pub fn phases(&self) -> &[(&'static str, Counts)] {
        &self.phases
    }

    /// The counts of the whole run.
    pub fn counts(&self) -> Counts {
        self.sorting() + self.apart_from_sorting()
    }

    /// The cells that the host read without a step, as [`Machine::host_reads`] counts them. These
    /// are the lengths at the end, one for each weight, and nothing else.
    pub fn host_reads(&self) -> u64 {
        self.host_reads
    }

    /// The counts of the two sorts: of the leaves by weight, and of the samples by relative weight.
    pub fn sorting(&self) -> Counts {
        self.sum(|name| phase::SORTS.contains(&name))
    }

    /// The counts of everything else.
    pub fn apart_from_sorting(&self) -> Counts {
        self.sum(|name| !phase::SORTS.contains(&name))
    }

    fn sum(&self, includes: impl Fn(&str) -> bool) -> Counts {
        self.phases.iter().filter(|(name, _)| includes(name)).map(|&(_, counts)| counts).sum()
    }
}
