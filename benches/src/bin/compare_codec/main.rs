//! `hc-codec` beside huff0, PivCo, OpenZL's 16-bit Huffman and `minimum_redundancy`.
//!
//! To time one thing: `--part bytes --only kjv --kernel avx2 --direction decode --quick`.

mod bytes;
mod heat;
mod large;
mod report;
mod wide;

use anyhow::Result;
use clap::{Parser, ValueEnum};
use hc_benches::Options;
use hc_codec::Kernel;

use crate::heat::Direction;
use crate::report::Report;

/// Measures hc-codec beside its peers, and prints Markdown.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    options: Options,
    /// Measure only these parts
    #[arg(long, value_enum, value_delimiter = ',')]
    part: Vec<Part>,
    /// Measure only these kernels; the first stands in for the best
    #[arg(long, value_delimiter = ',')]
    kernel: Vec<Kernel>,
    /// Time only this direction
    #[arg(long, value_enum)]
    direction: Option<Direction>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Files of bytes
    Bytes,
    /// The same files as inputs of 4 KiB
    Small,
    /// Files of 16- and 32-bit symbols
    Wide,
    /// Two threads against one
    Threads,
    /// The memory of streams
    Memory,
}

impl Arguments {
    fn kernels(&self) -> Vec<Kernel> {
        if self.kernel.is_empty() { Kernel::available().collect() } else { self.kernel.clone() }
    }

    /// The kernel of the rows that name none.
    fn best_kernel(&self) -> Kernel {
        self.kernel.first().copied().unwrap_or_else(Kernel::best)
    }

    fn times(&self, direction: Direction) -> bool {
        self.direction.is_none_or(|only| only == direction)
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let parts = if arguments.part.is_empty() { Part::value_variants() } else { &arguments.part };
    let mut report = Report::default();
    for part in parts {
        let measure = match part {
            Part::Bytes => bytes::whole_files,
            Part::Small => bytes::small_inputs,
            Part::Wide => wide::whole_files,
            Part::Threads => large::threads,
            Part::Memory => large::memory,
        };
        measure(&arguments, &mut report)?;
    }
    report.print(&arguments.options)
}
