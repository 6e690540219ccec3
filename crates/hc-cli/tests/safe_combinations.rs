//! Every coder under every convention gives that convention's bits, or says that it cannot.

use hc_core::{
    AnyBuilder, Code, Convention, Dealing, Decode, DecodeError, Encode, Error, FromLengths,
    Huffman, LengthBuilder, LengthLimited, Lengths, LoneSymbol, Mismatch, TableDecoder,
};
use hc_forest::Constraints;
use hc_pram::{Emulated, Parallel, Theorem};
use hc_skeleton::{BestSkeleton, OptimalSkeleton, Shape, SkeletonCode, SkeletonDecoder};
use hc_succinct::finder::TrimmedFusion;
use hc_succinct::{SortedCoder, SuccinctCoder};

const SKELETON: Convention = Convention::new().with_dealing(Dealing::SmallestSkeleton);
const CONVENTIONS: [Convention; 11] = [
    Convention::new(),
    SKELETON,
    Convention::DEFLATE,
    Convention::BROTLI,
    Convention::JPEG,
    Convention::HPACK,
    Convention::BZIP2,
    Convention::ZSTD,
    Convention::VORBIS,
    Convention::JPEG.with_dealing(Dealing::LongestFirst),
    Convention::JPEG.with_dealing(Dealing::SmallestSkeleton),
];

/// Complete, incomplete, lone and empty codes, sorted or not.
fn all_lengths() -> Vec<Lengths> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut all = Vec::new();
    for symbols in (0..12).chain([40, 300]).cycle().take(140) {
        let mut weights =
            Vec::from_iter((0..symbols).map(|_| random.u64(..4000) >> random.u32(..13)));
        if random.bool() {
            weights.sort_by(|a, b| b.cmp(a));
        }
        all.extend([
            Huffman.lengths(&weights).unwrap(),
            Convention::JPEG.lengths(&weights).unwrap(),
        ]);
    }
    all
}

/// `C` must serve just the conventions whose code is the one that it has when built on its `own`.
fn check<C: Encode + Decode + FromLengths>(own: impl Fn(&Lengths) -> Option<C>) {
    let (mut served, mut refused) = (0, 0);
    for lengths in all_lengths() {
        let Some(own) = own(&lengths) else {
            let built = C::from_lengths(&lengths, &Convention::new());
            assert!(matches!(built, Err(Error::Unsorted { .. })));
            continue;
        };
        let message = lengths.canonical_order();
        for rules in CONVENTIONS {
            let (code, built) = (rules.code(&lengths), C::from_lengths(&lengths, &rules));
            let is_same =
                |code: &Code| code.iter().all(|(it, word)| own.codeword(it) == Some(word));
            let Some(code) = code.ok().filter(is_same) else {
                assert!(
                    built.is_err() && own.check_writes(&rules).is_err(),
                    "{rules:?} {lengths:?}"
                );
                if rules != Convention::new() {
                    assert!(rules.encode(&own, &message).unwrap_err().mismatch().is_some());
                    let refusal = rules.decode::<u32>(&own, &[1], 0);
                    assert!(matches!(refusal, Err(DecodeError::Mismatch(_))));
                }
                refused += 1;
                continue;
            };
            let bytes = rules.encode(&code, &message).unwrap();
            assert_eq!(rules.encode(&own, &message).unwrap(), bytes);
            if rules.lone_symbol() == LoneSymbol::EitherBit && message.len() == 1 {
                assert_eq!(built.err(), Some(Mismatch::LoneSymbol.into()));
            } else {
                assert_eq!(
                    rules.decode::<u32>(&built.unwrap(), &bytes, message.len()).unwrap(),
                    message
                );
                served += 1;
            }
        }
    }
    assert!(served > 300 && refused > 300, "{served} and {refused}");
}

#[test]
fn the_succinct_coders_serve_or_refuse() {
    let succinct = |lengths: &Lengths| SuccinctCoder::new(lengths).ok();
    check(succinct);
    check(|lengths| succinct(lengths).map(SuccinctCoder::with_finder::<TrimmedFusion>));
    check(|lengths| {
        let is_sorted = lengths.canonical_order().into_iter().zip(0..).all(|(it, rank)| it == rank);
        is_sorted.then(|| SortedCoder::new(lengths.q_source()).unwrap())
    });
}

#[test]
fn the_skeleton_code_serves_or_refuses() {
    check(|lengths| SkeletonCode::new(lengths).ok());
}

#[test]
fn any_decoder_of_the_same_convention_reads_the_skeleton_code() {
    let deep = Lengths::new((1..=64).chain([64]).collect()).unwrap();
    for lengths in all_lengths().into_iter().chain([deep]) {
        let (code, message) = (SkeletonCode::new(&lengths).unwrap(), lengths.canonical_order());
        assert_eq!(SKELETON.code(&lengths).unwrap(), code.to_code());
        let bytes = SKELETON.encode(&code, &message).unwrap();
        let decoders: [Box<dyn Decode>; 2] = [
            Box::new(TableDecoder::from_lengths(&lengths, &SKELETON).unwrap()),
            Box::new(SkeletonDecoder::from_lengths(&lengths, &SKELETON).unwrap()),
        ];
        for decoder in decoders {
            assert_eq!(SKELETON.decode::<u32>(&decoder, &bytes, message.len()).unwrap(), message);
        }
        let canonical = SkeletonDecoder::new(&lengths, Shape::Sk2).unwrap();
        let is_canonical = Code::canonical(&lengths).unwrap() == code.to_code();
        assert_eq!(SKELETON.decode::<u32>(&canonical, &bytes, message.len()).is_ok(), is_canonical);
    }
}

#[test]
fn builders_of_every_crate_are_one_type() {
    let builders = [
        AnyBuilder::new(Huffman),
        AnyBuilder::new(LengthLimited::new(3)),
        AnyBuilder::new(Convention::DEFLATE),
        AnyBuilder::new(BestSkeleton::new()),
        AnyBuilder::new(OptimalSkeleton::new()),
        AnyBuilder::new(Constraints::new()),
        AnyBuilder::new(Parallel::new()),
        AnyBuilder::new(Emulated::new(Theorem::One)),
    ];
    let weights = [2, 2, 3, 3, 4, 5];
    assert_eq!(builders.map(|builder| builder.lengths(&weights).unwrap().cost(&weights)), [48; 8]);

    let error =
        AnyBuilder::new(OptimalSkeleton::new().max_states(0)).lengths(&weights).unwrap_err();
    assert!(matches!(error.downcast_ref(), Some(hc_skeleton::Error::OverBudget { .. })));
    assert!(error.to_string().contains("BestSkeleton"), "{error}");
}
