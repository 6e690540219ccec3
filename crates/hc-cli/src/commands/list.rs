//! `hc -l`

use anyhow::Result;

use super::codec::Batch;
use super::survey::Survey;
use crate::columns::{Align, Table};
use crate::files::print;
use crate::status::for_each;

/// Prints a line for each file, with gzip's columns, and their totals if there are several.
pub(super) fn run(batch: &Batch, follows_links: bool) -> Result<()> {
    let sources = batch.compressed_sources(follows_links)?;
    sources.iter().flatten().try_for_each(|source| source.check_not_stdout())?;
    let mut files = Vec::new();
    let outcome = for_each(sources, |source| {
        let input = source?.open_unchecked()?;
        let survey = Survey::of(&input).map_err(|error| batch.explain(&input.source, error))?;
        files.push((survey.compressed.into(), survey.original.into(), input.source.to_string()));
        Ok(())
    });
    let add =
        |(a, b, name): (u128, u128, _), file: &(u128, u128, _)| (a + file.0, b + file.1, name);
    match files.len() {
        0 => return outcome,
        1 => {}
        _ => files.push(files.iter().fold((0, 0, "(totals)".to_owned()), add)),
    }
    let rows = files.iter().map(|(compressed, original, name)| {
        let ratio = match *original {
            0 => "-".into(),
            original => format!("{:.1}%", 100.0 * *compressed as f64 / original as f64),
        };
        vec![compressed.to_string(), original.to_string(), ratio, name.clone()]
    });
    let numbers = ["compressed", "original", "ratio"].map(|heading| (heading, Align::Right));
    let columns = [&numbers[..], &[("name", Align::Left)]].concat();
    outcome.and(print(|out| Table::new(&columns).write(rows, out)))
}
