//! The way from an element to its class, and its stored form.

use std::ops::Deref;

use hc_block::raw::{Even, Mapping, Weight, Word, logarithmic, take, take_array};

use crate::types::{Damage, UNKNOWN_FORM};

/// The steps, in the encoder's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form<T> {
    pub(super) mapping: Mapping,
    pub(super) predictor: Predictor,
    pub(super) taps: Taps,
    /// What the prediction leaves is `residual × factor + centre`. The encoder's factors are odd, so
    /// they have inverses.
    pub(super) centre: T,
    pub(super) factor: T,
    /// The residual that is left out.
    pub(super) common: Option<T>,
    /// Not stored: the only other residual, as in a mask. Strays are patched, so that it takes no bits.
    pub(super) sole: Option<T>,
    pub(super) classes: Classes<T>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    /// Taken so many times: from 1 to [`MAX_ORDER`].
    Differences(u8),
    Base,
}

/// Subtracts a share of the value `lag` places before each or, for a lag of 0, of the base's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tap {
    pub(super) lag: u16,
    pub(super) weight: Weight,
}

/// Each works on what the one before has left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Taps {
    all: [Tap; MAX_TAPS as usize],
    len: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Classes<T> {
    Even(Even<T>),
    Logarithmic,
    /// Each residual of two bytes is its own.
    Whole,
}

pub(super) const MAX_ORDER: u8 = 7;
const MAX_TAPS: u8 = 4;

const HAS_CENTRE: u8 = 1 << 4;
const HAS_FACTOR: u8 = 1 << 5;
const HAS_COMMON: u8 = 1 << 6;
const HAS_TAPS: u8 = 1 << 7;

impl Taps {
    /// There is room for four.
    pub(super) fn push(&mut self, tap: Tap) {
        self.all[usize::from(self.len)] = tap;
        self.len += 1;
    }

    fn read(bytes: &mut &[u8]) -> Result<Self, Damage> {
        let [len @ 1..=MAX_TAPS] = take_array(bytes)? else { return Err(UNKNOWN_FORM) };
        let mut taps = Self::default();
        for _ in 0..len {
            let (lag, weight) = (take_word(bytes)?, take_word::<u8>(bytes)?);
            taps.push(Tap { lag, weight: Weight(weight as i8) });
        }
        Ok(taps)
    }
}

impl Deref for Taps {
    type Target = [Tap];

    fn deref(&self) -> &[Tap] {
        &self.all[..self.len.into()]
    }
}

impl Predictor {
    pub(super) fn of_order(order: usize) -> Self {
        if order == 0 { Self::None } else { Self::Differences(order as u8) }
    }

    /// How often differences are taken.
    pub(super) fn order(self) -> usize {
        if let Self::Differences(order) = self { order.into() } else { 0 }
    }
}

impl<T: Word> Classes<T> {
    /// The bytes of a class, and the largest one.
    pub(super) fn alphabet(self) -> (usize, u32) {
        match self {
            Self::Even(_) => (1, 0xFF),
            Self::Logarithmic => (1, logarithmic::last_class::<T>().into()),
            Self::Whole => (2, 0xFFFF),
        }
    }
}

impl<T: Word> Form<T> {
    /// Elements as they are.
    pub(super) fn plain(classes: Classes<T>) -> Self {
        let (mapping, predictor) = (Mapping::Unsigned { shift: 0 }, Predictor::None);
        Self {
            mapping,
            predictor,
            taps: Taps::default(),
            centre: T::ZERO,
            factor: T::ONE,
            common: None,
            sole: None,
            classes,
        }
    }

    /// The classes and the shift, if these are floats that are only split. They take one pass.
    pub(super) fn bare_floats(&self) -> Option<(Even<T>, u32)> {
        let (Mapping::Float { shift }, Classes::Even(even)) = (self.mapping, self.classes) else {
            return None;
        };
        let is_bare = *self == Self { mapping: self.mapping, ..Self::plain(self.classes) };
        (is_bare && even.holds_floats(shift)).then_some((even, shift))
    }

    /// Whether it gains nothing from the order of the elements, nor from one that is very common.
    pub(super) fn is_orderless(&self) -> bool {
        self.predictor == Predictor::None && self.taps.is_empty() && self.common.is_none()
    }

    pub(super) fn needs_base(&self) -> bool {
        self.predictor == Predictor::Base || self.taps.iter().any(|tap| tap.lag == 0)
    }

    /// What undoes the factor. Each of Newton's steps doubles the bits that are right.
    pub(super) fn inverse(&self) -> T {
        let step = |inverse: T, _| inverse.times(T::of(2).minus(self.factor.times(inverse)));
        (0..5).fold(self.factor, step)
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(match self.mapping {
            Mapping::Unsigned { shift } => shift << 2,
            Mapping::Signed { shift } => shift << 2 | 1,
            Mapping::Float { shift } => shift << 2 | 2,
            Mapping::Decimal { digits } => digits << 2 | 3,
        } as u8);
        let classes = match self.classes {
            Classes::Even(_) => 0,
            Classes::Logarithmic => 1,
            Classes::Whole => 2,
        };
        let steps = out.len();
        match self.predictor {
            Predictor::None => out.push(classes << 2),
            Predictor::Differences(1) => out.push(classes << 2 | 1),
            Predictor::Differences(order) => out.extend([classes << 2 | 2, order]),
            Predictor::Base => out.push(classes << 2 | 3),
        }
        if !self.taps.is_empty() {
            out[steps] |= HAS_TAPS;
            out.push(self.taps.len);
            for tap in &*self.taps {
                put_word(out, tap.lag);
                out.push(tap.weight.0 as u8);
            }
        }
        let (centre, factor) = (Some(self.centre), Some(self.factor));
        for (flag, field) in [
            (HAS_CENTRE, centre.filter(|&centre| centre != T::ZERO)),
            (HAS_FACTOR, factor.filter(|&factor| factor != T::ONE)),
            (HAS_COMMON, self.common),
        ] {
            if let Some(field) = field {
                out[steps] |= flag;
                put_word(out, field);
            }
        }
        if let Classes::Even(Even { bits, floor }) = self.classes {
            out.push(bits as u8);
            put_word(out, floor);
        }
    }

    pub(super) fn read(bytes: &mut &[u8]) -> Result<Self, Damage> {
        let [mapping, steps] = take_array(bytes)?;
        let shift = u32::from(mapping >> 2);
        let mapping = match mapping % 4 {
            0 => Mapping::Unsigned { shift },
            1 => Mapping::Signed { shift },
            2 => Mapping::Float { shift },
            _ => Mapping::Decimal { digits: shift },
        };
        if !mapping.suits::<T>() {
            return Err(UNKNOWN_FORM);
        }
        let predictor = match steps % 4 {
            0 => Predictor::None,
            1 => Predictor::Differences(1),
            2 => match take_array(bytes)? {
                [order @ 2..=MAX_ORDER] => Predictor::Differences(order),
                _ => return Err(UNKNOWN_FORM),
            },
            _ => Predictor::Base,
        };
        let taps = if steps & HAS_TAPS == 0 { Taps::default() } else { Taps::read(bytes)? };
        let mut field = |flag| (steps & flag != 0).then(|| take_word(bytes)).transpose();
        let centre = field(HAS_CENTRE)?.unwrap_or(T::ZERO);
        let factor = field(HAS_FACTOR)?.unwrap_or(T::ONE);
        let common = field(HAS_COMMON)?;
        let classes = match steps >> 2 & 3 {
            0 => match take_array(bytes)?.map(u32::from) {
                [bits] if bits + 8 <= T::BITS => {
                    Classes::Even(Even { bits, floor: take_word(bytes)? })
                }
                _ => return Err(UNKNOWN_FORM),
            },
            1 => Classes::Logarithmic,
            2 if T::BYTES == 2 => Classes::Whole,
            _ => return Err(UNKNOWN_FORM),
        };
        Ok(Self { mapping, predictor, taps, centre, factor, common, sole: None, classes })
    }
}

pub(super) fn put_word<T: Word>(out: &mut Vec<u8>, word: T) {
    out.extend_from_slice(bytemuck::bytes_of(&word.store()));
}

pub(super) fn take_word<T: Word>(bytes: &mut &[u8]) -> Result<T, Damage> {
    take(bytes, T::BYTES).map(|word| T::load(bytemuck::pod_read_unaligned(word)))
}
