//! Exact extension into free slots at many depths, and the price of headroom.

use anyhow::{Result, ensure};
use hc_benches::{
    Options, Table, Target, Verdict, figure, grouped, heap_use, mebibytes, milliseconds, shuffled,
    zipf,
};
use hc_forest::{Arity, Constraints, MaryCode};

const SYMBOLS: usize = 100_000;
const DEPTHS: usize = 20;

/// A binary code with one free slot at each of 20 depths, `step` apart. Along its spine of ones,
/// the other turns to zero are codewords.
fn old_codewords(step: usize) -> Vec<Vec<u16>> {
    let turn = |depth: usize| [vec![1; depth - 1], vec![0]].concat();
    let turns = (1..DEPTHS * step).filter(|depth| depth % step != 0).map(turn);
    turns.chain([vec![1; DEPTHS * step]]).collect()
}

/// The optimal cost by another road, for slots of one each. No two of those can stand in for a
/// shallower one, so Kraft's sum is the only constraint, and package-merge solves it: each symbol
/// pays its weight for each depth it passes, and must pass enough to fit in the free space.
fn package_merge_cost(weights: &[u64], step: usize, deepest: usize) -> u128 {
    let mut coins: Vec<u128> = weights.iter().map(|&weight| weight.into()).collect();
    coins.sort_unstable();
    // A coin of depth d is worth 2⁻ᵈ. Those that the symbols buy, with the slots that they use,
    // which are free, add up to the number of symbols.
    let mut items = Vec::new();
    for depth in (1..=deepest).rev() {
        items.extend(&coins);
        items.extend((depth % step == 0 && depth <= DEPTHS * step).then_some(0));
        items.sort();
        items = items.chunks_exact(2).map(|pair| pair[0] + pair[1]).collect();
    }
    items[..weights.len()].iter().sum()
}

/// The cost of the codewords from `first` on, once the whole has passed as a prefix code.
fn checked_cost(code: &MaryCode, first: usize, weights: &[u64]) -> Result<u128> {
    let mut words: Vec<Vec<u16>> =
        code.codewords().flatten().map(|word| word.digits().collect()).collect();
    ensure!(words.len() == first + weights.len(), "a symbol has no codeword");
    let costs = words[first..].iter().zip(weights);
    let cost = costs.map(|(word, &weight)| word.len() as u128 * u128::from(weight)).sum();
    words.sort_unstable();
    ensure!(words.windows(2).all(|pair| !pair[1].starts_with(&pair[0])), "not a prefix code");
    Ok(cost)
}

pub(crate) fn report(options: &Options) -> Result<Vec<Verdict>> {
    if !options.selects("extension") {
        return Ok(Vec::new());
    }
    let mut rng = fastrand::Rng::with_seed(1);
    let spread = (0..SYMBOLS).map(|_| (rng.u64(..) >> rng.u32(..64)).max(1)).collect();
    let mut table =
        Table::new(["Weights", "Symbols", "Slots at depths", "Longest codeword", "ms", "MiB"]);
    let (mut slowest, mut largest) = (0.0_f64, 0.0_f64);
    for (name, weights, step) in [
        ("equal", vec![1; SYMBOLS], 1),
        ("Zipf", shuffled(zipf(SYMBOLS, 200_000_000)), 1),
        ("Zipf", shuffled(zipf(SYMBOLS, 200_000_000)), 2),
        ("1 to 2⁶⁴, log-uniform", spread, 4),
        ("Zipf", shuffled(zipf(10 * SYMBOLS, 200_000_000)), 1),
    ] {
        let old = MaryCode::from_codewords(Arity::BINARY, old_codewords(step))?;
        let extend = || {
            let mut code = old.clone();
            code.extend(&weights, Constraints::new()).map(|()| code)
        };
        let (code, heap) = heap_use(extend);
        let (code, mut timed) = (code?, None);
        let [time] = options.timer().race([&mut || timed = extend().ok()]);
        ensure!(timed.as_ref() == Some(&code), "two runs disagree");
        ensure!(code.codewords().take(old.len()).eq(old.codewords()), "an old codeword changed");
        let cost = checked_cost(&code, old.len(), &weights)?;
        let optimum = package_merge_cost(&weights, step, usize::from(code.max_length()) + 8);
        ensure!(cost == optimum, "{name} costs {cost}, not {optimum}");

        if weights.len() == SYMBOLS {
            slowest = slowest.max(milliseconds(time));
            largest = largest.max(mebibytes(heap.peak));
        }
        table.row([
            name.to_owned(),
            grouped(weights.len()),
            format!("{step}, {}, …, {}", 2 * step, DEPTHS * step),
            code.max_length().to_string(),
            figure(milliseconds(time)),
            figure(mebibytes(heap.peak)),
        ]);
    }
    let what = format!("{} symbols into free slots at {DEPTHS} depths", grouped(SYMBOLS));
    println!(
        "### Exact extension\n\nA binary code takes {what}, and then ten times as many. \
         Each cost is checked by package-merge. Memory is the heap's peak.\n\n{table}"
    );
    Ok(vec![
        Target::AtMost(1000.0).judge(format!("{what}, slowest"), slowest, "ms"),
        Target::AtMost(256.0).judge(format!("{what}, largest"), largest, "MiB"),
    ])
}

pub(crate) fn report_headroom(options: &Options) -> Result<()> {
    if !options.selects("headroom") {
        return Ok(());
    }
    let weights = options.corpus().weights("gcide-gpt2")?;
    let optimum = MaryCode::optimal(Arity::BINARY, &weights)?.cost(&weights);
    let mut table = Table::new(["Reserved length", "Larger than Huffman, %", "ms"]);
    for length in [2, 4, 6, 8, 12] {
        let empty = MaryCode::empty(Arity::BINARY);
        let (mut code, mut result) = (empty.clone(), Ok(()));
        let [time] = options.timer().race([&mut || {
            code.clone_from(&empty);
            result = code.extend(&weights, Constraints::new().reserve(length));
        }]);
        result?;
        ensure!(code.headroom() == Some(length), "no codeword of length {length} is free");
        let excess = 100.0 * (checked_cost(&code, 0, &weights)? - optimum) as f64 / optimum as f64;
        table.row([length.to_string(), figure(excess), figure(milliseconds(time))]);
    }
    println!(
        "### The price of headroom\n\nThe best binary code for gcide-gpt2 that leaves one codeword free.\n\n{table}"
    );
    Ok(())
}
