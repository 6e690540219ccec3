//! A compressed file whose end is missing gives every whole block before the cut, and then fails.

use crate::checkpoints::checkpoint;
use crate::sandbox::{Run, Sandbox, geometric, prose};

/// Keeps `tenths` of the frame of `original`, as `cut.hc`.
fn cut(original: &[u8], flags: &str, tenths: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    let frame = sandbox.pipe(flags, original).ok();
    sandbox.write("cut.hc", &frame[..frame.len() * tenths / 10]);
    sandbox
}

/// From the file, and from a pipe.
fn both(sandbox: &Sandbox, arguments: &str) -> [Run; 2] {
    [sandbox.run(&format!("{arguments} cut.hc")), sandbox.pipe(arguments, sandbox.read("cut.hc"))]
}

#[test]
fn small_and_large_files_give_what_precedes_the_cut() {
    let (text, bytes) = (prose(500_000).into_bytes(), geometric(5_000_000, 1, 0));
    for (original, flags) in [(&text[..], ""), (&bytes, ""), (&bytes[..200_000], "--small-blocks")]
    {
        let sandbox = cut(original, flags, 9);
        let saved = sandbox.run("-dc -T1 cut.hc").says(1, &["truncated"]);
        assert!(original.starts_with(&saved));
        assert!(saved.len() > original.len() * 8 / 10, "{} of {}", saved.len(), original.len());
        let end = saved.len();
        for arguments in ["-dc -T2", "-dcf", "-d --range 0..", &format!("-d --range ..{}", end + 1)]
        {
            for run in both(&sandbox, arguments) {
                assert!(run.says(1, &["truncated"]) == saved, "{arguments}");
            }
        }
        for run in both(&sandbox, &format!("-d --range {}..{end}", end - 99)) {
            assert_eq!(run.ok(), saved[end - 99..]);
        }
        for run in both(&sandbox, &format!("-d --range {}..", end + 5)) {
            assert_eq!(run.says(1, &["truncated"]), b"");
        }
        for arguments in ["-d --rm cut.hc", "-d cut.hc --range 5.. -o part", "-t cut.hc"] {
            sandbox.run(arguments).says(1, &["truncated"]);
        }
        assert_eq!(sandbox.listing(), "cut.hc");
    }
}

#[test]
fn a_tensor_before_the_cut_is_whole() {
    let data = geometric(1_500_000, 2, 0);
    let (first, second) = data.split_at(600_000);
    let sandbox = cut(&checkpoint(&[("a", "U16", first), ("b", "U16", second)]), "", 8);
    assert!(both(&sandbox, "-d --tensor a").into_iter().all(|run| run.ok() == first));
    for run in both(&sandbox, "-d --tensor b") {
        let saved = run.says(1, &["truncated"]);
        assert!(second.starts_with(&saved) && saved.len() > second.len() / 2, "{}", saved.len());
    }
}

#[test]
fn find_prints_the_matches_before_the_cut_and_no_count() {
    // The smaller is cut within the sample that shows the type of its tokens.
    for count in [30_000, 1_500_000] {
        let mut tokens = geometric(count, 2, 0);
        let places = [7, count / 2, count - 1];
        places.iter().for_each(|place| tokens[2 * place] = b'x');
        let sandbox = cut(&tokens, "--symbols u16 --small-blocks", 8);
        for (phrase, size) in [("x", 2), ("--tokens 120", 1)] {
            let expected = format!("{}\n{}\n", size * places[0], size * places[1]);
            for run in both(&sandbox, &format!("find {phrase}")) {
                assert_eq!(run.says(1, &["truncated"]), expected.as_bytes());
            }
            for run in both(&sandbox, &format!("find --count {phrase}")) {
                assert_eq!(run.says(1, &["truncated"]), b"");
            }
        }
    }
}
