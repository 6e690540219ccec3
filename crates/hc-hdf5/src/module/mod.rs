//! The program and the shared libraries of this process, and which of them are on the stack.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

pub(crate) use system::Module;

/// Enough to get from anywhere in the plug-in to its caller.
const DEPTH: usize = 32;

impl Module {
    /// Those that the calls on this thread return to, the nearest first.
    pub(crate) fn callers() -> impl Iterator<Item = Self> {
        let mut addresses = [std::ptr::null_mut(); DEPTH];
        let depth = system::return_addresses(&mut addresses);
        addresses.into_iter().take(depth).filter_map(Self::holding)
    }
}
