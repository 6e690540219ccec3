//! Names a group of measures.

/// Matches the names that start with it. A `*` stands for any text.
#[derive(Clone)]
pub(super) struct Pattern(pub(super) String);

impl Pattern {
    pub(super) fn matches(&self, name: &str) -> bool {
        let find_in_turn = |rest: &str| {
            let mut parts = self.0.split('*').skip(1);
            parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)).is_some()
        };
        name.strip_prefix(self.start()).is_some_and(find_in_turn)
    }

    /// What every name that it matches starts with.
    fn start(&self) -> &str {
        self.0.split('*').next().unwrap_or_default()
    }
}

/// The measures that match any of some patterns, or all if there is none.
#[derive(Default)]
pub(super) struct Filter(Vec<Pattern>);

impl Filter {
    pub(super) fn new(patterns: &[String]) -> Self {
        Self(patterns.iter().cloned().map(Pattern).collect())
    }

    pub(super) fn is_partial(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn selects(&self, name: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|pattern| pattern.matches(name))
    }

    /// The flags with which the workloads program skips most of the others.
    pub(super) fn flags(&self) -> Vec<&str> {
        self.0.iter().flat_map(|pattern| ["--start", pattern.start()]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_from_the_start_and_in_order() {
        let matches = |pattern: &str| Pattern(pattern.into()).matches("codec: text, decode, avx2");
        assert!(["codec", "*", "*avx2", "codec*decode*avx2"].into_iter().all(matches));
        assert!(!["text", "core", "*avx2*decode", "codec*codec"].into_iter().any(matches));
    }

    #[test]
    fn a_filter_takes_what_any_pattern_matches() {
        let filter = Filter::new(&["core".into(), "pram*work".into()]);
        let names = ["core: decode", "pram: Theorem 1, work", "pram: Theorem 1, steps"];
        assert_eq!(names.map(|name| filter.selects(name)), [true, true, false]);
        assert_eq!(filter.flags(), ["--start", "core", "--start", "pram"]);
        assert!(Filter::default().selects("anything"));
    }
}
