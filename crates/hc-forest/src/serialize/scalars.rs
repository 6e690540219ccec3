//! Names and numbers, as people and other programs write them in text formats.

use alloc::string::{String, ToString};
use core::fmt;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

/// A string, or in a text format also a whole number, which stands for its decimal digits.
pub(super) fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    if deserializer.is_human_readable() {
        deserializer.deserialize_any(Name)
    } else {
        deserializer.deserialize_str(Name)
    }
}

/// A whole number, which a text format may also write as `3.0`.
pub(super) struct Whole<T>(pub(super) T);

impl<'de, T: Deserialize<'de> + TryFrom<u64>> Deserialize<'de> for Whole<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return T::deserialize(deserializer).map(Self);
        }
        let expected = "a whole number that is not negative, without quotes";
        match deserializer.deserialize_any(Number { expected })? {
            Value::Whole(whole) => T::try_from(whole)
                .map(Self)
                .map_err(|_| de::Error::custom(format_args!("the number {whole} is too large"))),
            Value::Real(real) => Err(de::Error::invalid_value(Unexpected::Float(real), &expected)),
        }
    }
}

/// A count. A text format may also give a probability, which is allowed but not recorded.
pub(super) struct Weight(pub(super) Option<u64>);

impl<'de> Deserialize<'de> for Weight {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !deserializer.is_human_readable() {
            return u64::deserialize(deserializer).map(|count| Self(Some(count)));
        }
        let expected = "a weight: a number that is not negative, without quotes";
        Ok(match deserializer.deserialize_any(Number { expected })? {
            Value::Whole(count) => Self(Some(count)),
            Value::Real(_) => Self(None),
        })
    }
}

struct Name;

impl Visitor<'_> for Name {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a symbol: a string or a whole number")
    }

    fn visit_str<E>(self, name: &str) -> Result<String, E> {
        Ok(name.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_i64<E>(self, number: i64) -> Result<String, E> {
        Ok(number.to_string())
    }
}

/// Takes any number that is not negative.
struct Number {
    expected: &'static str,
}

enum Value {
    Whole(u64),
    Real(f64),
}

impl Visitor<'_> for Number {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.expected)
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Whole(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        let negative = |_| E::invalid_value(Unexpected::Signed(number), &self);
        number.try_into().map(Value::Whole).map_err(negative)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        let whole = number as u64;
        // From 2⁵³ on, the parser may have rounded what was written.
        if whole as f64 == number && whole < 1 << f64::MANTISSA_DIGITS {
            Ok(Value::Whole(whole))
        } else if number > 0.0 {
            Ok(Value::Real(number))
        } else {
            Err(E::invalid_value(Unexpected::Float(number), &self))
        }
    }
}
