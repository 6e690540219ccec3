//! Optimal codes of arity 256, and optimum forests.

use anyhow::{Result, ensure};
use hc_benches::peers::minimum_redundancy_code;
use hc_benches::{
    Options, Table, Target, Verdict, WEIGHTS_FILES, figure, grouped, milliseconds, shuffled,
    speedup,
};
use hc_forest::{Arity, MaryCode};
use minimum_redundancy::BitsPerFragment;

pub(crate) fn report(options: &Options) -> Result<Vec<Verdict>> {
    let corpus = options.corpus();
    let mut verdicts = Vec::new();
    let mut table = Table::new([
        "Weights",
        "Symbols",
        "Arity 256, ms",
        "minimum_redundancy, ms",
        "Times as fast",
        "10 ternary trees, ms",
    ]);
    for name in WEIGHTS_FILES.into_iter().filter(|name| options.selects(name)) {
        let weights = corpus.weights(name)?;
        let mut inputs = vec![(name.to_owned(), weights.clone())];
        if name == "wordfreq-he" {
            inputs.push((format!("{name}, shuffled"), shuffled(weights)));
        }
        for (input, weights) in inputs {
            let ternary = Arity::new(3)?;
            let (mut ours, mut theirs, mut forest) = (None, None, None);
            let [our_time, their_time, forest_time] = options.timer().race([
                &mut || ours = MaryCode::optimal(Arity::BYTE, &weights).ok(),
                &mut || theirs = Some(minimum_redundancy_code(BitsPerFragment(8), &weights)),
                &mut || forest = MaryCode::optimal_forest(ternary, 10, &weights).ok(),
            ]);
            let their_cost = theirs.map(|coding| {
                let cost =
                    |symbol: u32, length: u128| u128::from(weights[symbol as usize]) * length;
                coding.codes().map(|(&symbol, code)| cost(symbol, code.len.into())).sum()
            });
            let cost = ours.map(|code| code.cost(&weights));
            ensure!(cost == their_cost, "{input} costs {cost:?}, and {their_cost:?} by the peer");
            ensure!(forest.is_some(), "{input} gave no forest");
            let ratio = speedup(our_time, their_time);
            if name == "wordfreq-he" {
                let what = format!("Arity 256 against minimum_redundancy, {input}");
                verdicts.push(Target::AtLeast(1.0).judge(what, ratio, "×"));
            }
            table.row([
                input,
                grouped(weights.len()),
                figure(milliseconds(our_time)),
                figure(milliseconds(their_time)),
                figure(ratio),
                figure(milliseconds(forest_time)),
            ]);
        }
    }
    if !table.is_empty() {
        println!(
            "### Building m-ary codes and forests\n\n\
             From weights to a code, sorting included. Ours also deals every symbol its codeword; \
             minimum_redundancy stops at the sorted symbols and the node counts.\n\n{table}"
        );
    }
    Ok(verdicts)
}
