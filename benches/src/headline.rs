//! The README's table and chart. They measure nothing, and repeat figures of the sections' pages.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use crate::{Chart, Measure, figure};

const CODECS: [&str; 5] = ["hc", "zstd -3", "OpenZL", "pcodec", "ZipNN"];

/// A job, its section, and the title and row of its tables there.
const JOBS: [[&str; 4]; 4] = [
    ["13 everyday files", "repeats", "Level 3, the default", "*mean*"],
    ["11 arrays", "arrays", "Real arrays", "*mean*"],
    ["a BF16 model", "checkpoints", "Beside other codecs", "flan-t5-small, BF16"],
    ["an F32 model", "checkpoints", "Beside other codecs", "flan-t5-small, F32"],
];

/// The table in Markdown, with the best of each measure in bold, and the chart as SVG.
///
/// # Errors
///
/// If `read` cannot give a section's page, or that lacks a table.
pub fn headline(read: impl Fn(&str) -> Result<String>) -> Result<(String, String)> {
    let mut table = format!("| Size, % · decode · encode, MB/s | {} |\n|---|", CODECS.join(" | "));
    table += &"--:|".repeat(CODECS.len());
    let (mut bars, mut machines) = (Vec::new(), BTreeSet::new());
    for [job, section, title, row] in JOBS {
        let page = read(section)?;
        machines.extend(page.lines().filter(|it| it.starts_with("Measured on")).map(String::from));
        let scores = scores(&page, title, row).with_context(|| format!("{section}: {title}"))?;
        let best = Measure::ALL.map(|by| by.best(scores.iter().map(|it| it[by as usize])));
        table += &format!("\n| {job} |");
        for (codec, values) in CODECS.into_iter().zip(scores) {
            let known = values.into_iter().zip(best).filter(|(value, _)| !value.is_nan());
            let show = |(value, best)| match figure(value) {
                text if text == figure(best) => format!("**{text}**"),
                text => text,
            };
            table += &format!(" {} |", Vec::from_iter(known.map(show)).join(" · "));
            bars.extend((!values[0].is_nan()).then(|| (format!("{codec}, {job}"), values)));
        }
    }
    let rows = bars.iter().map(|(name, values)| (name.as_str(), values.to_vec())).collect();
    let chart = Chart { title: "hc beside its peers", measures: Measure::HEADINGS, rows };
    Ok((format!("{table}\n\n{}", Vec::from_iter(machines).join("\n")), chart.to_svg()?))
}

/// For each codec, its figure in the table of each measure under `title`, or NaN.
fn scores(page: &str, title: &str, row: &str) -> Option<[[f64; 3]; 5]> {
    let text = page.split_once(&format!("## {title}\n"))?.1;
    let mut tables = text.split("\n\n").filter(|part| part.starts_with('|'));
    let mut scores = [[f64::NAN; 3]; 5];
    for measure in Measure::ALL {
        let mut rows =
            tables.next()?.lines().map(|it| Vec::from_iter(it.split('|').map(str::trim)));
        let (header, cells) = (rows.next()?, rows.find(|cells| cells[1] == row)?);
        for (codec, values) in CODECS.into_iter().zip(&mut scores) {
            let cell = header.iter().zip(&cells).find(|(name, _)| name.starts_with(codec));
            let value = cell.and_then(|(_, cell)| cell.replace(',', "").parse().ok());
            values[measure as usize] = value.unwrap_or(f64::NAN);
        }
    }
    Some(scores)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_readme_repeats_the_pages() -> Result<()> {
        let read = |path: &str| std::fs::read_to_string(format!("../{path}"));
        let (table, chart) =
            headline(|section| Ok(read(&format!("docs/benchmarks/{section}.md"))?))?;
        assert!(read("README.md")?.contains(&table), "{table}");
        assert!(read("docs/charts/headline.svg")? == chart);
        Ok(())
    }

    #[test]
    fn a_codec_is_found_by_the_start_of_its_column() {
        let table =
            |cells| format!("| M | OpenZL -3 | hc |\n|-|-|-|\n| a | 0 | 0 |\n| b | {cells} |");
        let tables = ["1.5 | 2", "1,000 | –", "5 | 6"].map(table).join("\n\n");
        let found = scores(&format!("## Title\n\nA note.\n\n{tables}"), "Title", "b").unwrap();
        assert_eq!(
            format!("{:?}", &found[..3]),
            "[[2.0, NaN, 6.0], [NaN, NaN, NaN], [1.5, 1000.0, 5.0]]"
        );
    }
}
