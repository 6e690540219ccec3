//! The `hc` binary, run as its users run it.

mod bases;
mod books;
#[cfg(unix)]
mod changes;
mod checkpoints;
mod code;
mod compress;
mod containers;
mod count;
mod cut;
#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
mod faults;
#[cfg(unix)]
mod files;
mod find;
mod gzip_style;
#[cfg(target_os = "linux")]
mod limits;
mod many_files;
#[cfg(target_os = "linux")]
mod memory;
mod own_original;
mod repeats;
mod sandbox;
mod shapes;
mod tree;
mod usage;
mod weights;
#[cfg(windows)]
mod windows;
