//! The codec through its public interface. One binary, since each takes seconds to link.

mod auto;
mod base;
mod base_repeats;
mod chains;
mod damage;
mod description;
mod failures;
mod numbers;
mod pipeline;
mod repeats;
mod round_trip;
mod search;
mod seek;
mod shapes;
mod shared;
mod size;
mod streams;
mod support;
mod truncated;
mod windows;
mod words;
mod words_format;
