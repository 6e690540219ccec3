//! A batch's small files go on several threads. Nothing but the time may show it.

use crate::sandbox::{Run, Sandbox, geometric, prose};

/// More than one round of them.
const COUNT: usize = 1100;

fn content(number: usize) -> Vec<u8> {
    match number % 500 {
        7 => geometric(1_200_000, 1, 0),
        // Its frame is small, and holds more than a thread may.
        8 => vec![0; 17 << 20],
        rest => prose(rest).into(),
    }
}

fn stderr_of(sandbox: &Sandbox, arguments: &str) -> String {
    String::from_utf8(sandbox.command(arguments).output().unwrap().stderr).unwrap()
}

#[test]
fn each_gets_the_frame_that_it_would_alone_and_is_reported_in_order() {
    let (sandbox, names) =
        (Sandbox::new(), Vec::from_iter((0..COUNT).map(|at| format!("{at:04}"))));
    names.iter().enumerate().for_each(|(number, name)| sandbox.write(name, content(number)));
    let all = names.join(" ");
    let joined = sandbox.run(&format!("-c {all}")).ok();
    let report = stderr_of(&sandbox, &format!("-v {all}"));
    assert_eq!(Vec::from_iter(report.lines().map(|line| &line[..4])), names);
    assert!(report.contains("0100 → 0100.hc: "), "{report}");
    let frames = names.iter().flat_map(|name| sandbox.read(format!("{name}.hc")));
    assert!(frames.eq(joined));

    names.iter().for_each(|name| std::fs::remove_file(sandbox.path(name)).unwrap());
    sandbox.run("-dr .").ok();
    for (number, name) in names.iter().enumerate() {
        assert!(sandbox.read(name) == content(number), "{name}");
    }
    assert_eq!(sandbox.listing().split(' ').count(), 2 * COUNT);
}

#[test]
fn a_failure_is_that_files_alone() {
    let sandbox = Sandbox::new();
    let frame = sandbox.pipe("", prose(100)).ok();
    for name in ["good.hc", "kept.hc", "last.hc"] {
        sandbox.write(name, &frame);
    }
    sandbox.write("cut.hc", &frame[..frame.len() / 2]);
    sandbox.write("kept", "precious");
    let run = Run::of(&mut sandbox.command("-d good.hc cut.hc kept.hc gone.hc last.hc"));
    run.says(1, &["cut.hc: ", "kept already exists", "gone.hc: "]);
    assert_eq!(sandbox.listing(), "cut.hc good good.hc kept kept.hc last last.hc");
    assert_eq!(sandbox.read("kept"), b"precious");
}

#[test]
fn the_first_of_two_gets_their_output_even_if_it_is_the_larger() {
    let (sandbox, large) = (Sandbox::new(), geometric(5_000_000, 1, 0));
    sandbox.write("a.z", sandbox.pipe("", large.clone()).ok());
    sandbox.write("a.hc", sandbox.pipe("", "small").ok());
    sandbox.run("-df -S .z a.z a.hc").says(1, &["a.hc: its output a has just been written"]);
    assert!(sandbox.read("a") == large);

    std::fs::remove_file(sandbox.path("a")).unwrap();
    sandbox.run("-df -S .z a.hc a.z").says(1, &["a.z: its output a has just been written"]);
    assert_eq!(sandbox.read("a"), b"small");
}
