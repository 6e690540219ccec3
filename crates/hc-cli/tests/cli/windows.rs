//! What only Windows asks of a command.

use crate::sandbox::Sandbox;

#[test]
fn wildcards_are_expanded_unless_they_are_quoted() {
    use std::os::windows::process::CommandExt;
    let sandbox = Sandbox::new();
    ["a.txt", "b.txt", "c.bin"].iter().for_each(|name| sandbox.write(name, "see *.txt"));
    sandbox.run("--rm *.txt").ok();
    assert_eq!(sandbox.listing(), "a.txt.hc b.txt.hc c.bin");
    sandbox.run("decompress ?.txt.hc").ok();
    let mut find = sandbox.command("find");
    let found = crate::sandbox::Run::of(find.raw_arg("\"*.txt\" *.hc")).text();
    assert_eq!(found, "a.txt.hc:4\nb.txt.hc:4\n");
    sandbox.run("*.none").says(1, &["*.none"]);
}

#[test]
fn nul_is_a_device() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "text");
    for arguments in ["a -o NUL", "a -f -o nul", r"a -o \\.\NUL", "NUL -o empty.hc"] {
        sandbox.run(arguments).ok();
    }
    sandbox.run("--rm a -o NUL").says(0, &["a: note: kept"]);
    assert_eq!(sandbox.listing(), "a empty.hc");
}
