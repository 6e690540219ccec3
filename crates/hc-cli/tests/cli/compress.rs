//! `hc compress`, `decompress`, `test`, `info` and `bench`.

use serde_json::json;

use crate::sandbox::{Run, Sandbox, assert_has, geometric, prose};

#[test]
fn files_come_back_at_the_huffman_size_and_inputs_are_kept() {
    for (kind, width, first) in [("u8", 1, 9), ("u16", 2, 60_000), ("u32", 4, u32::MAX - 7)] {
        let sandbox = Sandbox::new();
        let data = [geometric(300_000, width, first), vec![first as u8]].concat();
        sandbox.write("data", &data);
        sandbox.run(&format!("compress --symbols {kind} data")).ok();
        let size = sandbox.read("data.hc").len();
        assert!((74_000..76_500).contains(&size), "{kind}: {size}");

        let info = sandbox.run("info --json data.hc").json();
        assert_eq!(info["symbol_kind"], kind);
        assert_eq!([&info["original_bytes"], &info["frame_bytes"]], [data.len(), size]);
        assert_has(&sandbox.run("info data.hc").text(), &[kind]);
        assert_has(&sandbox.run("test data.hc").text(), &["data.hc: OK"]);

        std::fs::remove_file(sandbox.path("data")).unwrap();
        sandbox.run("decompress data.hc").ok();
        assert!(sandbox.read("data") == data);
        assert_eq!(sandbox.listing(), "data data.hc");
    }
}

#[test]
fn text_is_coded_by_words() {
    let sandbox = Sandbox::new();
    let text = prose(50_000);
    sandbox.write("text", &text);
    sandbox.run("compress --symbols words text").ok();
    // Three bits for each of the eight words.
    assert!((18_750..19_200).contains(&sandbox.read("text.hc").len()));
    assert_eq!(sandbox.run("info --json text.hc").json()["symbol_kind"], "words");
    assert!(sandbox.run("decompress -c text.hc").text() == text);
    assert_eq!(
        sandbox.run("decompress text.hc --range 200001..200099").text(),
        text[200_001..200_099]
    );
    assert_eq!(sandbox.run("bench --json --symbols words text").json()["symbols"], 50_000);
}

#[test]
fn auto_is_the_default_and_info_names_its_pick() {
    let sandbox = Sandbox::new();
    let ids: Vec<u8> =
        geometric(100_000, 1, 1).into_iter().flat_map(|k| [k, 2 * k, 3 * k, 4 * k]).collect();
    for (data, kind) in [(prose(50_000).into_bytes(), "words"), (ids, "u32")] {
        let frame = sandbox.pipe("compress", data.clone()).ok();
        assert_eq!(sandbox.pipe("info --json", frame.clone()).json()["symbol_kind"], kind);
        assert_has(&sandbox.pipe("info", frame.clone()).text(), &[&format!("symbols     {kind}")]);
        assert!(sandbox.pipe("decompress", frame).ok() == data);
    }
}

#[test]
fn a_file_of_any_size_gives_the_frame_that_a_pipe_gives() {
    let sandbox = Sandbox::new();
    let files = [
        ("text", prose(3000).into_bytes()),
        ("small", geometric((1 << 20) - 1, 1, 0)),
        ("large", geometric(1 << 20, 1, 0)),
        ("run", vec![7; 17 << 20]),
        ("empty", vec![]),
    ];
    files.iter().for_each(|(name, data)| sandbox.write(name, data));
    sandbox.run("compress text small large run empty").ok();
    for (name, data) in &files {
        assert!(sandbox.read(format!("{name}.hc")) == sandbox.pipe("compress", &data[..]).ok());
    }
    let all = sandbox.run("decompress -c text.hc small.hc large.hc run.hc empty.hc").ok();
    assert!(all == files.map(|(_, data)| data).concat());
}

#[test]
fn small_blocks_hold_16_kib() {
    let (sandbox, data) = (Sandbox::new(), geometric(1 << 16, 1, 0));
    let frame = sandbox.pipe("compress --symbols u8 --small-blocks", data.clone()).ok();
    assert_eq!(sandbox.pipe("info --json", frame.clone()).json()["coded_blocks"], 4);
    assert!(sandbox.pipe("decompress", frame).ok() == data);
}

#[test]
fn pipes_and_joined_frames() {
    let sandbox = Sandbox::new();
    for data in [vec![], vec![b'z'], vec![0; 100_000], geometric(1000, 1, 0)] {
        for options in ["", "-", "--exact", "--no-check", "-o -"] {
            let frame = sandbox.pipe(&format!("compress {options}"), data.clone()).ok();
            assert_eq!(sandbox.pipe("decompress", frame).ok(), data);
        }
    }
    sandbox.write("a", "one, ");
    sandbox.write("b", "two");
    let frames = sandbox.run("compress -c --no-check a b").ok();
    let info = sandbox.pipe("info --json", frames.clone()).json();
    assert_eq!((&info["frames"], &info["checksums"]), (&json!(2), &json!(false)));
    assert_eq!(sandbox.pipe("decompress", frames).ok(), b"one, two");
    assert_eq!(sandbox.listing(), "a b");
}

#[test]
fn threads_and_kernels_do_not_change_the_frame() {
    let sandbox = Sandbox::new();
    sandbox.write("data", geometric(3_000_000, 1, 0));
    let frame = sandbox.run("compress -c -T 1 data").ok();
    for kernel in hc_codec::Kernel::available() {
        let mut command = sandbox.command("compress -c -T 0 data");
        assert!(Run::of(command.env("HC_KERNEL", kernel.name())).ok() == frame);
    }
    assert!(sandbox.pipe("decompress -T 1000", frame).ok() == sandbox.read("data"));
}

#[test]
fn ranges_from_a_file_and_from_a_pipe() {
    let sandbox = Sandbox::new();
    let data = geometric(1_200_000, 1, 0);
    sandbox.pipe("compress -o data.hc", data.clone()).ok();
    let both = |range: &str| {
        let command = format!("decompress --range {range}");
        [
            sandbox.run(&format!("{command} data.hc")),
            sandbox.pipe(&command, sandbox.read("data.hc")),
        ]
    };
    for (range, part) in [
        ("1048000..1049000", &data[1_048_000..1_049_000]),
        ("..3", &data[..3]),
        ("1199990..", &data[1_199_990..]),
        ("1200000..1200000", &[]),
    ] {
        assert!(both(range).into_iter().all(|run| run.ok() == part), "{range}");
    }
    for run in [both("5..1200001"), both("1200001..")].into_iter().flatten() {
        run.says(1, &["length is 1200000"]);
    }
    assert_eq!(sandbox.listing(), "data.hc");
}

#[test]
fn a_range_reads_only_its_blocks() {
    let sandbox = Sandbox::new();
    let data = geometric(3_000_000, 1, 0);
    let mut frame = sandbox.pipe("compress --symbols u8", data.clone()).ok();
    frame[20_000] ^= 1;
    sandbox.write("data.hc", frame);
    sandbox.run("test data.hc").says(1, &["damaged"]);
    assert_eq!(sandbox.run("decompress data.hc --range 2999000..").ok(), data[2_999_000..]);
}

#[test]
fn each_kind_of_damage_has_its_message_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    let frame = sandbox.pipe("compress", geometric(50_000, 1, 0)).ok();
    let flip = |at: usize| {
        let mut frame = frame.clone();
        frame[at] ^= 0x10;
        frame
    };
    for (bytes, message) in [
        (vec![], "not an hc frame"),
        (b"plain text".to_vec(), "not an hc frame"),
        (frame[..frame.len() - 1].to_vec(), "truncated"),
        (flip(frame.len() / 2), "checksum"),
        (flip(4), "version"),
        ([&frame[..], b"more"].concat(), "after the last frame"),
    ] {
        sandbox.write("bad.hc", bytes);
        sandbox.run("decompress bad.hc").says(1, &["hc: bad.hc: ", message]);
        assert!(sandbox.run("test bad.hc").says(1, &[message]).is_empty());
        assert_eq!(sandbox.listing(), "bad.hc");
    }
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox = Sandbox::new();
    sandbox.write("b", "text");
    std::fs::create_dir(sandbox.path("folder")).unwrap();
    sandbox.run("compress a folder b").says(1, &["hc: a: ", "hc: folder: "]);
    sandbox.run("decompress b").says(1, &[".hc", "-o"]);
    assert_eq!(sandbox.listing(), "b b.hc folder");
}

#[test]
fn bench_counts_numbers_and_not_their_bytes() {
    let times = (0..5000_u32).flat_map(|second| (1_700_000_000 + second).to_le_bytes());
    let report = Sandbox::new().pipe("bench --dtype uint32 --json", Vec::from_iter(times)).json();
    assert_eq!((&report["symbol_kind"], &report["symbols"]), (&json!("numbers"), &json!(5000)));
}

#[test]
fn bench_reports_the_frame_that_compress_writes() {
    let sandbox = Sandbox::new();
    sandbox.write("data", geometric(50_000, 2, 300));
    let mut command = sandbox.command("bench data --symbols u16 --json");
    let report = Run::of(command.env("HC_KERNEL", "portable")).json();
    assert_eq!((&report["kernel"], &report["symbols"]), (&json!("portable"), &json!(50_000)));
    assert_eq!(
        report["frame_bytes"],
        sandbox.run("compress -c --symbols u16 --no-check data").ok().len()
    );
    assert!(["encode_msym_s", "decode_msym_s"].iter().all(|key| report[key].as_f64() > Some(0.0)));
    sandbox.run("bench").says(1, &["no symbols"]);
}
