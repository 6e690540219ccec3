//! `hc` without a command: a flag picks the job, as with gzip and zstd.

use anyhow::Result;
use clap::Args;

use super::codec::Batch;
use super::part::Part;
use super::target::Target;
use super::test::Verdict;
use super::{compress, decompress, list, test};
use crate::files::Source;

/// The options are the commands' own. Those for compressing are accepted with `-d` and `-t` too,
/// since tar adds `-d` to whatever it compresses with.
#[derive(Args, Debug)]
#[command(mut_group(Part::GROUP, |part| part.requires("decompress").conflicts_with_all(["test", "list"])))]
pub(super) struct GzipStyle {
    /// Compress, which is the default
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"])]
    compress: bool,
    /// Decompress each FILE.hc to FILE
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Check compressed files, without writing anything
    #[arg(short, long, conflicts_with = "output")]
    test: bool,
    /// List the sizes of compressed files
    #[arg(short, long, conflicts_with_all = ["output", "test"])]
    list: bool,
    /// gzip's way to store no name and no time, which hc never does.
    #[arg(short, long, hide = true)]
    no_name: bool,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten, next_help_heading = "Options for compressing")]
    options: compress::Options,
    #[command(flatten, next_help_heading = "Options with -d")]
    part: Part,
}

impl GzipStyle {
    /// The first of these may have been meant as a command. With `-d`, `-t` or `-l`, none was.
    pub(super) fn files_to_compress(&self) -> &[Source] {
        if self.decompress || self.test || self.list { &[] } else { &self.batch.files }
    }

    pub(super) fn run(self) -> Result<()> {
        if self.list {
            list::run(&self.batch, self.target.force)
        } else if self.test {
            test::run(&self.batch, Verdict::OnRequest, self.target.force)
        } else if self.decompress {
            decompress::run(&self.batch, &self.target, &self.part)
        } else {
            compress::run(&self.batch, &self.target, &self.options)
        }
    }
}
