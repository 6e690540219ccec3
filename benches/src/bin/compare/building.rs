//! Codes from weights, beside `minimum_redundancy` and `constriction`.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use constriction::symbol::huffman::EncoderHuffmanTree;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{minimum_redundancy_code, minimum_redundancy_cost};
use hc_benches::{
    Chart, Report, WEIGHTS_FILES, ZIPF_10M, discarding, heap_use, milliseconds, shuffled,
};
use hc_core::{Huffman, LengthBuilder, LengthLimited};
use hc_forest::{Arity, MaryCode};
use minimum_redundancy::BitsPerFragment;

use crate::known::known;

const WORDS: &str = "wordfreq-he";
const SHUFFLED: &str = "wordfreq-he, shuffled";
const DISTINCT: &str = "distinct-1M";
const BUILDERS: [&str; 7] = [
    "hc, Huffman",
    "hc, length-limited",
    "minimum_redundancy",
    "constriction",
    "hc, arity 256",
    "minimum_redundancy, 256",
    "hc, 10 ternary trees",
];

pub(crate) fn run(report: &mut Report) -> Result<()> {
    report.table(
        "From weights to a code",
        "Milliseconds, sorting and allocation included. Each list is in its file's order. Light \
         weights are counted and not sorted; distinct-1M is random 40-bit weights, where that is \
         no help. At arity 256 and in the forest, hc also gives each symbol its codeword, where \
         minimum_redundancy stops at the sorted symbols and the counts of nodes. The last column \
         is the peak of the heap for Huffman's lengths, the result included.",
        &format!("Weights | Symbols | Limit | {} | Bytes a symbol", BUILDERS.join(" | ")),
    );
    let mut results = HashMap::new();
    for name in report.selected(WEIGHTS_FILES.into_iter().chain([SHUFFLED, ZIPF_10M, DISTINCT])) {
        results.insert(name, measure(report, name)?);
    }
    let [words, distinct] =
        [WORDS, DISTINCT].map(|name| *results.get(name).unwrap_or(&[f64::NAN; 7]));
    let duel = |times: [f64; 7], ours: usize, peers: &[usize]| {
        let best = peers.iter().fold(peers[0], |a, &b| if times[b] < times[a] { b } else { a });
        (times[ours], times[best], BUILDERS[best].trim_end_matches(", 256"))
    };
    for (job, ours, peers) in [("Building codes", 0, &[2, 3][..]), ("Arity 256", 4, &[5])] {
        let what = "592,000 word counts / 10⁶ random weights (ms)";
        report.summarize(job, what, &[words, distinct].map(|times| duel(times, ours, peers)));
    }
    report.draw(&Chart {
        title: "From weights to a code: milliseconds",
        measures: "The counts of 591,944 words | A million random weights",
        // constriction would dwarf the rest.
        rows: [0, 1, 2, 4, 5].map(|at| (BUILDERS[at], vec![words[at], distinct[at]])).to_vec(),
    })
}

/// Adds a row, and returns the milliseconds of each builder.
fn measure(report: &mut Report, name: &str) -> Result<[f64; 7]> {
    let mut rng = fastrand::Rng::with_seed(1);
    let weights = &match name {
        DISTINCT => (0..1_000_000).map(|_| rng.u64(1..1 << 40)).collect(),
        SHUFFLED => shuffled(report.corpus.weights(WORDS)?),
        _ => report.corpus.weights(name)?,
    };
    let known = known(&report.corpus, name)?;
    let (limit, ternary) = (known.as_ref().map_or(25, |known| known.max_length), Arity::new(3)?);
    let limited = || LengthLimited::new(limit).lengths(weights);
    let bytewise = || MaryCode::optimal(Arity::BYTE, weights);
    let forest = || MaryCode::optimal_forest(ternary, 10, weights);
    let peer = |bits| minimum_redundancy_code(BitsPerFragment(bits), weights);

    let (huffman, heap) = heap_use(|| Huffman.lengths(weights));
    let costs = [huffman?.cost(weights), bytewise()?.cost(weights)];
    let peer_costs = [1, 8].map(|bits| minimum_redundancy_cost(&peer(bits), weights));
    ensure!(costs == peer_costs, "{name} costs {costs:?}, and {peer_costs:?} by the peer");
    ensure!(limited()?.max_length() <= limit, "{name}: the limit is exceeded");
    let costs = [costs[0], costs[1], limited()?.cost(weights), forest()?.cost(weights)];
    let known = known.map(|k| [k.cost, k.cost_arity_256, k.limited_cost, k.cost_arity_3_trees_10]);
    ensure!(known.is_none_or(|known| known == costs), "{name} costs {costs:?}, not {known:?}");

    // Its heap takes half a minute for ten million weights.
    let is_small = weights.len() <= 1_000_000;
    let tree = || EncoderHuffmanTree::from_probabilities::<u64, _>(weights);
    let times = report.timer.race([
        &mut discarding(|| Huffman.lengths(weights)),
        &mut discarding(limited),
        &mut discarding(|| peer(1)),
        &mut discarding(|| is_small.then(tree)),
        &mut discarding(bytewise),
        &mut discarding(|| peer(8)),
        &mut discarding(forest),
    ]);
    let (mut times, bytes) = (times.map(milliseconds), heap.peak as f64 / weights.len() as f64);
    if !is_small {
        times[3] = f64::NAN;
    }
    report.row(&[&name, &weights.len(), &limit, &times, &bytes]);
    if [WORDS, ZIPF_10M].contains(&name) {
        report.judge(format!("{name}: × minimum_redundancy"), AtLeast(2.0), times[2] / times[0]);
        report.judge(format!("{name}: bytes a symbol"), AtMost(24.0), bytes);
    }
    if [WORDS, SHUFFLED].contains(&name) {
        let what = format!("{name}: arity 256, × minimum_redundancy");
        report.judge(what, AtLeast(1.0), times[5] / times[4]);
    }
    Ok(times)
}
