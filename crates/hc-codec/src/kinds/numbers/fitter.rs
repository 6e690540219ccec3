//! Choosing a form from a sample. None of this is part of the format.
//!
//! Only integers and IEEE's basic operations are used, in a fixed order, so every CPU chooses alike.

use hc_block::Kernel;
use hc_block::raw::{Even, Mapping, Word, log2, logarithmic};

use super::form::{Classes, Form, MAX_ORDER, Predictor};
use super::recurrence::Recurrence;
use crate::Dtype;

/// The sample is made of runs of this many neighbours. The first two or more only serve to predict the others.
const RUN: usize = 10;

/// One element in so many is sampled, within these numbers of runs.
const SPARSITY: usize = 256;
const RUNS: std::ops::RangeInclusive<usize> = 64..=256;

/// The centre and the commonest value are looked for among this many.
const FEW: usize = 63;

/// A slower form must be smaller by this factor.
const HANDICAP: f32 = 1.01;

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
}

/// What there is to fit for.
#[derive(Clone, Copy)]
pub(super) struct Numbers<'a, T: Word> {
    pub(super) dtype: Dtype,
    pub(super) elements: &'a [T::Bytes],
    /// As many, or none.
    pub(super) base: &'a [T::Bytes],
}

#[derive(Debug, Default)]
pub(super) struct Fitter<T> {
    sample: Vec<u8>,
    base_sample: Vec<u8>,
    values: Vec<T>,
    base: Vec<T>,
    residuals: Vec<T>,
    others: Vec<T>,
    misfits: Vec<u16>,
    recurrence: Recurrence<T>,
    /// The best fit that predicts nothing.
    unpredicted: Option<Fit<T>>,
}

impl<T: Word> Fitter<T> {
    /// There is at least one element. Unless the fit `may_patch`, it holds for all, whatever the sample missed.
    pub(super) fn fit(
        &mut self,
        kernel: Kernel,
        numbers: Numbers<'_, T>,
        may_patch: bool,
    ) -> Fit<T> {
        let Numbers { dtype, elements, base } = numbers;
        draw::<T>(elements, &mut self.sample);
        draw::<T>(base, &mut self.base_sample);
        let shift =
            if may_patch { usual_zeros::<T>(T::all(&self.sample)) } else { zeros::<T>(elements) };
        let mapping = match dtype.mantissa_bits() {
            Some(mantissa) => Mapping::Float { shift: shift.min(mantissa) },
            None if dtype.is_unsigned() => Mapping::Unsigned { shift },
            None => Mapping::Signed { shift },
        };
        self.unpredicted = None;
        let fit = self.fit_with(kernel, numbers, mapping, may_patch);
        match may_patch.then(|| self.decimal(kernel, dtype)).flatten() {
            Some(decimal) => fit.or_slower(self.fit_with(kernel, numbers, decimal, true)),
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
        let (sample, mut few) = (T::all(&self.sample), [T::ZERO.store(); FEW]);
        few.iter_mut().enumerate().for_each(|(at, few)| *few = sample[at * sample.len() / FEW]);
        let mut count = |digits, elements: &[T::Bytes]| {
            self.misfits.clear();
            self.values.resize(elements.len(), T::ZERO);
            Mapping::Decimal { digits }.apply(
                kernel,
                elements,
                &mut self.values,
                &mut self.misfits,
            );
            self.misfits.len()
        };
        let least = (0..=most).find(|&digits| count(digits, &few) <= FEW / 8)?;
        // A digit more costs each element 3.3 bits.
        let bits = |digits: u32| {
            count(digits, sample) * (16 + T::BITS as usize) * 3
                + digits as usize * sample.len() * 10
        };
        let mut bits = bits;
        (least..=least + 2)
            .min_by_key(|&digits| bits(digits))
            .map(|digits| Mapping::Decimal { digits })
    }

    fn fit_with(
        &mut self,
        kernel: Kernel,
        numbers: Numbers<'_, T>,
        mapping: Mapping,
        may_patch: bool,
    ) -> Fit<T> {
        for (sample, values) in
            [(&self.base_sample, &mut self.base), (&self.sample, &mut self.values)]
        {
            self.misfits.clear();
            values.resize(sample.len() / T::BYTES, T::ZERO);
            mapping.apply(kernel, T::all(sample), values, &mut self.misfits);
        }
        for place in self.misfits.iter().map(|&place| usize::from(place)).filter(|&place| place > 0)
        {
            self.values[place] = self.values[place - 1];
        }
        let patch_bits = self.misfits.len() as f32 * patch_bits::<T>() / self.values.len() as f32;
        let mantissa = numbers.dtype.mantissa_bits();
        let mut with = |predictor| {
            let form = Form { mapping, predictor, ..Form::plain(Classes::Logarithmic) };
            let fit = self.complete(form, mantissa, may_patch, numbers.elements.len());
            Fit { bits: fit.bits + patch_bits, ..fit }
        };
        let unpredicted = with(Predictor::None);
        let mut fit = unpredicted;
        for predictor in (1..=MAX_ORDER).map(Predictor::Differences) {
            fit = fit.or_slower(with(predictor));
            if fit.form.predictor != predictor {
                break;
            }
        }
        if !numbers.base.is_empty() {
            fit = fit.or_slower(with(Predictor::Base));
        }
        self.unpredicted =
            Some(self.unpredicted.map_or(unpredicted, |other| other.or_slower(unpredicted)));
        fit
    }

    /// Fills in the steps of `form` that follow its predictor.
    fn complete(
        &mut self,
        mut form: Form<T>,
        mantissa: Option<u32>,
        may_patch: bool,
        len: usize,
    ) -> Fit<T> {
        let Self { values, base, residuals, others, .. } = self;
        residuals.clear();
        let order = form.predictor.order();
        for (index, &(mut run)) in values.as_chunks::<RUN>().0.iter().enumerate() {
            for _ in 0..order {
                (1..RUN).rev().for_each(|at| run[at] = run[at].minus(run[at - 1]));
            }
            if form.predictor == Predictor::Base {
                run.iter_mut()
                    .zip(&base[index * RUN..])
                    .for_each(|(value, &like)| *value = value.minus(like));
            }
            residuals.extend_from_slice(&run[order.max(2)..]);
        }
        let scale = Scale { sampled: residuals.len() as f32, len: len as f32 };
        let is_first = form.predictor == Predictor::None;
        let (median, mode) = median_and_mode(residuals);

        // Floats lie on both sides of zero, with a wide gap between.
        let mut fast = None;
        if let (true, Some(mantissa), Mapping::Float { shift }) =
            (is_first && T::BYTES > 1, mantissa, form.mapping)
        {
            let mantissa = mantissa - shift;
            let window = |values: &[T]| {
                Classes::Even(if may_patch {
                    exponent_window(values, mantissa, shift)
                } else {
                    Even::WHOLE_RANGE
                })
            };
            let form = Form { classes: window(residuals), ..form };
            let mut fit = Fit { form, bits: scale.bits(form.classes, residuals) };
            if mode.is_some() {
                keep_others(residuals, mode, others);
                fit = fit.or_slower(
                    scale.sparse(Form { classes: window(others), common: mode, ..form }, others),
                );
            }
            fast = Some(fit);
        }

        form.centre = if T::BYTES == 1 { T::ZERO } else { median };
        form.factor = if T::BYTES == 1 { T::ONE } else { odd_factor(residuals, median) };
        let inverse = form.inverse();
        let residual = |value: T| value.minus(form.centre).times(inverse);
        residuals.iter_mut().for_each(|value| *value = residual(*value));
        let mode = mode.map(residual);
        if T::BYTES == 1 {
            form.classes = Classes::Even(Even::WHOLE_RANGE);
        }
        let mut fit = Fit { form, bits: scale.bits(form.classes, residuals) };
        if T::BYTES > 1 && may_patch && form.predictor.order() == 0 {
            // Twice the sample's range, for what it has missed.
            let widest = residuals.iter().fold(T::ZERO, |any, value| any | value.magnitude());
            let bits = (T::BITS - widest.leading_zeros()).saturating_sub(6).min(T::BITS - 8);
            let form = Form { classes: Classes::Even(Even { bits, floor: T::ZERO }), ..form };
            fit = Fit { form, bits: scale.bits(form.classes, residuals) }.or_slower(fit);
        }
        if mode.is_some() {
            keep_others(residuals, mode, others);
            let is_mask = may_patch
                && form.predictor.order() == 0
                && others.iter().all(|other| *other == others[0]);
            // A larger one would have low bits.
            let sole = others
                .first()
                .copied()
                .filter(|other| is_mask && (T::BYTES == 1 || other.magnitude() < T::of(4)));
            fit = fit.or_slower(scale.sparse(Form { common: mode, sole, ..form }, others));
        }
        fast.map_or(fit, |fast| fast.or_slower(fit))
    }

    /// The sample of the last fit, in runs of neighbours.
    pub(super) fn runs(&self) -> impl Iterator<Item = &[T::Bytes]> + Clone {
        T::all(&self.sample).chunks_exact(RUN)
    }

    /// About the bits that a dictionary takes for each of the `elements` of the last fit, if it might pay.
    pub(super) fn bits_by_dictionary(&mut self, elements: &[T::Bytes]) -> Option<f32> {
        self.recurrence.bits_by_dictionary(elements, self.unpredicted?)
    }
}

/// The low bits that are zero in all of `elements`, or all but the top one.
fn zeros<T: Word>(elements: &[T::Bytes]) -> u32 {
    let any = elements.iter().fold(T::ZERO, |any, &element| any | T::load(element));
    any.get().trailing_zeros().min(T::BITS - 1)
}

/// The same, but for a few strays such as a header's, if leaving those out saves much.
fn usual_zeros<T: Word>(sample: &[T::Bytes]) -> u32 {
    let count = |mask: T| {
        sample.iter().map(|&element| u32::from(T::load(element) & mask != T::ZERO)).sum::<u32>()
    };
    let (sure, strays) = (zeros::<T>(sample), count(!T::ZERO) / 48);
    (sure + 4..T::BITS).take_while(|&shift| count(T::mask(shift)) <= strays).last().unwrap_or(sure)
}

fn keep_others<T: Word>(residuals: &[T], common: Option<T>, others: &mut Vec<T>) {
    others.clear();
    others.extend(residuals.iter().filter(|&&residual| Some(residual) != common));
}

fn patch_bits<T: Word>() -> f32 {
    (16 + T::BITS) as f32
}

/// Whole runs from all over `elements`, which are repeated if they are too few for one.
fn draw<T: Word>(elements: &[T::Bytes], sample: &mut Vec<u8>) {
    sample.clear();
    if elements.len() < RUN {
        return elements
            .iter()
            .cycle()
            .take(RUN)
            .for_each(|element| sample.extend(bytemuck::bytes_of(element)));
    }
    let runs = (elements.len() / (SPARSITY * RUN))
        .clamp(*RUNS.start(), *RUNS.end())
        .min(elements.len() / RUN);
    for index in 0..runs {
        let start = scattered(index, runs, RUN, elements.len());
        sample.extend_from_slice(bytemuck::cast_slice(&elements[start..][..RUN]));
    }
}

/// Where number `index` of so many `runs` of `run` elements starts among `len`, which hold them all. They
/// move about in their shares, so that no row length lines up with them.
pub(super) fn scattered(index: usize, runs: usize, run: usize, len: usize) -> usize {
    let jitter = u64::from((index as u32 + 1).wrapping_mul(0x9E37_79B9) >> 16);
    let share = index as u64 * len as u64 / runs as u64;
    (share + ((jitter * (len / runs - run + 1) as u64) >> 16)) as usize
}

/// Of a few of `values`, as signed numbers. There is no mode unless it is frequent.
fn median_and_mode<T: Word>(values: &[T]) -> (T, Option<T>) {
    let top = T::ONE << (T::BITS - 1);
    let mut few: [T; FEW] = std::array::from_fn(|at| values[at * values.len() / FEW] ^ top);
    few.sort_unstable();
    let mode =
        few.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).filter(|run| run.len() > FEW / 16);
    (few[FEW / 2] ^ top, mode.map(|run| run[0] ^ top))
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

/// From a sample's classes to the bits for each element.
#[derive(Clone, Copy)]
struct Scale {
    sampled: f32,
    len: f32,
}

impl Scale {
    fn bits<T: Word>(self, classes: Classes<T>, residuals: &[T]) -> f32 {
        let (mut counts, total) = ([0_u32; 256], residuals.len() as f32);
        let mut bits = 0.0;
        if let Classes::Even(even) = classes {
            residuals.iter().for_each(|&residual| counts[usize::from(even.class(residual))] += 1);
            let misfits = residuals.iter().filter(|&&residual| !even.fits(residual)).count();
            bits += even.bits as f32 * total + misfits as f32 * patch_bits::<T>();
        } else {
            residuals
                .iter()
                .for_each(|&residual| counts[usize::from(logarithmic::class(residual))] += 1);
            let widths = (0..=u8::MAX)
                .zip(counts)
                .map(|(class, count)| count * u32::from(logarithmic::width::<T>(class)));
            bits += widths.sum::<u32>() as f32;
        }
        let used = counts.iter().filter(|&&count| count > 0).count() as f32;
        // A sample this small has not shown that there is no second class.
        let floor = if used > 1.0 || self.sampled < self.len { 1.0 } else { 0.0 };
        let length = |count: f32| count * (log2(total) - log2(count)).max(floor);
        bits += counts
            .iter()
            .filter(|&&count| count > 0)
            .map(|&count| length(count as f32))
            .sum::<f32>();
        // Miller and Madow's correction for the size of the sample, and the table.
        (bits + 0.72 * used) / self.sampled + 6.0 * used / self.len
    }

    /// `others` are the sample's residuals but for the common one.
    fn sparse<T: Word>(self, form: Form<T>, others: &[T]) -> Fit<T> {
        let (kept, dropped) = (others.len() as f32, self.sampled - others.len() as f32);
        let gaps = kept * (log2(self.sampled) - log2(kept))
            + dropped * (log2(self.sampled) - log2(dropped));
        let gaps = gaps.max(kept) + 0.05 * kept;
        let others = if form.sole.is_some() { 0.0 } else { self.bits(form.classes, others) };
        Fit { form, bits: gaps / self.sampled + others }
    }
}
