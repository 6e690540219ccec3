//! Choosing a form from a sample. None of this is part of the format.
//!
//! Only integers and IEEE's basic operations are used, in a fixed order, so every CPU chooses alike.

mod bits;
mod recurrence;
mod sample;
mod taps;

use hc_block::Kernel;
use hc_block::raw::{Even, Mapping, Weight, Word, affine, spread};

use super::form::{Classes, Form, MAX_ORDER, Predictor};
use super::view::View;
use crate::Dtype;
use bits::{Scale, patch_bits};
use recurrence::Recurrence;
use sample::{FEW, Sample, Values, median_and_mode, rough_median};
use taps::TapFitter;

/// A slower form must be smaller by this factor.
const HANDICAP: f32 = 1.01;

/// Differences that are spread this many bits wider than what they are taken of need no closer look.
const WIDER: f32 = 0.3;

/// The parts of a grid gain from forms of their own if they differ by this many bits an element.
const UNEVEN: f32 = 1.2;

/// A form, and the bits that it is expected to take for each element.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit<T> {
    pub(super) form: Form<T>,
    pub(super) bits: f32,
}

impl<T: Word> Fit<T> {
    fn or_slower(self, slower: Self) -> Self {
        if slower.bits * HANDICAP < self.bits { slower } else { self }
    }

    fn plus(self, bits: f32) -> Self {
        Self { bits: self.bits + bits, ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct Fitter<T> {
    sample: Sample,
    values: Values<T>,
    base: Values<T>,
    differences: Vec<T>,
    classifier: Classifier<T>,
    taps: TapFitter<T>,
    recurrence: Recurrence<T>,
    /// The best fit that predicts nothing.
    unpredicted: Option<Fit<T>>,
    /// The best one that has no taps.
    untapped: Option<Fit<T>>,
}

/// What holds for all the forms that one fit tries.
#[derive(Clone, Copy)]
struct Terms<'a> {
    kernel: Kernel,
    view: &'a View<'a>,
    may_patch: bool,
}

impl<T: Word> Fitter<T> {
    /// There is at least one element. Unless the fit `may_patch`, it holds for all, whatever the sample missed.
    pub(super) fn fit(&mut self, kernel: Kernel, view: &View<'_>, may_patch: bool) -> Fit<T> {
        let (terms, dtype) = (Terms { kernel, view, may_patch }, view.field.dtype);
        self.sample.draw::<T>(view);
        let shift = match may_patch {
            true => usual_zeros::<T>(T::all(&self.sample.elements)),
            false => zeros((0..view.len).map(|index| view.get::<T>(index))),
        };
        let mapping = match dtype.mantissa_bits() {
            Some(mantissa) => Mapping::Float { shift: shift.min(mantissa) },
            None if dtype.is_unsigned() => Mapping::Unsigned { shift },
            None => Mapping::Signed { shift },
        };
        self.unpredicted = None;
        let mut fits = self.fit_with(terms, mapping);
        if let Some(decimal) = may_patch.then(|| self.decimal(kernel, dtype)).flatten() {
            let by_decimal = self.fit_with(terms, decimal);
            if by_decimal[1].bits * HANDICAP < fits[1].bits {
                fits = by_decimal;
            } else {
                self.values.map(kernel, mapping, T::all(&self.sample.elements));
            }
        }
        let [plain, fit] = fits;
        self.untapped = Some(fit);
        // Unless their order counts, what is close to its base is as close as it will get.
        if fit.form.predictor == Predictor::Base && plain.form.predictor == Predictor::None {
            return fit;
        }
        match self.taps.fit(kernel, (view, &self.sample), &self.values, &plain.form) {
            Some(tapped) => {
                let with_taps = self.classifier.complete(terms, tapped.form, &self.taps.residuals);
                fit.or_slower(with_taps.plus(tapped.lost + self.patch_bits()))
            }
            None => fit,
        }
    }

    /// The fewest digits that leave about as few misfits as any, if those are few.
    fn decimal(&mut self, kernel: Kernel, dtype: Dtype) -> Option<Mapping> {
        let most = match dtype {
            Dtype::F32 => 6,
            Dtype::F64 => 12,
            _ => return None,
        };
        let sample = T::all(&self.sample.elements);
        let few: [_; FEW] = std::array::from_fn(|at| sample[at * sample.len() / FEW]);
        let (values, misfits) = (&mut self.differences, &mut self.base.misfits);
        let mut count = |digits, elements: &[T::Bytes]| {
            misfits.clear();
            values.resize(elements.len(), T::ZERO);
            Mapping::Decimal { digits }.apply(kernel, elements, values, misfits);
            misfits.len()
        };
        // Products such as 0.0123 × n often miss their decimal by a rounding, whatever the digits.
        let mut passable = None;
        let good = (0..=most).find(|&digits| {
            let misfits = count(digits, &few);
            passable = passable.or((misfits <= FEW / 3).then_some(digits));
            misfits <= FEW / 8
        });
        let least = good.or(passable)?;
        // A digit more costs each element 3.3 bits.
        let mut bits = |digits: u32| {
            count(digits, sample) * (16 + T::BITS as usize) * 3
                + digits as usize * sample.len() * 10
        };
        (least..=least + 2)
            .min_by_key(|&digits| bits(digits))
            .map(|digits| Mapping::Decimal { digits })
    }

    /// What the elements that have no value cost each element.
    fn patch_bits(&self) -> f32 {
        self.values.misfits.len() as f32 * patch_bits::<T>() / self.values.original().len() as f32
    }

    /// The best fit without taps or the base, and the best without taps.
    fn fit_with(&mut self, terms: Terms<'_>, mapping: Mapping) -> [Fit<T>; 2] {
        let kernel = terms.kernel;
        self.values.map(kernel, mapping, T::all(&self.sample.elements));
        let patch_bits = self.patch_bits();
        let Self { values, base, differences, classifier, .. } = self;
        let mut with = |predictor, residuals: &[T]| {
            let form = Form { mapping, predictor, ..Form::plain(Classes::Logarithmic) };
            classifier.complete(terms, form, residuals).plus(patch_bits)
        };
        let by_base = terms.view.base.map(|_| {
            base.map(kernel, mapping, T::all(&self.sample.base));
            differences.resize(base.residuals().len(), T::ZERO);
            Weight::WHOLE.subtract(kernel, values.residuals(), base.residuals(), differences);
            with(Predictor::Base, differences)
        });
        let unpredicted = with(Predictor::None, values.residuals());
        let width = |values: &[T]| spread(kernel, values, rough_median(values));
        let (mut fit, mut last_width) = (unpredicted, width(values.residuals()));
        for predictor in (1..=MAX_ORDER).map(Predictor::Differences) {
            values.differentiate(kernel);
            let width = width(values.residuals());
            if width < std::mem::replace(&mut last_width, width) + WIDER {
                fit = fit.or_slower(with(predictor, values.residuals()));
            }
            if fit.form.predictor != predictor {
                break;
            }
        }
        self.unpredicted =
            Some(self.unpredicted.map_or(unpredicted, |other| other.or_slower(unpredicted)));
        [fit, by_base.map_or(fit, |by_base| fit.or_slower(by_base))]
    }

    /// Whether the taps of the last fit, which had some, do far better in one quarter than in another.
    pub(super) fn is_uneven(&self, kernel: Kernel) -> bool {
        let (rows, runs) = (self.taps.residuals.chunks(self.sample.runs()), self.sample.runs());
        let quarters = [0, 1, 2, 3].map(|quarter| {
            let parts = rows.clone().map(|row| &row[quarter * runs / 4..(quarter + 1) * runs / 4]);
            parts.map(|part| spread(kernel, part, T::ZERO)).sum::<f32>() / rows.len() as f32
        });
        quarters.iter().any(|high| quarters.iter().any(|low| high - low > UNEVEN))
    }

    /// For each run of neighbours in the last fit's sample, the bits that are set in any of them.
    pub(super) fn bits_of_runs(&self) -> impl Iterator<Item = T> + Clone {
        self.sample.bits_of_runs()
    }

    /// About the bits that a dictionary takes for each element of the last fit, if it might pay.
    pub(super) fn bits_by_dictionary(&mut self, view: &View<'_>) -> Option<f32> {
        let by_counts = self.recurrence.bits_by_dictionary(view, self.unpredicted?);
        // Their places in a dictionary are as smooth as the numbers, which their bits are not.
        let is_smooth_fixed_point = |fit: &Fit<T>| {
            matches!(fit.form.mapping, Mapping::Float { .. })
                && fit.form.predictor.order() > 0
                && is_fixed_point::<T>(T::all(&self.sample.elements), view.field.dtype)
        };
        by_counts.or_else(|| Some(self.untapped.filter(is_smooth_fixed_point)?.bits))
    }
}

/// Fills in the steps of a form that follow its prediction.
#[derive(Debug, Default)]
struct Classifier<T> {
    residuals: Vec<T>,
    others: Vec<T>,
}

impl<T: Word> Classifier<T> {
    /// `left` is what the prediction of `form` leaves of the sample.
    fn complete(&mut self, terms: Terms<'_>, mut form: Form<T>, left: &[T]) -> Fit<T> {
        let (Self { residuals, others }, Terms { kernel, view, may_patch }) = (self, terms);
        let scale = Scale { kernel, sampled: left.len() as f32, len: view.len as f32 };
        let dense =
            |form: Form<T>, values: &[T]| Fit { form, bits: scale.bits(form.classes, values) };
        let sparse = |form: Form<T>, others: &[T]| Fit { form, bits: scale.sparse(&form, others) };
        let (median, mode) = median_and_mode(left);

        // Floats lie on both sides of zero, with a wide gap between.
        let mut fast = None;
        if let (true, Some(mantissa), Mapping::Float { shift }) =
            (form.is_orderless() && T::BYTES > 1, view.field.dtype.mantissa_bits(), form.mapping)
        {
            let window = |values: &[T]| match may_patch {
                true => Classes::Even(exponent_window(values, mantissa - shift, shift)),
                false => Classes::Even(Even::WHOLE_RANGE),
            };
            let mut fit = dense(Form { classes: window(left), ..form }, left);
            if let Some(common) = mode {
                keep_others(left, common, others);
                let form = Form { classes: window(others), common: mode, ..form };
                fit = fit.or_slower(sparse(form, others));
            }
            fast = Some(fit);
        }

        if T::BYTES == 1 {
            form.classes = Classes::Even(Even::WHOLE_RANGE);
        } else {
            (form.centre, form.factor) = (median, odd_factor(left, median));
            form.classes = Classes::Logarithmic;
        }
        let inverse = form.inverse();
        left.clone_into(residuals);
        affine(kernel, residuals, inverse, T::ZERO.minus(form.centre).times(inverse));
        let mut fit = dense(form, residuals);
        // A patch mends only an element that no other is predicted from.
        let may_patch = may_patch && form.predictor.order() == 0 && form.taps.is_empty();
        if T::BYTES > 1 && may_patch {
            // Twice the sample's range, for what it has missed.
            let widest = residuals.iter().fold(T::ZERO, |any, value| any | value.magnitude());
            let bits = (T::BITS - widest.leading_zeros()).saturating_sub(6).min(T::BITS - 8);
            let form = Form { classes: Classes::Even(Even { bits, floor: T::ZERO }), ..form };
            fit = dense(form, residuals).or_slower(fit);
        }
        if let Some(common) = mode.map(|mode| mode.minus(form.centre).times(inverse)) {
            keep_others(residuals, common, others);
            let is_mask = may_patch && others.iter().all(|other| *other == others[0]);
            let sole = others.first().copied().filter(|&other| is_mask && has_own_class(other));
            // In a class of its own, it costs too much only where it is the majority.
            if 2 * others.len() < residuals.len() || !has_own_class(common) {
                fit = fit.or_slower(sparse(Form { common: Some(common), sole, ..form }, others));
            }
        }
        fast.map_or(fit, |fast| fast.or_slower(fit))
    }
}

/// Whether `residual` surely has no low bits.
fn has_own_class<T: Word>(residual: T) -> bool {
    T::BYTES == 1 || residual.magnitude() < T::of(4)
}

/// The low bits that are zero in all of `elements`, or all but the top one.
fn zeros<T: Word>(mut elements: impl Iterator<Item = T>) -> u32 {
    let mut any = T::ZERO;
    elements.find(|&element| {
        any = any | element;
        any & T::ONE != T::ZERO
    });
    any.get().trailing_zeros().min(T::BITS - 1)
}

/// The same, but for a few strays such as a header's, if leaving those out saves much.
fn usual_zeros<T: Word>(sample: &[T::Bytes]) -> u32 {
    let count = |mask: T| {
        sample.iter().map(|&element| u32::from(T::load(element) & mask != T::ZERO)).sum::<u32>()
    };
    let (sure, strays) = (zeros(sample.iter().copied().map(T::load)), count(!T::ZERO) / 48);
    (sure + 4..T::BITS).take_while(|&shift| count(T::mask(shift)) <= strays).last().unwrap_or(sure)
}

/// Whether nearly all floats of `sample` are 16-bit integers times one power of two, as sound often is.
fn is_fixed_point<T: Word>(sample: &[T::Bytes], dtype: Dtype) -> bool {
    let Some(mantissa @ 16..) = dtype.mantissa_bits() else { return false };
    let magnitudes = sample.iter().step_by(7).map(|&it| (T::load(it) & !T::ZERO >> 1).get());
    let exponent = |magnitude: u64| (magnitude >> mantissa) as u32;
    let highest = magnitudes.clone().map(exponent).max().unwrap_or(0) + mantissa;
    let lowest = |magnitude: u64| exponent(magnitude) + magnitude.trailing_zeros().min(mantissa);
    let strays = magnitudes.clone().filter(|&it| it != 0 && lowest(it) + 16 <= highest);
    16 * strays.count() <= magnitudes.len()
}

fn keep_others<T: Word>(residuals: &[T], common: T, others: &mut Vec<T>) {
    // Which are kept is unpredictable, so each is written.
    others.resize(residuals.len(), T::ZERO);
    let mut kept = 0;
    for &residual in residuals {
        others[kept] = residual;
        kept += usize::from(residual != common);
    }
    others.truncate(kept);
}

/// The odd part of what divides the distance of every value from `centre`, if enough values tell.
fn odd_factor<T: Word>(values: &[T], centre: T) -> T {
    let distances =
        values.iter().map(|value| value.minus(centre)).filter(|&distance| distance != T::ZERO);
    let (mut divisor, mut witnesses) = (0, 0);
    for distance in distances {
        let (mut a, mut b) = (distance.magnitude().minus(distance.sign()).get(), divisor);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        (divisor, witnesses) = (a >> a.trailing_zeros(), witnesses + 1);
        if divisor == 1 {
            break;
        }
    }
    if witnesses < 16 { T::ONE } else { T::of(divisor) }
}

/// Classes of two mantissa bits, for the 32 exponents up to a little beyond the largest here; or
/// coarser ones, if many `values` lie below those.
fn exponent_window<T: Word>(values: &[T], mantissa: u32, shift: u32) -> Even<T> {
    let largest = values.iter().map(|value| value.magnitude()).max().unwrap_or(T::ZERO);
    let window = |bits: u32| {
        let end = (largest >> bits).get() + (5 << mantissa >> bits);
        let floor =
            end.saturating_sub(127).min((!T::ZERO >> 1 >> shift >> bits).get().saturating_sub(127));
        Even { bits, floor: T::of(floor) }
    };
    let holds = |even: &Even<T>| {
        values.iter().filter(|&&value| !even.fits(value)).count() <= values.len() / 512
    };
    (mantissa.saturating_sub(2)..T::BITS - 8)
        .take(4)
        .map(window)
        .find(holds)
        .unwrap_or(Even::WHOLE_RANGE)
}
