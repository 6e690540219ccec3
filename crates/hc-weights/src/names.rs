//! What the name of a column, or a JSON key, says of its content.

/// Words that count rows or number things, wherever they end a name.
const ORDINALS: &[&str] = &["rank", "ranking", "rang", "index", "idx", "id", "position", "year"];

/// Names of row numbers that may also stand over counts.
const ROW_LABELS: &[&str] = &["", "#", "no", "no.", "nr", "nr.", "num", "row", "line", "pos"];

/// Words that leave a count a count of the symbol.
const NEUTRAL: &[&str] = &["total", "raw", "abs", "absolute", "rel", "relative", "number", "of"];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    Symbol,
    Weight,
}

impl Role {
    pub(crate) fn name(self) -> &'static str {
        self.words()[0][0]
    }

    /// The words that name such a column, the surest first.
    fn words(self) -> &'static [&'static [&'static str]] {
        match self {
            Self::Symbol => &[
                &["symbol", "sym"],
                &["word", "token", "char", "character", "letter", "byte", "term", "name", "key"],
                &["item", "label", "value", "id"],
            ],
            Self::Weight => &[
                &["weight"],
                &["count", "freq", "frequency", "frequencies", "occurrence", "cnt", "n"],
                &["probability", "probabilities", "prob", "p", "percent", "share"],
            ],
        }
    }

    /// How surely `name` names such a column; 0 is the surest.
    pub(crate) fn tier(self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        let has = |known: &&str| {
            let is_known = |word: &str| word == *known || word.strip_suffix('s') == Some(known);
            if known.len() == 1 { name == *known } else { words(&name).any(is_known) }
        };
        self.words().iter().position(|words| words.iter().any(has))
    }

    /// The columns whose names fit best.
    pub(crate) fn best_named<'a>(
        self,
        names: impl Iterator<Item = (usize, &'a str)>,
    ) -> Vec<usize> {
        let tiers: Vec<_> = names.filter_map(|(at, name)| Some((self.tier(name)?, at))).collect();
        let best = tiers.iter().map(|&(tier, _)| tier).min();
        tiers.into_iter().filter(|&(tier, _)| Some(tier) == best).map(|(_, at)| at).collect()
    }
}

/// How well a column's name suits the weights, the best first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Naming {
    /// `count`, or in part, `count_2024`.
    Weights { tier: usize, is_partial: bool },
    #[default]
    Unknown,
    /// The name of a rank, or of the symbols, or a gap in the header.
    Unfit,
}

/// Judges the names of the columns that hold numbers.
pub(crate) fn namings(names: &[&str]) -> Vec<Naming> {
    let is_plain = |word: &str| {
        NEUTRAL.contains(&word) || Role::Weight.tier(word).or(Role::Symbol.tier(word)).is_some()
    };
    let naming = |name: &&str| match Role::Weight.tier(name) {
        _ if name.is_empty() || is_ordinal(name) => Naming::Unfit,
        Some(tier) => {
            Naming::Weights { tier, is_partial: !words(&name.to_lowercase()).all(is_plain) }
        }
        None => Naming::Unknown,
    };
    let mut namings: Vec<_> = names.iter().map(naming).collect();
    // `doc_count` may count something else, so it is no better than a name that says nothing.
    let is_qualified = |name: &str| !words(&name.to_lowercase()).next().is_some_and(is_plain);
    if let Some((&best @ Naming::Weights { .. }, name)) = namings.iter().zip(names).min()
        && is_qualified(name)
    {
        namings.iter_mut().filter(|naming| **naming == Naming::Unknown).for_each(|n| *n = best);
    }
    namings
}

/// `rank`, `Frequency rank`, `rank by count` or `token_id`.
pub(crate) fn is_ordinal(name: &str) -> bool {
    let name = name.to_lowercase();
    let is_rate = words(&name).any(|word| matches!(word, "per" | "by" | "in" | "this" | "last"));
    words(&name).next() == Some("rank")
        || (!is_rate && words(&name).next_back().is_some_and(|word| ORDINALS.contains(&word)))
}

pub(crate) fn may_number_rows(name: &str) -> bool {
    ROW_LABELS.contains(&name.to_lowercase().as_str())
}

fn words(name: &str) -> impl DoubleEndedIterator<Item = &str> {
    name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
}
