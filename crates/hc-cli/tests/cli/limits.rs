//! Small inputs that stand for much work, under caps on memory and time.

use crate::sandbox::{Run, Sandbox};

/// With 100 MB of data, and 10 s of the CPU. None needs a second.
fn capped(sandbox: &Sandbox, script: &str) -> Run {
    sandbox.shell(&format!("ulimit -d 100000; ulimit -t 10; {script}"))
}

#[test]
fn a_file_that_stands_for_64_gibibytes_costs_only_what_is_read() {
    let sandbox = Sandbox::new();
    sandbox.write("a.hc", sandbox.pipe("compress", vec![b'a'; 16 << 20]).ok().repeat(1 << 12));
    assert_eq!(capped(&sandbox, "hc info --json a.hc").json()["original_bytes"], 1_u64 << 36);
    assert_eq!(capped(&sandbox, "hc -d a.hc --range 68719476730..").text(), "aaaaaa");
    assert_eq!(capped(&sandbox, "hc -dc a.hc | head -c 3").text(), "aaa");
}

#[test]
fn a_record_has_4096_fields_at_most() {
    let sandbox = Sandbox::new();
    sandbox.write("a", crate::sandbox::geometric(10 * 4096, 4, 1000));
    let compress =
        |fields| capped(&sandbox, &format!("hc --dtype {} --shape -1 a", "int32,".repeat(fields)));
    compress(4097).says(2, &["at most 4096 fields"]);
    compress(4096).ok();
    let info = sandbox.run("info --json a.hc").json();
    assert_eq!((&info["dtype"], &info["shape"][0]), (&"16384uint8,".into(), &10.into()));
    assert!(capped(&sandbox, "hc -dc a.hc").ok() == sandbox.read("a"));
}

#[test]
fn archives_are_followed_four_deep_and_no_further() {
    let sandbox = Sandbox::new();
    sandbox.write("0", crate::checkpoints::checkpoint(&[("head", "F32", b"abcd")]));
    sandbox.shell("for n in $(seq 200); do tar -b1 -cf $n $((n - 1)); done").ok();
    capped(&sandbox, "hc 4 5 200").ok();
    assert_eq!(capped(&sandbox, "hc -d 4.hc --tensor head").text(), "abcd");
    for depth in [5, 200] {
        capped(&sandbox, &format!("hc info {depth}.hc")).says(0, &["over four deep"]);
        capped(&sandbox, &format!("hc -d {depth}.hc --tensor head")).says(1, &["over four deep"]);
        capped(&sandbox, &format!("hc -dc {depth}.hc | cmp - {depth}")).ok();
    }
}

#[test]
fn the_longest_chain_is_read_and_a_longer_one_refused() {
    let sandbox = Sandbox::new();
    let mut version = crate::sandbox::geometric(50_000, 1, 0);
    for step in 0..=128 {
        version[step * 300] = 99;
        sandbox.write(step.to_string(), &version);
    }
    sandbox.shell("hc 0; for n in $(seq 128); do hc --base $((n - 1)) $n; done").ok();
    let chain = "$(seq -f '--base %g.hc' 127 -1 0)";
    assert!(capped(&sandbox, &format!("hc -dc 128.hc {chain}")).ok() == version);
    capped(&sandbox, &format!("hc -dc 128.hc {chain} --base 0")).says(2, &["128 times at most"]);
}
