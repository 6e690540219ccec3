//! Choosing a form's taps from a sample: for the row above, the plane before, and the base.
//!
//! The sample is drawn once more for each neighbour, as a *layer*. A tap subtracts one layer from another.

use hc_block::Kernel;
use hc_block::raw::{Mapping, Weight, Word, spread};

use super::sample::{RUN, Sample, Values, rough_median};
use crate::kinds::numbers::form::{Form, Predictor, Tap, Taps};
use crate::kinds::numbers::view::View;

/// Rows are undone one at a time, so shorter ones would fill no vector.
const MIN_LAG: usize = 8;

/// A block's first rows have none above them. They may be this share of it.
const MOST_UNPREDICTED: usize = 3;

/// Unless the elements are smooth, a neighbour is tried only if it is this many bits closer than any element.
const CLOSER: f32 = 0.3;

/// The bits that a tap must save, and that a weight must save over the whole one, which is quicker.
const TAP_PAYS: f32 = 0.06;
const WEIGHT_PAYS: f32 = 0.02;

/// Few inputs gain from more differences beside their taps, and the runs are short.
const MAX_ORDER: usize = 4;

/// An axis of the layers: how far back each next one was drawn, or 0 for the base; and how many there are.
#[derive(Clone, Copy, Debug)]
struct Axis {
    lag: usize,
    layers: usize,
}

/// A form that has got as far as its taps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tapped<T> {
    pub(super) form: Form<T>,
    /// The bits by which the sample flatters it, since a block's first rows have none above them.
    pub(super) lost: f32,
    spread: f32,
}

#[derive(Debug, Default)]
pub(super) struct TapFitter<T> {
    axes: Vec<Axis>,
    elements: Vec<u8>,
    layers: Vec<Values<T>>,
    /// The layers' differences in a row, and what a tap leaves of them.
    before: Vec<T>,
    after: Vec<T>,
    /// What the best form leaves of the sample.
    pub(super) residuals: Vec<T>,
}

impl<T: Word> TapFitter<T> {
    /// `plain` is the best form without taps or a base, for the `values` of `sample`.
    pub(super) fn fit(
        &mut self,
        kernel: Kernel,
        (view, sample): (&View<'_>, &Sample),
        values: &Values<T>,
        plain: &Form<T>,
    ) -> Option<Tapped<T>> {
        let span = view.block.min(view.len);
        let lags =
            view.axes.strides().filter(|lag| (MIN_LAG..=span / MOST_UNPREDICTED).contains(lag));
        // The row above counts twice, for a slope.
        let axes = lags.zip([3, 2]).map(|(lag, layers)| Axis { lag, layers });
        let order = plain.predictor.order();
        self.axes.clear();
        for axis in axes.chain(view.base.map(|_| Axis { lag: 0, layers: 2 })) {
            let is_worth = order > 0
                || axis.lag > 0 && self.is_close(kernel, (view, sample), values, plain, axis.lag);
            self.axes.extend(is_worth.then_some(axis));
        }
        if self.axes.is_empty() {
            return None;
        }
        let count = self.draw(kernel, (view, sample), plain.mapping);
        let most = order.clamp(1, MAX_ORDER);
        let mut best: Option<Tapped<T>> = None;
        for order in 0..=most {
            if order > 0 {
                self.layers[..count].iter_mut().for_each(|layer| layer.differentiate(kernel));
            }
            if order + 2 < most {
                continue;
            }
            self.before.clear();
            self.layers[..count].iter().for_each(|layer| self.before.extend(layer.residuals()));
            let len = self.before.len() / count;
            let predictor = Predictor::of_order(order);
            let form = Form { mapping: plain.mapping, predictor, ..Form::plain(plain.classes) };
            // A share of a multiple is none.
            let tapped = self.add_taps(kernel, form, (len, span), plain.factor == T::ONE);
            if !tapped.form.taps.is_empty() && best.is_none_or(|best| tapped.spread < best.spread) {
                best = Some(tapped);
                self.residuals.clear();
                self.residuals.extend(&self.before[..len]);
            }
        }
        best
    }

    /// Whether the elements `lag` before the sample's are closer to them than others are.
    fn is_close(
        &mut self,
        kernel: Kernel,
        (view, sample): (&View<'_>, &Sample),
        values: &Values<T>,
        plain: &Form<T>,
        lag: usize,
    ) -> bool {
        self.layers.resize_with(self.layers.len().max(1), Values::default);
        self.draw_layer(kernel, (view, sample), plain.mapping, (lag, lag), 0);
        let (own, out) = (values.original(), &mut self.after);
        let mut distance = |like: &[T]| {
            out.resize(like.len(), T::ZERO);
            Weight::WHOLE.subtract(kernel, own, like, out);
            spread(kernel, out, T::ZERO)
        };
        distance(self.layers[0].original()) + CLOSER < distance(&own[sample.runs() / 2..])
    }

    /// Draws a layer for each place along the axes, the first axis fastest. Returns how many.
    fn draw(
        &mut self,
        kernel: Kernel,
        (view, sample): (&View<'_>, &Sample),
        mapping: Mapping,
    ) -> usize {
        let count = self.axes.iter().map(|axis| axis.layers).product();
        let reach = self.axes.iter().map(|axis| axis.lag * (axis.layers - 1)).sum();
        self.layers.resize_with(self.layers.len().max(count), Values::default);
        for layer in 0..count {
            let (mut rest, mut view, mut lag) = (layer, *view, 0);
            for axis in &self.axes {
                let place = rest % axis.layers;
                (rest, lag) = (rest / axis.layers, lag + place * axis.lag);
                view = view.of_base().filter(|_| axis.lag == 0 && place > 0).unwrap_or(view);
            }
            self.draw_layer(kernel, (&view, sample), mapping, (lag, reach), layer);
        }
        count
    }

    /// A run with fewer than `reach` elements before it takes its neighbours from after it.
    fn draw_layer(
        &mut self,
        kernel: Kernel,
        (view, sample): (&View<'_>, &Sample),
        mapping: Mapping,
        (lag, reach): (usize, usize),
        layer: usize,
    ) {
        let last = view.len.saturating_sub(RUN);
        let moved =
            |&start: &usize| if start >= reach { start - lag } else { (start + lag).min(last) };
        self.elements.clear();
        view.draw::<T, RUN>(sample.starts.iter().map(moved), &mut self.elements);
        self.layers[layer].map(kernel, mapping, T::all(&self.elements));
    }

    /// Takes one tap after another through `before`, whose layers have `len` values, while that pays.
    fn add_taps(
        &mut self,
        kernel: Kernel,
        form: Form<T>,
        (len, span): (usize, usize),
        may_weigh: bool,
    ) -> Tapped<T> {
        let Self { axes, before, after, .. } = self;
        let measure = |values: &[T]| spread(kernel, values, rough_median(values));
        let (mut taps, mut lost, mut now) = (Taps::default(), 0.0, measure(&before[..len]));
        after.resize(before.len(), T::ZERO);
        let mut offset = len;
        let offsets: [_; 3] = std::array::from_fn(|index| {
            let axis = axes.get(index)?;
            let own = offset;
            offset *= axis.layers;
            Some((axis.lag, own))
        });
        let slope = offsets[0].filter(|_| axes[0].layers > 2);
        for (turn, (lag, offset)) in offsets
            .into_iter()
            .chain([slope])
            .enumerate()
            .filter_map(|(turn, tap)| Some((turn, tap?)))
        {
            if turn == 3 && taps.iter().all(|tap| usize::from(tap.lag) != lag) {
                break;
            }
            let mut with = |weight| {
                Weight::subtract(weight, kernel, before, &before[offset..], &mut after[..len]);
                measure(&after[..len])
            };
            let (weight, left) = match may_weigh {
                true => best_weight(now, with),
                false => (Weight::WHOLE, with(Weight::WHOLE)),
            };
            // Those rows also blur the code of the others.
            let unpredicted = (now - left) * (1.5 * lag as f32 / span as f32);
            if left + unpredicted + TAP_PAYS < now {
                weight.subtract(kernel, before, &before[offset..], after);
                std::mem::swap(before, after);
                taps.push(Tap { lag: lag as u16, weight });
                (now, lost) = (left, lost + unpredicted);
            }
        }
        Tapped { form: Form { taps, ..form }, lost, spread: now + lost }
    }
}

/// Climbs down from the whole weight or the half, to the one that leaves the least spread.
fn best_weight(without: f32, mut with: impl FnMut(Weight) -> f32) -> (Weight, f32) {
    let (whole, half) = (with(Weight::WHOLE), with(Weight(4)));
    let mut best = if whole < half { (8, whole) } else { (4, half) };
    if best.1 > without {
        // The two may be opposed.
        best = (-4, with(Weight(-4)));
        if best.1 > without {
            return (Weight::WHOLE, whole);
        }
    }
    for step in [2, 1] {
        let from = best.0;
        for weight in [from - step, from + step].into_iter().filter(|&weight| weight <= 8) {
            let left = with(Weight(weight));
            best = if left < best.1 { (weight, left) } else { best };
        }
    }
    if best.1 + WEIGHT_PAYS < whole { (Weight(best.0), best.1) } else { (Weight::WHOLE, whole) }
}
