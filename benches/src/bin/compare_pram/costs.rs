//! What the codes cost: Huffman's cost in exact mode, and within the bound otherwise.

use std::iter::successors;

use anyhow::{Context, Result, ensure};
use hc_benches::peers::minimum_redundancy_code;
use hc_benches::{Options, Table, Target, Verdict, WEIGHTS_FILES, grouped};
use hc_core::{LengthBuilder, Lengths};
use hc_pram::{Emulated, Parallel, Theorem};
use minimum_redundancy::{BitsPerFragment, Coding};

const ERROR_EXPONENTS: [u32; 3] = [0, 1, 2];

/// `--quick` leaves out longer lists, which take the emulator seconds.
const QUICK_SYMBOLS: usize = 50_000;

pub(crate) fn report(options: &Options, verdicts: &mut Vec<Verdict>) -> Result<()> {
    let mut table =
        Table::new(["Weights", "Huffman's cost", "Exact, excess", "k = 0", "k = 1", "k = 2"]);
    let (mut most_excess, mut most_share) = (0, 0f64);
    let names = ["2,3,3,4", "Fibonacci", "geometric"].into_iter().chain(WEIGHTS_FILES);
    for name in names.filter(|name| options.selects(&format!("cost-{name}"))) {
        let weights = weights(options, name)?;
        if options.is_quick() && weights.len() > QUICK_SYMBOLS {
            continue;
        }
        let optimum = peer_cost(&minimum_redundancy_code(BitsPerFragment(1), &weights), &weights);
        let exact = Parallel::new().lengths(&weights)?;
        for theorem in [Theorem::One, Theorem::Two, Theorem::Three] {
            let emulated = Emulated::new(theorem).lengths(&weights)?;
            ensure!(emulated == exact, "{name}: Theorem {theorem:?} gives other lengths");
        }
        let excess = exact.cost(&weights).abs_diff(optimum);
        most_excess = most_excess.max(excess);

        let mut row = vec![name.to_owned(), grouped(optimum), grouped(excess)];
        for k in ERROR_EXPONENTS {
            let lengths = Parallel::new().error_exponent(k).lengths(&weights)?;
            let share = check_bound(&weights, &lengths, optimum, k).context(name)?;
            most_share = most_share.max(share);
            row.push(if share == 0.0 { "0".to_owned() } else { format!("{share:.1e}") });
        }
        table.row(row);
    }
    if !table.is_empty() {
        let what = "exact mode: the most cost above Huffman's";
        verdicts.push(Target::AtMost(0.0).judge(what, most_excess as f64, "bits"));
        let what = "approximate mode: the most excess, against its bound n⁻ᵏ";
        verdicts.push(Target::AtMost(1.0).judge(what, most_share, "×"));
        println!(
            "### The cost of parallel codes\n\n\
             Huffman's cost is minimum_redundancy's. In exact mode, the builder and the emulated\n\
             Theorems 1 to 3 give the same lengths. The last columns are the builder's excess as a share\n\
             of the bound n⁻ᵏ; above 0, rounding has changed the tree. Fibonacci is the first 90 such\n\
             numbers, and geometric is 1,000 weights that fall from 2⁵⁸ to 1.\n\n{table}"
        );
    }
    Ok(())
}

/// Every sum stays below 2⁶⁴, which the peer needs.
fn weights(options: &Options, name: &str) -> Result<Vec<u64>> {
    Ok(match name {
        "2,3,3,4" => vec![2, 3, 3, 4],
        "Fibonacci" => {
            successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).take(90).map(|(a, _)| a).collect()
        }
        "geometric" => {
            (0..1000).rev().map(|i| (f64::from(i) * 58.0 / 999.0).exp2() as u64).collect()
        }
        _ => options.corpus().weights(name)?,
    })
}

/// Σ weight × length for the peer's code, whose symbols are listed by length.
pub(crate) fn peer_cost(coding: &Coding<u32>, weights: &[u64]) -> u128 {
    let cost = |(symbols, _, length): (&[u32], u32, u32)| {
        let weight = symbols.iter().map(|&symbol| u128::from(weights[symbol as usize]));
        weight.sum::<u128>() * u128::from(length)
    };
    coding.levels().map(cost).sum()
}

/// Checks that `lengths` cost at most n⁻ᵏ a symbol more than `optimum`; returns the share used.
pub(crate) fn check_bound(
    weights: &[u64],
    lengths: &Lengths,
    optimum: u128,
    k: u32,
) -> Result<f64> {
    let total: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
    let allowed = total / (weights.len() as u128).pow(k);
    let cost = lengths.cost(weights);
    ensure!((optimum..=optimum + allowed).contains(&cost), "k = {k} costs {cost}, not {optimum}");
    Ok((cost - optimum) as f64 / allowed.max(1) as f64)
}
