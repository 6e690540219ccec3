//! The estimate sees repeats at any distance, and none where there are none.

use fastrand::Rng;
use hc_repeats::{Estimate, Estimator, Symbol};

use crate::data::{bytes_of, noise, prose, skewed};
use crate::each_width;
use crate::guard::at_both_edges;

fn estimate<S: Symbol>(data: &[u8]) -> Estimate {
    Estimator::default().estimate::<S>(data)
}

#[test]
fn a_used_estimator_remembers_nothing_and_allocates_nothing() {
    let (mut estimator, text) = (Estimator::default(), prose::<u8>(200_000, 5));
    estimator.estimate::<u16>(&text);
    estimator.estimate::<u8>(&text[1..]);
    let expected = estimate::<u8>(&text);
    let used =
        allocation_counter::measure(|| assert_eq!(estimator.estimate::<u8>(&text), expected));
    assert_eq!(used.count_total, 0);
}

#[test]
fn noise_genomes_and_weights_have_none() {
    let rng = &mut Rng::with_seed(1);
    let genome = Vec::from_iter((0..1 << 20).map(|_| b"ACGT"[rng.usize(..4)]));
    let weights =
        bytes_of::<u16>((0..1 << 19).map(|_| (120 + skewed(rng, 3)) << 7 | rng.u32(..128)));
    let noise = noise(1 << 20, 2);
    let estimates = [
        estimate::<u8>(&genome),
        estimate::<u8>(&weights),
        estimate::<u16>(&weights),
        estimate::<u8>(&noise),
        estimate::<u32>(&noise),
    ];
    assert!(estimates.iter().all(|estimate| estimate.saving() < 0.01), "{estimates:?}");
    assert_eq!(estimates[0].sampled, (1 << 20) / 64);
    assert!((1.9..2.1).contains(&(estimates[0].plain_bits as f64 / estimates[0].sampled as f64)));
}

#[test]
fn a_period_is_seen_at_any_length() {
    fn sweep<S: Symbol>() {
        let len = 1 << 20;
        for period in [1, 61, 4096, 65_536, 100_000, 61 * 4000, len / 2] {
            let data = noise(period * size_of::<S>(), 3).repeat(len.div_ceil(period));
            let estimate = estimate::<S>(&data[..len * size_of::<S>()]);
            let glance = Estimator::default().glance::<S>(&data[..len * size_of::<S>()]);
            assert!(glance.saving() > 0.4, "{period}: {glance:?}");
            let truth = 1.0 - period as f64 / len as f64;
            assert!((estimate.share() - truth).abs() < 0.08, "{period}: {estimate:?}");
            assert!(
                estimate.mean_len() > 500.0 && estimate.saving() > 0.85 * truth,
                "{period}: {estimate:?}"
            );
        }
    }
    each_width!(sweep);
}

#[test]
fn prose_has_short_repeats_at_any_size() {
    fn sweep<S: Symbol>() {
        for len in [3000, 50_000, 600_000] {
            let estimate = estimate::<S>(&prose::<S>(len, 4));
            assert!((0.1..0.9).contains(&estimate.saving()), "{len}: {estimate:?}");
            assert!((4.0..20.0).contains(&estimate.mean_len()), "{len}: {estimate:?}");
        }
    }
    each_width!(sweep);
}

#[test]
fn short_inputs_stay_between_guard_pages() {
    fn sweep<S: Symbol>() {
        assert_eq!(estimate::<S>(&[]), Estimate::default());
        for len in (0..100).chain([1023, 1025, 4097, 16_385]) {
            at_both_edges(&vec![7; len], |data| {
                let Estimate { sampled, covered, .. } = estimate::<S>(data);
                assert!(covered <= sampled && sampled as usize <= len / size_of::<S>());
                assert!(len < 64 || covered > 0);
            });
        }
    }
    each_width!(sweep);
}
