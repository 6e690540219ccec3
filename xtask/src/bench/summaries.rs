//! Gathers the summaries of the sections' pages, whenever each of those was written.

use anyhow::{Context, Result};

use super::page;

const MEASURED: &str = "Measured on ";
const HEADER: &str = "| Job | Measure | hc | Best peer |\n|---|---|--:|--:|\n";
const METHOD: &str = "All but the search run on one thread. Bytes and tokens have checksums off, as \
    the peers do;\neveryday files have them on, on both sides, and their peers are those of about zstd's \
    size.\nhc samples the bytes that its peers count, and PivCo is OpenZL's port at its \
    best settings.";

/// `overview` with the summary of a section's page in each region, and the README's headline,
/// which has the rows whose job is in bold. `read` returns a section's page.
pub(super) fn gather(
    overview: &str,
    read: impl Fn(&str) -> Result<String>,
) -> Result<(String, String)> {
    let (mut renewed, mut headline) = (overview.to_owned(), HEADER.to_owned());
    let mut machines: Vec<(String, Vec<String>)> = Vec::new();
    for section in page::names(overview) {
        let text = read(section)?;
        let machine = text.lines().find_map(|line| line.strip_prefix(MEASURED));
        let machine = machine.with_context(|| format!("{section} names no machine"))?;
        let summary = text[page::region(&text, "summary").context(section.to_owned())?].trim();
        let source = format!("[Full tables](benchmarks/{section}.md), measured on {machine}");
        renewed = page::replace(&renewed, section, &format!("{summary}\n\n{source}"))?;

        for row in summary.lines().filter(|row| row.starts_with("| **")) {
            let cells = Vec::from_iter(row.split('|').map(|cell| cell.trim().trim_matches('*')));
            headline += &format!("{}\n", cells.join(" | ").trim());
            match machines.iter_mut().find(|(known, _)| known == machine) {
                Some((_, jobs)) => jobs.push(cells[1].to_owned()),
                None => machines.push((machine.to_owned(), vec![cells[1].to_owned()])),
            }
        }
    }
    for (machine, jobs) in &machines {
        headline += &match machines.len() {
            1 => format!("\n{MEASURED}{machine}"),
            _ => format!("\n{}: on {machine}", jobs.join("; ")),
        };
    }
    Ok((renewed, format!("{headline}\n{METHOD}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gathered(machine_of_b: &str) -> Result<(String, String)> {
        let overview = "<!-- begin b -->old<!-- end b --> prose <!-- begin a -->old<!-- end a -->";
        gather(overview, |section| {
            let machine = if section == "b" { machine_of_b } else { "X." };
            let rows = format!("| **Job {section}**  |   1 |\n| aside {section} | 2 |");
            Ok(format!("Measured on {machine}\n<!-- begin summary -->{rows}<!-- end summary -->"))
        })
    }

    #[test]
    fn the_headline_has_the_bold_rows_in_the_order_of_the_overview() -> Result<()> {
        let (overview, headline) = gathered("X.")?;
        assert!(overview.contains("| aside a | 2 |") && !overview.contains("old"), "{overview}");
        assert!(
            headline.contains("|\n| Job b | 1 |\n| Job a | 1 |\n\nMeasured on X.\n"),
            "{headline}"
        );
        Ok(())
    }

    #[test]
    fn rows_from_another_machine_say_so() -> Result<()> {
        assert!(gathered("Y.")?.1.contains("\nJob b: on Y.\nJob a: on X.\n"));
        Ok(())
    }
}
