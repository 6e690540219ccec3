//! The size of the coders on large alphabets.

use anyhow::{Result, ensure};
use hc_benches::{
    Options, Table, Target, Verdict, WEIGHTS_FILES, ZIPF_10M, figure, grouped, heap_use, shuffled,
};
use hc_core::{Code, Decode, Encode, Huffman, LengthBuilder, Lengths, Lookup};
use hc_succinct::{Arity, Part, SizeReport, SortedCoder, SuccinctCoder};

/// The weights that have targets. The others show where the bound starts to hold.
const JUDGED: [&str; 3] = ["gcide-words", "wordfreq-he", ZIPF_10M];

pub(crate) fn report(options: &Options) -> Result<Vec<Verdict>> {
    let mut verdicts = Vec::new();
    let mut table = Table::new([
        "Weights",
        "σ",
        "lg ℓmax",
        "Whole coder",
        "Lengths",
        "Indexes",
        "Common symbols",
        "Smallest options",
        "By frequency, bytes",
    ]);
    for name in WEIGHTS_FILES.into_iter().chain([ZIPF_10M]) {
        if !options.selects(name) {
            continue;
        }
        let lengths = Huffman.lengths(&shuffled(options.corpus().weights(name)?))?;
        let size = checked_size(&lengths, hc_succinct::Options::new())?;
        let smallest = hc_succinct::Options::new().arity(Arity::Two).common_symbols(0);
        let sorted_bytes = SortedCoder::new(lengths.q_source())?.size().total_bytes();
        let bound = f64::from(lengths.max_length()).log2();
        let per_symbol = |bytes: usize| figure(8.0 * bytes as f64 / lengths.len() as f64);
        table.row([
            name.to_owned(),
            grouped(lengths.len()),
            figure(bound),
            figure(size.bits_per_symbol()),
            per_symbol(size.bytes(Part::Lengths)),
            per_symbol(size.bytes(Part::RankIndex) + size.bytes(Part::SelectIndex)),
            per_symbol(size.bytes(Part::CommonSymbols)),
            figure(checked_size(&lengths, smallest)?.bits_per_symbol()),
            grouped(sorted_bytes),
        ]);
        if !JUDGED.contains(&name) {
            continue;
        }
        verdicts.extend([
            Target::AtMost(bound).judge(
                format!("Size on {name}, against lg ℓmax"),
                size.bits_per_symbol(),
                "bits a symbol",
            ),
            Target::AtMost(1023.0).judge(
                format!("Size on {name}, numbered by frequency"),
                sorted_bytes as f64,
                "bytes",
            ),
        ]);
    }
    if !table.is_empty() {
        println!(
            "### Space\n\nBits for each symbol of the alphabet, which is shuffled. The whole \
             coder includes 1 to 3 KiB that do not grow with σ.\n\n{table}"
        );
    }
    Ok(verdicts)
}

/// The coder's own report, once the allocator and the plain table have agreed with the coder.
fn checked_size(lengths: &Lengths, options: hc_succinct::Options) -> Result<SizeReport> {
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
