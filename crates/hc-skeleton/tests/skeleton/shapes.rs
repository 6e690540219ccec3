//! The trees, against Klein's figures and against cutting a tree of explicit codewords.

use std::ops::RangeInclusive;

use hc_core::{Code, Codeword, Error, QSource};
use hc_skeleton::{Shape, Skeleton, Tree};

use crate::{SHAPES, code_of, many_codes, popcounts};

const ZIPF_200: [u32; 10] = [0, 0, 1, 3, 4, 8, 15, 32, 63, 74];

fn tree(counts: &[u32], shape: Shape) -> Tree {
    Tree::new(&QSource::new(counts).unwrap(), shape).unwrap()
}

/// A node's prefix, the lengths below it, and its symbols if it is a leaf.
type Description = (Codeword, RangeInclusive<u8>, Vec<u32>);

/// Describes the subtree at `prefix` straight from the definitions of the shapes.
fn cut(code: &[(u32, Codeword)], prefix: Codeword, shape: Shape, nodes: &mut Vec<Description>) {
    let mut below = code.to_vec();
    below.retain(|&(_, codeword)| prefix.is_prefix_of(codeword));
    let lengths = below.iter().map(|(_, codeword)| codeword.length());
    let (Some(lower), Some(upper)) = (lengths.clone().min(), lengths.max()) else { return };
    let is_leaf = match shape {
        Shape::Full => upper == prefix.length(),
        Shape::Sk => upper == lower,
        Shape::Sk2 => upper <= lower + 1,
        _ => upper == lower && below.len() as u128 == 1 << (upper - prefix.length()),
    };
    if is_leaf {
        below.sort_by_key(|&(_, codeword)| codeword);
        nodes.push((prefix, lower..=upper, below.iter().map(|&(symbol, _)| symbol).collect()));
        return;
    }
    nodes.push((prefix, lower..=upper, Vec::new()));
    for bit in [0, 1] {
        cut(&below, Codeword::new(prefix.bits() << 1 | bit, prefix.length() + 1), shape, nodes);
    }
}

#[test]
fn kleins_zipf_200() {
    let weights: Vec<u64> = (1..=200).map(|i| 1_000_000_000_000 / i).collect();
    let figures = [Shape::Full, Shape::Sk, Shape::Sk2].map(|shape| {
        let tree = tree(&ZIPF_200, shape);
        format!("{} {:.3}", tree.node_count(), tree.mean_comparisons(&weights))
    });
    assert_eq!(figures, ["399 6.027", "49 3.991", "13 3.688"]);

    let full = tree(&ZIPF_200, Shape::Full);
    let nine_bits: Vec<_> = full.leaves().filter(|leaf| leaf.depth() == 9).collect();
    let ends = [nine_bits[0], nine_bits[62]].map(|leaf| leaf.prefix().to_string());
    assert_eq!(ends, ["110011100", "111011010"]);

    let sk = tree(&ZIPF_200, Shape::Sk);
    let leaf = sk.leaves().find(|leaf| leaf.prefix().to_string() == "1101").unwrap();
    assert_eq!((leaf.lengths(), leaf.ranks().len()), (9..=9, 32));
}

#[test]
fn special_leaves_need_no_extra_comparison() {
    // 0; 100 101 110; 1110; 11110 11111.
    let sk2 = tree(&[1, 0, 3, 1, 2], Shape::Sk2);
    let leaves = sk2.leaves().map(|leaf| (leaf.lengths(), leaf.comparisons()));
    assert_eq!(Vec::from_iter(leaves), [(1..=1, 1), (3..=3, 2), (3..=3, 3), (4..=5, 4)]);
    assert_eq!(sk2.mean_comparisons(&[1, 0, 0, 0, 0, 0, 2]), 3.0);
    assert_eq!(sk2.mean_comparisons(&[u64::MAX, u64::MAX]), 1.5);
    assert_eq!(sk2.mean_comparisons(&[]), 0.0);
}

#[test]
fn every_shape_is_its_definition() {
    for lengths in many_codes(500) {
        let order = lengths.canonical_order();
        for shape in SHAPES {
            let mut expected = Vec::new();
            let code = Vec::from_iter(code_of(&lengths, shape).iter());
            cut(&code, Codeword::EMPTY, shape, &mut expected);

            let tree = Tree::new(lengths.q_source(), shape).unwrap();
            let nodes = tree.nodes().map(|n| (n.prefix(), n.lengths(), order[n.ranks()].to_vec()));
            assert_eq!(Vec::from_iter(nodes), expected, "{shape:?} of {}", lengths.q_source());
            assert_eq!(tree.node_count(), expected.len() as u64);
        }
    }
}

#[test]
fn the_smallest_skeleton_follows_its_rules_when_rebuilt() {
    let mut skeleton = Skeleton::default();
    for lengths in many_codes(500) {
        let q_source = lengths.q_source();
        let mut expected = Vec::new();
        let mut rank = 0;
        for (length, count) in q_source.iter() {
            for height in (0..32).rev().filter(|height| count >> height & 1 == 1) {
                expected.push((length - height, length, rank));
                rank += 1 << height;
            }
        }
        expected.sort_unstable();
        let depths = crate::lengths(expected.iter().map(|&(depth, ..)| depth));

        skeleton.rebuild(q_source).unwrap();
        let leaves = skeleton.leaves().iter();
        let found = leaves.clone().map(|leaf| (leaf.depth(), leaf.length(), leaf.first()));
        assert_eq!(Vec::from_iter(found), expected);
        // A root that is a leaf has depth 0, and so no canonical codeword.
        let prefixes = leaves.filter(|leaf| leaf.depth() > 0).map(|leaf| leaf.prefix());
        assert!(prefixes.eq(Code::canonical(&depths).unwrap().iter().map(|(_, word)| word.bits())));

        if q_source.is_complete() {
            let nodes = |shape| Tree::new(q_source, shape).unwrap().node_count();
            assert_eq!(nodes(Shape::Smallest), u64::from(2 * popcounts(q_source) - 1));
            assert!(nodes(Shape::Smallest) <= nodes(Shape::Sk));
        }
    }
}

#[test]
fn four_billion_symbols_need_no_memory() {
    let mut counts = [0; 32];
    counts[30..].copy_from_slice(&[1, u32::MAX - 1]);
    assert_eq!(tree(&counts, Shape::Full).node_count(), 2 * u64::from(u32::MAX) - 1);
    for shape in [Shape::Sk, Shape::Sk2, Shape::Smallest] {
        let symbols: usize = tree(&counts, shape).leaves().map(|leaf| leaf.ranks().len()).sum();
        assert_eq!(symbols, u32::MAX as usize);
    }
}

#[test]
fn lengths_over_64_are_refused_and_change_nothing() {
    let too_deep = QSource::new(&[1; 65]).unwrap();
    let refusal = Error::TooLong { length: 65, max_length: 64 };
    for shape in SHAPES {
        assert_eq!(Tree::new(&too_deep, shape), Err(refusal.clone()));
    }
    let before = Skeleton::new(&QSource::new(&ZIPF_200).unwrap()).unwrap();
    let mut skeleton = before.clone();
    assert_eq!(skeleton.rebuild(&too_deep), Err(refusal));
    assert_eq!(skeleton, before);
}
