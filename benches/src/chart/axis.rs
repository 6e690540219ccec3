//! Axes with round ticks.

use super::canvas::{Anchor, Canvas};
use crate::grouped;

/// How an axis spaces its values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// Evenly, from zero.
    Linear,
    /// By powers of ten. Values that are not positive sit at the low end.
    Log,
}

pub(super) struct Axis {
    scale: Scale,
    /// Ascending; the first and the last are the axis's ends.
    ticks: Vec<f64>,
    /// Where the two ends are drawn.
    ends: (f64, f64),
}

impl Axis {
    pub(super) fn new(scale: Scale, values: impl Iterator<Item = f64>, ends: (f64, f64)) -> Self {
        let (least, most) = values
            .filter(|value| value.is_finite() && *value > 0.0)
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((1.0, 1.0));
        let ticks = match scale {
            Scale::Linear => {
                let power = 10f64.powf((most / 8.0).log10().floor());
                let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
                let step =
                    steps.into_iter().find(|step| most / step <= 8.0).unwrap_or(10.0 * power);
                (0..=(most / step).ceil() as u32).map(|index| f64::from(index) * step).collect()
            }
            Scale::Log => {
                let (first, last) = (least.log10().floor() as i32, most.log10().floor() as i32 + 1);
                (first..=last).map(|exponent| 10f64.powi(exponent)).collect()
            }
        };
        Self { scale, ticks, ends }
    }

    pub(super) fn place(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        let value = value.max(low).min(high);
        let fraction = match self.scale {
            Scale::Linear => value / high,
            Scale::Log => (value / low).ln() / (high / low).ln(),
        };
        self.ends.0 + fraction * (self.ends.1 - self.ends.0)
    }

    /// Each tick's place and label.
    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        self.ticks.iter().map(|&tick| (self.place(tick), grouped((tick * 1e9).round() / 1e9)))
    }

    /// Draws this as the horizontal axis, with grid lines, and returns the chart's whole height.
    pub(super) fn draw_below(&self, canvas: &mut Canvas, name: &str, top: f64, bottom: f64) -> f64 {
        for (x, label) in self.ticks() {
            canvas.grid_line((x, top), (x, bottom));
            canvas.text((x, bottom + 12.0), Anchor::Middle, &label);
        }
        canvas.text((self.ends.0.midpoint(self.ends.1), bottom + 32.0), Anchor::Middle, name);
        bottom + 50.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        let labels = |scale, values: [f64; 2]| -> Vec<String> {
            Axis::new(scale, values.into_iter(), (0.0, 1.0)).ticks().map(|tick| tick.1).collect()
        };
        assert_eq!(labels(Scale::Linear, [3.0, 1700.0]), ["0", "500", "1,000", "1,500", "2,000"]);
        assert_eq!(labels(Scale::Log, [0.03, 7.0]), ["0.01", "0.1", "1", "10"]);
    }
}
