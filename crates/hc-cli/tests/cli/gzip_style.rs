//! `hc` without a command, called as gzip and zstd are.

use std::fs;

use crate::sandbox::{Sandbox, geometric};

fn with_texts() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a", "one, ");
    sandbox.write("b", "two");
    sandbox
}

#[test]
fn it_is_a_filter_both_ways() {
    let sandbox = Sandbox::new();
    let data = geometric(10_000, 1, 0);
    let frame = sandbox.pipe("compress", &data[..]).ok();
    for flags in ["", "-", "-c", "-cc -f -f -q -q", "-kn -T0", "-T 2 -T 1", "--rm", "-6 --stdout"] {
        assert!(sandbox.pipe(flags, &data[..]).ok() == frame, "{flags}");
        // This is how tar asks for the way back.
        assert!(sandbox.pipe(&format!("{flags} -d"), &frame[..]).ok() == data, "{flags}");
    }
    assert!(sandbox.pipe("-dd --symbols u16 --exact -19", &frame[..]).ok() == data);
    assert!(sandbox.pipe("decompress -c -c", &frame[..]).ok() == data);
    assert_eq!(sandbox.pipe("-d --range 5..9", frame).ok(), data[5..9]);
    assert_eq!(sandbox.listing(), "");
}

#[test]
fn inputs_are_kept_unless_the_last_word_is_rm() {
    let sandbox = with_texts();
    for (arguments, listing) in [
        ("a b", "a a.hc b b.hc"),
        ("-f --rm -k a", "a a.hc b b.hc"),
        ("-f -k --rm a b", "a.hc b.hc"),
        ("-d a.hc", "a a.hc b.hc"),
        ("b.hc -d --rm", "a a.hc b"),
        ("compress --rm b -o c.hc", "a a.hc c.hc"),
        ("decompress --rm c.hc", "a a.hc c"),
    ] {
        assert_eq!(sandbox.run(arguments).text(), "");
        assert_eq!(sandbox.listing(), listing, "{arguments}");
    }
    assert_eq!([sandbox.read("a"), sandbox.read("c")].concat(), b"one, two");
}

#[test]
fn rm_keeps_what_has_no_whole_copy() {
    let sandbox = with_texts();
    let frame = sandbox.run("-c --rm a").says(0, &["a: note: kept"]);
    sandbox.write("cut.hc", &frame[..frame.len() - 1]);
    sandbox.write("a.hc", frame);
    sandbox.run("-d --rm cut.hc").says(1, &["truncated"]);
    sandbox.run("--rm a").says(1, &["already exists"]);
    sandbox.run("-d --rm --range ..2 a.hc -o part").says(2, &["--rm", "--range"]);
    sandbox.run("-t --rm a.hc").ok();
    assert_eq!(sandbox.listing(), "a a.hc b cut.hc");

    sandbox.pipe("code -o book", "1\n".repeat(256)).ok();
    sandbox.run("--rm --code book book b").says(0, &["book: note: kept", "codebook"]);
    assert_eq!(sandbox.listing(), "a a.hc b.hc book book.hc cut.hc");
}

#[test]
fn level_9_is_exact_and_the_last_level_counts() {
    let sandbox = Sandbox::new();
    // Each byte is half as likely as the one before, so the rare ones escape a sample.
    let mut rng = fastrand::Rng::with_seed(1);
    sandbox.write("data", Vec::from_iter((0..500_000).map(|_| rng.u32(..).leading_zeros() as u8)));
    let frame = |flags: &str| sandbox.run(&format!("{flags} -c --symbols u8 data")).ok();
    let (fast, exact) = (frame("compress"), frame("compress --exact"));
    assert!(exact != fast);
    for flags in ["-9", "--best", "-1 -9", "-12", "compress -9", "--exact -1"] {
        assert!(frame(flags) == exact, "{flags}");
    }
    for flags in ["-1", "-5", "-8", "--fast", "-9 -3"] {
        assert!(frame(flags) == fast, "{flags}");
    }
}

#[test]
fn t_answers_by_its_status_and_v_tells_of_each_file() {
    let sandbox = with_texts();
    sandbox.write("zeros", [0; 2048]);
    sandbox.run("-v a zeros").says(0, &["a → a.hc: 5 B → ", "zeros → zeros.hc: 2.00 KiB → ", "%"]);
    sandbox.run("-vq b").ok();
    assert_eq!(sandbox.run("-t a.hc b.hc").text(), "");
    assert!(sandbox.run("-tv a.hc").says(0, &["a.hc: OK, 5 bytes"]).is_empty());
    sandbox.run("-dt a b.hc").says(1, &["a: ", "not an hc frame"]);
    assert_eq!(sandbox.run("-qvdc b.hc").says(0, &["b.hc → standard output"]), b"two");
}

#[test]
fn r_takes_the_files_that_still_need_the_work() {
    let sandbox = Sandbox::new();
    fs::create_dir_all(sandbox.path("top/deep")).unwrap();
    let names = ["top/.hidden", "top/a", "top/deep/b"];
    names.iter().for_each(|name| sandbox.write(name, name));
    sandbox.run("top").says(1, &["top: this is a folder", "-r"]);
    sandbox.run("-r top -o all.hc").says(2, &["-o takes one FILE"]);
    for _ in 0..2 {
        sandbox.run("-r --rm top").ok();
        assert_eq!(sandbox.listing_of("top"), ".hidden.hc a.hc deep");
    }
    sandbox.write("top/deep/plain", "");
    sandbox.run("-tr top").ok();
    assert_eq!(sandbox.run("-dcr top").text(), names.concat());
    sandbox.run("-dr --rm top").ok();
    assert_eq!(sandbox.listing_of("top/deep"), "b plain");
    assert!(names.iter().all(|name| sandbox.read(name) == name.as_bytes()));
}

#[test]
fn a_mistyped_command_is_not_taken_for_a_file() {
    let sandbox = with_texts();
    sandbox.run("--rm b").ok();
    for (arguments, part) in [
        ("comprss a", "'compress'"),
        ("de-compress b.hc", "'decompress'"),
        ("cod a --max-length 9", "'code'"),
        ("-f decompres b.hc", "'decompress'"),
        ("-q decompress b.hc", "options go after the command"),
        ("extract b.hc", "-d"),
        ("--range 1..2 a", "--decompress"),
    ] {
        sandbox.run(arguments).says(2, &[part]);
    }
    sandbox.run("missing").says(1, &["hc: missing: "]);
    assert_eq!(sandbox.listing(), "a b.hc");
}

#[test]
fn a_file_may_be_named_like_a_command_or_a_level() {
    let sandbox = with_texts();
    ["comprss", "test", "code", "-12"].iter().for_each(|name| sandbox.write(name, name));
    for arguments in ["comprss --rm", "./test --rm", "a code --rm", "--rm -- -12"] {
        sandbox.run(arguments).ok();
    }
    assert_eq!(sandbox.listing(), "-12.hc a.hc b code.hc comprss.hc test.hc");
}

#[cfg(unix)]
#[test]
fn links_and_devices_are_never_removed_and_r_does_not_follow_them() {
    use std::os::unix::fs::symlink;
    let sandbox = with_texts();
    fs::create_dir(sandbox.path("top")).unwrap();
    symlink("..", sandbox.path("top/up")).unwrap();
    symlink("../a", sandbox.path("top/link")).unwrap();
    symlink("/dev/null", sandbox.path("null")).unwrap();
    sandbox.run("-r --rm top").says(0, &["top/link: note: left out", "top/up: note: left out"]);
    sandbox.run("--rm top/link").says(0, &["top/link: note: kept"]);
    sandbox.run("--rm a -o null").says(0, &["a: note: kept"]);
    assert_eq!(sandbox.listing_of("top"), "link link.hc up");
    assert_eq!(sandbox.listing(), "a b null top");
}

/// The layout of a Hugging Face cache.
#[cfg(unix)]
#[test]
fn rf_follows_links_to_files_and_breaks_none() {
    let sandbox = Sandbox::new();
    let make = "mkdir -p hub/blobs hub/files && cd hub/files && echo text >../blobs/1 &&
        ln -s ../blobs/1 model && ln -s .. up && ln -s nowhere lost";
    sandbox.shell(make).ok();
    sandbox.run("-r hub/files").says(0, &["model: note: left out", "-rf"]);
    sandbox.run("-rf hub/files").says(0, &["up: note: left out", "lost: note: left out"]);
    assert_eq!(sandbox.listing_of("hub/files"), "lost model model.hc up");
    assert_eq!(sandbox.run("-dc hub/files/model.hc").text(), "text\n");

    sandbox.run("-rf --rm hub").says(0, &["blobs/1: note: kept, as a link", "model: note: kept"]);
    assert_eq!(sandbox.read("hub/files/model"), b"text\n");
    sandbox.run("-drf --rm hub").ok();
    assert_eq!(sandbox.listing_of("hub/files"), "lost model up");
    assert_eq!(sandbox.read("hub/files/model"), b"text\n");

    sandbox.shell("hc -o a.hc hub/blobs/1 && ln -s ../a.hc hub/a.hc").ok();
    assert_eq!(sandbox.run("-dcrf hub").text(), "text\n");
    sandbox.run("-tvrf hub").says(0, &["hub/a.hc: OK"]);
}

#[test]
fn dcf_passes_a_plain_file_through_but_no_damaged_frame() {
    let (sandbox, large) = (with_texts(), geometric(1_500_000, 1, 0));
    sandbox.run("b").ok();
    sandbox.write("empty", "");
    assert_eq!(sandbox.run("-dcf a b.hc empty b").text(), "one, twotwo");
    assert_eq!(sandbox.run("decompress -f a -o -").text(), "one, ");
    assert!(sandbox.pipe("-df", &large[..]).ok() == large);
    let frame = sandbox.read("b.hc");
    for length in [2, 4, frame.len() - 1] {
        sandbox.pipe("-dcf", &frame[..length]).says(1, &["standard input"]);
    }
    for arguments in ["-dc a", "-df a -o copy", "-dcf a --range ..2", "-tf a"] {
        assert!(sandbox.run(arguments).says(1, &["not an hc frame"]).is_empty());
    }
    assert_eq!(sandbox.listing(), "a b b.hc empty");
}

#[test]
fn l_lists_each_file_and_the_totals() {
    let sandbox = with_texts();
    sandbox.write("data", geometric(40_000, 1, 0));
    sandbox.pipe("code -o book", "1\n".repeat(256)).ok();
    sandbox.run("data").ok();
    sandbox.run("-q a --base b").ok();
    sandbox.write("joined.hc", sandbox.run("-c --code book a b").ok());
    let table = |out: Vec<u8>| {
        let cells = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
        Vec::from_iter(String::from_utf8(out).unwrap().lines().map(cells))
    };
    let row = |size: usize, length: usize, name: &str| {
        format!("{size} {length} {:.1}% {name}", 100.0 * size as f64 / length as f64)
    };
    let [a, data, joined] = ["a.hc", "data.hc", "joined.hc"].map(|name| sandbox.read(name).len());
    let expected = [
        "compressed original ratio name".into(),
        row(a, 5, "a.hc"),
        row(data, 40_000, "data.hc"),
        row(joined, 8, "joined.hc"),
        row(a + data + joined, 40_013, "(totals)"),
    ];
    let run = sandbox.run("-l a.hc b data.hc joined.hc");
    assert_eq!(table(run.says(1, &["b: not an hc frame"])), expected);
    let piped = table(sandbox.pipe("-dl", sandbox.read("joined.hc")).ok());
    assert_eq!(piped[1..], [row(joined, 8, "standard input")]);
    sandbox.write("cut.hc", &sandbox.read("data.hc")[..5000]);
    assert!(sandbox.run("-l cut.hc").says(1, &["truncated"]).is_empty());
}

#[test]
fn s_names_the_suffix_both_ways() {
    let sandbox = with_texts();
    for (arguments, listing) in [
        ("--rm -S .tar.z a", "a.tar.z b"),
        ("--rm b", "a.tar.z b.hc"),
        ("-r -S .tar.z .", "a.tar.z b.hc"),
        ("-dr --rm --suffix .TAR.Z .", "a b"),
        ("compress --rm -S -z a b", "a-z b-z"),
        ("decompress --rm -S-z a-z", "a b-z"),
    ] {
        sandbox.run(arguments).ok();
        assert_eq!(sandbox.listing(), listing, "{arguments}");
    }
    assert_eq!(sandbox.read("a"), b"one, ");
    sandbox.run("-d -S .z b-z").says(1, &["does not end in .z"]);
    for bad in ["--suffix=", "-S /x"] {
        sandbox.run(&format!("-f {bad} a")).says(2, &["--suffix"]);
    }
}

#[test]
fn z_compresses_unless_a_later_flag_says_otherwise_and_ultra_is_accepted() {
    let sandbox = with_texts();
    let frame = sandbox.run("-c a").ok();
    for flags in ["-z", "--compress", "-dz", "-t -z", "--ultra"] {
        assert_eq!(sandbox.run(&format!("{flags} -c a")).ok(), frame, "{flags}");
    }
    assert_eq!(sandbox.pipe("-z -d", frame).text(), "one, ");
    let best = sandbox.run("-19 -c a").ok();
    for flags in ["--ultra -20", "-22 --ultra", "compress --ultra -21"] {
        assert_eq!(sandbox.run(&format!("{flags} -c a")).ok(), best, "{flags}");
    }
    assert_eq!(sandbox.pipe("--ultra -22 -d", best).text(), "one, ");
}

/// Elsewhere tar may not be GNU's, and `-I` means something else.
#[cfg(target_os = "linux")]
#[test]
fn tar_creates_and_extracts() {
    let sandbox = Sandbox::new();
    let data = geometric(1_500_000, 1, 0);
    sandbox.write("data", &data);
    for program in ["hc", "'hc -9 -T0 --symbols u8'"] {
        sandbox.shell(&format!("tar -I {program} -cf all.tar.hc data && rm data")).ok();
        assert!(sandbox.read("all.tar.hc").len() < data.len() / 3);
        assert_eq!(sandbox.shell(&format!("tar -I {program} -xvf all.tar.hc")).text(), "data\n");
        assert!(sandbox.read("data") == data);
    }
}
