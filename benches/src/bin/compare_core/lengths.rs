//! Huffman's lengths and limited ones, beside `minimum_redundancy`.

use std::hint::black_box;

use anyhow::{Result, ensure};
use hc_benches::peers::minimum_redundancy_code;
use hc_benches::{
    Options, Table, Target, Verdict, WEIGHTS_FILES, ZIPF_10M, figure, grouped, heap_use,
    milliseconds, speedup,
};
use hc_core::{Huffman, LengthBuilder, LengthLimited};
use minimum_redundancy::BitsPerFragment;

/// For each corpus file, from independent programs: Huffman's cost, a limit, and the cost within it.
const KNOWN_COSTS: [(&str, u128, u8, u128); 7] = [
    ("kjv-bigrams", 33_275_724, 13, 33_740_908),
    ("kjv-words", 7_057_351, 16, 7_147_890),
    ("gcide-gpt2", 38_751_238, 18, 38_946_327),
    ("gcide-words", 62_554_919, 21, 62_698_545),
    ("wordfreq-fr", 10_261_091_642, 21, 10_384_951_061),
    ("wordfreq-en", 10_546_766_253, 21, 10_686_836_452),
    ("wordfreq-he", 12_983_002_606, 22, 13_068_716_852),
];

/// The limit for weights that are not in that list.
const OTHER_LIMIT: u8 = 25;

/// Random weights with hardly a tie, so that every one has to be sorted.
const DISTINCT: &str = "distinct-1M";

fn weights(options: &Options, name: &str) -> Result<Vec<u64>> {
    if name != DISTINCT {
        return options.corpus().weights(name);
    }
    let mut rng = fastrand::Rng::with_seed(1);
    Ok((0..1_000_000).map(|_| rng.u64(1..1 << 40)).collect())
}

pub(crate) fn report(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut table = Table::new([
        "Weights",
        "Symbols",
        "Huffman, ms",
        "minimum_redundancy, ms",
        "Peak bytes a symbol",
        "Limit",
        "Limited, ms",
    ]);
    for name in
        WEIGHTS_FILES.into_iter().chain([ZIPF_10M, DISTINCT]).filter(|name| options.selects(name))
    {
        let weights = weights(options, name)?;
        let known = KNOWN_COSTS.into_iter().find(|known| known.0 == name);
        let limit = known.map_or(OTHER_LIMIT, |(_, _, limit, _)| limit);

        let (huffman, heap) = heap_use(|| Huffman.lengths(&weights));
        let (huffman, limited) = (huffman?, LengthLimited::new(limit).lengths(&weights)?);
        let peer = minimum_redundancy_code(BitsPerFragment(1), &weights);
        let peer_cost = peer.codes().map(|(&symbol, codeword)| {
            u128::from(weights[symbol as usize]) * u128::from(codeword.len)
        });
        ensure!(huffman.cost(&weights) == peer_cost.sum(), "{name}: the peer finds another cost");
        ensure!(limited.max_length() <= limit, "{name}: the limit is exceeded");
        if let Some((_, cost, _, limited_cost)) = known.filter(|_| !options.corpus().is_synthetic())
        {
            ensure!(huffman.cost(&weights) == cost, "{name}: Huffman's cost is wrong");
            ensure!(limited.cost(&weights) == limited_cost, "{name}: the limited cost is wrong");
        }

        let [ours, theirs, limited_time] = options.timer().race([
            &mut || drop(black_box(Huffman.lengths(&weights))),
            &mut || drop(black_box(minimum_redundancy_code(BitsPerFragment(1), &weights))),
            &mut || drop(black_box(LengthLimited::new(limit).lengths(&weights))),
        ]);
        let bytes = heap.peak as f64 / weights.len() as f64;
        table.row([
            name.to_owned(),
            grouped(weights.len()),
            figure(milliseconds(ours)),
            figure(milliseconds(theirs)),
            figure(bytes),
            limit.to_string(),
            figure(milliseconds(limited_time)),
        ]);
        if ["wordfreq-he", ZIPF_10M].contains(&name) {
            let what = format!("Huffman lengths of {name}, against minimum_redundancy");
            verdicts.push(Target::AtLeast(2.0).judge(what, speedup(ours, theirs), "×"));
            let what = format!("Huffman lengths of {name}, peak memory a symbol");
            verdicts.push(Target::AtMost(24.0).judge(what, bytes, "bytes"));
        }
    }
    println!("### Lengths from weights\n");
    println!("Sorting and allocation are included. Memory includes the result. Light weights are");
    println!(
        "counted and not sorted; {DISTINCT} is random 40-bit weights, where that is no help.\n"
    );
    println!("{table}");
    Ok(())
}
