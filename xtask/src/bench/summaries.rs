//! Gathers the summaries of the sections' pages, whenever each of those was written.

use anyhow::{Context, Result};

use super::page;

const MEASURED: &str = "Measured on ";

/// `overview` with the summary of a section's page in each region. `read` returns that page.
pub(super) fn gather(overview: &str, read: impl Fn(&str) -> Result<String>) -> Result<String> {
    let mut renewed = overview.to_owned();
    for section in page::names(overview) {
        let text = read(section)?;
        let machine = text.lines().find_map(|line| line.strip_prefix(MEASURED));
        let machine = machine.with_context(|| format!("{section} names no machine"))?;
        let summary = text[page::region(&text, "summary").context(section.to_owned())?].trim();
        let source = format!("[Full tables](benchmarks/{section}.md), measured on {machine}");
        renewed = page::replace(&renewed, section, &format!("{summary}\n\n{source}"))?;
    }
    Ok(renewed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_summary_comes_with_its_own_machine() -> Result<()> {
        let page = |name: &str| {
            Ok(format!(
                "Measured on {name}'s.\n<!-- begin summary -->Of {name}<!-- end summary -->"
            ))
        };
        let overview = "<!-- begin b -->old<!-- end b --> prose <!-- begin a -->old<!-- end a -->";
        let renewed = gather(overview, page)?;
        assert!(renewed.contains("Of a\n\n[Full tables](benchmarks/a.md), measured on a's."));
        assert!(renewed.contains("Of b") && !renewed.contains("old"), "{renewed}");
        Ok(())
    }
}
