//! What the comparison with the peers, the criterion suites and the regression gate share.
//!
//! A section of the `compare` program measures, checks every result, and fills a [`Report`], which
//! `cargo xtask bench` puts into `docs/benchmarks/`.

mod chart;
mod codec;
mod corpus;
mod headline;
mod heats;
#[cfg(doctest)]
mod manual;
mod memory;
mod ours;
#[cfg(feature = "peers")]
pub mod peers;
mod process;
mod report;
mod synthetic;
mod table;
mod target;
mod timing;

pub use chart::Chart;
pub use codec::{Codec, Memcpy, check_decoding};
pub use corpus::{
    BYTE_FILES, Corpus, EVERYDAY_FILES, U16_FILES, U32_FILES, WEIGHTS_FILES, ZIPF_10M, repeated,
    stand_in, weights_of,
};
pub use headline::headline;
pub use heats::{Entrant, Heats, Measure, Score, entrant, race};
pub use memory::{HeapUse, heap_use, mebibytes};
pub use ours::{Hc, Serial};
pub use process::Shell;
pub use report::Report;
pub use synthetic::{sample, shuffled, with_repeats, zipf};
pub use table::{Cells, figure, grouped};
pub use target::Target;
pub use timing::{
    Timer, discarding, geometric_mean, median, millions_per_second, milliseconds, speedup,
};
