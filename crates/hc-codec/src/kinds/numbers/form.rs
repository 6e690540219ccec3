//! The way from an element to its class, and its stored form.

use hc_block::raw::{Even, Mapping, Word, logarithmic, take, take_array};

use crate::types::{Damage, UNKNOWN_FORM};

/// The steps, in the encoder's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Form<T> {
    pub(super) mapping: Mapping,
    pub(super) predictor: Predictor,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Classes<T> {
    Even(Even<T>),
    Logarithmic,
    /// Each residual of two bytes is its own.
    Whole,
}

pub(super) const MAX_ORDER: u8 = 7;

const HAS_CENTRE: u8 = 1 << 4;
const HAS_FACTOR: u8 = 1 << 5;
const HAS_COMMON: u8 = 1 << 6;

impl Predictor {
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
    pub(super) const fn plain(classes: Classes<T>) -> Self {
        let (mapping, predictor) = (Mapping::Unsigned { shift: 0 }, Predictor::None);
        Self {
            mapping,
            predictor,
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
        self.predictor == Predictor::None && self.common.is_none()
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
        if !mapping.suits::<T>() || steps >= 0x80 {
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
        Ok(Self { mapping, predictor, centre, factor, common, sole: None, classes })
    }
}

pub(super) fn put_word<T: Word>(out: &mut Vec<u8>, word: T) {
    out.extend_from_slice(bytemuck::bytes_of(&word.store()));
}

pub(super) fn take_word<T: Word>(bytes: &mut &[u8]) -> Result<T, Damage> {
    take(bytes, T::BYTES).map(|word| T::load(bytemuck::pod_read_unaligned(word)))
}
