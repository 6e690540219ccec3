//! `--shape`, and `--dtype` with a byte order or the fields of a record.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn recorded(sandbox: &Sandbox, frame: &[u8]) -> [Value; 2] {
    sandbox.write("told.hc", frame);
    let (piped, named) = (sandbox.pipe("info --json", frame), sandbox.run("info --json told.hc"));
    let [piped, named] =
        [piped.json(), named.json()].map(|info| [info["dtype"].clone(), info["shape"].clone()]);
    assert_eq!(piped, named);
    piped
}

#[test]
fn the_type_and_the_shape_are_recorded_from_a_file_and_from_a_pipe() {
    let sandbox = Sandbox::new();
    let data: Vec<u8> = (0..34 * 600_i16).flat_map(i16::to_be_bytes).collect();
    sandbox.write("data", &data);
    for (options, dtype, shape) in [
        ("--dtype >i2 --shape 34,600", ">i2", json!([34, 600])),
        ("--dtype >i2 --shape -1,2", ">i2", json!([10_200, 2])),
        ("--dtype complex64 --shape=-1", "complex64", json!([5100])),
        ("--shape -1,100,3", "uint8", json!([136, 100, 3])),
        ("--dtype float16,32int8", "float16,32int8", json!(null)),
        ("--dtype float16,32int8 --shape -1,4", "float16,32int8", json!([300, 4])),
    ] {
        let frame = sandbox.run(&format!("compress -c data {options}")).ok();
        assert_eq!(sandbox.pipe(options, &*data).ok(), frame, "{options}");
        assert_eq!(recorded(&sandbox, &frame), [json!(dtype), shape], "{options}");
        assert!(sandbox.pipe("-d", &*frame).ok() == data, "{options}");
        assert!(dtype != ">i2" || frame.len() < data.len() / 20, "{options}: {}", frame.len());
    }
}

#[test]
fn a_shape_that_does_not_fit_gets_a_note_and_loses_nothing() {
    let sandbox = Sandbox::new();
    let data: Vec<u8> = (0..1001_u32).map(|it| (it * it / 7) as u8).collect();
    sandbox.write("data", &data);
    let huge = "9223372036854775806";
    for (shape, kept) in [
        ("-1,3", json!(null)),
        ("-1,0", json!(null)),
        (&format!("-1,{huge},{huge}"), json!(null)),
        ("10,10", json!([10, 10])),
    ] {
        let run = sandbox.run(&format!("-c data --dtype int16 --shape {shape}"));
        let frame = run.says(0, &["1,001 bytes of int16 do not have that --shape"]);
        assert_eq!(recorded(&sandbox, &frame)[1], kept, "{shape}");
        assert!(sandbox.pipe("-d", frame).ok() == data, "{shape}");
    }
}

#[test]
fn a_shape_that_cannot_be_is_bad_usage() {
    let sandbox = Sandbox::new();
    for shape in ["3,-1", "-1,-1", "-2", "3x4", "3,,4", "9223372036854775807"] {
        sandbox.pipe(&format!("--shape {shape}"), "").says(2, &["only the first may be -1"]);
    }
    sandbox.pipe(&format!("--shape 1{}", ",1".repeat(64)), "").says(2, &["at most 64 axes"]);
    sandbox.pipe("--shape 2 --symbols u8", "").says(2, &["--shape cannot be used with --symbols"]);
}
