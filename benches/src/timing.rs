//! Paired timing: contestants take turns, so that a noisy machine slows them alike.

use std::time::{Duration, Instant};

/// Quicker calls are timed in batches, so that the clock's own cost does not count.
const SHORTEST_BATCH: Duration = Duration::from_micros(20);
/// A turn is long enough for a quick contestant to run again with warm caches.
const SHORTEST_TURN: Duration = Duration::from_millis(3);
/// A contestant that has used this many budgets takes no more turns.
const MOST_BUDGETS: u32 = 12;

/// Times contestants in turn and keeps each one's best.
#[derive(Debug, Clone, Copy)]
pub struct Timer {
    /// The time for each contestant, on average.
    budget: Duration,
    least_rounds: u32,
}

impl Timer {
    /// About a quarter of a second for each contestant, and at least five rounds.
    pub const THOROUGH: Self = Self { budget: Duration::from_millis(250), least_rounds: 5 };
    /// About 40 ms for each contestant, and at least two rounds.
    pub const QUICK: Self = Self { budget: Duration::from_millis(40), least_rounds: 2 };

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
        let deadline = Instant::now() + self.budget * contestants.len() as u32;
        let mut rounds = 0;
        while rounds < self.least_rounds || Instant::now() < deadline {
            for (contestant, record) in contestants.iter_mut().zip(&mut records) {
                if record.spent < self.budget * MOST_BUDGETS {
                    record.take_turn(contestant);
                }
            }
            rounds += 1;
        }
        records.iter().map(|record| record.best).collect()
    }
}

#[derive(Clone)]
struct Record {
    best: Duration,
    spent: Duration,
    batch: u32,
}

impl Record {
    const NEW: Self = Self { best: Duration::MAX, spent: Duration::ZERO, batch: 1 };

    fn take_turn(&mut self, contestant: &mut impl FnMut()) {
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
        let timer = Timer { budget: Duration::from_millis(1), least_rounds: 1 };
        let times = timer.race([&mut || turn('a'), &mut || turn('b')]);
        assert_eq!(*order.borrow(), "ab");
        assert!(times.iter().all(|time| (SHORTEST_TURN..Duration::MAX).contains(time)));
    }

    #[test]
    fn ratios() {
        assert_eq!(speedup(Duration::from_secs(1), Duration::from_secs(3)), 3.0);
        assert_eq!(millions_per_second(4_000_000, Duration::from_secs(2)), 2.0);
        assert!((geometric_mean([2.0, 8.0]) - 4.0).abs() < 1e-12);
    }
}
