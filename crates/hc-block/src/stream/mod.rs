//! A stream of symbols under a table: building the code, storing it, and writing the blocks.
//!
//! Each module uses only those before it: `listing`; `small`, `rounding` and `ranks`; `encoder`;
//! `strings`; `large`; `stored`.

mod encoder;
mod large;
mod listing;
mod ranks;
mod rounding;
mod small;
mod stored;
mod strings;

pub use encoder::BlockEncoder;
pub use listing::Listing;
pub use ranks::Ranks;
pub use stored::{ListingReader, ListingWriter};
pub use strings::{StringReader, StringWriter};
