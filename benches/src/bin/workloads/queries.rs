//! The workloads that read frames without decompressing them: windows and search.

use anyhow::{Result, ensure};
use hc_benches::stand_in;
use hc_codec::{
    DecodeOptions, EncodeOptions, Encoder, Kernel, Search, SharedReader, Symbols, inspect,
};

use crate::codec::Path;
use crate::suite::Suite;

const WINDOW_BYTES: usize = 2048;

/// An original and its frame.
struct Corpus {
    name: &'static str,
    /// The bytes of an element.
    width: usize,
    original: Vec<u8>,
    frame: &'static [u8],
}

impl Corpus {
    fn new(name: &'static str, symbols: Symbols, width: usize, original: Vec<u8>) -> Result<Self> {
        let mut frame = Vec::new();
        Encoder::new(EncodeOptions::new().symbols(symbols)).compress(&original, &mut frame)?;
        Ok(Self { name, width, original, frame: frame.leak() })
    }

    fn text(length: usize) -> Result<Self> {
        Self::new("bytes", Symbols::U8, 1, stand_in("kjv.txt", length)?)
    }

    fn tokens(length: usize) -> Result<Self> {
        Self::new("tokens", Symbols::U16, 2, stand_in("gcide-gpt2.u16", length)?)
    }

    /// Seeded places at which `length` bytes start.
    fn places(&self, count: usize, length: usize) -> Vec<usize> {
        let mut random = fastrand::Rng::with_seed(1);
        let elements = ((self.original.len() - length) / self.width) as u32;
        (0..count).map(|_| random.u32(..elements) as usize * self.width).collect()
    }
}

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let words = Corpus::new("words", Symbols::Words, 1, stand_in("kjv.txt", 1 << 18)?)?;
    for corpus in [Corpus::text(1 << 19)?, Corpus::tokens(1 << 18)?, words] {
        windows(suite, &corpus, 32)?;
        search(suite, &corpus, "a phrase", 1)?;
        search(suite, &corpus, "100 phrases", 100)?;
    }
    let repeats =
        Corpus::new("repeats", Symbols::Auto, 1, stand_in("others/packages.sqlite", 1 << 19)?)?;
    Path::Repeats(Symbols::U8).check(repeats.name, &inspect(repeats.frame)?)?;
    windows(suite, &repeats, 4)?;
    search(suite, &repeats, "a phrase", 1)
}

pub(crate) fn add_short_to(suite: &mut Suite) -> Result<()> {
    windows(suite, &Corpus::tokens(1 << 16)?, 4)?;
    search(suite, &Corpus::text(1 << 16)?, "a phrase", 1)
}

fn windows(suite: &mut Suite, corpus: &Corpus, count: usize) -> Result<()> {
    let starts = corpus.places(count, WINDOW_BYTES);
    let expected = starts.iter().flat_map(|&start| &corpus.original[start..][..WINDOW_BYTES]);
    for kernel in Kernel::available() {
        let name = format!("windows: {}, {kernel}", corpus.name);
        let reader = SharedReader::new(corpus.frame, DecodeOptions::new().kernel(kernel))?;
        let starts = starts.clone();
        let read = suite.workload(&name, move || {
            let mut batch = vec![0; count * WINDOW_BYTES];
            for (&start, window) in starts.iter().zip(batch.chunks_mut(WINDOW_BYTES)) {
                reader.read_into(start as u64, window)?;
            }
            Ok(batch)
        })?;
        ensure!(read.iter().eq(expected.clone()), "{name} gave other bytes");
    }
    Ok(())
}

fn search(suite: &mut Suite, corpus: &Corpus, what: &str, count: usize) -> Result<()> {
    const PHRASE_BYTES: usize = 12;
    let starts = corpus.places(count, PHRASE_BYTES);
    let phrases = Vec::from_iter(starts.iter().map(|&at| &corpus.original[at..][..PHRASE_BYTES]));
    let scanned = corpus.original.windows(PHRASE_BYTES).step_by(corpus.width);
    let first = scanned.filter(|&bytes| bytes == phrases[0]).count() as u64;
    for kernel in Kernel::available() {
        let name = format!("search: {what} in {}, {kernel}", corpus.name);
        let (search, frame) = (Search::new(&phrases)?.elements(corpus.width, 0)?, corpus.frame);
        let search = search.options(DecodeOptions::new().kernel(kernel));
        let counts = suite.workload(&name, move || Ok(search.count(frame)?))?;
        ensure!(counts[0] == first && !counts.contains(&0), "{name} gave other counts");
    }
    Ok(())
}
