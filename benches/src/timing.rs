//! Paired timing: contestants take turns, so that a noisy machine slows them alike.

use std::time::{Duration, Instant};

/// Quicker calls are timed in batches, so that the clock's own cost does not count.
const SHORTEST_BATCH: Duration = Duration::from_micros(20);
/// A turn is long enough for a quick contestant to run again with warm caches.
const SHORTEST_TURN: Duration = Duration::from_millis(3);

/// Times contestants in turn and keeps each one's best.
#[derive(Debug, Clone, Copy)]
pub struct Timer {
    /// The time for each contestant.
    budget: Duration,
    least_turns: u32,
    /// A contestant that has used this many budgets takes no more turns.
    most_budgets: u32,
}

impl Timer {
    /// About a quarter of a second for each contestant, and at least five turns.
    pub const THOROUGH: Self =
        Self { budget: Duration::from_millis(250), least_turns: 5, most_budgets: 12 };
    /// For many contestants: half of that time, and no further turn after 0.6 seconds.
    pub const BRISK: Self =
        Self { budget: Duration::from_millis(120), least_turns: 5, most_budgets: 5 };
    /// About 40 ms for each contestant, and at least two turns.
    pub const QUICK: Self =
        Self { budget: Duration::from_millis(40), least_turns: 2, most_budgets: 12 };

    /// A single turn of a few milliseconds, for a caller that arranges the rounds itself.
    pub const ONE_TURN: Self =
        Self { budget: Duration::from_nanos(1), least_turns: 1, most_budgets: 12 };

    /// The shortest time that one call of each contestant took.
    ///
    /// A contestant keeps its result in a variable that it captures, for the caller to check.
    pub fn race<const N: usize>(&self, mut contestants: [&mut dyn FnMut(); N]) -> [Duration; N] {
        let best = self.race_all(&mut contestants);
        std::array::from_fn(|index| best[index])
    }

    /// [`race`](Self::race) for a list of contestants, such as boxed closures.
    pub fn race_all(&self, contestants: &mut [impl FnMut()]) -> Vec<Duration> {
        let mut records = vec![Record::NEW; contestants.len()];
        // Whoever is furthest behind goes next, so that everyone's turns span the whole race.
        while let Some((contestant, record)) = (contestants.iter_mut().zip(&mut records))
            .filter(|(_, record)| self.progress(record) < 1.0)
            .min_by(|a, b| self.progress(a.1).total_cmp(&self.progress(b.1)))
        {
            record.take_turn(contestant);
        }
        records.iter().map(|record| record.best).collect()
    }

    /// From 0 at the start to 1 when a contestant has had both its time and its turns.
    fn progress(&self, record: &Record) -> f64 {
        let budgets = record.spent.div_duration_f64(self.budget);
        let turns = f64::from(record.turns) / f64::from(self.least_turns);
        budgets.min(turns).max(budgets / f64::from(self.most_budgets))
    }
}

#[derive(Clone)]
struct Record {
    best: Duration,
    spent: Duration,
    turns: u32,
    batch: u32,
}

impl Record {
    const NEW: Self = Self { best: Duration::MAX, spent: Duration::ZERO, turns: 0, batch: 1 };

    fn take_turn(&mut self, contestant: &mut impl FnMut()) {
        self.turns += 1;
        let end = self.spent + SHORTEST_TURN;
        while self.spent < end {
            let start = Instant::now();
            (0..self.batch).for_each(|_| std::hint::black_box(&mut *contestant)());
            let elapsed = start.elapsed();
            self.spent += elapsed;
            if elapsed < SHORTEST_BATCH {
                self.batch *= 2;
            } else {
                self.best = self.best.min(elapsed / self.batch);
            }
        }
    }
}

/// A contestant that throws the result of `work` away, for a caller that has checked it before.
pub fn discarding<T>(work: impl Fn() -> T) -> impl FnMut() {
    move || drop(std::hint::black_box(work()))
}

/// How many times as fast as `theirs` the time `ours` is.
pub fn speedup(ours: Duration, theirs: Duration) -> f64 {
    theirs.div_duration_f64(ours)
}

/// The speed, in millions a second, of handling `count` items in `time`.
pub fn millions_per_second(count: usize, time: Duration) -> f64 {
    count as f64 / time.as_secs_f64() / 1e6
}

/// `time` in milliseconds.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// The middle one of `times`; zero if there are none.
pub fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times.get(times.len() / 2).copied().unwrap_or_default()
}

/// The geometric mean of `ratios`; NaN if there are none.
pub fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = ratios.into_iter().map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::thread::sleep;

    use super::*;

    #[test]
    fn contestants_take_turns() {
        let order = RefCell::new(String::new());
        let turn = |name| {
            sleep(SHORTEST_TURN);
            order.borrow_mut().push(name);
        };
        let times = Timer::ONE_TURN.race([&mut || turn('a'), &mut || turn('b')]);
        assert_eq!(*order.borrow(), "ab");
        assert!(times.iter().all(|time| (SHORTEST_TURN..Duration::MAX).contains(time)));
    }

    #[test]
    fn a_slow_contestant_gets_its_turns_but_not_for_ever() {
        let is_done = |seconds, turns| {
            let record = Record { spent: Duration::from_secs_f64(seconds), turns, ..Record::NEW };
            Timer::THOROUGH.progress(&record) >= 1.0
        };
        assert!(is_done(0.3, 5) && is_done(4.0, 1));
        assert!(!is_done(0.1, 30) && !is_done(1.0, 4));
    }

    #[test]
    fn ratios() {
        assert_eq!(speedup(Duration::from_secs(1), Duration::from_secs(3)), 3.0);
        assert_eq!(millions_per_second(4_000_000, Duration::from_secs(2)), 2.0);
        assert!((geometric_mean([2.0, 8.0]) - 4.0).abs() < 1e-12);
    }
}
