//! The builder that always answers.

use fastrand::Rng;
use hc_core::{LengthBuilder, QSource, Ranking};
use hc_skeleton::{BestSkeleton, OptimalSkeleton, Shape, SkeletonCode, Tree};

use crate::optimal::{ranked, ruler, states, tied_weights};

fn nodes(q_source: &QSource) -> u64 {
    Tree::new(q_source, Shape::Smallest).unwrap().node_count()
}

/// Lists with too many states for the table to be tried first, and the table's answers.
fn tied_lists() -> impl Iterator<Item = (Ranking, QSource)> {
    let mut random = Rng::with_seed(3);
    let lists = std::iter::repeat_with(move || {
        let count = random.usize(2000..12_000);
        ranked(&tied_weights(&mut random, count))
    });
    let lists = lists.filter(|ranking| (100_000..1_000_000).contains(&states(ranking)));
    lists.take(30).chain([2000, 3000].map(|count| ranked(&ruler(count)))).map(|ranking| {
        let optimal = OptimalSkeleton::new().q_source(&ranking).unwrap();
        (ranking, optimal)
    })
}

/// Word n-grams and DNA k-mers. `optimal_nodes` is from the table, given gigabytes.
#[test]
fn counts_with_billions_of_states_get_proven_skeletons() {
    let lines = include_str!("../data/ties.jsonl").lines();
    assert_eq!(lines.clone().count(), 6);
    for line in lines {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let runs: Vec<(u64, usize)> = serde_json::from_value(case["runs"].clone()).unwrap();
        let weights = runs.iter().rev().flat_map(|&(weight, count)| vec![weight; count]);
        let ranking = ranked(&Vec::from_iter(weights));
        let finding = BestSkeleton::new().search(&ranking);

        let (name, nodes) = (&case["name"], nodes(finding.q_source()));
        assert_eq!(ranking.cost(finding.q_source()), case["cost"].as_u64().unwrap().into());
        assert!(finding.is_proven(), "{name}");
        match case["optimal_nodes"].as_u64() {
            Some(optimal) => assert_eq!(nodes, optimal, "{name}"),
            None => assert!(nodes <= case["best_known_nodes"].as_u64().unwrap(), "{name}: {nodes}"),
        }
    }
}

#[test]
fn it_gives_the_tables_answer_in_the_tables_memory() {
    for (ranking, optimal) in tied_lists() {
        let finding = BestSkeleton::new().max_bytes(2 * states(&ranking)).search(&ranking);
        assert_eq!((finding.q_source(), finding.is_proven()), (&optimal, true));
    }
}

#[test]
fn with_less_memory_it_claims_only_what_is_true() {
    let (mut proven, mut unproven) = (0, 0);
    for (ranking, optimal) in tied_lists() {
        let least = nodes(&optimal);
        for max_bytes in [0, 20_000, 2 * states(&ranking) - 1] {
            let finding = BestSkeleton::new().max_bytes(max_bytes).search(&ranking);
            let found = nodes(finding.q_source());
            assert_eq!(ranking.cost(finding.q_source()), ranking.cost(&optimal));
            assert_eq!(finding.node_count(), found);
            assert!(finding.lower_bound() <= least, "{finding:?} against {optimal:?}");
            assert!(10 * found <= 11 * least, "{finding:?} against {optimal:?}");
            assert_eq!(finding.is_proven(), finding.lower_bound() == found);
            *(if finding.is_proven() { &mut proven } else { &mut unproven }) += 1;
        }
    }
    assert!(proven >= 10 && unproven >= 30, "{proven} proven, {unproven} not");
}

#[test]
fn few_symbols_unused_symbols_and_huge_weights() {
    let pairs = std::iter::successors(Some((1u64, 1)), |&(a, b)| Some((b, a + b)));
    let fibonacci = pairs.take(90).map(|(weight, _)| weight).collect();
    let huge = ruler(200).iter().map(|weight| weight << 56).collect();
    let small = [&[][..], &[0, 0], &[0, 9, 0], &[3, 0, 1], &[1; 5]].map(<[u64]>::to_vec);
    for builder in [BestSkeleton::new(), BestSkeleton::new().max_bytes(0)] {
        for weights in small.iter().chain([&fibonacci, &huge]) {
            assert_eq!(builder.lengths(weights).ok(), OptimalSkeleton::new().lengths(weights).ok());
        }
        for weights in &small {
            let finding = builder.search(&ranked(weights));
            assert_eq!(finding.node_count(), nodes(finding.q_source()), "{weights:?}");
        }
    }
}

#[test]
fn the_code_answers_weights_that_the_table_refuses() {
    let runs = [(1, 75_031), (2, 75_135), (3, 74_783), (4, 75_051)];
    let weights = Vec::from_iter(runs.into_iter().flat_map(|(weight, count)| vec![weight; count]));
    assert!(OptimalSkeleton::new().lengths(&weights).is_err());
    let code = SkeletonCode::optimal(&weights).unwrap();
    assert_eq!((code.lengths().cost(&weights), nodes(code.lengths().q_source())), (13_573_765, 25));
}
