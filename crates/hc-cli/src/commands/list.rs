//! `hc -l`

use std::io::Seek;

use anyhow::Result;
use hc_codec::{DecodeOptions, Error, SharedReader};

use super::codec::Batch;
use crate::columns::{Align, Table};
use crate::files::{Input, print};
use crate::status::for_each;

/// Prints a line for each file, with gzip's columns, and their totals if there are several.
pub(super) fn run(batch: &Batch, follows_links: bool) -> Result<()> {
    let sources = batch.compressed_sources(follows_links)?;
    sources.iter().flatten().try_for_each(|source| source.check_not_stdout())?;
    let mut files = Vec::new();
    let outcome = for_each(sources, |source| {
        let input = source?.open_unchecked()?;
        let sizes = Sizes::of(&input).map_err(|error| batch.explain(&input.source, error))?;
        files.push((sizes, input.source.to_string()));
        Ok(())
    });
    match files.len() {
        0 => return outcome,
        1 => {}
        _ => files.push((Sizes::sum(files.iter().map(|(sizes, _)| *sizes)), "(totals)".into())),
    }
    let rows = files.iter().map(|(Sizes { compressed, original }, name)| {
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

#[derive(Clone, Copy, Debug, Default)]
struct Sizes {
    compressed: u64,
    original: u64,
}

impl Sizes {
    fn of(input: &Input) -> Result<Self, Error> {
        let mut file = &input.file;
        if let Some(compressed) = input.size()
            && file.stream_position()? == 0
        {
            // The seek tables give the length at once. Only a pass over the file names a fault well.
            match SharedReader::new(file, DecodeOptions::new()) {
                Ok(reader) => return Ok(Self { compressed, original: reader.length() }),
                Err(_) => file.rewind()?,
            }
        }
        let frames = hc_codec::inspect(file)?.into_iter();
        Ok(Self::sum(frames.map(|frame| Self { compressed: frame.size, original: frame.length })))
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            compressed: sum.compressed.saturating_add(part.compressed),
            original: sum.original.saturating_add(part.original),
        })
    }
}
