//! `hc find`

use hc_codec::{Array, EncodeOptions, Encoder, compress};
use serde_json::json;

use crate::sandbox::{Sandbox, prose};

pub(crate) fn npy(descr: &str, by_columns: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {by_columns}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

pub(crate) fn llm_c(tokens: &[u16]) -> Vec<u8> {
    let mut file = [20_240_520, 1, tokens.len() as u32].map(u32::to_le_bytes).concat();
    file.resize(1024, 0);
    file.extend(tokens.iter().flat_map(|token| token.to_le_bytes()));
    file
}

/// 3,000 tokens below `limit`, of `size` bytes each.
fn tokens(limit: i64, size: usize) -> Vec<u8> {
    let bytes = |index: i64| (index * 7919 % limit).to_le_bytes().into_iter().take(size);
    (0..3000).flat_map(bytes).collect()
}

#[test]
fn it_prints_every_start_from_files_and_pipes() {
    let (sandbox, text) = (Sandbox::new(), prose(30_000));
    let starts: Vec<_> = text.match_indices("kele").map(|(at, _)| format!("{at}\n")).collect();
    for symbols in ["u8", "u16", "u32", "words"] {
        let frame = sandbox.pipe(&format!("compress --symbols {symbols}"), text.clone()).ok();
        assert_eq!(sandbox.pipe("find kele", frame.clone()).text(), starts.concat());
        assert_eq!(sandbox.pipe("find kele --count", frame).text(), format!("{}\n", starts.len()));
    }
    sandbox.write("a.hc", [compress(b"aa"), compress(b"a-\x1b\n\xff")].concat());
    sandbox.write("b.hc", compress(b"baa"));
    assert_eq!(sandbox.run("find aa a.hc b.hc").text(), "a.hc:0\na.hc:1\nb.hc:1\n");
    assert_eq!(sandbox.run("find b a.hc b.hc --count").text(), "a.hc:0\nb.hc:1\n");
    assert_eq!(sandbox.run("find absent a.hc").text(), "");
    assert_eq!(sandbox.run("find - a.hc --context 3").text(), "3:aaa-\\u{1b}\\n\\xff\n");
    let matches = [json!({"start": 2, "passage": "aa-\x1b", "passage_start": 1})];
    let expected = json!({"file": "a.hc", "dtype": null, "matches": matches, "count": 1});
    assert_eq!(sandbox.run("find a- a.hc --context 1 --json").json(), expected);
}

#[test]
fn tokens_are_whole_elements_of_the_type_that_is_given_or_told() {
    let sandbox = Sandbox::new();
    // The bytes of 1 and 2 also stand across the first three.
    let tokens = [256_u16, 512, 0, 1, 2, 9, 1, 2];
    sandbox.write("told.hc", compress(&tokens));
    sandbox.write("bytes.hc", compress(tokens.map(u16::to_le_bytes).as_flattened()));
    sandbox.write("pairs.hc", compress(&[256_u32 | 512 << 16, 1 << 16]));
    assert_eq!(sandbox.run("find --tokens 1,2 told.hc").says(0, &["coded as uint16"]), b"3\n6\n");
    let run = sandbox.run("find --tokens 1,2 bytes.hc --dtype uint16 --context 1");
    assert_eq!(run.text(), "3:0,1,2,9\n6:9,1,2\n");
    for untold in ["bytes.hc", "pairs.hc"] {
        sandbox.run(&format!("find --tokens 1,2 {untold}")).says(2, &[untold, "--dtype"]);
    }
    sandbox.run("find --tokens 65536 told.hc").says(2, &["65536 does not fit uint16"]);
    sandbox.run("find --tokens -1 told.hc").says(2, &["-1 does not fit uint16"]);

    let array = [5_i16, -300, 7].map(i16::to_be_bytes);
    let frame = sandbox.pipe("compress", npy(">i2", "False", "3,", array.as_flattened())).ok();
    assert_eq!(sandbox.pipe("find --tokens -300,7 --context 4", frame).text(), "1:5,-300,7\n");
}

#[test]
fn the_tokens_of_llm_c_count_from_after_its_header() {
    let sandbox = Sandbox::new();
    for (magic, version, size) in [(20_240_520_u32, 1, 2), (20_240_801, 7, 4)] {
        let mut file = [magic, version, 4].map(u32::to_le_bytes).concat();
        file.resize(1024, 0);
        file.extend(
            [0_u32, 0, 50_256, 0].iter().flat_map(|id| id.to_le_bytes().into_iter().take(size)),
        );
        file.extend([0; 8]);
        let frame = sandbox.pipe("compress", file).ok();
        sandbox.pipe("find --tokens 0 --dtype int8", frame.clone()).says(2, &["header", "int8"]);
        let run = sandbox.pipe("find --tokens 0,0 --context 1 -q", frame.clone());
        assert_eq!(run.text(), "0:0,0,50256\n");
        let given = format!("find --tokens 0 --dtype uint{} -q", 8 * size);
        assert_eq!(sandbox.pipe(&given, frame).text(), "0\n1\n3\n");
    }
}

#[test]
fn a_declared_type_needs_no_telling_again() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "-2,300\n");
    let values = [5_i16, -2, 300];
    let frame = |dtype: &str, bytes: fn(i16) -> [u8; 2]| {
        sandbox.pipe(&format!("--dtype {dtype}"), values.map(bytes).concat()).ok()
    };
    let (little, unsigned) = (frame("int16", i16::to_le_bytes), frame("uint16", i16::to_le_bytes));
    for frame in [little.clone(), frame(">i2", i16::to_be_bytes)] {
        assert_eq!(
            sandbox.pipe("find --tokens -2,300 --context 1", &*frame).text(),
            "1:5,-2,300\n"
        );
        assert_eq!(sandbox.pipe("find --phrases list --dtype int16", &*frame).text(), "1:1\n");
        assert_eq!(sandbox.pipe("find --phrases list", frame).text(), "1:1\n");
    }
    assert_eq!(sandbox.pipe("find --tokens 65534", &*unsigned).text(), "1\n");
    let run = sandbox.pipe("find --tokens -2 --dtype int16", &*unsigned);
    assert_eq!(run.says(0, &["compressed as uint16, but searched as int16"]), b"1\n");
    let bytes = compress(&values.map(i16::to_be_bytes).concat());
    assert_eq!(sandbox.pipe("find --tokens 300 --dtype >i2", bytes).text(), "2\n");
    assert_eq!(sandbox.pipe("find --tokens 300", little.repeat(2)).text(), "2\n5\n");
    sandbox.pipe("find --tokens 300", [little, unsigned].concat()).says(0, &["frames differ"]);
}

#[test]
fn what_lies_beyond_the_array_or_is_missing_from_it_gets_a_note() {
    let sandbox = Sandbox::new();
    let (shard, array) = (llm_c(&[1, 2, 3]), npy("|u1", "False", "3,", &[1, 2, 3]));
    for (frames, part) in [
        (compress(&shard.repeat(2)), "not searched: 1,030 bytes"),
        (compress(&shard).repeat(2), "not searched: 1,030 bytes"),
        (compress(&array.repeat(2)), "not searched"),
        (compress(&shard[..1028]), "ends 2 bytes before its array"),
    ] {
        sandbox.write("a.hc", &frames);
        assert_eq!(sandbox.run("find --tokens 2 a.hc").says(0, &[part]), b"1\n");
        assert_eq!(sandbox.pipe("find --tokens 1 --count", frames).says(0, &[part]), b"1\n");
    }
    assert_eq!(sandbox.pipe("find --tokens 2", compress(&shard)).text(), "1\n");
}

#[test]
fn text_is_never_taken_for_tokens() {
    let sandbox = Sandbox::new();
    let ids = String::from_iter((0..3000).map(|index| format!("{}\n", 1_000_000 + 992 * index)));
    sandbox.write("years", "1984\n");
    let expected = json!([null, ids.matches("1984").count()]);
    assert_ne!(expected[1], 0);
    for coding in ["--symbols u16", "--symbols u32", "--dtype int64", "--dtype uint8"] {
        let frame = sandbox.pipe(&format!("compress {coding}"), ids.clone()).ok();
        let report = sandbox.pipe("find --phrases years --count --json -q", frame.clone()).json();
        assert_eq!(json!([report["dtype"], report["count"]]), expected, "{coding}");
        if coding.contains("--dtype") {
            sandbox.pipe("find --phrases years", frame).says(0, &["searched as text", coding]);
        } else {
            sandbox.pipe("find --tokens 49", frame).says(2, &["does not tell", "--dtype"]);
        }
    }
}

#[test]
fn the_coding_gives_the_type_unless_the_values_fit_another() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "0\n");
    let padded = [tokens(50_000, 8), (-100_i64).to_le_bytes().into()].concat();
    let sparse = [vec![0; 60_000], tokens(200, 2)[..100].to_vec()].concat();
    for (data, coding, coded, other) in [
        (tokens(50_000, 2), "--dtype uint16", "uint16", None),
        (tokens(200, 2), "--symbols u16", "uint16", None),
        (tokens(200, 4), "--symbols u32", "uint32", None),
        (tokens(200_000, 4), "--symbols u32", "uint32", None),
        (padded.clone(), "--dtype int64", "int64", None),
        (tokens(50_000, 8), "--dtype int32", "int32", None),
        (padded, "--symbols u32", "uint32", Some("int64")),
        (tokens(200_000, 8), "--symbols u16", "uint16", Some("int64")),
        (tokens(200_000, 4), "--symbols u16", "uint16", Some("uint32")),
        (tokens(200, 4), "--symbols u16", "uint16", Some("uint32")),
        (sparse.clone(), "--dtype uint8", "uint8", Some("uint16")),
        (tokens(50_000, 2), "--symbols u32", "uint32", Some("uint16")),
        (tokens(200, 2), "--symbols u32", "uint32", Some("uint16")),
        (tokens(50_000, 4), "--dtype int64", "int64", Some("uint32")),
    ] {
        let frame = match coding.strip_prefix("--dtype ") {
            None => sandbox.pipe(&format!("compress {coding}"), data).ok(),
            // As `auto` might code it: no type is on record.
            Some(name) => {
                let array = Array::new(0..data.len() as u64, name.parse().unwrap());
                let mut frame = Vec::new();
                Encoder::new(EncodeOptions::new().arrays([array]))
                    .compress(&data, &mut frame)
                    .unwrap();
                frame
            }
        };
        for phrase in ["--tokens 0", "--phrases list"] {
            let run = sandbox.pipe(&format!("find {phrase}"), frame.clone());
            let coded = format!("coded as {coded}");
            match other {
                None => assert!(run.says(0, &[&coded]).starts_with(b"0")),
                Some(other) => assert_eq!(run.says(2, &[&coded, other, "--dtype"]), b""),
            }
        }
    }
}

#[test]
fn lines_that_could_be_tokens_or_text_are_asked_about() {
    let (sandbox, ids) = (Sandbox::new(), tokens(50_000, 2));
    sandbox.write("list", "0,7919\n");
    sandbox.write("typo", "0,7919\n13,36x\n");
    sandbox.write("prose", "descr\n");
    sandbox.write("bytes.hc", sandbox.pipe("compress --symbols u8", ids.clone()).ok());
    sandbox.write("npy.hc", compress(&npy("<u2", "False", "3000,", &ids)));
    let count = |arguments: &str| sandbox.run(&format!("find --count -q --phrases {arguments}"));
    count("list bytes.hc").says(2, &["bytes.hc", "--dtype", "--as-text"]);
    count("typo bytes.hc").says(2, &["--dtype", "--as-text"]);
    count("typo npy.hc").says(2, &["npy.hc", "line 2", "36x", "--as-text"]);
    count("prose npy.hc").says(2, &["line 1", "--as-text"]);
    assert_eq!(count("list bytes.hc --dtype uint16").text(), "1\n");
    assert_eq!(count("list bytes.hc --as-text").text(), "0\n");
    assert_eq!(count("prose bytes.hc").text(), "0\n");
    assert_eq!(count("prose npy.hc --as-text").text(), "1\n");
}

#[test]
fn phrases_may_have_any_line_ends_and_a_byte_order_mark() {
    let sandbox = Sandbox::new();
    sandbox.write("text.hc", compress("é to é".as_bytes()));
    let wide = "\u{feff}é\r\nto\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [wide, "é\rto\r".into(), "\u{feff}é\nto\n\n\r\n".as_bytes().to_vec()] {
        sandbox.write("lines", file);
        assert_eq!(sandbox.run("find --phrases lines text.hc --count").text(), "2\n1\n");
    }
}

#[test]
fn a_few_bytes_that_are_coded_apart_do_not_decide_the_type() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "0,7919\n");
    let ids = sandbox.pipe("compress --symbols u16", tokens(50_000, 2)).ok();
    let frames = [compress(b"ab"), ids].concat();
    assert_eq!(sandbox.pipe("find --phrases list", frames).says(0, &["uint16"]), b"1:1\n");
}

#[test]
fn an_archive_is_not_taken_for_one_array_in_silence() {
    let sandbox = Sandbox::new();
    let archive = [&b"PK\x03\x04"[..], &tokens(50_000, 2)].concat();
    let frame = sandbox.pipe("compress --symbols u16", archive).ok();
    sandbox.pipe("find --tokens 0", frame.clone()).says(2, &["does not tell"]);
    let run = sandbox.pipe("find --tokens 0,7919 --dtype uint16", frame);
    assert_eq!(run.says(0, &["several arrays"]), b"2\n");
}

#[test]
fn a_header_fixes_the_type_the_order_and_the_end() {
    let sandbox = Sandbox::new();
    let array = |by_columns, shape| npy("|u1", by_columns, shape, &[1, 2, 0x93, 4, 1, 2]);
    sandbox.write("two.hc", compress(&array("False", "2, 3").repeat(2)));
    assert_eq!(
        sandbox.run("find --tokens 1,2 two.hc --context 1 -q").text(),
        "0:1,2,147\n4:4,1,2\n"
    );
    // The second array's header starts with 147.
    assert_eq!(sandbox.run("find --tokens 2,147 two.hc --count --dtype uint8 -q").text(), "1\n");
    sandbox.run("find --tokens 1 two.hc --dtype uint32").says(2, &["two.hc", "uint8", "uint32"]);
    sandbox.run("find --tokens 1 two.hc --dtype bool").says(2, &["unknown dtype"]);

    let find = |file: Vec<u8>| sandbox.pipe("find --tokens 4", compress(&file));
    find(array("True", "2, 3")).says(1, &["by columns"]);
    assert_eq!(find(array("True", "6, 1")).text(), "3\n");
    find(npy("|S3", "False", "2,", b"abcdef")).says(1, &["integers", "|S3"]);
}

#[test]
fn a_file_of_phrases_is_searched_in_one_pass() {
    let sandbox = Sandbox::new();
    sandbox.write("text.hc", compress(b"to be, or 1,2 to be"));
    sandbox.write("ids.hc", compress(&[1_u16, 2, 1, 2]));
    sandbox.write("lines", "to be\r\nnever\nto\n");
    sandbox.write("lists", "1,2\n[2, 1]\n");
    assert_eq!(sandbox.run("find --phrases lines text.hc").text(), "0:1\n0:3\n14:1\n14:3\n");
    assert_eq!(sandbox.run("find --phrases lines text.hc --count").text(), "2\n0\n2\n");
    assert_eq!(sandbox.run("find --phrases lists text.hc").text(), "10:1\n");
    let expected = json!({"file": "ids.hc", "dtype": "uint16", "count": 3, "counts": [2, 1]});
    assert_eq!(sandbox.run("find --phrases lists ids.hc --count --json -q").json(), expected);
    sandbox.run("find --phrases lines ids.hc --dtype uint16").says(2, &["line 1", "\"to\""]);
}

#[test]
fn bad_phrases_are_bad_usage_and_damage_gives_no_count() {
    let sandbox = Sandbox::new();
    let mut frame = compress(prose(5000).as_bytes());
    sandbox.write("good.hc", &frame);
    frame[2000] ^= 1;
    sandbox.write("bad.hc", frame);
    let out = sandbox.run("find absent bad.hc good.hc --count").says(1, &["bad.hc", "damaged"]);
    assert_eq!(out, b"good.hc:0\n");

    sandbox.write("lines", "one\n\ntwo\n");
    sandbox.run("find --phrases lines good.hc").says(2, &["line 2", "empty"]);
    sandbox.run("find --tokens , good.hc").says(2, &["empty"]);
    sandbox.run("find --phrases -").says(2, &["standard input"]);
    sandbox.run("find a good.hc --dtype uint16").says(2, &["--tokens"]);
    sandbox.run("find").says(2, &["TEXT"]);
    crate::sandbox::Run::of(sandbox.command("find").args(["", "good.hc"])).says(2, &["empty"]);
}
