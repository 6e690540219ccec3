//! One build's measures, and how they compare with another's.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::pattern::Filter;

/// Instruction counts move a little with hash seeds, inlining and alignment.
const INSTRUCTION_TOLERANCE: f64 = 0.02;
/// Tells an instruction count from a figure of the same name.
const INSTRUCTIONS: &str = ", instructions";

pub(super) type Measures = BTreeMap<String, u64>;

/// Less is better in every measure.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Record {
    #[serde(flatten)]
    pub(super) platform: Platform,
    /// The codec's kernels that Valgrind lets run.
    pub(super) kernels: Vec<String>,
    pub(super) instructions: Measures,
    /// Sizes and step counts, which no compiler or CPU changes.
    pub(super) figures: Measures,
}

/// What instruction counts depend on, besides the code.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Platform {
    pub(super) compiler: String,
    pub(super) c_library: String,
    /// The features that Valgrind shows, which are the same for all recent x86 CPUs.
    pub(super) cpu: Vec<String>,
}

impl Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, {} and a CPU with [{}]", self.compiler, self.c_library, self.cpu.join(" "))
    }
}

impl Record {
    pub(super) fn summary(&self) -> String {
        format!(
            "{} exact figures and {} instruction counts (kernels: {}) with {}",
            self.figures.len(),
            self.instructions.len(),
            self.kernels.join(", "),
            self.platform
        )
    }

    pub(super) fn is_instruction_count(finding: &str) -> bool {
        finding.ends_with(INSTRUCTIONS)
    }

    pub(super) fn selected(&self, filter: &Filter) -> Self {
        let mut part = self.clone();
        part.instructions.retain(|name, _| filter.selects(name));
        part.figures.retain(|name, _| filter.selects(name));
        part
    }

    /// `today`, with those of these measures that `filter` left out of it.
    pub(super) fn updated(&self, today: &Self, filter: &Filter) -> Result<Self> {
        ensure!(
            !filter.is_partial() || self.platform == today.platform,
            "the baseline is from {}; renew all of it, without --only",
            self.platform
        );
        let rest = |measures: &Measures| {
            measures.clone().into_iter().filter(|(name, _)| !filter.selects(name))
        };
        let mut whole = today.clone();
        whole.instructions.extend(rest(&self.instructions));
        whole.figures.extend(rest(&self.figures));
        Ok(whole)
    }

    /// Leaves out the instruction counts if `old` is from another platform.
    pub(super) fn compare(&self, old: &Self) -> Vec<Finding> {
        let mut findings = compare(&old.figures, &self.figures, "", 0.0);
        if self.platform == old.platform {
            findings.extend(compare_instructions(&old.instructions, &self.instructions));
        }
        findings
    }
}

pub(super) fn compare_instructions(old: &Measures, new: &Measures) -> Vec<Finding> {
    compare(old, new, INSTRUCTIONS, INSTRUCTION_TOLERANCE)
}

fn compare(old: &Measures, new: &Measures, suffix: &str, tolerance: f64) -> Vec<Finding> {
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let finding = |name: &String| Finding {
        name: format!("{name}{suffix}"),
        old: old.get(name).copied(),
        new: new.get(name).copied(),
        tolerance,
    };
    names.into_iter().map(finding).collect()
}

/// One measure, before and after.
pub(super) struct Finding {
    pub(super) name: String,
    pub(super) old: Option<u64>,
    pub(super) new: Option<u64>,
    /// The relative change that still counts as none.
    pub(super) tolerance: f64,
}

impl Finding {
    /// The name under which a record holds it.
    pub(super) fn measure(&self) -> &str {
        self.name.strip_suffix(INSTRUCTIONS).unwrap_or(&self.name)
    }

    /// Whether it fails, other than by being new.
    pub(super) fn is_rise(&self) -> bool {
        self.old.is_some() && self.fails()
    }

    pub(super) fn is_on_both_sides(&self) -> bool {
        self.old.is_some() && self.new.is_some()
    }

    pub(super) fn is_steady(&self) -> bool {
        let is_near =
            |(old, new): (u64, u64)| old.abs_diff(new) as f64 <= self.tolerance * old as f64;
        self.old.zip(self.new).is_some_and(is_near)
    }

    /// A measure on one side only fails too, or the gate could silently stop guarding it.
    pub(super) fn fails(&self) -> bool {
        !self.is_steady() && self.old.zip(self.new).is_none_or(|(old, new)| new > old)
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.name)?;
        match (self.old, self.new) {
            (Some(old), Some(new)) => {
                write!(f, "{old} → {new} ({:+.2}%)", 100.0 * (new as f64 / old as f64 - 1.0))
            }
            (Some(_), None) => write!(f, "no longer measured"),
            (None, _) => write!(f, "not in the baseline"),
        }
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub(crate) fn record(compiler: &str, instructions: u64, bytes: u64) -> Record {
        Record {
            platform: Platform {
                compiler: compiler.to_owned(),
                c_library: "glibc".to_owned(),
                cpu: vec!["avx2".to_owned()],
            },
            kernels: Vec::new(),
            instructions: [("decode".to_owned(), instructions)].into(),
            figures: [("bytes".to_owned(), bytes)].into(),
        }
    }

    fn failures(new: &Record) -> Vec<String> {
        let findings = new.compare(&record("a", 1000, 5000));
        findings.iter().filter(|finding| finding.fails()).map(Finding::to_string).collect()
    }

    #[test]
    fn a_tenth_more_instructions_or_one_more_byte_fails() {
        let slower = failures(&record("a", 1100, 5000));
        assert_eq!(slower, ["decode, instructions: 1000 → 1100 (+10.00%)"]);
        assert_eq!(failures(&record("a", 1000, 5001)), ["bytes: 5000 → 5001 (+0.02%)"]);
    }

    #[test]
    fn drift_and_improvements_pass() {
        assert!(failures(&record("a", 1020, 5000)).is_empty());
        assert!(failures(&record("a", 500, 4000)).is_empty());
    }

    #[test]
    fn another_compiler_is_held_to_the_exact_figures_only() {
        assert!(failures(&record("b", 2000, 5000)).is_empty());
        assert_eq!(failures(&record("b", 2000, 5001)).len(), 1);
    }

    #[test]
    fn a_kernel_may_be_missing_only_where_the_cpu_differs() {
        let mut new = Record { instructions: Measures::new(), ..record("a", 0, 5000) };
        assert_eq!(failures(&new), ["decode, instructions: no longer measured"]);
        new.platform.cpu.clear();
        assert!(failures(&new).is_empty());
    }

    #[test]
    fn a_renamed_measure_fails_under_both_names() {
        let new = Record { figures: [("size".to_owned(), 1)].into(), ..record("a", 1000, 0) };
        let expected = ["bytes: no longer measured", "size: not in the baseline"];
        assert_eq!(failures(&new), expected);
    }
}
