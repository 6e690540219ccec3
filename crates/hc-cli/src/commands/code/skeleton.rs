//! The search behind `hc code --skeleton` and `hc tree --shape optimal`.

use anyhow::{Result, anyhow};
use hc_core::{LengthBuilder, Lengths, QSource, Ranking};
use hc_skeleton::{BestSkeleton, OptimalSkeleton};
use hc_weights::Weights;

use crate::columns::plural;
use crate::commands::weights_file::name_limit;
use crate::status::tell;

/// Lengths of least cost, with the smallest skeleton that was found.
#[derive(Debug)]
pub(in crate::commands) struct SkeletonLengths {
    pub(in crate::commands) lengths: Lengths,
    /// Whether no code of that cost has a smaller one.
    pub(in crate::commands) is_proven: bool,
}

impl SkeletonLengths {
    /// With `max_states` it proves its answer or fails. Without, a note tells of any doubt.
    pub(in crate::commands) fn search(weights: &Weights, max_states: Option<u64>) -> Result<Self> {
        if let Some(max_states) = max_states {
            let lengths = OptimalSkeleton::new().max_states(max_states).lengths(weights.values());
            let lengths = lengths.map_err(|error| match error {
                hc_skeleton::Error::OverBudget { states, .. } => {
                    anyhow!("{error} (--max-states {states} is enough, or leave the option out)")
                }
                error => error.into(),
            })?;
            check_codable(lengths.q_source())?;
            return Ok(Self { lengths, is_proven: true });
        }
        let ranking = Ranking::of(weights.values())?;
        let finding = BestSkeleton::new().search(&ranking);
        check_codable(finding.q_source())?;
        if !finding.is_proven() {
            tell(format_args!(
                "note: the cost is optimal, but the skeleton is not proven smallest: it has {}, \
                 and the smallest has at least {}",
                plural(finding.node_count(), "node"),
                finding.lower_bound(),
            ));
        }
        Ok(Self { lengths: ranking.lengths(finding.q_source()), is_proven: finding.is_proven() })
    }
}

/// The usual advice, a length limit, does not combine with this search.
fn check_codable(q_source: &QSource) -> Result<()> {
    q_source
        .check_codable()
        .map_err(|error| anyhow!("{}, in place of the optimal skeleton", name_limit(error)))
}
