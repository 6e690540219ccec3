//! Levels, `--repeats`, and every way to read a file that has repeats.

use crate::checkpoints::checkpoint;
use crate::sandbox::{Run, Sandbox, assert_has};

/// Lines drawn from 200 of random letters. Without repeats they take over half their size.
fn log(lines: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut line = || String::from_iter((0..rng.usize(40..80)).map(|_| rng.alphanumeric()));
    let known = Vec::from_iter((0..200).map(|_| line()));
    (0..lines).flat_map(|n| format!("{n}{}\n", known[rng.usize(..200)]).into_bytes()).collect()
}

/// Rows of about 500 random 16-bit tokens, of which the last `percent` stay the same for 30 rows. Were they
/// all as long, the row above would predict those.
fn rows(count: usize, percent: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut tokens = |count| Vec::from_iter((0..count).flat_map(|_| rng.u16(..4096).to_le_bytes()));
    let ends = Vec::from_iter((0..count.div_ceil(30)).map(|_| tokens(5 * percent)));
    (0..count)
        .flat_map(|row| [tokens(480 + row * 7 % 41 - 5 * percent), ends[row / 30].clone()].concat())
        .collect()
}

/// The size of the frame, and whether `hc info` finds repeats in it.
fn coded(sandbox: &Sandbox, flags: &str, data: &[u8]) -> (usize, bool) {
    let frame = sandbox.pipe(flags, data).ok();
    assert!(sandbox.pipe("-d", frame.clone()).ok() == data, "{flags}");
    (frame.len(), sandbox.pipe("info --json", frame).json()["repeats"].as_bool().unwrap())
}

/// From `data.hc`, and from a pipe.
fn both(sandbox: &Sandbox, arguments: &str) -> [Run; 2] {
    [sandbox.run(&format!("{arguments} data.hc")), sandbox.pipe(arguments, sandbox.read("data.hc"))]
}

#[test]
fn levels_are_spelt_as_in_zstd_and_the_last_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("data", log(1500));
    let frame = |flags: &str| sandbox.run(&format!("{flags} -c data")).ok();
    let of_library = |level| {
        let options = hc_codec::EncodeOptions::new().symbols(hc_codec::Symbols::Auto).level(level);
        let mut frame = Vec::new();
        hc_codec::Encoder::new(options).compress(&sandbox.read("data"), &mut frame).unwrap();
        frame
    };
    let spellings: [(u8, &[&str]); 5] = [
        (1, &["-1", "--fast", "-19 -1", "--best --fast", "-9 --fast", "-1T2", "-12k1", "-01"]),
        (3, &["", "-3", "-0", "-9 -0", "-T2", "-kT 19", "-S -19", "--suffix -19", "-S.19"]),
        (9, &["-9", "--best", "-1 -9", "--fast --best", "-19 --best", "compress -9"]),
        (12, &["-12", "-kf12", "-k12f", "--best -12", "--level 12", "compress -12k"]),
        (19, &["-19", "-19k", "--fast -19", "-20", "--ultra -22", "-1000"]),
    ];
    let frames = spellings.map(|(level, _)| of_library(level));
    for ((_, spellings), expected) in spellings.iter().zip(&frames) {
        spellings.iter().for_each(|flags| assert!(frame(flags) == *expected, "{flags}"));
    }
    let [fastest, default, ninth, _, smallest] = frames.map(|frame| frame.len());
    assert!(smallest < ninth && ninth < default.min(fastest) && default != fastest);

    let bench = |flags: &str| sandbox.run(&format!("bench --json data {flags}")).json();
    let size = bench("-19")["frame_bytes"].clone();
    assert_eq!(size, frame("-19 --no-check").len());
    sandbox.write("-19", "a file");
    sandbox.run("-- -19").ok();
    assert_eq!(sandbox.run("-19dc -- -19.hc").text(), "a file");
}

#[test]
fn repeats_are_used_unless_they_would_slow_windows_unasked() {
    let (sandbox, text) = (Sandbox::new(), log(4000));
    for flags in ["", "--repeats", "--no-repeats --repeats", "--symbols u8 --repeats"] {
        let (size, has_repeats) = coded(&sandbox, flags, &text);
        assert!(has_repeats && size < text.len() / 6, "{flags}: {size}");
    }
    for flags in ["--no-repeats", "--repeats --no-repeats", "--symbols u8 -19", "--small-blocks"] {
        let (size, has_repeats) = coded(&sandbox, flags, &text);
        assert!(!has_repeats && size > text.len() / 2, "{flags}: {size}");
    }
    // A token has 12 bits, so that 600 rows take 450,000 bytes.
    for (percent, flags, uses_repeats) in [
        (20, "--dtype uint16", false),
        (20, "--dtype uint16 -4", true),
        (20, "--dtype uint16 --repeats", true),
        (80, "--dtype uint16", true),
        (80, "--dtype uint16 --no-repeats", false),
        (80, "--symbols u16", false),
        (80, "--symbols u16 --repeats", true),
    ] {
        let (size, has_repeats) = coded(&sandbox, flags, &rows(600, percent));
        let kept = if uses_repeats { 100 - percent } else { 100 };
        assert_eq!(has_repeats, uses_repeats, "{flags}");
        assert!(size.abs_diff(4500 * kept) < 30_000, "{flags}: {size}");
    }
    for (flags, answer) in [("", "yes"), ("--no-repeats", "no")] {
        let facts = sandbox.pipe("info", sandbox.pipe(flags, &text[..]).ok()).text();
        assert!(facts.lines().any(|line| line.split_whitespace().eq(["repeats", answer])));
    }
}

#[test]
fn repeats_are_refused_where_there_can_be_none() {
    for command in ["", "compress", "bench"] {
        let run = Sandbox::new().run(&format!("{command} --repeats --small-blocks"));
        run.says(2, &["--repeats", "--small-blocks"]);
    }
    Sandbox::new().run("--repeats --code book").says(2, &["--repeats", "--code"]);
}

#[test]
fn ranges_searches_threads_and_cuts_work_across_segments() {
    let (sandbox, data) = (Sandbox::new(), log(150_000));
    sandbox.write("data", &data);
    sandbox.run("-T1 data").ok();
    let (frame, info) = (sandbox.read("data.hc"), sandbox.run("info --json data.hc").json());
    assert!(frame.len() < data.len() / 9, "{}", frame.len());
    assert!(info["repeats"] == true && info["segments"].as_u64() > Some(1), "{info}");
    assert!(sandbox.pipe("-T2", data.clone()).ok() == frame);
    assert!(both(&sandbox, "-dc -T2").into_iter().all(|run| run.ok() == data));
    for range in [3_000_000..3_000_100, (8 << 20) - 50..(8 << 20) + 50, 9_000_000..data.len()] {
        for run in both(&sandbox, &format!("-d --range {range:?}")) {
            assert!(run.ok() == data[range.clone()], "{range:?}");
        }
    }
    let phrase = str::from_utf8(&data[10..30]).unwrap();
    let starts = data.windows(20).enumerate().filter(|(_, text)| *text == phrase.as_bytes());
    let starts = String::from_iter(starts.map(|(start, _)| format!("{start}\n")));
    assert!(starts.lines().count() > 500);
    assert!(both(&sandbox, &format!("find {phrase}")).into_iter().all(|run| run.text() == starts));

    sandbox.write("data.hc", &frame[..frame.len() / 2]);
    for run in both(&sandbox, "-dc") {
        let saved = run.says(1, &["truncated"]);
        assert!(data.starts_with(&saved) && saved.len() > data.len() * 4 / 10, "{}", saved.len());
    }
    for run in both(&sandbox, "-d --range 3000000..3000100") {
        assert_eq!(run.ok(), data[3_000_000..3_000_100]);
    }
    for run in both(&sandbox, &format!("find {phrase}")) {
        let found = run.says(1, &["truncated"]);
        assert!(starts.as_bytes().starts_with(&found) && found.len() > starts.len() / 3);
    }
}

#[test]
fn tensors_and_tokens_are_read_through_their_repeats() {
    let (sandbox, data) = (Sandbox::new(), rows(1200, 90));
    let (first, second) = data.split_at(500_000);
    sandbox.write("data", checkpoint(&[("a", "U16", first), ("b", "U16", second)]));
    sandbox.run("data").ok();
    assert!(sandbox.read("data.hc").len() < data.len() / 8);
    assert_has(&sandbox.run("info --json data.hc").text(), &[r#""repeats": true"#]);
    assert!(both(&sandbox, "-d --tensor b").into_iter().all(|run| run.ok() == second));

    sandbox.write("data.hc", sandbox.pipe("--dtype uint16", data.clone()).ok());
    assert!(sandbox.read("data.hc").len() < data.len() / 8);
    let tokens = Vec::from_iter(data.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]])));
    let phrase = &tokens[400_407..400_409];
    let starts = tokens.windows(2).enumerate().filter(|(_, pair)| *pair == phrase);
    let starts = String::from_iter(starts.map(|(start, _)| format!("{start}\n")));
    for run in both(&sandbox, &format!("find --tokens {},{}", phrase[0], phrase[1])) {
        assert_eq!(run.text(), starts);
    }
}

/// Elsewhere tar may not be GNU's, and `-I` means something else.
#[cfg(target_os = "linux")]
#[test]
fn tar_finds_repeats_between_files() {
    let (sandbox, data) = (Sandbox::new(), rows(100, 0));
    ["a", "b", "c"].iter().for_each(|name| sandbox.write(name, &data));
    for program in ["hc", "'hc -12'"] {
        sandbox.shell(&format!("tar -I {program} -cf all.tar.hc a b c")).ok();
        assert!(sandbox.read("all.tar.hc").len() < data.len() * 11 / 10, "{program}");
        assert!(sandbox.shell(&format!("tar -I {program} -xOf all.tar.hc c")).ok() == data);
    }
}
