//! `hc count`

use std::fmt::Display;
use std::io::{self, IsTerminal, Read};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use hashbrown::HashMap;
use hc_codec::split_words;
use hc_core::{Histogram, Symbol};

use crate::columns::plural;
use crate::escape;
use crate::files::{Source, print};
use crate::progress::Verbosity;
use crate::status::tell;

/// Bytes read at a time: a multiple of every symbol's width.
const CHUNK: u64 = 1 << 20;

const HEADER: &str = "symbol,weight";

#[derive(Args, Debug)]
#[command(after_help = "\
Examples:
  hc count notes.txt | hc code
  hc count --symbols u16 shard-*.u16 > tokens.csv
  hc count --symbols words book.txt | hc tree --shape optimal")]
pub(crate) struct Command {
    /// The files, whose counts add up; - or none is standard input
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    files: Vec<Source>,
    /// What to count
    #[arg(long, value_name = "KIND", default_value = "u8")]
    symbols: Kind,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    /// Bytes
    U8,
    /// Little-endian 16-bit numbers
    U16,
    /// Little-endian 32-bit numbers
    U32,
    /// Words, and the separators between them, but not a single space between two words
    Words,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        match self.symbols {
            Kind::U8 => count_numbers(&self.files, u8::from_le_bytes),
            Kind::U16 => count_numbers(&self.files, u16::from_le_bytes),
            Kind::U32 => count_numbers(&self.files, u32::from_le_bytes),
            Kind::Words => count_words(&self.files),
        }
    }
}

fn count_numbers<S: Symbol + Display, const WIDTH: usize>(
    files: &[Source],
    from_bytes: impl Fn([u8; WIDTH]) -> S,
) -> Result<()> {
    let mut histogram = Histogram::<S>::new();
    let (mut bytes, mut symbols) = (Vec::new(), Vec::new());
    for source in files {
        let input = source.open_data()?;
        while (&input).take(CHUNK).read_to_end(&mut bytes).context(source.clone())? > 0 {
            let (whole, tail) = bytes.as_chunks();
            symbols.clear();
            symbols.extend(whole.iter().map(|&symbol| from_bytes(symbol)));
            histogram.add(&symbols);
            bytes.drain(..bytes.len() - tail.len());
        }
        input.check_unchanged(Verbosity::Normal, false)?;
        if !bytes.is_empty() {
            let tail = plural(bytes.len() as u64, "byte");
            tell(format_args!("{source}: note: {tail} after the last whole symbol, not counted"));
            bytes.clear();
        }
    }
    print(|out| {
        writeln!(out, "{HEADER}")?;
        histogram.iter().try_for_each(|(symbol, count)| writeln!(out, "{symbol},{count}"))
    })
}

fn count_words(files: &[Source]) -> Result<()> {
    let mut counts = HashMap::<Vec<u8>, u64>::new();
    for source in files {
        let add = |word: &[u8]| *counts.entry_ref(word).or_default() += 1;
        let input = source.open_data()?;
        for_each_word(&input, CHUNK, add).context(source.clone())?;
        input.check_unchanged(Verbosity::Normal, false)?;
    }
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_unstable();
    let is_terminal = io::stdout().is_terminal();
    print(|out| {
        writeln!(out, "{HEADER}")?;
        counts.iter().try_for_each(|(word, count)| {
            // No word holds a backslash, so `\xff` cannot be mistaken for another symbol.
            let name = escape::bytes(word).replace('"', "\"\"");
            let name = if is_terminal { escape::message(&name) } else { name.as_str().into() };
            writeln!(out, "\"{name}\",{count}")
        })
    })
}

/// Visits the words and separators of a stream, read `chunk` bytes at a time.
fn for_each_word(mut input: impl Read, chunk: u64, mut visit: impl FnMut(&[u8])) -> io::Result<()> {
    /// A word this close to the end of a chunk may turn out otherwise once more is read.
    const MARGIN: usize = 16;
    /// A word this long may be a piece of a longer run, which cannot be split from its middle.
    const LONG: usize = 128;

    let mut text = Vec::new();
    while input.by_ref().take(chunk.max(text.len() as u64)).read_to_end(&mut text)? > 0 {
        let (mut unsettled, mut settled) = (Vec::<&[u8]>::new(), 0);
        for word in split_words(&text) {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            if start + MARGIN <= text.len() && unsettled.last().is_some_and(|w| w.len() < LONG) {
                unsettled.drain(..).for_each(&mut visit);
                settled = start;
            }
            unsettled.push(word);
        }
        text.drain(..settled);
    }
    split_words(&text).for_each(visit);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_do_not_change_the_words() {
        let (long_word, long_gap) = ("é".repeat(200), " ".repeat(256));
        let pieces =
            ["a", "the", " ", " ", ", ", "\n", "é", "—", "日", "😀", &long_word, &long_gap];
        let mut rng = fastrand::Rng::with_seed(1);
        for chunk in 1..300 {
            let mut text: Vec<u8> =
                (0..400).flat_map(|_| rng.choice(pieces).unwrap().bytes()).collect();
            text.insert(rng.usize(..text.len()), 0xff);
            let mut words = Vec::new();
            for_each_word(&text[..], chunk, |word| words.push(word.to_vec())).unwrap();
            assert!(words.iter().eq(split_words(&text)), "{chunk}");
        }
    }
}
