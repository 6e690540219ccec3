//! The releases, and all that has changed on purpose since each.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Add to it, and never take one out.
pub(super) const RELEASES: &[Release<'_>] = &[
    Release {
        commit: "c17d2284e465fe853a32913476424c086ec4ec2f",
        tests: &[FIRST_TESTS],
        amendments: &[
            // Without a command and on a pipe, `hc` now compresses, as `tar -I` needs.
            Amendment {
                file: "crates/hc-cli/tests/cli/usage.rs",
                old: r#"("", &["Usage"]"#,
                new: r#"("--no-such-flag", &["Usage"]"#,
            },
            // Two presets were corrected to agree with their formats. What they stored still loads.
            Amendment {
                file: "crates/hc-core/tests/serde.rs",
                old: "&Convention::VORBIS,",
                new: "&Convention::VORBIS.with_completeness(hc_core::Completeness::Required),",
            },
            Amendment {
                file: "crates/hc-core/tests/serde.rs",
                old: "Convention::BZIP2",
                new: "Convention::new().with_max_length(20)",
            },
            CUT_FILE,
        ],
    },
    Release {
        commit: "7f3170ee4edf8f1c81dc3ba50c826c98a7abd5db",
        tests: &[FIRST_TESTS, TENSOR_TESTS],
        amendments: &[
            // A file was stored as its difference from itself.
            Amendment {
                file: "crates/hc-cli/tests/cli/checkpoints.rs",
                old: r#"--base old old").ok().len() < 1000"#,
                new: r#"-q --base old old").ok() == sandbox.read("old.hc")"#,
            },
            CUT_FILE,
            // A note of nine bytes now records `--dtype`, before the byte that this test damages.
            Amendment {
                file: "crates/hc-cli/tests/cli/checkpoints.rs",
                old: "12 + usize::from(frame[7])",
                new: "21 + usize::from(frame[16])",
            },
            // `hc find` left out what follows an array without a word. It now has a note.
            Amendment { file: FIND_TESTS, old: "0,0 --context 1", new: "0,0 --context 1 -q" },
            Amendment { file: FIND_TESTS, old: "--dtype uint{}", new: "--dtype uint{} -q" },
            Amendment { file: FIND_TESTS, old: "two.hc --context", new: "two.hc -q --context" },
            Amendment { file: FIND_TESTS, old: "two.hc --count", new: "two.hc -q --count" },
            // It guessed at a type that `--dtype` had declared, or asked for it again.
            Amendment { file: FIND_TESTS, old: "years --count", new: "years -q --count" },
            Amendment {
                file: FIND_TESTS,
                old: r#"sandbox.pipe("find --tokens 49", frame)"#,
                new: r#"if coding.contains("dtype") { continue; } sandbox.pipe("find --tokens 49", frame)"#,
            },
            Amendment {
                file: FIND_TESTS,
                old: "match other {",
                new: r#"match other { _ if coding.contains("dtype") => drop(run.ok()),"#,
            },
            // Zarr's codec refused a level.
            Amendment {
                file: "crates/hc-python/tests/test_zarr.py",
                old: r#"{"level": 3}"#,
                new: r#"{"window": 3}"#,
            },
        ],
    },
    Release {
        commit: "8db4c14ce2b35874a7f4f7cfe42c6dec9c1be10e",
        tests: &[FIRST_TESTS, TENSOR_TESTS, LAYER_TESTS],
        amendments: &[],
    },
];

/// A cut file lost the whole blocks of its last segment.
const CUT_FILE: Amendment = Amendment {
    file: "crates/hc-cli/tests/cli/compress.rs",
    old: r#"run.says(1, &["truncated"]) == data[..2 << 20]"#,
    new: r#"run.says(1, &["truncated"]).starts_with(&data[..2 << 20])"#,
};

const FIND_TESTS: &str = "crates/hc-cli/tests/cli/find.rs";

/// Some tests, as their target and a part of their names.
pub(super) type Tests = (&'static str, &'static str);

const FIRST_TESTS: &[Tests] = &[
    // Flags, messages, exit statuses and JSON keys.
    ("cli", ""),
    // Frames.
    ("format", "golden_files_open"),
    // Codebooks.
    ("forest", "golden::"),
    ("forest", "file::"),
    // The serde forms of hc-forest, hc-core, hc-skeleton and hc-succinct.
    ("forest", "json::"),
    ("serde", ""),
    ("skeleton", "serde"),
    ("suite", "persist::"),
];

/// Compressed safetensors and .npy files, and their deltas.
const TENSOR_TESTS: &[Tests] = &[("tensor", "golden::golden_files")];

/// What a format of the user's own has stored: hc-block's tables, and hc-repeats' streams.
const LAYER_TESTS: &[Tests] = &[("block", "stored_tables_keep"), ("repeats", "replay::")];

pub(super) struct Release<'a> {
    pub(super) commit: &'a str,
    /// The Rust tests that are run, beside all of Python's, C's and Node's. The rest are only type-checked: they
    /// are slow, or pin what may improve, such as sizes and step counts.
    pub(super) tests: &'a [&'a [Tests]],
    pub(super) amendments: &'a [Amendment],
}

impl Release<'_> {
    pub(super) const LATEST: &'static Release<'static> = &RELEASES[RELEASES.len() - 1];
}

/// Changes one assertion of a release's tests, which pinned a wrong result or a refusal.
pub(super) struct Amendment {
    file: &'static str,
    old: &'static str,
    new: &'static str,
}

impl Amendment {
    pub(super) fn apply(&self, source: &Path) -> Result<()> {
        let Self { file, old, new } = self;
        let path = source.join(file);
        let text = fs::read_to_string(&path).with_context(|| format!("cannot amend {file}"))?;
        ensure!(text.matches(old).count() == 1, "{file} must have `{old}` once");
        Ok(fs::write(path, text.replace(old, new))?)
    }
}
