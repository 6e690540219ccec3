//! hc-pram: the builder on real cores, what its codes cost, and the emulator's counts.

use std::iter::successors;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{minimum_redundancy_code, minimum_redundancy_cost};
use hc_benches::{Report, WEIGHTS_FILES, ZIPF_10M, discarding, shuffled, speedup};
use hc_core::{Huffman, LengthBuilder, Lengths};
use hc_pram::{Emulated, Parallel, Theorem};
use minimum_redundancy::BitsPerFragment;

const DISTINCT_10M: &str = "distinct-10M";
const THEOREMS: [Theorem; 3] = [Theorem::One, Theorem::Two, Theorem::Three];

pub(crate) fn run(report: &mut Report) -> Result<()> {
    builder(report)?;
    costs(report)?;
    for (number, k) in [(1, 1), (1, 2), (2, 1), (2, 2), (3, 1)] {
        counts(report, number, k)?;
    }
    Ok(())
}

/// Every sum stays below 2⁶⁴, which the peer needs.
fn weights(report: &Report, name: &str) -> Result<Vec<u64>> {
    let mut rng = Rng::with_seed(2001);
    Ok(match name {
        "2,3,3,4" => vec![2, 3, 3, 4],
        "Fibonacci" => {
            successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).take(90).map(|(a, _)| a).collect()
        }
        "geometric" => {
            (0..1000).rev().map(|i| (f64::from(i) * 58.0 / 999.0).exp2() as u64).collect()
        }
        DISTINCT_10M => {
            let rising = successors(Some(0), |weight| Some(weight + rng.u64(1..200_000)));
            shuffled(rising.skip(1).take(10_000_000).collect())
        }
        _ => report.corpus.weights(name)?,
    })
}

/// Checks that `lengths` cost at most n⁻ᵏ a symbol more than Huffman's; returns the share used.
fn check_bound(weights: &[u64], lengths: &Lengths, k: u32) -> Result<f64> {
    let total: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
    let allowed = total / (weights.len() as u128).pow(k);
    let (cost, optimum) = (lengths.cost(weights), Huffman.lengths(weights)?.cost(weights));
    ensure!((optimum..=optimum + allowed).contains(&cost), "k = {k} costs {cost}, not {optimum}");
    Ok((cost - optimum) as f64 / allowed.max(1) as f64)
}

fn builder(report: &mut Report) -> Result<()> {
    report.table(
        "The parallel builder",
        "Milliseconds from unsorted weights to lengths, starting the threads included. The exact \
         lengths equal hc-core's, and k = 0 keeps its bound. distinct-10M is ten million different \
         random weights below 2⁴⁰. The other lists leave little to sort, so the exact builder \
         hands them to hc-core, and does not round them.",
        "Weights | Symbols | minimum_redundancy | hc-core | 1 thread | 2 threads | 64 threads | \
         2 threads, k = 0",
    );
    let (mut slowdowns, mut rounded_slowdowns) = (Vec::new(), Vec::new());
    for name in report.selected(WEIGHTS_FILES.into_iter().chain([ZIPF_10M, DISTINCT_10M])) {
        let weights = &weights(report, name)?;
        let exact = |threads| Parallel::new().threads(threads).lengths(weights);
        let rounded = || Parallel::new().threads(2).error_exponent(0).lengths(weights);
        for threads in [1, 2, 64] {
            ensure!(exact(threads)? == Huffman.lengths(weights)?, "{name}: the lengths differ");
        }
        check_bound(weights, &rounded()?, 0).context(name)?;
        let times @ [peer, serial, one, two, many, near] = report.timer.race([
            &mut discarding(|| minimum_redundancy_code(BitsPerFragment(1), weights)),
            &mut discarding(|| Huffman.lengths(weights)),
            &mut discarding(|| exact(1)),
            &mut discarding(|| exact(2)),
            &mut discarding(|| exact(64)),
            &mut discarding(rounded),
        ]);
        report.row(&[&name, &weights.len(), &times]);
        slowdowns.push(speedup(serial, one.max(two).max(many)));
        rounded_slowdowns.push(speedup(two, near));
        let rivals: &[_] = match name {
            ZIPF_10M => &[("minimum_redundancy", peer, 4.0)],
            DISTINCT_10M => &[("one", one, 1.5), ("hc-core", serial, 1.0)],
            _ => &[],
        };
        for &(rival, time, least) in rivals {
            report.judge(
                format!("{name}: two threads, × {rival}"),
                AtLeast(least),
                speedup(two, time),
            );
        }
    }
    report.judge_worst("Exact mode on any threads: time, × hc-core", AtMost(1.1), slowdowns);
    report.judge_worst("With k = 0: time, × exact mode", AtMost(1.15), rounded_slowdowns);
    Ok(())
}

fn costs(report: &mut Report) -> Result<()> {
    report.table(
        "The cost of parallel codes",
        "Huffman's cost is minimum_redundancy's. In exact mode the builder must have that cost, and \
         the emulated Theorems 1 to 3 its lengths. The last columns are the builder's excess as a \
         share of the bound n⁻ᵏ; above 0, rounding has changed the tree. Fibonacci is the first 90 \
         such numbers, and geometric is 1,000 weights that fall from 2⁵⁸ to 1.",
        "Weights | Huffman's cost | k = 0 | k = 1 | k = 2",
    );
    // The longer lists take the emulator seconds.
    let files = if report.is_quick { &WEIGHTS_FILES[..3] } else { &WEIGHTS_FILES };
    for name in report.selected([&["2,3,3,4", "Fibonacci", "geometric"], files].concat()) {
        let weights = &weights(report, name)?;
        let peer = minimum_redundancy_code(BitsPerFragment(1), weights);
        let (optimum, exact) =
            (minimum_redundancy_cost(&peer, weights), Parallel::new().lengths(weights)?);
        ensure!(exact.cost(weights) == optimum, "{name}: not Huffman's cost");
        for theorem in THEOREMS {
            ensure!(
                Emulated::new(theorem).lengths(weights)? == exact,
                "{name}: {theorem:?} differs"
            );
        }
        let share = |k| -> Result<String> {
            let share =
                check_bound(weights, &Parallel::new().error_exponent(k).lengths(weights)?, k)?;
            Ok(if share == 0.0 { "0".to_owned() } else { format!("{share:.1e}") })
        };
        report.row(&[&name, &optimum, &[share(0)?, share(1)?, share(2)?]]);
    }
    Ok(())
}

/// The emulator's counts as n grows, and the ratio that the paper says does not grow.
fn counts(report: &mut Report, number: usize, k: u32) -> Result<()> {
    let (setting, bound) = [
        ("n CREW processors, with weights in every class", "k log n"),
        ("n / log n priority-CRCW processors, with weights in every class", "k log n log log n"),
        ("n / log n arbitrary-CRCW processors, with uniform weights", "k log n log log log n"),
    ][number - 1];
    let title = format!("Theorem {number}, k = {k}");
    if !report.selects(&title) {
        return Ok(());
    }
    report.table(
        &title,
        &format!("Emulated on {setting}. Steps and work include the sorts."),
        &format!("n | Processors | Steps | Work | Sort steps | Sort work | Steps / ({bound})"),
    );
    let mut ratios = Vec::new();
    for log_n in 8..=if report.is_quick { 14_u32 } else { 18 } {
        let mut rng = Rng::with_seed(log_n.into());
        let weight =
            |_| if number == 3 { rng.u64(1..) } else { rng.u64(1 << 63..) >> rng.u32(..64) };
        let weights: Vec<u64> = (0..1 << log_n).map(weight).collect();
        let run = Emulated::new(THEOREMS[number - 1]).error_exponent(k).run(&weights)?;
        let practical = Parallel::new().error_exponent(k).lengths(&weights)?;
        ensure!(*run.lengths() == practical, "{title} differs from the builder at 2^{log_n}");
        check_bound(&weights, run.lengths(), k)?;

        let (all, sorting, log_n) = (run.counts(), run.sorting(), f64::from(log_n));
        let factor = [1.0, log_n.log2(), log_n.log2().log2()][number - 1];
        let ratio = all.steps() as f64 / (f64::from(k) * log_n * factor);
        let counts = [all.steps(), all.work(), sorting.steps(), sorting.work()];
        report.row(&[&weights.len(), &all.processors(), &counts, &ratio]);
        ratios.push(ratio);
    }
    let growth = ratios[1..].iter().map(|ratio| ratio / ratios[0]).collect();
    report.judge_worst(
        format!("{title}: steps / ({bound}), × that at n = 2⁸"),
        AtMost(1.1),
        growth,
    );
    Ok(())
}
