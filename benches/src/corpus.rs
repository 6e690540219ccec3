//! The inputs: files of a corpus folder, or synthetic stand-ins for them.

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use bytemuck::Pod;

use crate::synthetic;

/// The corpus files of bytes.
pub const BYTE_FILES: [&str; 5] =
    ["kjv.txt", "unicode.txt", "ecoli.fna", "minilm-exponents.u8", "minilm-int8.u8"];
/// Files of the sorts that people compress. The codec was tuned on those in `files/`, and not on
/// the [others](Corpus::with_others).
pub const EVERYDAY_FILES: [&str; 13] = [
    "files/dickens",
    "files/logs",
    "files/mr",
    "files/nci",
    "files/ooffice",
    "files/osdb",
    "files/reymont",
    "files/xml",
    "others/sources.tar",
    "others/packages.jsonl",
    "others/packages.csv",
    "others/packages.sqlite",
    "others/program",
];
/// The corpus files of 16-bit symbols.
pub const U16_FILES: [&str; 2] = ["gcide-gpt2.u16", "minilm-bf16.u16"];
/// The corpus files of 32-bit symbols.
pub const U32_FILES: [&str; 1] = ["gcide-words.u32"];
/// The corpus's lists of weights, shortest first.
pub const WEIGHTS_FILES: [&str; 7] = [
    "kjv-bigrams",
    "kjv-words",
    "gcide-gpt2",
    "gcide-words",
    "wordfreq-fr",
    "wordfreq-en",
    "wordfreq-he",
];
/// The name of the weights max(1, ⌊2·10⁸/i⌋) for i = 1…10⁷, shuffled. They need no file.
pub const ZIPF_10M: &str = "Zipf-10M";

/// A source of inputs by name.
#[derive(Debug, Clone)]
pub struct Corpus {
    folder: Option<PathBuf>,
    others: Option<PathBuf>,
}

impl Corpus {
    /// The files in `folder`, or with `None` seeded synthetic data of about their shape.
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self { folder, others: None }
    }

    /// With the files of `others/` taken from this folder, if one is given.
    #[must_use]
    pub fn with_others(self, others: Option<PathBuf>) -> Self {
        Self { others, ..self }
    }

    /// The folder that `HC_CORPUS` names, if any: criterion suites take no arguments of ours.
    pub fn from_env() -> Self {
        Self::new(env::var_os("HC_CORPUS").map(PathBuf::from))
    }

    /// Whether the data is synthetic, so that figures known for the real files do not apply.
    pub fn is_synthetic(&self) -> bool {
        self.folder.is_none()
    }

    /// The little-endian symbols of the file called `name`, such as `gcide-words.u32`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or ends inside a symbol.
    pub fn symbols<S: Pod>(&self, name: &str) -> Result<Vec<S>> {
        let bytes = match &self.folder {
            Some(folder) => {
                let path = match (&self.others, name.strip_prefix("others/")) {
                    (Some(others), Some(name)) => others.join(name),
                    _ => folder.join(name),
                };
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?
            }
            None => return stand_in(name, usize::MAX),
        };
        little_endian(bytes, name)
    }

    /// The weights called `name`: one of [`WEIGHTS_FILES`], in the file's order, or [`ZIPF_10M`].
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or a line is no count.
    pub fn weights(&self, name: &str) -> Result<Vec<u64>> {
        if name == ZIPF_10M {
            return Ok(synthetic::shuffled(synthetic::zipf(10_000_000, 200_000_000)));
        }
        let Some(folder) = &self.folder else {
            return synthetic::weights(name).with_context(|| no_stand_in(name));
        };
        let path = folder.join("weights").join(format!("{name}.txt"));
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let parse = |(line, number): (&str, usize)| {
            line.parse().with_context(|| format!("{}:{number}: not a count", path.display()))
        };
        text.lines().zip(1..).map(parse).collect()
    }
}

/// `items` over and over, to `length` of them; none if there are none.
pub fn repeated<T: Copy>(items: &[T], length: usize) -> Vec<T> {
    let mut long = items.repeat(length.div_ceil(items.len().max(1)));
    long.truncate(length);
    long
}

/// How often each number from 0 to the largest occurs in `symbols`.
pub fn weights_of<S: Copy + Into<u32>>(symbols: &[S]) -> Vec<u64> {
    let indices = symbols.iter().map(|&symbol| symbol.into() as usize);
    let mut weights = vec![0; indices.clone().max().map_or(0, |last| last + 1)];
    indices.for_each(|index| weights[index] += 1);
    weights
}

/// Up to `limit` symbols of synthetic data in the shape of the corpus file called `name`.
///
/// # Errors
///
/// If the corpus has no such file.
pub fn stand_in<S: Pod>(name: &str, limit: usize) -> Result<Vec<S>> {
    little_endian(synthetic::file(name, limit).with_context(|| no_stand_in(name))?, name)
}

fn no_stand_in(name: &str) -> String {
    format!("no synthetic data stands in for {name}; pass --corpus DIR")
}

fn little_endian<S: Pod>(mut bytes: Vec<u8>, name: &str) -> Result<Vec<S>> {
    let width = size_of::<S>();
    ensure!(bytes.len().is_multiple_of(width), "{name} ends inside a symbol of {width} bytes");
    if cfg!(target_endian = "big") {
        bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse);
    }
    Ok(bytes.chunks_exact(width).map(bytemuck::pod_read_unaligned).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_symbols_and_weights_and_names_what_is_wrong() -> Result<()> {
        let folder = tempfile::tempdir()?;
        fs::create_dir(folder.path().join("weights"))?;
        fs::write(folder.path().join("pairs"), [1, 2, 3, 4, 5, 6])?;
        fs::write(folder.path().join("weights/good.txt"), "3\n1\n")?;
        fs::write(folder.path().join("weights/bad.txt"), "3\nx\n")?;
        let corpus = Corpus::new(Some(folder.path().into()));

        assert_eq!(corpus.symbols::<u16>("pairs")?, [0x0201, 0x0403, 0x0605]);
        assert_eq!(corpus.weights("good")?, [3, 1]);
        assert!(corpus.symbols::<u32>("pairs").unwrap_err().to_string().contains("ends inside"));
        assert!(corpus.weights("bad").unwrap_err().to_string().contains("bad.txt:2"));
        assert!(corpus.symbols::<u8>("kjv.txt").is_err(), "a missing file has no stand-in");

        let corpus = corpus.with_others(Some(folder.path().join("weights")));
        assert_eq!(corpus.symbols::<u8>("others/good.txt")?, b"3\n1\n");
        Ok(())
    }
}
