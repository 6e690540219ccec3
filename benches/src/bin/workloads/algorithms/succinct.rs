//! The workloads of hc-succinct.

use std::hint::black_box;

use anyhow::{Result, bail, ensure};
use hc_core::{Decode, Encode, Lookup, QSource};
use hc_succinct::finder::{ExponentialSearch, FusionSearch, LengthFinder, Scan, TrimmedFusion};
use hc_succinct::{Arity, Options, SortedCoder, SuccinctCoder, WaveletTree};

use super::{ALPHABET, Source, decoder, encoder};
use crate::suite::Suite;

/// For calls that take one symbol.
const QUERIES: usize = 10_000;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let (source, sorted) = (Source::shuffled()?, Source::sorted()?);
    let coder = suite.workload("succinct: build", || Ok(SuccinctCoder::new(&source.lengths)?))?;
    let compact = SuccinctCoder::with_options(&source.lengths, Options::new().compact())?;
    for (name, coder) in [("succinct: ", &coder), ("succinct: compact, ", &compact)] {
        let bits = coder.size().total_bits() * 1_000 / ALPHABET as u64;
        suite.figure(&format!("{name}bits for 1,000 symbols"), bits)?;
        both_ways(suite, name, source, coder.clone())?;
    }
    let papers = coder.with_finder::<TrimmedFusion>();
    both_ways(suite, "succinct: Theorem 1.1, ", source, papers.clone())?;
    suite.workload("succinct: Theorem 1.1, a symbol at a time", move || {
        source.message[..QUERIES].iter().try_for_each(|&symbol| {
            let found = papers.codeword(symbol).map(|word| papers.lookup(word.left_aligned()));
            ensure!(matches!(found, Some(Lookup::Found { symbol: it, .. }) if it == symbol));
            Ok(())
        })
    })?;

    let q_source = sorted.lengths.q_source();
    let coder = SortedCoder::new(q_source)?;
    suite.figure("succinct: sorted, bits in all", coder.size().total_bits())?;
    both_ways(suite, "succinct: sorted, ", sorted, coder)?;
    finder::<Scan>(suite, "scan", q_source)?;
    finder::<ExponentialSearch>(suite, "exponential search", q_source)?;
    finder::<FusionSearch>(suite, "one fusion tree", q_source)?;
    finder::<TrimmedFusion>(suite, "trimmed trees", q_source)?;
    // A unit test of the finder shows that this code needs sketches.
    let long_tails = QSource::new(&[&[0; 4][..], &[1; 26]].concat())?;
    finder::<TrimmedFusion>(suite, "trimmed trees with sketches", &long_tails)?;
    select_across_a_gap(suite)
}

fn both_ways<C>(suite: &mut Suite, prefix: &str, source: &'static Source, coder: C) -> Result<()>
where
    C: Encode + Decode + Clone + 'static,
{
    let bytes = encoder(suite, &format!("{prefix}encode"), source, coder.clone())?;
    decoder(suite, &format!("{prefix}decode"), source, bytes, coder)
}

/// A finder alone: built, and asked for each length's first codeword and that one's length.
fn finder<F: LengthFinder + 'static>(
    suite: &mut Suite,
    name: &str,
    q_source: &QSource,
) -> Result<()> {
    let lengths = q_source.iter().map(|(length, _)| length).cycle().take(QUERIES);
    let (lengths, q_source) = (Vec::from_iter(lengths), q_source.clone());
    let finder = suite.workload(&format!("succinct: {name}, built 100 times"), move || {
        Ok((1..100).try_fold(F::new(&q_source)?, |_, _| black_box(F::new(&q_source)))?)
    })?;
    suite.figure(&format!("succinct: {name}, bytes"), finder.size_in_bytes())?;
    suite.workload(&format!("succinct: {name}"), move || {
        // A plain loop, whose count does not swing with what the compiler inlines.
        for &length in &lengths {
            let Some(window) = finder.first(length) else { bail!("no codeword has {length} bits") };
            ensure!(finder.length(window) == length);
        }
        Ok(())
    })
}

/// The last occurrence lies a thousand blocks from its hint.
fn select_across_a_gap(suite: &mut Suite) -> Result<()> {
    let values = [&[1; 4000][..], &vec![0; 1 << 18], &[1]].concat();
    let tree = WaveletTree::with_arity(&values, Arity::Two);
    suite.workload("succinct: select across a gap", move || {
        (0..QUERIES).try_for_each(|_| {
            ensure!(tree.select(1, black_box(4000)) == Some(values.len() - 1));
            Ok(())
        })
    })
}
