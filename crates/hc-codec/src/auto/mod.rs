//! Choosing the kind of symbols from a sample of the input.
//!
//! Each kind's size is forecast between two bounds. While those leave the choice open, the kinds
//! still in the running are measured again on a larger sample. None of this is part of the format.

mod census;
mod forecast;
mod sample;

use crate::symbols::Kind;
use census::Surveyor;
use forecast::Forecast;
use sample::Sample;

/// A choice is made for each stretch of this many bytes, from them alone.
pub(crate) const WINDOW: usize = 8 << 20;

const SAMPLE_SIZES: [usize; 3] = [16 << 10, 96 << 10, 512 << 10];

/// A larger sample is worth its time only for a kind that might beat the leader by this much.
const WORTH_A_LOOK: f32 = 1.02;

/// Each kind, and how much smaller than bytes it must be to be worth its time.
const HANDICAPS: [(Kind, f32); 4] =
    [(Kind::U8, 1.0), (Kind::U16, 1.015), (Kind::U32, 1.02), (Kind::Words, 1.02)];

#[derive(Debug, Default)]
pub(crate) struct Chooser {
    sample: Sample,
    surveyor: Surveyor,
}

impl Chooser {
    /// Equal windows give equal choices on every CPU.
    pub(crate) fn choose(&mut self, window: &[u8]) -> Kind {
        let (mut running, mut best) = (HANDICAPS.map(Some), Kind::U8);
        for size in SAMPLE_SIZES {
            self.sample.draw(window, size);
            self.surveyor.start(&self.sample);
            let forecasts = running.map(|entrant| {
                let (kind, handicap) = entrant?;
                Some((kind, self.surveyor.survey(kind, &self.sample)?.forecast().times(handicap)))
            });
            let Some(&(kind, leader)) =
                forecasts.iter().flatten().min_by(|a, b| a.1.likely.total_cmp(&b.1.likely))
            else {
                break;
            };
            best = kind;
            for (entrant, forecast) in running.iter_mut().zip(forecasts) {
                let has_chance = |(kind, bits): (Kind, Forecast)| {
                    kind == best || bits.least * WORTH_A_LOOK < leader.most
                };
                entrant.take_if(|_| !forecast.is_some_and(has_chance));
            }
            if running.iter().flatten().count() == 1 || size >= window.len() {
                break;
            }
        }
        best
    }
}
