//! Timing whole processes, as a user's shell runs them.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// A temporary folder in which command lines run, with the `hc` of this build first on the path.
#[derive(Debug)]
pub struct Shell {
    folder: tempfile::TempDir,
    path: std::ffi::OsString,
}

impl Shell {
    /// # Errors
    ///
    /// If no `hc` lies beside the running program.
    pub fn new() -> Result<Self> {
        let hc = std::env::current_exe()?.with_file_name(format!("hc{EXE_SUFFIX}"));
        ensure!(hc.exists(), "run `cargo build --release --package hc-cli` first");
        let others = std::env::var_os("PATH").unwrap_or_default();
        let folders =
            hc.parent().map(PathBuf::from).into_iter().chain(std::env::split_paths(&others));
        Ok(Self { folder: tempfile::tempdir()?, path: std::env::join_paths(folders)? })
    }

    /// Where the command lines find the file `name`.
    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Runs `line` with its output thrown away, and returns how long it took.
    ///
    /// # Errors
    ///
    /// If it fails.
    pub fn run(&self, line: &str) -> Result<Duration> {
        // A plain command is started directly, so that no shell's time counts.
        let mut words = line.split(' ');
        let mut command;
        if line.contains(['|', '<', '>', '\'']) {
            command = Command::new("sh");
            command.args(["-c", line]);
        } else {
            command = Command::new(words.next().unwrap_or_default());
            command.args(words);
        }
        command.current_dir(&self.folder).env("PATH", &self.path).stdout(Stdio::null());
        let start = Instant::now();
        let status = command.status().with_context(|| format!("cannot run `{line}`"))?;
        ensure!(status.success(), "`{line}` failed");
        Ok(start.elapsed())
    }

    /// The median time of each of `lines`, which take `rounds` turns in changing order. A turn
    /// times the second of two runs. The file `out` is removed before each, outside the timing.
    ///
    /// # Errors
    ///
    /// If one fails.
    pub fn race<const N: usize>(&self, rounds: usize, lines: [&str; N]) -> Result<[Duration; N]> {
        // Else the system writes earlier files back meanwhile, on a core that a line needs.
        self.run("sync")?;
        let mut times = [const { Vec::new() }; N];
        let (mut order, mut rng) = (Vec::from_iter(0..N), fastrand::Rng::with_seed(1));
        for _ in 0..rounds {
            rng.shuffle(&mut order);
            for &index in &order {
                let run = || {
                    _ = std::fs::remove_file(self.file("out"));
                    self.run(lines[index])
                };
                // A virtual machine hands idle memory back to its host, and is slow to get it again.
                run()?;
                times[index].push(run()?);
            }
        }
        Ok(times.map(crate::median))
    }
}
