//! The workloads of hc-forest.

use anyhow::{Result, ensure};
use hc_forest::{Arity, ByteDecoder, ByteEncoder, Constraints, MaryCode};

use super::Source;
use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let source = Source::shuffled()?;
    let (weights, ternary, bytewise) = (&source.weights, Arity::new(3)?, Arity::new(256)?);
    let forest = suite.workload("forest: 7 ternary trees", move || {
        Ok(MaryCode::optimal_forest(ternary, 7, weights)?)
    })?;
    suite.figure("forest: 7 ternary trees, cost", forest.cost(weights))?;
    let code =
        suite.workload("forest: arity 256", move || Ok(MaryCode::optimal(bytewise, weights)?))?;
    suite.figure("forest: arity 256, cost", code.cost(weights))?;

    let (old, new) = (&weights[..5_000], &weights[5_000..10_000]);
    let mut base = MaryCode::empty(Arity::new(2)?);
    base.extend(old, Constraints::new().reserve(2))?;
    base.extend(&old[..100], Constraints::new().reserve(3))?;
    let extended = suite.workload("forest: extend", move || {
        let mut code = base.clone();
        code.extend(new, Constraints::new())?;
        Ok(code)
    })?;
    suite.figure("forest: extend, cost", extended.cost(&[old, &old[..100], new].concat()))?;

    free_slots(suite, new)?;

    let lengths = Vec::from_iter(forest.codewords().map(|word| Some(word?.length())));
    suite.workload("forest: split lengths", move || {
        Ok(MaryCode::from_lengths(ternary, 7, &lengths)?)
    })?;

    let (decoder, encoder) = (ByteDecoder::new(&code)?, ByteEncoder::new(&code)?);
    let bytes = suite.workload("forest: encode bytes", move || {
        let mut bytes = Vec::new();
        encoder.encode(&source.message, &mut bytes)?;
        Ok(bytes)
    })?;
    let decoded = suite.workload("forest: decode bytes", move || {
        let mut symbols = Vec::new();
        decoder.decode(&bytes, &mut symbols)?;
        Ok(symbols)
    })?;
    ensure!(decoded == source.message, "the byte decoder gave other symbols");
    Ok(())
}

/// Beside 00 and 10 the free slots lie at one depth, as Corollary 4.1 asks; beside 0000 at four.
fn free_slots(suite: &mut Suite, weights: &'static [u64]) -> Result<()> {
    for (name, codewords) in
        [("one depth", &[&[0, 0][..], &[1, 0]][..]), ("four depths", &[&[0; 4]])]
    {
        let (name, base) = (
            format!("forest: slots at {name}"),
            MaryCode::from_codewords(Arity::BINARY, codewords)?,
        );
        let extended = suite.workload(&name, move || {
            let mut code = base.clone();
            code.extend(weights, Constraints::new())?;
            Ok(code)
        })?;
        suite.figure(
            &format!("{name}, cost"),
            extended.cost(&[&vec![0; codewords.len()], weights].concat()),
        )?;
    }
    Ok(())
}
