//! Many small codes, as a block format builds them.

use std::hint::black_box;

use anyhow::{Result, ensure};
use hc_benches::{Options, Table, figure, heap_use, milliseconds};
use hc_core::{Histogram, Ranking};

/// Each piece is another input, so that the branch predictor cannot learn one by heart.
pub(crate) fn report(options: &Options) -> Result<()> {
    const PIECE: usize = 4096;
    const PIECES: usize = 256;

    let mut table =
        Table::new(["File", "Count", "Rank", "Rank, Huffman", "Rank, limit 9", "Allocations"]);
    for name in ["kjv.txt", "minilm-exponents.u8", "minilm-int8.u8"] {
        if !options.selects(name) {
            continue;
        }
        let bytes: Vec<u8> = options.corpus().symbols(name)?;
        let pieces = || bytes.chunks_exact(PIECE).take(PIECES);
        let histograms: Vec<_> = pieces().map(Histogram::of).collect();
        let rank_all = |ranking: &mut Ranking, then: fn(&mut Ranking)| {
            for histogram in &histograms {
                ranking.rank(histogram.counts());
                then(black_box(&mut *ranking));
            }
        };
        let limit: fn(&mut Ranking) = |ranking| drop(black_box(ranking.limited(9)));
        let (mut histogram, [a, b, c]) = (Histogram::new(), &mut <[Ranking; 3]>::default());
        let times = options.timer().race([
            &mut || {
                for piece in pieces() {
                    histogram.clear();
                    black_box(&mut histogram).add(piece);
                }
            },
            &mut || rank_all(a, |_| ()),
            &mut || rank_all(b, |ranking| drop(black_box(ranking.huffman()))),
            &mut || rank_all(c, limit),
        ]);
        let allocations = heap_use(|| rank_all(c, limit)).1.allocations;
        ensure!(allocations == 0, "{name}: a warm ranking allocates");
        let micros = times.map(|time| figure(1e3 * milliseconds(time) / histograms.len() as f64));
        table.row([name.to_owned()].into_iter().chain(micros).chain([allocations.to_string()]));
    }
    println!("### A code for every 4 KiB\n");
    println!("Microseconds for one piece, with the histogram and the ranking reused.\n\n{table}");
    Ok(())
}
