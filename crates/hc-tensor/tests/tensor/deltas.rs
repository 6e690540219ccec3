//! Checkpoints against a base.

use hc_codec::{DecodeOptions, Decoder};
use hc_tensor::{Base, Error, TensorFile};
use safetensors::Dtype::{BF16, F4, F16, F32};

use crate::samples::{checkpoint, data, open, read, round_trip, weights};

const COUNT: usize = 100_000;

fn base(bytes: Vec<u8>) -> Base {
    Base::open(bytes, DecodeOptions::new()).unwrap()
}

/// Moves 2% of the 16-bit `weights` by one unit.
fn step(weights: &[u8]) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(9);
    let moved = weights.as_chunks().0.iter().map(|&bytes| {
        let change = [1, -1].get(rng.usize(..100)).copied().unwrap_or(0);
        u16::from_le_bytes(bytes).wrapping_add_signed(change)
    });
    moved.flat_map(u16::to_le_bytes).collect()
}

/// Two checkpoints in which no tensor lies at the same place.
fn old_and_new() -> [Vec<u8>; 2] {
    let (a, b) = (weights(1, COUNT, 2), weights(2, COUNT, 2));
    let gone = ("aa", BF16, &[333][..], &a[..666]);
    let old = checkpoint(&[("a", BF16, &[COUNT], &a), gone, ("b", BF16, &[COUNT], &b)]);
    let (a, b, added) = (step(&a), step(&b), ("z", F32, &[3][..], &[7; 12][..]));
    [old, checkpoint(&[("a", BF16, &[COUNT], &a), ("b", BF16, &[COUNT], &b), added])]
}

#[test]
fn a_step_costs_what_it_changed_against_a_plain_or_compressed_base() {
    let [old, new] = old_and_new();
    let (compressed, plain) = (base(round_trip(&old, None)), base(old));
    let frame = round_trip(&new, Some(&plain));
    assert!(frame.len() < new.len() * 15 / 1000, "{} of {}", frame.len(), new.len());
    assert_eq!(round_trip(&new, Some(&compressed)), frame);

    let file = TensorFile::open(frame, DecodeOptions::new().base(compressed.bytes())).unwrap();
    let rows = file.layout().tensor("b").unwrap().rows(70_001..70_500).unwrap();
    assert_eq!(read(&file, &rows), step(&weights(2, COUNT, 2))[140_002..141_000]);
}

#[test]
fn only_a_tensor_of_the_same_dtype_and_shape_is_matched() {
    let bytes = weights(1, COUNT, 2);
    let old = base(checkpoint(&[("w", BF16, &[COUNT], &bytes)]));
    for (name, dtype, shape, is_matched) in [
        ("w", BF16, &[COUNT][..], true),
        ("v", BF16, &[COUNT], true),
        ("w", F16, &[COUNT], false),
        ("w", BF16, &[1, COUNT], false),
    ] {
        let frame = round_trip(&checkpoint(&[(name, dtype, shape, &bytes)]), Some(&old));
        assert_eq!(hc_codec::inspect(&frame[..]).unwrap()[0].needs_base, is_matched);
        assert_eq!(frame.len() < 500, is_matched, "{}", frame.len());
    }
}

#[test]
fn tensors_are_matched_by_name_then_by_its_end_and_then_in_order() {
    let layers = [1, 2, 3, 4].map(|seed| weights(seed, COUNT / 4, 2));
    let model = |names: [&'static str; 4]| {
        checkpoint(&[0, 1, 2, 3].map(|at| (names[at], BF16, &[COUNT / 4][..], &layers[at][..])))
    };
    let old = base(model(["h.1.w", "h.11.w", "h.2.w", "h.2.b"]));
    // The file has them in the order of their names.
    for names in [
        ["module.h.1.w", "module.h.11.w", "module.h.2.w", "module.h.2.b"],
        ["z.1.w", "y.11.w", "x.2.w", "layers.2.b"],
        ["first", "second", "zeroth", "third"],
        // An ending that several share tells nothing.
        ["a.w", "b.w", "d.w", "c.x"],
        ["zz", "a.11.w", "h.2.w", "zzz"],
    ] {
        let size = round_trip(&model(names), Some(&old)).len();
        assert!(size < 2 * COUNT / 400, "{names:?}: {size}");
    }
}

#[test]
fn a_tensor_that_has_gained_rows_keeps_its_base() {
    let bytes = weights(1, COUNT, 2);
    let rows = |count: usize| checkpoint(&[("w", BF16, &[count, 100], &bytes[..200 * count])]);
    let [with, without] =
        [Some(&base(rows(990))), None].map(|it| round_trip(&rows(1000), it).len());
    assert!(with < without / 4, "{with} and {without}");
}

#[test]
fn a_base_that_does_not_help_costs_next_to_nothing() {
    let [old, new] =
        [1, 2].map(|seed| checkpoint(&[("w", F32, &[COUNT], &weights(seed, COUNT, 4))]));
    let [with, without] = [Some(&base(old)), None].map(|base| round_trip(&new, base).len());
    assert!(with < without + 100, "{with} and {without}");
}

#[test]
fn a_tensor_of_an_unknown_type_is_found_in_the_base_too() {
    let bytes = weights(1, COUNT, 2);
    let packed = ("w", F4, &[4 * COUNT][..], &bytes[..]);
    let new = checkpoint(&[packed, ("added", F32, &[3], &[7; 12])]);
    assert!(round_trip(&new, Some(&base(checkpoint(&[packed])))).len() < 600);
}

#[test]
fn other_files_are_matched_by_position() {
    let old = weights(1, COUNT, 2);
    assert!(round_trip(&step(&old), Some(&base(old.clone()))).len() < old.len() / 25);

    let npy = |rows: usize, padding: usize| {
        let text =
            format!("{{'descr':'<f2','fortran_order':False,'shape':({rows},)}}{:padding$}", "");
        let length = (text.len() as u16).to_le_bytes();
        [b"\x93NUMPY\x01\0", &length[..], text.as_bytes(), &old[..2 * rows]].concat()
    };
    assert!(round_trip(&npy(COUNT - 9, 0), Some(&base(npy(COUNT, 7)))).len() < 500);
    let grown = round_trip(&npy(COUNT, 0), Some(&base(npy(COUNT / 2, 7)))).len();
    assert!(grown < round_trip(&npy(COUNT, 0), None).len() * 7 / 10, "{grown}");
}

#[test]
fn a_missing_wrong_or_changed_base_is_named() {
    let [old, new] = old_and_new();
    let frame = round_trip(&new, Some(&base(old.clone())));
    let mut changed = old.clone();
    changed[old.len() - 1000] ^= 1;
    for wrong in [changed, old[..old.len() - 1].to_vec(), new, data("model.safetensors"), vec![]] {
        let options = DecodeOptions::new().base(base(wrong).bytes());
        let result = Decoder::new(options).decompress::<u8>(&frame).map(drop);
        assert!(matches!(result, Err(hc_codec::Error::WrongBase { .. })), "{result:?}");
    }

    // The tensors are still listed and weighed.
    let file = open(frame);
    let tensor = file.layout().tensor("a").unwrap();
    assert!((1500..3000).contains(&file.stored_size(tensor).unwrap()));
    let result = file.read_into(tensor, &mut vec![0; 2 * COUNT]);
    assert!(matches!(result, Err(Error::Codec(hc_codec::Error::MissingBase { .. }))), "{result:?}");
}

#[test]
fn the_tensors_are_listed_without_a_base_of_the_same_header() {
    let model = data("model.safetensors");
    let frame = round_trip(&model, Some(&base(model.clone())));
    assert!(frame.len() < 700, "{}", frame.len());
    assert_eq!(open(frame).layout().tensors().len(), 4);
}

#[test]
fn a_base_may_have_a_base_of_its_own() {
    let [old, new] = old_and_new();
    let old = base(old);
    let delta = round_trip(&new, Some(&old));
    let middle = Base::open(delta, DecodeOptions::new().base(old.bytes())).unwrap();
    assert!(round_trip(&new, Some(&middle)).len() < 700);
}
