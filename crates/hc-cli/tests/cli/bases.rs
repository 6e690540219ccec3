//! Chains of bases, and bases of any file.

use crate::sandbox::Sandbox;

/// `v0` to `v3`, each with some lines more than the one before, and each but `v0` compressed against
/// the chain before it.
fn four_versions() -> Sandbox {
    let (sandbox, rng) = (Sandbox::new(), &mut fastrand::Rng::with_seed(1));
    let mut lines = Vec::from_iter((0..6000).map(|_| format!("{:x}\n", rng.u64(..))));
    let mut bases = String::new();
    for version in ["v0", "v1", "v2", "v3"] {
        (0..9).for_each(|_| lines.insert(rng.usize(..6000), format!("new in {version}\n")));
        sandbox.write(version, lines.concat());
        sandbox.run(&format!("compress {version} {bases}")).ok();
        bases = format!("--base {version}.hc {bases}");
    }
    sandbox
}

const CHAIN: &str = "--base v2.hc --base v1.hc --base v0.hc";

#[test]
fn a_chain_serves_every_command() {
    let sandbox = four_versions();
    let (last, frame) = (sandbox.read("v3"), sandbox.read("v3.hc"));
    assert!(frame.len() < 160, "{}", frame.len());
    for bases in [CHAIN, "--base v2.hc --base v1", "--base v2"] {
        assert!(sandbox.pipe(bases, &*last).ok() == frame);
        assert!(sandbox.pipe(&format!("-d {bases}"), &*frame).ok() == last);
    }
    let range = sandbox.run(&format!("decompress v3.hc --range 50000..50020 {CHAIN}")).ok();
    assert_eq!(range, last[50_000..50_020]);
    assert_eq!(sandbox.run(&format!("find --count new v3.hc {CHAIN}")).text().trim(), "36");
}

#[test]
fn a_missing_or_wrong_link_is_named_and_nothing_is_written() {
    let sandbox = four_versions();
    let listing = sandbox.listing();
    for (bases, status, part) in [
        ("--base v2.hc --base v1.hc", 1, "the base v1.hc needs a base itself"),
        ("--base v2.hc --base v0.hc", 1, "v0.hc is not the base that v2.hc was written against"),
        ("--base v2.hc --base v1.hc --base ./v2.hc", 2, "given twice"),
        (&"--base v0.hc ".repeat(129), 2, "128 times at most"),
    ] {
        sandbox.run(&format!("decompress v3.hc -o out {bases}")).says(status, &[part]);
        sandbox.run(&format!("compress v3 -o out {bases}")).says(status, &[part]);
    }
    assert_eq!(sandbox.listing(), listing);
    let reversed = "compress v3 -c --base v0.hc --base v1.hc";
    sandbox.run(reversed).says(0, &["v1.hc: note: not used, as v0.hc needs no base"]);
}

#[test]
fn no_chain_closes_on_itself() {
    let sandbox = four_versions();
    sandbox.run(&format!("compress -f v0 {CHAIN}")).says(1, &["v0.hc is also an input"]);
    for version in ["v0", "v1"] {
        let by_name = sandbox.run(&format!("compress -c {version} {CHAIN}"));
        for run in [by_name, sandbox.pipe(CHAIN, sandbox.read(version))] {
            let frame = run.says(0, &["it is the base itself"]);
            assert!(sandbox.pipe("-d", frame).ok() == sandbox.read(version));
        }
    }
    sandbox
        .run("compress --rm v1 -o out --base v2.hc --base v1")
        .says(0, &["kept, as it is the base"]);
}

#[test]
fn a_base_that_saves_nothing_gets_a_note_and_is_not_needed() {
    let sandbox = four_versions();
    sandbox.write("other", "QUITE OTHER WORDS. ".repeat(500));
    let run = sandbox.run("compress -f v1 other v2 --base v0");
    run.says(0, &["other: note: the base saved nothing"]);
    assert!(sandbox.run("decompress -c other.hc").ok() == sandbox.read("other"));
    sandbox.run("compress -fq other --base v0").ok();
}
