//! Places for a sample.

/// Where each of so many `runs` of `run` items starts among `len`, which hold them all. They
/// move about in their shares, so that no row length lines up with them.
pub(crate) fn scattered(
    runs: usize,
    run: usize,
    len: usize,
) -> impl ExactSizeIterator<Item = usize> {
    // In 65,536ths of an item.
    let share = ((len as u64) << 16) / runs.max(1) as u64;
    let room = ((share >> 16) + 1).saturating_sub(run as u64);
    (0..runs).map(move |index| {
        let jitter = u64::from((index as u32 + 1).wrapping_mul(0x9E37_79B9) >> 16);
        (((index as u64 * share) >> 16) + ((jitter * room) >> 16)) as usize
    })
}
