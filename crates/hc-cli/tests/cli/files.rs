//! Nothing is lost and no half file appears, whatever the file system or the pipe does.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, SystemTime};

use crate::sandbox::{Run, Sandbox, geometric, zipf};

/// Even compressed, this is too large to be read whole.
const DATA_BYTES: usize = 5_000_000;
const NOBODY: u32 = 65534;

fn with_data() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("data", geometric(DATA_BYTES, 1, 0));
    sandbox
}

#[test]
fn only_force_replaces_a_file() {
    let sandbox = with_data();
    sandbox.write("data.hc", "precious");
    symlink("nowhere", sandbox.path("dangling")).unwrap();
    sandbox.run("compress data").says(1, &["data.hc already exists", "-f"]);
    sandbox.run("compress data -o dangling").says(1, &["already exists"]);
    assert_eq!(sandbox.read("data.hc"), b"precious");
    sandbox.run("decompress -f data.hc").says(1, &["not an hc frame"]);
    assert_eq!(sandbox.read("data").len(), DATA_BYTES);
    sandbox.run("compress -f data").ok();
    sandbox.run("test data.hc").ok();
    assert_eq!(sandbox.listing(), "dangling data data.hc");
}

#[test]
fn an_input_is_never_the_output() {
    let sandbox = with_data();
    let data = sandbox.read("data");
    symlink("data", sandbox.path("soft")).unwrap();
    fs::hard_link(sandbox.path("data"), sandbox.path("hard")).unwrap();
    for output in ["data", "./data", "soft", "hard"] {
        sandbox.run(&format!("compress -f data -o {output}")).says(1, &["also an input"]);
    }
    let append = File::options().append(true).open(sandbox.path("data")).unwrap();
    Run::of(sandbox.command("compress -c data").stdout(append)).says(1, &["also an input"]);
    let stdin = File::open(sandbox.path("data")).unwrap();
    Run::of(sandbox.command("compress -f -o data").stdin(stdin)).says(1, &["also an input"]);
    assert!(sandbox.read("data") == data);

    sandbox.write("weights", zipf(8));
    sandbox.run("code weights -f -o weights").says(1, &["also an input"]);
    sandbox.run("code weights -o book").ok();
    sandbox.run("compress data --code book -f -o book").says(1, &["also an input"]);
}

#[test]
fn nor_is_another_of_the_files() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "text");
    sandbox.write("a.hc", "precious");
    sandbox.run("compress -f a ./a.hc").says(1, &["a: its output a.hc is also an input"]);
    sandbox.run("decompress -f a.hc.hc a.hc").says(1, &["a.hc.hc: its output a.hc is also"]);
    assert_eq!(sandbox.read("a.hc"), b"precious");
    assert_eq!(sandbox.run("decompress -c a.hc.hc").ok(), b"precious");
}

#[test]
fn permissions_and_time_are_kept_both_ways() {
    let sandbox = with_data();
    let time = SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::open(sandbox.path("data")).unwrap().set_modified(time).unwrap();
    fs::set_permissions(sandbox.path("data"), Permissions::from_mode(0o4550)).unwrap();
    sandbox.run("compress data").ok();
    sandbox.run("decompress data.hc -o copy").ok();
    for name in ["data.hc", "copy"] {
        let metadata = fs::metadata(sandbox.path(name)).unwrap();
        assert_eq!(metadata.permissions().mode() & 0o7777, 0o550);
        assert_eq!(metadata.modified().unwrap(), time);
    }
    sandbox.pipe("compress -o piped", "text").ok();
    sandbox.write("ordinary", "");
    let permissions = |name| fs::metadata(sandbox.path(name)).unwrap().permissions();
    assert_eq!(permissions("piped"), permissions("ordinary"));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let sandbox = with_data();
    sandbox.write("data.hc", "precious");
    // A limit on file size stands in for a full disk.
    let script = "trap '' XFSZ; ulimit -f 16; exec hc compress -f data";
    sandbox.shell(script).says(1, &["hc: cannot write data.hc"]);
    sandbox.run("compress data -o no/such/folder").says(1, &["cannot write no/such/folder"]);
    assert_eq!(sandbox.read("data.hc"), b"precious");
    assert_eq!(sandbox.listing(), "data data.hc");
}

fn is_root(sandbox: &Sandbox) -> bool {
    fs::metadata(sandbox.path("")).unwrap().uid() == 0
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

/// Runs `script` as a user whom permissions bind, who owns the folder and finds `hc` as `$HC`.
fn as_plain_user(sandbox: &Sandbox, script: &str) -> Run {
    // Root's own files may be out of that user's reach.
    let tools = Sandbox::new();
    tools.shell("cp \"$(command -v hc)\" . && chmod 755 . hc").ok();
    let mut command = sandbox.shell_command(script);
    if is_root(sandbox) {
        chown(sandbox.path(""), Some(NOBODY), None).unwrap();
        command.uid(NOBODY);
    }
    Run::of(command.env("HC", tools.path("hc")))
}

#[test]
fn a_read_only_folder_is_an_error() {
    let sandbox = Sandbox::new();
    let run = as_plain_user(&sandbox, "echo text >a; chmod 555 .; \"$HC\" compress a");
    set_mode(&sandbox, "", 0o755);
    run.says(1, &["cannot write a.hc", "Permission denied", "-o"]);
    assert_eq!(sandbox.listing(), "a");
}

#[test]
fn a_parent_of_the_working_folder_may_be_closed() {
    let sandbox = Sandbox::new();
    let script = "mkdir -p closed/open && cd closed/open && chmod 0 .. && echo text >a &&
        \"$HC\" a && \"$HC\" -f --rm a && \"$HC\" -dr --rm . && cat a";
    let run = as_plain_user(&sandbox, script);
    set_mode(&sandbox, "closed", 0o755);
    assert_eq!(run.text(), "text\n");
    assert_eq!(sandbox.listing_of("closed/open"), "a");
}

#[test]
fn the_owner_is_kept_even_by_root() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "text");
    set_mode(&sandbox, "a", 0o600);
    if is_root(&sandbox) {
        chown(sandbox.path("a"), Some(NOBODY), Some(NOBODY - 1)).unwrap();
    }
    let access = |name| {
        let metadata = fs::metadata(sandbox.path(name)).unwrap();
        (metadata.uid(), metadata.gid(), metadata.mode())
    };
    sandbox.shell("hc a && hc -d a.hc -o copy && hc -d a.hc -o old && hc -f -o old <a").ok();
    assert_eq!(["a.hc", "copy", "old"].map(access), [access("a"); 3]);
}

#[test]
fn every_input_is_checked_before_the_first_byte() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo one | hc >p && echo two | hc >q").ok();
    let before = sandbox.read("q");
    for script in [
        "hc compress -c p q >>q",
        "hc -dc p q >>q",
        "hc -c p - <q >>q",
        "hc -cr . >>q",
        "hc test p q >>q",
        "hc count p q >>q",
    ] {
        sandbox.shell(script).says(1, &["also an input"]);
        assert_eq!(sandbox.read("q"), before, "{script}");
    }
}

#[test]
fn a_descriptor_is_written_to_as_the_shell_opened_it() {
    let sandbox = Sandbox::new();
    sandbox.pipe("-o a.hc", "text").ok();
    for (redirection, expected) in [
        ("-f -o /dev/fd/3 3>out", "text"),
        ("-o /dev/fd/3 3>out", "text"),
        ("-f -o /dev/fd/3 3>>out", "older bytes, text"),
        ("-f -o /dev/fd/3 3<>out", "text"),
        ("-f -o /dev/stdout >>out", "older bytes, text"),
        ("-f -o /dev/fd/3 3>&1 | cat >out", "text"),
    ] {
        sandbox.write("out", "older bytes, ");
        sandbox.shell(&format!("hc -d a.hc {redirection}")).ok();
        assert_eq!(sandbox.read("out"), expected.as_bytes(), "{redirection}");
    }
    sandbox.shell("hc -d a.hc -o /dev/fd/3 3<>out").says(1, &["already exists", "-f"]);
    sandbox.shell("hc -df a.hc -o /dev/fd/3 3>>a.hc").says(1, &["also an input"]);
    sandbox.shell("hc -df a.hc -o /dev/fd/9").says(1, &["cannot write /dev/fd/9"]);
    assert_eq!(sandbox.listing(), "a.hc out");
}

#[test]
fn a_sparse_file_comes_back_with_its_holes() {
    let sandbox = Sandbox::new();
    let file = File::create(sandbox.path("disk")).unwrap();
    file.set_len(20 << 20).unwrap();
    file.write_all_at(&geometric(100_000, 1, 1), 5_000_000).unwrap();
    let disk = sandbox.read("disk");
    let room = |name| fs::metadata(sandbox.path(name)).unwrap().blocks() * 512;
    sandbox.run("disk").ok();
    for way in ["-T 1 -o out", "-T 2 -o out", "-c >out"] {
        sandbox.shell(&format!("rm -f out; hc -d disk.hc {way}")).ok();
        assert!(sandbox.read("out") == disk, "{way}");
        assert!(room("out") <= room("disk") + (64 << 10), "{way}: {}", room("out"));
    }
    // Here a skip would leave old bytes, or be undone by the next append.
    for (way, kept) in [("1<>out", ""), (">>out", "old")] {
        sandbox.write("out", "old");
        sandbox.shell(&format!("hc -dc disk.hc {way}")).ok();
        assert!(sandbox.read("out") == [kept.as_bytes(), &disk].concat(), "{way}");
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = with_data();
    sandbox.write("weights", zipf(20_000));
    sandbox.run("compress data").ok();
    for arguments in ["compress -c data", "decompress -c data.hc", "code weights"] {
        let mut command = sandbox.command(arguments);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[cfg(target_os = "linux")]
mod linux {
    use std::ffi::OsStr;
    use std::io::Write;
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn names_need_not_be_utf8() {
        let sandbox = Sandbox::new();
        let [name, packed] = [&b"caf\xe9\x1b"[..], b"caf\xe9\x1b.hc"].map(OsStr::from_bytes);
        sandbox.write(name, "text");
        Run::of(sandbox.command("compress").arg(name)).ok();
        Run::of(sandbox.command("decompress").arg(packed)).says(1, &[r"caf\xe9\u{1b} already"]);
        fs::remove_file(sandbox.path(name)).unwrap();
        Run::of(sandbox.command("decompress").arg(packed)).ok();
        assert_eq!(sandbox.read(name), b"text");
    }

    #[test]
    fn a_kill_in_mid_write_leaves_no_file_under_the_name() {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command("compress --symbols u8 -T 1 -o out");
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        // A pipe holds far less than this, so the first segments have been written by now.
        child.stdin.as_mut().unwrap().write_all(&geometric(4 << 20, 1, 0)).unwrap();
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(!sandbox.path("out").exists());
    }

    #[test]
    fn a_full_device_is_an_error() {
        let sandbox = with_data();
        for arguments in ["compress -c data", "count data", "completions bash"] {
            let full = File::options().write(true).open("/dev/full").unwrap();
            Run::of(sandbox.command(arguments).stdout(full))
                .says(1, &["cannot write standard output", "No space"]);
        }
    }

    #[test]
    fn a_named_pipe_is_written_to_and_not_replaced() {
        let sandbox = with_data();
        assert!(Command::new("mkfifo").arg(sandbox.path("pipe")).status().unwrap().success());
        let mut child = sandbox.command("compress data -o pipe").spawn().unwrap();
        let frame = sandbox.read("pipe");
        assert!(child.wait().unwrap().success());
        assert!(frame == sandbox.run("compress -c data").ok());
    }

    #[test]
    fn only_the_reader_of_standard_output_may_leave_early() {
        let sandbox = with_data();
        sandbox.write("weights", zipf(200_000));
        sandbox.shell("mkfifo pipe pipe.json && hc data").ok();
        for job in ["data -o pipe", "-d data.hc -o pipe", "code weights -o pipe.json"] {
            let pipe = job.rsplit(' ').next().unwrap();
            let script = format!("head -c 1 {pipe} >first & exec hc {job}");
            sandbox.shell(&script).says(1, &["cannot write pipe", "Broken pipe"]);
        }
        let through = |way| format!("(hc -d data.hc -o {way}; echo $? >status) | head -c 1");
        sandbox.shell(&through("/dev/fd/3 3>&1 >other")).says(0, &["Broken pipe"]);
        assert_eq!(sandbox.read("status"), b"1\n");
        sandbox.shell(&through("/dev/stdout")).ok();
        assert_eq!(sandbox.read("status"), b"0\n");
    }

    #[test]
    fn a_device_has_no_name_for_its_output() {
        let sandbox = Sandbox::new();
        symlink("/dev/null", sandbox.path("null")).unwrap();
        sandbox.run("compress null").says(1, &["null: not a regular file", "-o"]);
        sandbox.run("compress null -o empty.hc").ok();
        assert_eq!(sandbox.listing(), "empty.hc null");
    }

    #[test]
    fn a_terminal_gets_no_binary_without_force() {
        let terminal = || File::options().read(true).write(true).open("/dev/ptmx").unwrap();
        let sandbox = Sandbox::new();
        let on_terminal = |arguments| Run::of(sandbox.command(arguments).stdout(terminal()));
        sandbox.write("text", "5\n3\n");
        sandbox.write("binary", [0, 1, 2]);
        sandbox.run("compress text binary").ok();
        on_terminal("compress -c text").says(2, &["terminal", "-f"]);
        on_terminal("code text -o -").says(2, &["terminal"]);
        on_terminal("decompress -c binary.hc").says(1, &["terminal", "-f"]);
        on_terminal("decompress -c text.hc").ok();
        on_terminal("compress -cf text").ok();
        Run::of(sandbox.command("compress").stdin(terminal())).says(2, &["terminal"]);
        Run::of(sandbox.command("").stdin(terminal())).says(2, &["Usage"]);
    }
}
