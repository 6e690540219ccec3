//! No result may need its own original, as its base or as its codebook.

use std::fs::{self, File};

use crate::sandbox::{Run, Sandbox, geometric};

const NOTE: &[&str] = &["note: compressed without the base"];

fn with_step() -> (Sandbox, Vec<u8>) {
    let (sandbox, step) = (Sandbox::new(), geometric(300_000, 1, 0));
    sandbox.write("step", &step);
    (sandbox, step)
}

#[test]
fn a_file_is_never_its_own_base_under_any_name() {
    let (sandbox, step) = with_step();
    let alone = sandbox.run("-c step").ok();
    fs::hard_link(sandbox.path("step"), sandbox.path("hard")).unwrap();
    sandbox.run("--rm --base step step").says(0, NOTE);
    assert_eq!(sandbox.listing(), "hard step step.hc");
    assert!(sandbox.read("step.hc") == alone);
    #[cfg(unix)]
    assert!(sandbox.shell("ln -s step soft && hc -c --base soft step").says(0, NOTE) == alone);
    let stdin = || File::open(sandbox.path("step")).unwrap();
    for run in [
        sandbox.run("-c --base ./step step"),
        sandbox.run("-c --base hard step"),
        sandbox.run("-c --base step.hc step"),
        Run::of(sandbox.command("--base step").stdin(stdin())),
        Run::of(sandbox.command("-c --base - step").stdin(stdin())),
        sandbox.pipe("--base step", &step[..]),
        sandbox.pipe("--base step.hc", &step[..]),
    ] {
        assert!(run.says(0, NOTE) == alone);
    }
    let twice = sandbox.run("-c --base step.hc step.hc").says(0, NOTE);
    assert!(sandbox.pipe("-d", twice).ok() == alone);
    sandbox.run("-f --base step.hc step").says(1, &["also an input"]);
}

#[test]
fn a_copy_or_a_file_that_differs_at_all_keeps_its_base() {
    let (sandbox, step) = with_step();
    sandbox.write("copy", &step);
    sandbox.run("step").ok();
    assert!(sandbox.run("-c --base step copy").ok().len() < 1000);
    let mut changed = step.clone();
    changed[299_999] ^= 1;
    for other in
        [changed, step[..1 << 17].to_vec(), step[..299_999].to_vec(), [&step, &b"x"[..]].concat()]
    {
        sandbox.write("other", &other);
        let frame = sandbox.run("-c --base step other").ok();
        assert!(frame.len() < 1000);
        assert!(sandbox.run("-c --base step.hc other").ok() == frame);
        assert!(sandbox.pipe("--base step", &other[..]).ok() == frame);
        assert!(sandbox.pipe("-d --base step", frame).ok() == other);
    }
}

#[test]
fn nor_is_a_codebook_coded_with_itself() {
    let sandbox = Sandbox::new();
    sandbox.pipe("code -o book", "1\n".repeat(256)).ok();
    let book = sandbox.read("book");
    for run in [
        sandbox.run("-c --code book book"),
        sandbox.pipe("--code book", &book[..]),
        sandbox.pipe("-c --code - book", &book[..]),
    ] {
        let frame = run.says(0, &["note: compressed without the codebook"]);
        assert_eq!(sandbox.pipe("-d", frame).ok(), book);
    }
}
