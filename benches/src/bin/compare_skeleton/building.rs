//! The time and memory that it takes to build skeletons.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, bail, ensure};
use hc_benches::{
    BYTE_FILES, Options, Table, Target, Verdict, WEIGHTS_FILES, ZIPF_10M, figure, grouped,
    heap_use, mebibytes, milliseconds, speedup,
};
use hc_core::{Huffman, LengthBuilder, Lengths, Ranking};
use hc_skeleton::{Error, OptimalSkeleton, Search, Shape, Skeleton, Tree};

/// The weights `i & −i` for i = 1…3000, where ties abound.
const RULER: &str = "ruler-3000";

/// The nodes of the optimal skeleton and the cost, from a program that shares nothing with ours.
const KNOWN: [(&str, u64, u128); 7] = [
    ("gcide-gpt2", 173, 38_751_238),
    ("gcide-words", 197, 62_554_919),
    ("kjv-bigrams", 111, 33_275_724),
    ("kjv-words", 129, 7_057_351),
    ("wordfreq-en", 271, 10_546_766_253),
    ("wordfreq-fr", 269, 10_261_091_642),
    ("wordfreq-he", 259, 12_983_002_606),
];

pub(crate) fn report_optimal(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut sources = crate::sources(options, &WEIGHTS_FILES)?;
    if options.selects(RULER) {
        sources.push((RULER, (1..=3000u64).map(|i| i & i.wrapping_neg()).collect()));
    }

    let mut table = Table::new([
        "Weights",
        "Symbols",
        "States",
        "Nodes",
        "Huffman, ms",
        "Optimal, ms",
        "Optimal, peak MiB",
    ]);
    for (name, weights) in sources {
        let build = || OptimalSkeleton::new().lengths(black_box(&weights));
        let (mut huffman, mut optimal) = (Ok(Lengths::default()), Ok(Lengths::default()));
        let [huffman_time, optimal_time] = options
            .timer()
            .race([&mut || huffman = Huffman.lengths(black_box(&weights)), &mut || {
                optimal = build()
            }]);
        let (optimal, peak) = (optimal?, mebibytes(heap_use(build).1.peak));
        let cost = optimal.cost(&weights);
        let nodes = smallest_nodes(&optimal)?;
        ensure!(cost == huffman?.cost(&weights), "{name}: the cost {cost} is not Huffman's");
        if !options.corpus().is_synthetic() && WEIGHTS_FILES.contains(&name) {
            ensure!(KNOWN.contains(&(name, nodes, cost)), "{name}: {nodes} nodes at cost {cost}");
        }

        if name == "wordfreq-he" {
            let what = format!("{name}: the optimal skeleton's");
            let (time, memory) =
                (format!("{what} time against Huffman's"), format!("{what} memory"));
            verdicts.push(Target::AtMost(5.0).judge(
                time,
                speedup(huffman_time, optimal_time),
                "×",
            ));
            verdicts.push(Target::AtMost(100.0).judge(memory, peak, "MiB"));
        } else if name == RULER {
            ensure!(nodes == 35, "{name}: {nodes} nodes");
            let what = format!("{name}: the optimal skeleton's time");
            verdicts.push(Target::AtMost(1000.0).judge(what, milliseconds(optimal_time), "ms"));
        }
        table.row([
            name.to_owned(),
            grouped(weights.len()),
            grouped(states(&weights)?),
            grouped(nodes),
            figure(milliseconds(huffman_time)),
            figure(milliseconds(optimal_time)),
            figure(peak),
        ]);
    }
    if !table.is_empty() {
        println!(
            "### Building the optimal skeleton\n\n\
             From weights to lengths, sorting included. {RULER} is w(i) = i & −i for \
             i = 1…3000.\n\n{table}"
        );
    }
    Ok(())
}

fn smallest_nodes(lengths: &Lengths) -> Result<u64> {
    Ok(Tree::new(lengths.q_source(), Shape::Smallest)?.node_count())
}

fn states(weights: &[u64]) -> Result<u64> {
    let mut search = Search::default();
    OptimalSkeleton::new().q_source_in(&Ranking::of(weights)?, &mut search)?;
    Ok(search.states())
}

/// Weights that need more than the default budget. One search takes seconds, so it is timed once.
pub(crate) fn report_budget(options: &Options) -> Result<()> {
    if options.is_quick() || !options.selects(ZIPF_10M) {
        return Ok(());
    }
    let weights = options.corpus().weights(ZIPF_10M)?;
    let start = Instant::now();
    let Err(Error::OverBudget { states, .. }) = OptimalSkeleton::new().lengths(&weights) else {
        bail!("{ZIPF_10M} was not refused for its states");
    };
    let refusal_time = start.elapsed();
    let (optimal, heap) = heap_use(|| OptimalSkeleton::new().max_states(states).lengths(&weights));
    let search_time = start.elapsed() - refusal_time;

    let (optimal, huffman) = (optimal?, Huffman.lengths(&weights)?);
    ensure!(optimal.cost(&weights) == huffman.cost(&weights), "{ZIPF_10M}: not Huffman's cost");
    let (nodes, huffman_nodes) = (smallest_nodes(&optimal)?, smallest_nodes(&huffman)?);
    ensure!(nodes <= huffman_nodes, "{ZIPF_10M}: {nodes} nodes, more than Huffman's lengths need");
    println!(
        "{ZIPF_10M} reaches {} states, so the default budget refuses it, after {} ms. With the \
         budget raised, one run took {} ms and {} MiB, for {nodes} nodes where Huffman's lengths \
         need {huffman_nodes}.\n",
        grouped(states),
        figure(milliseconds(refusal_time)),
        figure(milliseconds(search_time)),
        figure(mebibytes(heap.peak)),
    );
    Ok(())
}

/// What a block codec pays for each table.
pub(crate) fn report_blocks(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    const BLOCK: usize = 32 << 10;
    let mut table = Table::new(["File", "Leaves", "Optimal q-source, ns", "Smallest skeleton, ns"]);
    let mut slowest_rebuild = 0f64;
    for name in BYTE_FILES.into_iter().filter(|name| options.selects(name)) {
        let bytes = options.corpus().symbols::<u8>(name)?;
        let rankings = bytes.chunks(BLOCK).map(ranked_bytes).collect::<Result<Vec<_>, _>>()?;
        let mut q_sources = Vec::from_iter(rankings.iter().map(|_| Ok(Default::default())));
        let mut search = Search::default();
        let mut search_all = || {
            for (q_source, ranking) in q_sources.iter_mut().zip(&rankings) {
                *q_source = OptimalSkeleton::new().q_source_in(ranking, &mut search);
            }
        };
        let [search_time] = options.timer().race([&mut search_all]);
        ensure!(heap_use(search_all).1.allocations == 0, "{name}: a warm search allocated");
        let q_sources = q_sources.into_iter().collect::<Result<Vec<_>, _>>()?;

        let (mut skeleton, mut leaves) = (Skeleton::default(), Ok(0));
        let mut rebuild_all = || {
            let rebuild = |q_source| skeleton.rebuild(q_source).map(|()| skeleton.leaves().len());
            leaves = black_box(&q_sources).iter().map(rebuild).sum();
        };
        let [rebuild_time] = options.timer().race([&mut rebuild_all]);
        ensure!(heap_use(rebuild_all).1.allocations == 0, "{name}: a warm rebuild allocated");
        let counts = q_sources.iter().flat_map(|q_source| q_source.counts());
        let set_bits: usize = counts.map(|count| count.count_ones() as usize).sum();
        ensure!(leaves? == set_bits, "{name}: the skeletons are not the smallest");

        let [leaves, search_ns, rebuild_ns] =
            [set_bits as f64, search_time.as_nanos() as f64, rebuild_time.as_nanos() as f64]
                .map(|total| total / rankings.len() as f64);
        slowest_rebuild = slowest_rebuild.max(rebuild_ns);
        table.row([name.to_owned(), figure(leaves), figure(search_ns), figure(rebuild_ns)]);
    }
    if !table.is_empty() {
        let what = "bytes: rebuilding the smallest skeleton, on the slowest file";
        verdicts.push(Target::AtMost(1000.0).judge(what, slowest_rebuild, "ns"));
        println!(
            "### A skeleton for each block\n\n\
             Means over the blocks of 32 KiB of a file, from ranked bytes, in reused memory. \
             Neither step allocates.\n\n{table}"
        );
    }
    Ok(())
}

fn ranked_bytes(block: &[u8]) -> Result<Ranking, hc_core::Error> {
    let mut weights = [0; 256];
    block.iter().for_each(|&byte| weights[usize::from(byte)] += 1);
    Ranking::of(&weights)
}
