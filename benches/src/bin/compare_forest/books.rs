//! Codebook files: how time and memory grow, and what the worst small file can cost.

use anyhow::{Result, ensure};
use hc_benches::{
    Options, Table, Target, Verdict, figure, grouped, heap_use, mebibytes, milliseconds, shuffled,
    zipf,
};
use hc_forest::{Arity, Codebook, Constraints};

/// As many entries of [`sparse_book`] as fill 1 MiB.
const SPARSE_ENTRIES: usize = 25_200;

pub(crate) fn report(options: &Options) -> Result<Vec<Verdict>> {
    if !options.selects("codebook") {
        return Ok(Vec::new());
    }
    let mut table =
        Table::new(["Book", "Entries", "File, MiB", "Write, ms", "Read, ms", "Read, MiB"]);
    for entries in [100_000, 1_000_000] {
        measure(options, "Zipf", &zipf_book(entries)?, &mut table)?;
    }
    let peak = measure(options, "Random codewords of 255 bits", &sparse_book()?, &mut table)?;
    println!(
        "### Codebook files\n\nBinary books in the binary form. Reading checks the whole code, and \
         its memory is the heap's peak. The last has the most nodes for its size.\n\n{table}"
    );
    Ok(vec![Target::AtMost(256.0).judge("Reading the worst codebook of 1 MiB", peak, "MiB")])
}

/// Returns the peak memory of reading, in MiB.
fn measure(options: &Options, name: &str, book: &Codebook, table: &mut Table) -> Result<f64> {
    let bytes = book.to_bytes()?;
    let (read, heap) = heap_use(|| Codebook::from_bytes(&bytes));
    ensure!(read? == *book, "{name} does not come back");
    let (mut written, mut read) = (None, None);
    let [write_time, read_time] =
        options.timer().race([&mut || written = book.to_bytes().ok(), &mut || {
            read = Codebook::from_bytes(&bytes).ok()
        }]);
    ensure!(written.as_ref() == Some(&bytes) && read.is_some(), "two runs disagree");
    table.row([
        name.to_owned(),
        grouped(book.len()),
        figure(mebibytes(bytes.len())),
        figure(milliseconds(write_time)),
        figure(milliseconds(read_time)),
        figure(mebibytes(heap.peak)),
    ]);
    Ok(mebibytes(heap.peak))
}

fn zipf_book(entries: usize) -> Result<Codebook> {
    let names = (0..entries).map(|symbol| symbol.to_string());
    let mut book = Codebook::empty(Arity::BINARY);
    book.extend(names.zip(shuffled(zipf(entries, 200_000_000))), Constraints::new().reserve(8))?;
    Ok(book)
}

fn sparse_book() -> Result<Codebook> {
    let mut rng = fastrand::Rng::with_seed(1);
    let entries = (0..SPARSE_ENTRIES)
        .map(|symbol| (symbol.to_string(), String::from_iter((0..255).map(|_| rng.digit(2)))));
    Ok(Codebook::from_strings(Arity::BINARY, entries)?)
}
