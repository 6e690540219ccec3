//! Extension, headroom and the length limit.

use hc_forest::{Arity, Constraints, Error, MaryCode};
use proptest::{collection::vec, prelude::*};

use crate::reference::{all_words, exhaustive_cost, forest_cost, free_slots, is_free, level_cost};
use crate::{
    Word, arity, assert_prefix_free, cases, code_of, random_weights, random_words, seeded, texts,
    word,
};

/// The cost of the new codewords, once everything else that `extend` promises is checked.
fn extension_cost(
    old: &MaryCode,
    weights: &[u64],
    reserve: Option<usize>,
    max_length: usize,
) -> Option<u128> {
    let limited = Constraints::new().max_length(max_length as u8);
    let mut code = old.clone();
    if code.extend(weights, reserve.map_or(limited, |r| limited.reserve(r as u8))).is_err() {
        assert_eq!(code, *old);
        return None;
    }
    assert_prefix_free(&code);
    assert!(code.codewords().take(old.len()).eq(old.codewords()));
    if let Some(reserve) = reserve {
        assert!(usize::from(code.headroom().unwrap()) <= reserve);
    }
    let lengths: Vec<u8> = code.codewords().skip(old.len()).map(|w| w.unwrap().length()).collect();
    assert_eq!(lengths.len(), weights.len());
    assert!(lengths.iter().all(|&length| usize::from(length) <= max_length));
    Some(lengths.iter().zip(weights).map(|(&l, &w)| u128::from(l) * u128::from(w)).sum())
}

fn code_from(m: u32, words: &[Word]) -> MaryCode {
    MaryCode::from_codewords(arity(m), words).unwrap()
}

#[test]
fn stored_extensions() {
    #[derive(serde::Deserialize)]
    struct Case {
        arity: u32,
        codewords: Vec<String>,
        weights: Vec<u64>,
        cost: u128,
    }
    let cases: Vec<Case> = cases(include_str!("../data/extension.jsonl"));
    assert_eq!(cases.len(), 200);
    for Case { arity: m, codewords, weights, cost } in cases {
        let words: Vec<Word> = codewords.iter().map(|text| word(text)).collect();
        assert_eq!(extension_cost(&code_from(m, &words), &weights, None, 255), Some(cost));
        assert_eq!(level_cost(&free_slots(&words, m), &weights, m as usize, 255), Some(cost));
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_choice_of_codewords_is_cheaper(
        (m, longest) in prop_oneof![Just((2, 4)), Just((3, 3))],
        weights in vec(1..30_u64, 1..4),
        reserve in proptest::option::of(1..5_usize),
        seed: u64,
    ) {
        let mut words = random_words(&mut fastrand::Rng::with_seed(seed), m, longest, 4);
        let candidates: Vec<Word> = (1..=longest).flat_map(|length| all_words(m, length)).collect();
        let cost = extension_cost(&code_from(m, &words), &weights, reserve, longest);
        prop_assert_eq!(cost, exhaustive_cost(&mut words, &candidates, &weights, reserve, m));
    }

    #[test]
    fn extensions_match_the_level_program(
        m in 2..6_u32,
        symbols in 1..45_usize,
        max_length in prop_oneof![Just(60), 1..12_usize],
        seed: u64,
    ) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let tries = rng.usize(..40);
        let words = random_words(&mut rng, m, 10, tries);
        let weights = random_weights(&mut rng, symbols);
        prop_assert_eq!(
            extension_cost(&code_from(m, &words), &weights, None, max_length),
            level_cost(&free_slots(&words, m), &weights, m as usize, max_length)
        );
    }

    /// Few shallow slots and many deep ones: where a relaxation to Kraft's sum goes wrong.
    #[test]
    fn slots_far_apart_match_the_level_program(
        m in 2..4_u32,
        slots in vec(prop_oneof![4 => Just(0), 2 => 1..3_usize, 1 => 3..16_usize], 8),
        symbols in 1..45_usize,
        seed: u64,
    ) {
        // Each slot hangs beside a codeword, below a prefix of its own.
        let mut prefixes = all_words(m, 7).into_iter();
        let mut words = Vec::new();
        for (extra, &count) in slots.iter().enumerate() {
            for prefix in prefixes.by_ref().take(count) {
                for zeros in 0..=extra {
                    let stem = [&prefix[..], &vec![0; zeros]].concat();
                    words.extend((1..m as u16).map(|digit| [&stem[..], &[digit]].concat()));
                }
            }
        }
        words.extend(prefixes);
        let slots = [&[0; 8], &slots[..]].concat();
        let weights = random_weights(&mut fastrand::Rng::with_seed(seed), symbols);
        prop_assert_eq!(
            extension_cost(&code_from(m, &words), &weights, None, 70),
            level_cost(&slots, &weights, m as usize, 70)
        );
    }

    #[test]
    fn no_other_reserved_codeword_is_cheaper(
        m in 2..4_u32,
        symbols in 1..12_usize,
        reserve in 1..5_usize,
        seed: u64,
    ) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let tries = rng.usize(..6);
        let words = random_words(&mut rng, m, 6, tries);
        let weights = random_weights(&mut rng, symbols);
        let free = all_words(m, reserve).into_iter().filter(|word| is_free(word, &words));
        let costs = free.filter_map(|reserved| {
            let slots = free_slots(&[&words[..], &[reserved]].concat(), m);
            level_cost(&slots, &weights, m as usize, 20)
        });
        let cost = extension_cost(&code_from(m, &words), &weights, Some(reserve), 20);
        prop_assert_eq!(cost, costs.min());
    }

    #[test]
    fn forests_take_headroom_and_limits(
        m in 2..5_u32,
        trees in 2..6_usize,
        weights in vec(1..500_u64, 1..25),
        reserve in 0..4_usize,
        max_length in 0..8_usize,
    ) {
        let slots = [vec![trees - 1], vec![m as usize - 1; reserve]].concat();
        let forest = MaryCode::empty_forest(arity(m), trees as u32)?;
        prop_assert_eq!(
            extension_cost(&forest, &weights, Some(reserve), max_length),
            level_cost(&slots, &weights, m as usize, max_length)
        );
    }
}

#[test]
fn headroom_is_the_shortest_free_codeword() {
    let mut rng = fastrand::Rng::with_seed(5);
    for m in [2, 3].repeat(200) {
        let tries = rng.usize(..30);
        let words = random_words(&mut rng, m, 4, tries);
        let is_left = |&length: &u8| all_words(m, length.into()).iter().any(|w| is_free(w, &words));
        assert_eq!(code_from(m, &words).headroom(), (1..=4).find(is_left), "{words:?}");
    }
}

#[test]
fn a_shallow_slot_cannot_borrow_from_deep_ones() {
    // One slot at depth 1 and four at depth 4.
    let old = code_of(2, &["1000", "1010", "1100", "1110"]);
    assert_eq!(extension_cost(&old, &[1; 4], None, 255), Some(12));
}

#[test]
fn a_slot_too_deep_to_use_leaves_the_optimum_forest() {
    // The slots are 00, 10 and one at depth 200, so Corollary 4.1 does not apply, but its cost does.
    let mut words = vec![word("01")];
    words.extend((0..198).map(|zeros| word(&format!("11{}1", "0".repeat(zeros)))));
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..8 {
        let weights = random_weights(&mut rng, 5000);
        let total: u128 = weights.iter().map(|&weight| u128::from(weight)).sum();
        let expected = 2 * total + forest_cost(&weights, 2, 2);
        assert_eq!(extension_cost(&code_from(2, &words), &weights, None, 255), Some(expected));
    }
}

#[test]
fn the_deepest_trees_fit_the_bound_on_height() {
    let fibonacci = std::iter::successors(Some((1_u64, 1)), |&(a, b)| Some((b, a + b)));
    let weights: Vec<u64> = fibonacci.take(60).map(|(a, _)| a).collect();
    let words = [word("11")];
    let expected = level_cost(&free_slots(&words, 2), &weights, 2, 255);
    assert_eq!(extension_cost(&code_from(2, &words), &weights, None, 255), expected);
}

#[test]
fn reserving_all_ones_gives_jpegs_code() {
    let mut code = MaryCode::empty(Arity::BINARY);
    code.extend(&[4, 2, 1, 1], Constraints::new().reserve(16).max_length(16)).unwrap();
    assert_eq!(texts(&code), ["0", "10", "110", "1110"]);
}

#[test]
fn a_code_grows_many_times_the_same_way_however_it_was_made() {
    let mut rng = fastrand::Rng::with_seed(4);
    for m in [2, 3, 300] {
        let mut code = code_from(m, &[word("0110"), word("100"), word("000")]);
        for generation in 1..30 {
            let mut words: Vec<Word> =
                code.codewords().flatten().map(|word| word.digits().collect()).collect();
            words.reverse();
            let mut rebuilt = code_from(m, &words);
            let weights = random_weights(&mut rng, 20);
            for code in [&mut code, &mut rebuilt] {
                code.extend(&weights, Constraints::new().reserve(2 + generation)).unwrap();
            }
            assert_eq!(texts(&code)[words.len()..], texts(&rebuilt)[words.len()..]);
        }
        assert_prefix_free(&code);
    }
}

#[test]
fn a_lack_of_room_says_what_would_do() {
    let free = Constraints::new();
    let error = |words, weights: &[u64], constraints| {
        code_of(2, words).extend(weights, constraints).unwrap_err()
    };
    assert_eq!(error(&["0", "1"], &[1], free), Error::Complete);
    assert_eq!(error(&["0", "1"], &[], free.reserve(9)), Error::Complete);
    let cannot = |length, least| Error::CannotReserve { length, least };
    assert_eq!(error(&[], &[1], free.reserve(0)), cannot(0, 1));
    assert_eq!(error(&["00", "10"], &[1], free.reserve(1)), cannot(1, 2));
    assert_eq!(error(&["0", "10"], &[1], free.reserve(2)), cannot(2, 3));
    let no_room = |symbols, room, max_length| Error::LimitTooSmall { symbols, room, max_length };
    assert_eq!(error(&["0"], &[1; 5], free.max_length(3)), no_room(5, 4, 3));
    assert_eq!(error(&["0"], &[1; 4], free.max_length(3).reserve(9)), no_room(4, 3, 3));
    assert_eq!(error(&[], &[1], free.max_length(0)), no_room(1, 0, 0));

    let mut complete = code_of(2, &["0", "1"]);
    complete.extend(&[0], free).unwrap();
    assert_eq!((texts(&complete).join(" "), complete.headroom()), ("0 1 -".into(), None));
}

#[test]
fn the_last_depth_holds_one_symbol() {
    let words: Vec<Word> = (0..255).map(|ones| word(&format!("{}0", "1".repeat(ones)))).collect();
    let code = code_from(2, &words);
    assert_eq!(extension_cost(&code, &[7], None, 255), Some(7 * 255));
    assert_eq!(extension_cost(&code, &[7, 7], None, 255), None);
    assert_eq!(extension_cost(&code, &[7], Some(255), 255), None);
}
