//! Alone in its program, because the allocator counts every thread.

use std::hint::black_box;

use hc_benches::heap_use;

#[test]
fn tells_the_peak_from_what_is_kept() {
    const MIB: usize = 1 << 20;
    let (_kept, used) = heap_use(|| {
        drop(black_box(vec![0u8; 8 * MIB]));
        vec![1u8; 2 * MIB]
    });
    let nearest_mib = |bytes: usize| (bytes + MIB / 2) / MIB;
    assert_eq!((nearest_mib(used.peak), nearest_mib(used.retained)), (8, 2));
    assert!(used.allocations >= 2);
}
