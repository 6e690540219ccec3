//! Random tables in random dialects come back exactly, or are refused.

use fastrand::Rng;

use super::writer::{Written, random_table};
use super::{Weights, read};
use crate::Decimal;

const TABLES: u64 = 10_000;

fn tables() -> impl Iterator<Item = Written> {
    (0..TABLES).map(|seed| random_table(&mut Rng::with_seed(seed)))
}

/// Whether `weights` are those of `table`, if its weights count units of 10^`place`.
fn are_equal(table: &Written, weights: &Weights, place: i32) -> bool {
    let found = (0..weights.values().len()).map(|at| (weights.name(at), weights.weight(at)));
    let written = table.entries.iter();
    found.eq(written.map(|(symbol, units)| (symbol.into(), Decimal::new((*units).into(), place))))
}

#[test]
fn a_table_comes_back_exactly_or_is_refused() {
    let mut accepted = 0;
    for table in tables() {
        let text = &table.text;
        match read(text, "") {
            Ok(weights) => {
                let says = |part| weights.notes().iter().any(|note| note.contains(part));
                // If every weight is like 1.234, both marks give the same code.
                let is_scaled = are_equal(&table, &weights, -6) && says("--decimal comma");
                assert!(are_equal(&table, &weights, -3) || is_scaled, "{text:?}: {weights:?}");
                assert!(!table.has_other_numbers || says("left out"), "{text:?}");
                accepted += 1;
            }
            Err(message) => assert!(!table.is_plain, "{text:?}: {message}"),
        }
    }
    assert!(accepted > TABLES * 7 / 10, "{accepted}");
}

#[test]
fn options_that_describe_a_table_always_read_it() {
    for table in tables() {
        let Written { text, options, .. } = &table;
        let weights = read(text, options).unwrap_or_else(|e| panic!("{text:?} {options}: {e}"));
        assert!(are_equal(&table, &weights, -3), "{text:?} {options}: {weights:?}");
    }
}
