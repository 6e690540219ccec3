//! The committed measures, with the reason for each time that one rose.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::pattern::{Filter, Pattern};
use super::record::{Finding, Record};

/// Stands for all instruction counts where they cannot be compared with the old ones.
const PLATFORM: &str = "platform";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Baseline {
    /// Makes each renewal a change to the file, by which `stepped` finds its commit.
    #[serde(default)]
    pub(super) after: String,
    #[serde(flatten)]
    pub(super) record: Record,
    /// Oldest first.
    #[serde(default)]
    reasons: Vec<Reason>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Reason {
    why: String,
    rises: BTreeMap<String, Rise>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Rise {
    from: Option<u64>,
    /// None if the measure was dropped.
    to: Option<u64>,
}

impl Baseline {
    pub(super) fn first(record: Record) -> Self {
        Self { after: String::new(), record, reasons: Vec::new() }
    }

    /// The reasons for the rises of a measure, oldest first.
    pub(super) fn reasons_for(&self, name: &str) -> Vec<&str> {
        let reasons = self.reasons.iter().filter(|reason| reason.rises.contains_key(name));
        reasons.map(|reason| reason.why.as_str()).collect()
    }

    /// The measures that lie above those of `release` by more than any reason covers. Renewals
    /// that each stayed within the tolerance add up to that, and so does editing the file.
    pub(super) fn unexplained_since(&self, release: &Record) -> Vec<Finding> {
        let mut findings = self.record.compare(release);
        findings.retain_mut(|finding| {
            let last = self.reasons.iter().rev().find_map(|it| it.rises.get(&finding.name));
            match (last, finding.new) {
                (Some(Rise { to: None, .. }), None) => return false,
                (Some(rise), Some(_)) => finding.old = finding.old.max(rise.to),
                _ => {}
            }
            finding.is_rise()
        });
        findings
    }

    /// The baseline with `today`'s measures in place of those that `filter` selects.
    ///
    /// Each rise takes the first of `reasons` that matches it. Rises are those over this baseline,
    /// those over `release`, and the `unlisted` ones, of measures that no baseline holds.
    pub(super) fn renewed(
        &self,
        today: &Record,
        filter: &Filter,
        release: Option<&Record>,
        unlisted: Vec<Finding>,
        reasons: &[(Pattern, &str)],
    ) -> Result<Self> {
        ensure!(reasons.iter().all(|(_, why)| !why.trim().is_empty()), "a reason is empty");
        let mut next = Self { record: self.record.updated(today, filter)?, ..self.clone() };
        let mut changes = next.record.compare(&self.record);
        next.forget_what_was_won_back(&changes);
        if today.platform != self.record.platform {
            next.forget(|name, _| Record::is_instruction_count(name));
            changes.push(Finding {
                name: PLATFORM.into(),
                old: Some(0),
                new: None,
                tolerance: 0.0,
            });
        }

        let drift = release.map(|release| next.unexplained_since(release)).unwrap_or_default();
        let drift = drift.into_iter().filter(|finding| filter.selects(finding.measure()));
        // The drift comes last, since it reaches further back.
        let rises = changes.into_iter().chain(unlisted).filter(Finding::is_rise).chain(drift);
        let rises = BTreeMap::from_iter(rises.map(|finding| (finding.name.clone(), finding)));

        let (mut explained, mut missing) = (vec![BTreeMap::new(); reasons.len()], String::new());
        for (name, finding) in rises {
            match reasons.iter().position(|(pattern, _)| pattern.matches(&name)) {
                Some(at) => {
                    _ = explained[at].insert(name, Rise { from: finding.old, to: finding.new })
                }
                None if name == PLATFORM => {
                    missing += &format!("\n  {name}: now {}", today.platform)
                }
                None => missing += &format!("\n  {finding}"),
            }
        }
        ensure!(
            missing.is_empty(),
            "the baseline is unchanged; win these back, or give `--reason PATTERN WHY`:{missing}"
        );
        for ((pattern, why), mut rises) in reasons.iter().zip(explained) {
            match next.reasons.last_mut() {
                _ if rises.is_empty() => println!("warning: `{}` explains no rise", pattern.0),
                Some(last)
                    if last.why == *why && rises.keys().all(|it| !last.rises.contains_key(it)) =>
                {
                    last.rises.append(&mut rises);
                }
                _ => next.reasons.push(Reason { why: (*why).to_owned(), rises }),
            }
        }
        Ok(next)
    }

    fn forget_what_was_won_back(&mut self, changes: &[Finding]) {
        self.forget(|name, rise| {
            let now = changes.iter().find(|finding| finding.name == name).and_then(|it| it.new);
            now.is_some() && now <= rise.from
        });
    }

    fn forget(&mut self, is_moot: impl Fn(&str, Rise) -> bool) {
        self.reasons.retain_mut(|reason| {
            reason.rises.retain(|name, rise| !is_moot(name, *rise));
            !reason.rises.is_empty()
        });
    }
}

#[cfg(test)]
mod tests {
    use super::super::record::tests::record;
    use super::*;

    const DECODE: &str = "decode, instructions";

    fn release() -> Record {
        record("a", 1000, 5000)
    }

    /// Renews `old` by way of its stored form.
    fn renew(
        old: &Baseline,
        today: Record,
        only: &[&str],
        reasons: &[(&str, &str)],
    ) -> Result<Baseline> {
        let filter = Filter::new(&Vec::from_iter(only.iter().map(|&it| it.to_owned())));
        let reasons = Vec::from_iter(reasons.iter().map(|&(it, why)| (Pattern(it.into()), why)));
        let new =
            old.renewed(&today.selected(&filter), &filter, Some(&release()), Vec::new(), &reasons)?;
        Ok(serde_json::from_str(&serde_json::to_string(&new)?)?)
    }

    fn refusal(outcome: Result<Baseline>) -> String {
        outcome.err().expect("a refusal").to_string()
    }

    #[test]
    fn every_rise_needs_a_reason_and_keeps_it() -> Result<()> {
        let (old, today) = (Baseline::first(release()), record("a", 1290, 5001));
        let message = refusal(renew(&old, today.clone(), &[], &[("bytes", "a note")]));
        assert!(message.ends_with(":\n  decode, instructions: 1000 → 1290 (+29.00%)"), "{message}");
        assert!(refusal(renew(&old, today.clone(), &[], &[("*", " ")])).contains("empty"));

        let new = renew(&old, today, &[], &[("bytes", "a note"), ("*", "a check")])?;
        assert_eq!([new.reasons_for("bytes"), new.reasons_for(DECODE)], [["a note"], ["a check"]]);
        assert!(new.unexplained_since(&release()).is_empty());
        // An old reason does not cover a new rise, and goes once its own is won back.
        assert!(refusal(renew(&new, record("a", 1400, 5001), &[], &[])).contains("1290 → 1400"));
        let better = renew(&new, record("a", 1000, 5001), &[], &[])?;
        assert_eq!((better.reasons_for(DECODE).len(), better.reasons_for("bytes").len()), (0, 1));
        Ok(())
    }

    #[test]
    fn small_rises_do_not_add_up_unseen() -> Result<()> {
        let once = renew(&Baseline::first(release()), record("a", 1015, 5000), &[], &[])?;
        assert!(refusal(renew(&once, record("a", 1030, 5000), &[], &[])).contains("1000 → 1030"));
        let edited = Baseline::first(record("a", 1030, 5000));
        assert_eq!(edited.unexplained_since(&release()).len(), 1);
        Ok(())
    }

    #[test]
    fn a_new_measure_needs_no_reason_but_a_dropped_one_does() -> Result<()> {
        let old = Baseline::first(release());
        let renamed = Record { figures: [("size".to_owned(), 9000)].into(), ..release() };
        assert!(
            refusal(renew(&old, renamed.clone(), &[], &[]))
                .ends_with(":\n  bytes: no longer measured")
        );
        let new = renew(&old, renamed, &[], &[("bytes", "renamed")])?;
        assert!(new.unexplained_since(&release()).is_empty());
        Ok(())
    }

    #[test]
    fn a_partial_renewal_leaves_the_rest_alone() -> Result<()> {
        let new = renew(&Baseline::first(release()), record("a", 700, 9999), &["decode"], &[])?;
        assert_eq!((new.record.instructions["decode"], new.record.figures["bytes"]), (700, 5000));
        Ok(())
    }

    #[test]
    fn another_platform_needs_a_reason_and_a_whole_renewal() -> Result<()> {
        let (old, today) = (Baseline::first(release()), record("b", 2000, 5000));
        let reason = [(PLATFORM, "a newer compiler")];
        assert!(refusal(renew(&old, today.clone(), &[], &[])).contains(PLATFORM));
        assert!(refusal(renew(&old, today.clone(), &["decode"], &reason)).contains("--only"));
        assert_eq!(renew(&old, today, &[], &reason)?.reasons_for(PLATFORM), ["a newer compiler"]);
        Ok(())
    }
}
