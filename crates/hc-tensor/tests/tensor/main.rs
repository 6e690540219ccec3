//! The crate as its users call it, on files that others' packages wrote.

mod containers;
mod deltas;
mod flawed;
mod golden;
mod reading;
mod samples;
mod scanning;
mod written_by_python;
