//! Holds the library to `docs/format.md`, through a second decoder and frames built by hand.

mod base_samples;
mod craft;
mod damaged;
mod file_samples;
mod frame;
mod golden;
mod library;
mod limits;
mod mutated;
mod number_samples;
mod page;
mod repeat_samples;
mod samples;
mod shape_samples;
mod slow;
