//! Zip, tar and GGUF files: `hc info`, `--tensor`, and the note on compressed members.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// A sandbox with a file that Python's own writers made, and its frame.
fn with(name: &str) -> Sandbox {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../hc-tensor/tests/data/containers");
    let sandbox = Sandbox::new();
    sandbox.write("in", std::fs::read(format!("{folder}/{name}")).unwrap());
    sandbox.run("-q in").ok();
    sandbox
}

fn names(info: &Value) -> Vec<&str> {
    info["tensors"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()).collect()
}

#[test]
fn tensors_are_listed_and_taken_from_a_file_or_a_pipe() {
    let floats = |count| Vec::from_iter((0..count).flat_map(|it| f32::from(it).to_le_bytes()));
    for (file, count, name, bytes) in [
        ("pax.tar", 7, "w", b"abc".to_vec()),
        ("piped.npz", 3, "x", floats(12_u16)),
        ("arrays.npz", 3, "x.npy", floats(12)),
        ("weights.pt", 8, "archive/data/0", floats(300)),
    ] {
        let sandbox = with(file);
        let frame = sandbox.read("in.hc");
        let (info, piped) =
            (sandbox.run("info in.hc --json"), sandbox.pipe("info --json", &*frame));
        let (info, piped) = (info.json(), piped.json());
        assert_eq!((names(&info).len(), names(&info)), (count, names(&piped)), "{file}");
        assert_eq!(sandbox.run(&format!("-d in.hc --tensor {name}")).ok(), bytes, "{file}");
        assert_eq!(sandbox.pipe(&format!("-d --tensor {name}"), frame).ok(), bytes, "{file}");
    }
}

#[test]
fn gguf_shows_its_own_types() {
    let sandbox = with("big-endian.gguf");
    let info = sandbox.run("info in.hc --json").json();
    assert_eq!(names(&info), ["f32", "q8_0"]);
    assert_eq!(info["tensors"][1]["dtype"], "Q8_0");
    assert_eq!(sandbox.run("-d in.hc --tensor q8_0").ok().len(), 2 * 34);
}

#[test]
#[cfg(unix)]
fn a_tar_of_a_model_costs_what_the_model_does() {
    let sandbox = Sandbox::new();
    let mut rng = fastrand::Rng::with_seed(1);
    let weights = Vec::from_iter((0..200_000).flat_map(|_| (rng.f32() - 0.5).to_le_bytes()));
    std::fs::create_dir(sandbox.path("model")).unwrap();
    sandbox.write("model/config.json", "{}");
    sandbox.write("model/weights", crate::checkpoints::checkpoint(&[("head", "F32", &weights)]));
    sandbox.shell("tar cf - model | hc > model.tar.hc").ok();
    let alone = sandbox.run("-c model/weights").ok().len();
    assert!(sandbox.read("model.tar.hc").len() < alone + 600);
    let info = sandbox.pipe("info --json", sandbox.read("model.tar.hc")).json();
    assert_eq!(names(&info), ["model/weights/head"]);
    assert!(sandbox.run("-d model.tar.hc --tensor head").ok() == weights);
}

#[test]
#[cfg(unix)]
fn a_large_tar_without_numbers_is_looked_into_only_on_request() {
    let sandbox = with("arrays.npz");
    sandbox.shell("head -c 67108864 /dev/zero > zeros && tar cf - zeros in | hc > a.hc").ok();
    sandbox.run("info a.hc").says(0, &["--scan"]);
    assert_eq!(names(&sandbox.run("info a.hc --scan --json").json())[0], "in/x");
}

#[test]
fn a_compressed_member_gets_a_note_and_cannot_be_taken() {
    let sandbox = with("mixed.zip");
    let note = ["1 member is compressed", "uncompressed archive", "smaller"];
    sandbox.run("-f in").says(0, &note);
    sandbox.pipe("", sandbox.read("in")).says(0, &note);
    sandbox.run("info in.hc").says(0, &note);
    sandbox.run("-d in.hc --tensor deflated").says(1, &["holds it compressed"]);
    assert_eq!(sandbox.run("-dc in.hc").ok(), sandbox.read("in"));
    // A backup that happens to hold a zip is silent.
    #[cfg(unix)]
    sandbox.shell("tar cf - in | hc").ok();
}

#[test]
fn a_short_name_that_means_two_tensors_is_refused() {
    let sandbox = with("gnu.tar");
    sandbox.run("-d in.hc --tensor x").says(1, &["several names", "in full"]);
    sandbox.pipe("-d --tensor x -o x", sandbox.read("in.hc")).says(1, &["several names"]);
    assert_eq!(sandbox.listing(), "in in.hc");
}
