//! Arrays and checkpoints: headers, `--dtype`, `--tensor`, `--base`, and their part of `hc info`.

use serde_json::{Map, Value, json};

use crate::find::{llm_c, npy};
use crate::sandbox::{Sandbox, assert_has};

const COUNT: usize = 300_000;
const ODD_NAME: &str = "../\u{1b}[2J\u{9b}";

/// Bell-shaped floats, cut to their top `width` bytes: 4 for F32 and 2 for BF16.
fn weights(seed: u64, width: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let floats = (0..COUNT).map(|_| (0..4).map(|_| rng.f64() - 0.5).sum::<f64>() as f32);
    floats.flat_map(|float| float.to_le_bytes().into_iter().skip(4 - width)).collect()
}

/// A safetensors file of these names, dtypes and bytes.
pub(crate) fn checkpoint(tensors: &[(&str, &str, &[u8])]) -> Vec<u8> {
    let (mut header, mut data) = (Map::new(), Vec::new());
    for &(name, dtype, bytes) in tensors {
        let shape = [bytes.len() / if dtype == "F32" { 4 } else { 2 }];
        let offsets = [data.len(), data.len() + bytes.len()];
        header
            .insert(name.into(), json!({"dtype": dtype, "shape": shape, "data_offsets": offsets}));
        data.extend(bytes);
    }
    let header = Value::from(header).to_string();
    [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &data].concat()
}

/// `old`, and `new`, in which the tensors have changed places and 1% of `half` has changed.
fn two_steps() -> Sandbox {
    let (full, mut half, sandbox) = (weights(1, 4), weights(2, 2), Sandbox::new());
    sandbox.write("old", checkpoint(&[("full", "F32", &full), ("half", "BF16", &half)]));
    half.iter_mut().step_by(200).for_each(|byte| *byte ^= 1);
    let odd = (ODD_NAME, "BF16", &b"ab"[..]);
    sandbox.write("new", checkpoint(&[odd, ("half", "BF16", &half), ("full", "F32", &full)]));
    sandbox
}

#[test]
fn a_checkpoint_is_known_by_its_content_in_a_file_or_a_pipe() {
    let sandbox = two_steps();
    sandbox.run("compress old").ok();
    let (original, frame) = (sandbox.read("old"), sandbox.read("old.hc"));
    // Their entropies are 26.5 and 10.5 bits.
    assert!(frame.len() < COUNT * 375 / 80, "{}", frame.len());
    assert!(sandbox.pipe("-T1", original.clone()).ok() == frame);
    assert!(sandbox.run("decompress -c old.hc").ok() == original);

    let info = sandbox.run("info old.hc --json").json();
    assert_eq!(info["bytes_by_dtype"], json!({"float32": 4 * COUNT, "bfloat16": 2 * COUNT}));
    assert_eq!(info["needs_base"], false);
    let mut tensors = info["tensors"].clone();
    for (index, bits) in [(0, 26.3..26.9), (1, 10.3..10.9)] {
        let cost = tensors[index]["frame_bytes"].take().as_f64().unwrap();
        assert!(bits.contains(&(8.0 * cost / COUNT as f64)), "{cost}");
    }
    let row = |name, dtype, bytes| json!({"name": name, "dtype": dtype, "shape": [COUNT], "original_bytes": bytes, "frame_bytes": null});
    assert_eq!(tensors, json!([row("full", "F32", 4 * COUNT), row("half", "BF16", 2 * COUNT)]));
    let piped = sandbox.pipe("info --json", frame).json();
    assert_eq!((&piped["tensors"], &piped["frame_bytes"]), (&tensors, &info["frame_bytes"]));
    assert_has(&sandbox.run("info old.hc").text(), &["bfloat16 (33.3", "half    BF16   [300000]"]);
}

#[test]
fn a_kind_of_symbols_or_a_codebook_overrides_the_header() {
    let sandbox = two_steps();
    let original = sandbox.read("old");
    assert!(sandbox.run("compress -c --symbols u8 old").ok() == hc_codec::compress(&original));
    sandbox.pipe("code -o book", sandbox.run("count old").ok()).ok();
    let info = sandbox.pipe("info --json", sandbox.run("-c --code book old").ok()).json();
    assert_eq!(info["bytes_by_symbol_kind"], json!({"u8": original.len()}));
}

#[test]
fn an_array_gets_its_type_from_a_npy_header_or_from_dtype() {
    let sandbox = Sandbox::new();
    let ramp = || (0..9999_i64).map(|n| n * 1_000_003);
    let header = b"\x93NUMPY\x01\0\x38\0{'descr':'>i8','fortran_order':False,'shape':(9999,)}  \n";
    let npy = Vec::from_iter(header.iter().copied().chain(ramp().flat_map(i64::to_be_bytes)));
    let bare = Vec::from_iter(ramp().flat_map(i64::to_le_bytes));
    for (original, flags) in
        [(npy, ""), (bare.clone(), "--dtype int64"), (bare.clone(), "--dtype datetime64[s]")]
    {
        sandbox.write("a", &original);
        let frame = sandbox.run(&format!("compress -c a {flags}")).ok();
        assert!(frame.len() < 1500, "{flags}: {}", frame.len());
        assert!(sandbox.pipe(&format!("compress {flags}"), original.clone()).ok() == frame);
        assert!(sandbox.pipe("-d", frame).ok() == original);
    }
    let frame = sandbox.pipe("--dtype float16", &bare[1..]).ok();
    assert!(sandbox.pipe("info --json", &*frame).json()["bytes_by_dtype"]["float16"].is_u64());
    assert!(sandbox.pipe("-d", frame).ok() == bare[1..]);
}

#[test]
fn info_gives_the_type_and_the_shape_that_were_declared() {
    let sandbox = two_steps();
    let frame = |flags: &str, data: &[u8]| sandbox.pipe(flags, data).ok();
    let [signed, unsigned] = ["--dtype int16", "--dtype uint16"].map(|flag| frame(flag, &[7; 12]));
    let array = |descr, shape| frame("", &npy(descr, "False", shape, &[7; 12]));
    for (frames, expected) in [
        (signed.clone(), json!(["int16", null])),
        (unsigned.clone(), json!(["uint16", null])),
        (frame("--dtype >f4", &[7; 12]), json!([">f4", null])),
        (frame("--dtype datetime64[s]", &[7; 16]), json!(["datetime64[s]", null])),
        (signed.repeat(2), json!(["int16", null])),
        ([signed, unsigned].concat(), json!([null, null])),
        (array("<i2", "2, 3"), json!(["int16", [2, 3]])),
        (array("|b1", "12,"), json!(["bool", [12]])),
        (array("<U3", ""), json!(["<U3", []])),
        (frame("", &llm_c(&[1, 2, 3])), json!(["uint16", [3]])),
        (frame("--symbols u16", &[7; 12]), json!([null, null])),
        (frame("", &checkpoint(&[("w", "F32", &[7; 12])])), json!([null, null])),
    ] {
        sandbox.write("a.hc", &frames);
        for info in
            [sandbox.run("info --json a.hc").json(), sandbox.pipe("info --json", frames).json()]
        {
            assert_eq!(json!([info.get("dtype").unwrap(), info.get("shape").unwrap()]), expected);
        }
    }
    let text = sandbox.pipe("info", array("<i2", "2, 3")).text();
    assert_has(&text, &["dtype       int16\n", "shape       [2, 3]\n"]);
}

#[test]
fn info_owns_up_to_whatever_it_does_not_list() {
    let sandbox = Sandbox::new();
    let sound = checkpoint(&[("a", "F32", &[7; 8]), ("b", "F32", &[7; 4])]);
    let with = |old: &str, new: &str| {
        let text = String::from_utf8_lossy(&sound[8..]).replace(old, new);
        [&sound[..8], text.as_bytes()].concat()
    };
    for (original, part, listed) in [
        (with("[2]", "[3]"), "\"a\" cannot be read: its offsets disagree", 1),
        (with("\"b\"", "\"a\""), "several have that name", 2),
        (with("}}", "}]"), "no tensors are listed", 0),
        (sound[..sound.len() - 1].to_vec(), "\"b\" cannot be read: the file ends", 1),
        (sound.repeat(2), "bytes follow the last array", 2),
    ] {
        sandbox.pipe("-f -o a.hc", original).ok();
        for run in
            [sandbox.run("info --json a.hc"), sandbox.pipe("info --json", sandbox.read("a.hc"))]
        {
            let info: Value = serde_json::from_slice(&run.says(0, &["note: ", part])).unwrap();
            assert_eq!(info["tensors"].as_array().unwrap().len(), listed, "{part}");
        }
    }
}

#[test]
fn each_of_two_joined_shards_is_a_tensor() {
    let sandbox = Sandbox::new();
    sandbox.pipe("-o a.hc", [llm_c(&[1, 2, 3]), llm_c(&[4, 5])].concat()).ok();
    let (info, frame) = (sandbox.run("info --json a.hc").json(), sandbox.read("a.hc"));
    let found = json!([info["dtype"], info["shape"], info["tensors"][1]["shape"]]);
    assert_eq!(found, json!(["uint16", null, [2]]));
    sandbox.pipe("info", &*frame).says(0, &["1028 bytes follow"]);
    assert_eq!(sandbox.run("-d a.hc --tensor 1").ok(), [4, 0, 5, 0]);
    assert_eq!(sandbox.pipe("-d --tensor 1", &*frame).ok(), [4, 0, 5, 0]);
    sandbox.pipe("-d --tensor 2", frame).says(1, &["no tensor \"2\""]);
}

#[test]
fn one_tensor_comes_out_of_a_file_or_a_pipe() {
    let sandbox = two_steps();
    sandbox.run("compress old new").ok();
    assert!(sandbox.run("decompress old.hc --tensor half").ok() == weights(2, 2));
    assert!(sandbox.pipe("-d --tensor half", sandbox.read("old.hc")).ok() == weights(2, 2));
    // Damage to one tensor does not reach another.
    let mut frame = sandbox.read("old.hc");
    frame[100_000] ^= 1;
    sandbox.write("old.hc", frame);
    assert!(sandbox.run("decompress old.hc --tensor half").ok() == weights(2, 2));
    sandbox.run("decompress old.hc --tensor full -o out").says(1, &["damaged"]);

    sandbox.run("decompress new.hc --tensor Half").says(1, &["no tensor \"Half\"", "hc info"]);
    sandbox.write("cut.hc", sandbox.pipe("", &sandbox.read("new")[..700_000]).ok());
    sandbox.run("decompress cut.hc --tensor full").says(1, &["the file ends before"]);
    let text = sandbox.pipe("", "text").ok();
    assert_eq!(sandbox.pipe("info --json", &*text).json()["tensors"], json!([]));
    sandbox.pipe("-d --tensor w", text).says(1, &["no tensors"]);
}

#[test]
fn a_name_is_only_text() {
    let sandbox = two_steps();
    sandbox.run("compress new").ok();
    assert_eq!(sandbox.run(&format!("decompress new.hc --tensor {ODD_NAME}")).ok(), b"ab");
    assert_eq!(sandbox.listing(), "new new.hc old");
    for arguments in ["info new.hc", "info new.hc --json"] {
        assert!(!sandbox.run(arguments).text().contains(['\u{1b}', '\u{9b}']));
    }
    assert_eq!(sandbox.run("info new.hc --json").json()["tensors"][0]["name"], ODD_NAME);
}

#[test]
fn a_base_serves_plain_or_compressed() {
    let sandbox = two_steps();
    sandbox.run("compress old").ok();
    sandbox.run("compress new --base old").ok();
    let (new, frame) = (sandbox.read("new"), sandbox.read("new.hc"));
    assert!(frame.len() < 5000, "{}", frame.len());
    for base in ["old", "old.hc"] {
        assert!(sandbox.pipe(&format!("--base {base}"), &*new).ok() == frame);
        assert!(sandbox.run(&format!("decompress -c new.hc --base {base}")).ok() == new);
        assert_has(&sandbox.run(&format!("test new.hc --base {base}")).text(), &["OK"]);
        let full = sandbox.run(&format!("-d new.hc --tensor full --base {base}")).ok();
        assert!(full == weights(1, 4));
    }
    let info = sandbox.run("info new.hc --json").json();
    assert_eq!((&info["needs_base"], &info["tensors"][2]["name"]), (&json!(true), &json!("full")));
    assert!(info["tensors"][2]["frame_bytes"].as_u64().unwrap() < 1000);
    assert_has(&sandbox.run("info new.hc").text(), &["base ", "compressed against"]);
}

#[test]
fn a_missing_wrong_or_damaged_base_is_named_and_nothing_is_written() {
    let sandbox = two_steps();
    sandbox.run("compress old").ok();
    sandbox.run("compress new --base old --no-check").ok();
    for (name, from) in [("changed", "old"), ("damaged", "old.hc")] {
        let mut bytes = sandbox.read(from);
        bytes[900_000] ^= 1;
        sandbox.write(name, bytes);
    }
    let listing = sandbox.listing();
    for (flags, parts) in [
        ("", &["new.hc: ", "--base FILE"][..]),
        ("--base absent", &["cannot open the base", "absent"]),
        ("--base .", &["must be a regular file"]),
        ("--base new", &["new.hc: new: ", "base"]),
        ("--base changed", &["changed: ", "base"]),
        ("--base damaged", &["the base damaged: damaged"]),
        ("--base new.hc", &["the base new.hc needs a base itself"]),
    ] {
        sandbox.run(&format!("decompress new.hc -o out {flags}")).says(1, parts);
        sandbox.run(&format!("test new.hc {flags}")).says(1, parts);
    }
    sandbox.run("compress new -o out --base damaged").says(1, &["new: the base damaged: damaged"]);
    assert_eq!(sandbox.listing(), listing);
}

#[test]
fn the_base_is_never_lost() {
    let sandbox = two_steps();
    let old = sandbox.read("old");
    sandbox.run("compress new --base old -f -o old").says(1, &["also an input"]);
    sandbox
        .run("compress --rm --base old old new")
        .says(0, &["old: note: kept, as it is the base"]);
    sandbox.run("decompress new.hc --base old -f -o old").says(1, &["also an input"]);
    assert_eq!(sandbox.listing(), "new.hc old old.hc");
    assert!(sandbox.read("old") == old);
    // Among others, the base was compressed alone.
    assert!(sandbox.run("decompress -c old.hc").ok() == old);
}

#[test]
fn a_form_of_numbers_from_a_later_release_asks_for_one() {
    let sandbox = Sandbox::new();
    let mut frame = sandbox.pipe("--dtype float32 --no-check", &weights(1, 4)[..4000]).ok();
    // The flags of the table, which follows the header, the note and the directory.
    let table = 21 + usize::from(frame[16]);
    frame[table] |= 0x80;
    sandbox.write("a.hc", frame);
    for arguments in ["-d a.hc", "test a.hc", "-d a.hc --range 5..9", "find x a.hc", "--base a.hc"]
    {
        sandbox.run(arguments).says(1, &["a.hc", "form of numbers", "needs a newer hc"]);
    }
    assert_eq!(sandbox.listing(), "a.hc");
}

#[test]
fn flags_that_contradict_each_other_are_bad_usage() {
    let sandbox = two_steps();
    for (arguments, part) in [
        ("compress new --dtype float33", "float33"),
        ("compress new --dtype int8 --symbols u16", "--symbols"),
        ("compress new --dtype int8 --code old", "--code"),
        ("compress new --base old --symbols u8", "--symbols"),
        ("compress new --base old --code old", "--code"),
        ("compress --base -", "standard input"),
        ("decompress new --tensor full --range ..9", "--range"),
        ("decompress new --tensor full --rm", "--rm"),
        ("new --tensor full", "--decompress"),
    ] {
        sandbox.run(arguments).says(2, &[part]);
    }
    assert_eq!(sandbox.listing(), "new old");
}
