//! Stable sorts on the machine. The paper cites its sorts; these are simpler stand-ins.

use super::phase;
use crate::Error;
use crate::machine::{Array, Fault, Machine, Processor, powers_of_two};
use crate::rounding::bit_width;

/// The bucket sort gives up after this many rounds for each key that a processor owns. Uniform
/// keys need fewer than half as many.
const PATIENCE: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sort {
    Merge,
    Radix,
    Bucket,
}

impl Sort {
    /// The indices of one or more `keys` below 2⁹⁶, by ascending key and then by index.
    pub(super) fn order(self, m: &mut Machine, keys: Array<u128>) -> Result<Array<usize>, Error> {
        match self {
            Self::Merge => merge_sort(m, keys),
            Self::Radix => radix_sort(m, keys),
            Self::Bucket => bucket_sort(m, keys)?.map_or_else(|| radix_sort(m, keys), Ok),
        }
    }
}

fn identity(m: &mut Machine, len: usize) -> Result<Array<usize>, Error> {
    let order = m.zeros("order", len)?;
    m.for_each(len, |p, item| p.write(order, item, item))?;
    Ok(order)
}

/// The least and the greatest key, by a tournament.
fn extremes(m: &mut Machine, keys: Array<u128>) -> Result<(u128, u128), Error> {
    let n = keys.len();
    let (mins, maxes) = (m.zeros("least", n)?, m.zeros("greatest", n)?);
    m.for_each(n, |p, item| {
        let key = p.read(keys, item)?;
        p.write(mins, item, key)?;
        p.write(maxes, item, key)
    })?;
    for gap in powers_of_two(n - 1) {
        m.for_each((n - gap).div_ceil(2 * gap), |p, pair| {
            let left = 2 * gap * pair;
            let min = p.read(mins, left)?.min(p.read(mins, left + gap)?);
            let max = p.read(maxes, left)?.max(p.read(maxes, left + gap)?);
            p.write(mins, left, min)?;
            p.write(maxes, left, max)
        })?;
    }
    Ok((m.broadcast(mins, 0)?, m.broadcast(maxes, 0)?))
}

/// In place of Cole's merge sort: O(log² n) steps on n processors.
fn merge_sort(m: &mut Machine, keys: Array<u128>) -> Result<Array<usize>, Error> {
    m.phase(phase::MERGE_SORT);
    let n = keys.len();
    let (mut order, mut merged) = (identity(m, n)?, m.zeros("merged", n)?);
    let ranks = m.zeros("ranks", n)?;
    for width in powers_of_two(n - 1) {
        m.search(ranks, n, width, |p, position, probe| {
            let sibling = ((position & !(width - 1)) ^ width) + probe;
            if probe >= width || sibling >= n {
                return Ok(false);
            }
            let (own, other) = (p.read(order, position)?, p.read(order, sibling)?);
            Ok((p.read(keys, other)?, other) < (p.read(keys, own)?, own))
        })?;
        m.for_each(n, |p, position| {
            let (item, rank) = (p.read(order, position)?, p.read(ranks, position)?);
            p.write(merged, (position & !width) + rank, item)?;
            p.write(ranks, position, 0)
        })?;
        (order, merged) = (merged, order);
    }
    Ok(order)
}

/// In place of the integer sorts of Hagerup and of Bhatt et al.: each of n / log n processors
/// counts the digits of its own log n keys, so a digit of log log n bits takes O(log n) steps.
fn radix_sort(m: &mut Machine, keys: Array<u128>) -> Result<Array<usize>, Error> {
    m.phase(phase::RADIX_SORT);
    let n = keys.len();
    let (min, max) = extremes(m, keys)?;
    let owned = n.div_ceil(m.processors());
    let digit_bits = owned.ilog2().max(1);
    let owners = n.div_ceil(owned);
    let (mut order, mut next) = (identity(m, n)?, m.zeros("next order", n)?);
    let counts = m.zeros::<usize>("digit counts", owners << digit_bits)?;
    // The processors whose share reaches as far as `turn`.
    let active = |turn: usize| (n - turn).div_ceil(owned);

    for shift in (0..bit_width(max - min)).step_by(digit_bits as usize) {
        let fetch = |p: &mut Processor<'_>, turn: usize| {
            let item = p.read(order, p.id() * owned + turn)?;
            let digit = ((p.read(keys, item)? - min) >> shift) as usize % (1 << digit_bits);
            let counter = digit * owners + p.id();
            Ok((item, counter, p.read(counts, counter)?))
        };
        m.for_each(counts.len(), |p, counter| p.write(counts, counter, 0))?;
        for turn in 0..owned {
            m.step(active(turn), |p| {
                let (_, counter, count) = fetch(p, turn)?;
                p.write(counts, counter, count + 1)
            })?;
        }
        m.prefix_sums(counts)?;
        for turn in (0..owned).rev() {
            m.step(active(turn), |p| {
                let (item, counter, end) = fetch(p, turn)?;
                p.write(counts, counter, end - 1)?;
                p.write(next, end - 1, item)
            })?;
        }
        (order, next) = (next, order);
    }
    Ok(order)
}

/// In place of Hagerup's sort for uniform keys: n buckets of equal width, whose places the
/// processors win by concurrent writes. O(log n) steps are expected on n / log n processors.
/// `None` if the keys crowd into too few buckets.
fn bucket_sort(m: &mut Machine, keys: Array<u128>) -> Result<Option<Array<usize>>, Error> {
    m.phase(phase::BUCKET_SORT);
    let n = keys.len();
    let (min, max) = extremes(m, keys)?;
    let buckets = m.zeros("bucket", n)?;
    m.for_each(n, |p, item| {
        // The index is a fraction of the key: it spreads equal keys, and in stable order.
        let spread = (p.read(keys, item)? - min) * n as u128 + item as u128;
        p.write(buckets, item, (spread / (max - min + 1)) as usize)
    })?;

    // Sizes are stored one cell on, so that their prefix sums are the buckets' starts.
    let (starts, claims) = (m.zeros::<usize>("bucket start", n + 1)?, m.zeros("claim", n)?);
    let (seats, seated) = (m.zeros("seat", n)?, m.zeros("seated", n)?);
    let all_seated = at_own_pace(m, n, |p, item, tick| {
        let bucket = p.read(buckets, item)?;
        if tick.round % 2 == 0 {
            return p.write(claims, bucket, item).map(|()| false);
        }
        let won = p.read(claims, bucket)? == item;
        if won {
            let size = p.read(starts, bucket + 1)?;
            p.write(seats, item, size)?;
            p.write(starts, bucket + 1, size + 1)?;
        }
        Ok(won)
    })?;
    if !all_seated {
        return Ok(None);
    }
    m.prefix_sums(starts)?;
    let ranks = m.zeros("ranks", n)?;
    m.for_each(n, |p, item| {
        let bucket = p.read(buckets, item)?;
        let (start, seat) = (p.read(starts, bucket)?, p.read(seats, item)?);
        p.write(ranks, item, start)?;
        p.write(seated, start + seat, item)
    })?;

    let order = m.zeros("order", n)?;
    let all_ranked = at_own_pace(m, n, |p, item, tick| {
        let bucket = p.read(buckets, item)?;
        let seat = p.read(starts, bucket)? + tick.attempt;
        let other = p.read(seated, seat)?;
        let precedes = (p.read(keys, other)?, other) < (p.read(keys, item)?, item);
        let rank = p.read(ranks, item)? + usize::from(precedes);
        let last = seat + 1 == p.read(starts, bucket + 1)?;
        if last {
            p.write(order, rank, item)?
        } else {
            p.write(ranks, item, rank)?
        }
        Ok(last)
    })?;
    Ok(all_ranked.then_some(order))
}

struct Tick {
    /// The rounds that all processors have run.
    round: usize,
    /// The rounds that this processor has spent on this item.
    attempt: usize,
}

/// Each processor works through its share of `0..items`, and calls `finishes` once a round until
/// it says that the item is done. Returns whether all were done within [`PATIENCE`].
fn at_own_pace(
    m: &mut Machine,
    items: usize,
    finishes: impl Fn(&mut Processor<'_>, usize, Tick) -> Result<bool, Fault> + Sync,
) -> Result<bool, Error> {
    let owners = m.processors().min(items);
    let (done, attempts) = (m.zeros::<usize>("done", owners)?, m.zeros("attempts", owners)?);
    let rounds_needed = m.zeros("rounds needed", 1)?;
    let owned = items.div_ceil(owners);
    for round in 0..PATIENCE * owned {
        m.step(owners, |p| {
            let (finished, attempt) = (p.read(done, p.id())?, p.read(attempts, p.id())?);
            let item = finished * owners + p.id();
            if item >= items {
                return Ok(());
            }
            let finishes = finishes(p, item, Tick { round, attempt })?;
            p.write(done, p.id(), finished + usize::from(finishes))?;
            p.write(attempts, p.id(), if finishes { 0 } else { attempt + 1 })?;
            // Whoever was busy says so, and any one of these writes will do.
            if (round + 1) % owned == 0 { p.write(rounds_needed, 0, round + 1) } else { Ok(()) }
        })?;
        if (round + 1) % owned == 0 && m.broadcast(rounds_needed, 0)? <= round {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::machine::Model;

    proptest! {
        #![proptest_config(crate::seeded(128))]

        #[test]
        fn every_sort_is_the_stable_sort(
            keys in prop::collection::vec(any::<u128>(), 1..200),
            bits in 1..=96u32,
            processors in 1..250usize,
        ) {
            let keys: Vec<u128> = keys.iter().map(|key| key >> (128 - bits)).collect();
            let mut expected: Vec<usize> = (0..keys.len()).collect();
            expected.sort_by_key(|&index| keys[index]);
            for (sort, model) in [
                (Sort::Merge, Model::Crew),
                (Sort::Radix, Model::Crew),
                (Sort::Bucket, Model::PriorityCrcw),
                (Sort::Bucket, Model::ArbitraryCrcw),
            ] {
                let mut machine = Machine::new(model, processors);
                let array = machine.load("keys", &keys)?;
                let order = sort.order(&mut machine, array)?;
                prop_assert_eq!(&machine.contents(order)?, &expected, "{:?}", sort);
            }
        }
    }
}
