//! The workloads of hc-skeleton.

use std::hint::black_box;

use anyhow::{Result, bail, ensure};
use hc_benches::zipf;
use hc_core::{BitOrder, BitWriter, Code, Encode, Padding, QSource, Ranking};
use hc_skeleton::{
    BestSkeleton, Error, OptimalSkeleton, Shape, Skeleton, SkeletonCode, SkeletonDecoder, Tree,
};

use super::{ALPHABET, Source, builder, decoder, encoder};
use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let source = Source::shuffled()?;
    let lengths = builder(suite, "skeleton: optimal lengths", source, OptimalSkeleton::new())?;
    let q_source = lengths.q_source().clone();
    let mut smallest = Skeleton::new(&q_source)?;
    suite.figure("skeleton: optimal, nodes", 2 * smallest.leaves().len() - 1)?;
    suite.workload("skeleton: smallest, 100 times", move || {
        Ok((0..100).try_for_each(|_| smallest.rebuild(black_box(&q_source)))?)
    })?;

    let bytes =
        encoder(suite, "skeleton: encode", source, SkeletonCode::optimal(&source.weights)?)?;
    decoder(
        suite,
        "skeleton: decode, optimal",
        source,
        bytes,
        SkeletonDecoder::new(&lengths, Shape::Smallest)?,
    )?;
    let mut writer = BitWriter::new(BitOrder::MsbFirst);
    Code::canonical(&lengths)?.encode(&source.message, &mut writer)?;
    let canonical = writer.finish(Padding::Zeros);
    for (name, shape) in [("sk", Shape::Sk), ("sk2", Shape::Sk2)] {
        let tabled = SkeletonDecoder::new(&lengths, shape)?;
        decoder(suite, &format!("skeleton: decode, {name}"), source, canonical.clone(), tabled)?;
        // Without a table, every codeword takes Klein's walk.
        let walked = SkeletonDecoder::with_table_bits(&lengths, shape, 0)?;
        decoder(suite, &format!("skeleton: walk, {name}"), source, canonical.clone(), walked)?;
        trees(suite, name, shape, lengths.q_source())?;
    }
    searches(suite)
}

fn trees(suite: &mut Suite, name: &str, shape: Shape, q_source: &QSource) -> Result<()> {
    let (tree, q_source) = (Tree::new(q_source, shape)?, q_source.clone());
    let nodes = suite.workload(&format!("skeleton: {name}-tree, 100 times"), move || {
        (0..100).try_fold(0, |_, _| Ok(black_box(Tree::new(&q_source, shape)?.nodes().count())))
    })?;
    suite.figure(&format!("skeleton: {name}-tree, nodes"), nodes)?;
    let weights = zipf(ALPHABET, 1_000_000);
    let name = format!("skeleton: mean comparisons, {name}");
    suite.workload(&name, move || Ok(tree.mean_comparisons(&weights))).map(drop)
}

/// Weights with many ties, whose states are the most of the work.
fn searches(suite: &mut Suite) -> Result<()> {
    let ruler = |count: u64| -> Result<&'static Ranking> {
        let weights = Vec::from_iter((1..=count).map(|number| 1 << number.trailing_zeros()));
        Ok(Box::leak(Box::new(Ranking::of(&weights)?)))
    };
    // Without a budget, only the classes and the layers are found.
    let states = |ranking| match OptimalSkeleton::new().max_states(0).q_source(ranking) {
        Err(Error::OverBudget { states, .. }) => Ok(states),
        _ => bail!("the states were not counted"),
    };
    let (small, large) = (ruler(3000)?, ruler(6000)?);
    let many = suite.workload("skeleton: classes and layers", move || states(large))?;
    suite.figure("skeleton: classes and layers, states", many)?;
    ensure!(states(small)? > 100 * 3000, "the table is too small to count");
    suite
        .workload("skeleton: Theorem 2's table", || Ok(OptimalSkeleton::new().q_source(small)?))?;

    // A state takes two bytes, so the table does not fit, and the proof is the search's own.
    let builder = BestSkeleton::new().max_bytes(2 * many - 1);
    let finding =
        suite.workload("skeleton: search from both ends", move || Ok(builder.search(large)))?;
    ensure!(finding.is_proven(), "the search proved nothing");
    suite.figure("skeleton: search from both ends, nodes", finding.node_count())
}
