//! Inputs that change while they are read.

use std::fs::{self, File, Permissions};
use std::io::{Read, Seek, Write};
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::process::{Output, Stdio};
use std::time::Duration;

use crate::sandbox::{Sandbox, assert_has};

const LENGTH: usize = 12 << 20;

/// Bytes that do not compress, so that the output soon fills a pipe.
fn with_noise() -> (Sandbox, Vec<u8>) {
    let (sandbox, mut noise) = (Sandbox::new(), vec![0; LENGTH]);
    fastrand::Rng::with_seed(1).fill(&mut noise);
    sandbox.write("data", &noise);
    (sandbox, noise)
}

/// Applies `change` to the file `data` while `hc` is under way, and waits on its full output.
fn interrupt(sandbox: &Sandbox, arguments: &str, change: impl FnOnce(File)) -> Output {
    let mut command = sandbox.command(arguments);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut start = [0; 1000];
    child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
    change(File::options().write(true).open(sandbox.path("data")).unwrap());
    let mut output = child.wait_with_output().unwrap();
    output.stdout.splice(..0, start);
    output
}

#[track_caller]
fn assert_says(output: &Output, status: i32, part: &str) {
    assert_has(&String::from_utf8_lossy(&output.stderr), &[part]);
    assert_eq!(output.status.code(), Some(status));
}

#[test]
fn a_change_to_what_was_read_is_an_error_whatever_the_size_and_the_time_say() {
    let overwrite = |file: &File| file.write_all_at(b"other bytes", 5).unwrap();
    let in_secret = |file: File| {
        let time = file.metadata().unwrap().modified().unwrap();
        overwrite(&file);
        file.set_modified(time).unwrap();
    };
    let and_grow = |file: File| {
        overwrite(&file);
        file.set_len(LENGTH as u64 + 1).unwrap();
    };
    let shorten = |file: File| file.set_len(LENGTH as u64 - 1).unwrap();
    for change in [&in_secret as &dyn Fn(File), &and_grow, &shorten] {
        let output = interrupt(&with_noise().0, "-c -T1 data", change);
        assert_says(&output, 1, "data: changed while it was read");
    }
}

#[test]
fn a_log_that_only_grew_gets_a_note_and_new_permissions_get_none() {
    let (sandbox, noise) = with_noise();
    let restrict = |file: File| file.set_permissions(Permissions::from_mode(0o600)).unwrap();
    let output = interrupt(&sandbox, "-c -T1 data", restrict);
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    let append = |file: File| file.write_all_at(b"more", LENGTH as u64).unwrap();
    let output = interrupt(&sandbox, "-c -T1 data", append);
    assert_says(&output, 0, "data: note: grew");
    assert!(sandbox.pipe("-d", output.stdout).ok().starts_with(&noise));
}

#[test]
fn a_base_that_is_changed_or_replaced_is_an_error() {
    let (sandbox, noise) = with_noise();
    sandbox.write("new", Vec::from_iter(noise.iter().rev().copied()));
    let overwrite = |mut file: File| file.write_all(b"other bytes").unwrap();
    let replace = |_| {
        sandbox.write("next", "other bytes");
        fs::rename(sandbox.path("next"), sandbox.path("data")).unwrap();
    };
    for change in [&overwrite as &dyn Fn(File), &replace] {
        let output = interrupt(&sandbox, "-c -T1 new --base data", change);
        assert_says(&output, 1, "the base data changed");
    }
}

#[test]
fn a_file_that_is_emptied_midway_gives_no_output_and_no_counts() {
    let sandbox = Sandbox::new();
    sandbox.write("old.hc", "precious");
    for arguments in ["-T1 -o out.hc", "-T2 -f -o old.hc", "count"] {
        // All holes, and too long to be read to its end in time.
        File::create(sandbox.path("data")).unwrap().set_len(1 << 38).unwrap();
        let mut shared = File::options().read(true).write(true).open(sandbox.path("data")).unwrap();
        let mut command = sandbox.command(arguments);
        command.stdin(shared.try_clone().unwrap()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        while shared.stream_position().unwrap() == 0 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        shared.set_len(0).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_says(&output, 1, "changed while it was read");
        assert!(output.stdout.is_empty());
    }
    assert_eq!(sandbox.listing(), "data old.hc");
    assert_eq!(sandbox.read("old.hc"), b"precious");
}
