//! The succinct coders: their space on large alphabets, and their speed beside the peers.

mod speed;

use anyhow::{Result, ensure};
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::MinimumRedundancy;
use hc_benches::{
    Report, Serial, WEIGHTS_FILES, ZIPF_10M, entrant, heap_use, millions_per_second, race, sample,
    shuffled, speedup, weights_of,
};
use hc_core::{Code, Decode, Encode, Huffman, LengthBuilder, Lengths, Lookup};
use hc_succinct::finder::{LengthFinder, Scan, TrimmedFusion};
use hc_succinct::{Arity, Options, Part, SizeReport, SortedCoder, SuccinctCoder};

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let names = report.selected(WEIGHTS_FILES.into_iter().chain([ZIPF_10M]));
    report.table(
        "Space",
        "Bits for each symbol of the alphabet, which is shuffled. The whole coder includes 1 to \
         3 KiB that do not grow with σ.",
        "Weights | σ | lg ℓmax | Whole coder | Lengths | Indexes | Common symbols | \
         Smallest options | By frequency, bytes",
    );
    names.iter().try_for_each(|name| space(report, name))?;
    report.table(
        "Large vocabularies",
        "The entropy of the shuffled lengths and the default coder's size, in bits for each symbol \
         of the alphabet. Speeds are in million symbols a second, on a text drawn by weight.",
        "Weights | Entropy | Size | Decode | minimum_redundancy",
    );
    names.iter().try_for_each(|name| vocabulary(report, name))?;
    report.table(
        "Theorem 1.1 and the compact coder",
        "Times are multiples of the default coder's, on the same texts. Theorem 1.1 is that coder \
         with the trimmed fusion trees, whose bytes stand beside those of a plain array. The \
         compact coder's size is in bits a symbol over the entropy.",
        "Weights | Theorem 1.1: encode | Decode | Trees | Array | Compact: size | Encode | Decode",
    );
    names.iter().try_for_each(|name| variants(report, name))?;
    speed::run(report)
}

fn space(report: &mut Report, name: &str) -> Result<()> {
    let lengths = Huffman.lengths(&shuffled(report.corpus.weights(name)?))?;
    let size = checked_size(&lengths, Options::new())?;
    let smallest = checked_size(&lengths, Options::new().arity(Arity::Two).common_symbols(0))?;
    let sorted = SortedCoder::new(lengths.q_source())?.size().total_bytes();
    let (bound, bits) = (f64::from(lengths.max_length()).log2(), size.bits_per_symbol());
    let indexes = size.bytes(Part::RankIndex) + size.bytes(Part::SelectIndex);
    let parts = [size.bytes(Part::Lengths), indexes, size.bytes(Part::CommonSymbols)]
        .map(|bytes| 8.0 * bytes as f64 / lengths.len() as f64);
    report.row(&[
        &name,
        &lengths.len(),
        &bound,
        &bits,
        &parts,
        &smallest.bits_per_symbol(),
        &sorted,
    ]);
    // The other lists show where the bound starts to hold.
    if ["gcide-words", "wordfreq-he", ZIPF_10M].contains(&name) {
        report.judge(format!("{name}: bits a symbol, against lg ℓmax"), AtMost(bound), bits);
        report.judge(format!("{name}: bytes, by frequency"), AtMost(1023.0), sorted as f64);
    }
    Ok(())
}

/// The coder's own report, once the allocator and the plain table have agreed with the coder.
fn checked_size(lengths: &Lengths, options: Options) -> Result<SizeReport> {
    let (coder, heap) = heap_use(|| SuccinctCoder::with_options(lengths, options).map(Box::new));
    let coder = coder?;
    ensure!(coder.size().total_bytes() == heap.retained, "the size report is wrong");
    let step = lengths.len() / 1_000_000 + 1;
    for (symbol, codeword) in Code::canonical(lengths)?.iter().step_by(step) {
        let found = Lookup::Found { symbol, length: codeword.length() };
        ensure!(coder.codeword(symbol) == Some(codeword), "symbol {symbol} encodes wrongly");
        ensure!(coder.lookup(codeword.left_aligned()) == found, "{codeword} decodes wrongly");
    }
    Ok(coder.size())
}

fn vocabulary(report: &mut Report, name: &str) -> Result<()> {
    let weights = shuffled(report.corpus.weights(name)?);
    if weights.len() <= 100_000 {
        return Ok(());
    }
    let lengths = Huffman.lengths(&weights)?;
    let coder = SuccinctCoder::new(&lengths)?;
    let entropy = entropy(&lengths);
    let size = coder.size().bits_per_symbol();

    let text = sample(&weights, if report.is_quick { 1 << 16 } else { 1 << 20 });
    let ours = entrant("succinct", Serial::new(coder.clone(), coder));
    let theirs = entrant("the peer", MinimumRedundancy::with_weights(&weights)?);
    let scores = race(report.timer, &text, &mut [ours, theirs])?;
    let [ours, theirs] = [0, 1].map(|at| millions_per_second(text.len(), scores[at].decode));
    report.row(&[&name, &[entropy, size, ours, theirs]]);
    report.judge(format!("{name}: bits a symbol over the entropy"), AtMost(1.0), size - entropy);
    report.judge(format!("{name}: decode, × minimum_redundancy"), AtLeast(1.0), ours / theirs);
    Ok(())
}

fn entropy(lengths: &Lengths) -> f64 {
    let counts = weights_of(lengths.as_slice()).into_iter().filter(|&count| count > 0);
    let shares = counts.map(|count| count as f64 / lengths.len() as f64);
    shares.map(|share| -share * share.log2()).sum()
}

fn variants(report: &mut Report, name: &str) -> Result<()> {
    let weights = shuffled(report.corpus.weights(name)?);
    if weights.len() <= 100_000 {
        return Ok(());
    }
    let lengths = Huffman.lengths(&weights)?;
    let default = SuccinctCoder::new(&lengths)?;
    let papers = default.clone().with_finder::<TrimmedFusion>();
    let compact = SuccinctCoder::with_options(&lengths, Options::new().compact())?;
    let excess = compact.size().bits_per_symbol() - entropy(&lengths);
    let trees = TrimmedFusion::new(lengths.q_source())?.size_in_bytes();
    let array = Scan::new(lengths.q_source())?.size_in_bytes();

    let mut entrants = [
        entrant("default", Serial::new(default.clone(), default)),
        entrant("Theorem 1.1", Serial::new(papers.clone(), papers)),
        entrant("compact", Serial::new(compact.clone(), compact)),
    ];
    let scores = race(report.timer, &sample(&weights, 1 << 16), &mut entrants)?;
    let [papers, compact] = [scores[1], scores[2]].map(|score| {
        [speedup(scores[0].encode, score.encode), speedup(scores[0].decode, score.decode)]
    });
    report.row(&[&name, &papers, &trees, &array, &excess, &compact]);
    report.judge_worst(
        format!("{name}: Theorem 1.1's time, × the default"),
        AtMost(3.0),
        papers.into(),
    );
    report.judge(format!("{name}: compact, bits a symbol over the entropy"), AtMost(0.7), excess);
    report.judge_worst(
        format!("{name}: compact, time, × the default"),
        AtMost(2.0),
        compact.into(),
    );
    Ok(())
}
