//! Decimal numbers, held exactly: 0.1 + 0.2 must tie with 0.3.

use std::fmt;

use clap::ValueEnum;

/// Keeps every weight, and every sum of weights, within the range of the `f64` of a JSON reader.
const MAX_EXPONENT: i32 = 300;

/// What starts the decimals. The other mark may group the thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Mark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Invalid {
    Syntax,
    Negative,
    Range,
}

/// `digits` × 10^`exponent`, with no trailing zero in `digits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    pub(crate) fn new(mut digits: u128, mut exponent: i32) -> Self {
        if digits == 0 {
            return Self { digits, exponent: 0 };
        }
        while digits.is_multiple_of(10) {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent }
    }

    /// Reads `12`, `1,234.5`, `1 234`, `.5`, `2e-3` or `12.5%`.
    pub(crate) fn parse(text: &str, mark: Mark) -> Result<Self, Invalid> {
        if let Ok(whole) = text.parse::<u64>() {
            return Ok(whole.into());
        }
        let (negative, text) = match text.strip_prefix(['-', '\u{2212}']) {
            Some(rest) => (true, rest),
            None => (false, text.strip_prefix('+').unwrap_or(text)),
        };
        let (percent, text) = text.strip_suffix('%').map_or((0, text), |rest| (2, rest.trim_end()));
        let (text, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (point, group) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
        let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
        if whole.len() + fraction.len() == 0 || !is_grouped(whole, group) || !is_digits(fraction) {
            return Err(Invalid::Syntax);
        }
        let exponent: i32 = exponent.parse().map_err(|_| Invalid::Syntax)?;
        let mut exponent = i64::from(exponent) - percent - fraction.len() as i64;
        let mut digits = 0;
        for digit in whole.chars().chain(fraction.chars()).filter_map(|c| c.to_digit(10)) {
            if digits < 10u128.pow(36) {
                digits = digits * 10 + u128::from(digit);
            } else {
                // Far past the 19 digits that a weight keeps: remember only that there was more.
                digits |= u128::from(digit != 0);
                exponent += 1;
            }
        }
        let Some(magnitude) = digits.checked_ilog10() else { return Ok(Self::new(0, 0)) };
        if negative {
            Err(Invalid::Negative)
        } else if (exponent + i64::from(magnitude)).abs() > MAX_EXPONENT.into() {
            Err(Invalid::Range)
        } else {
            Ok(Self::new(digits, exponent as i32))
        }
    }

    /// Whether `text` is meant as a number, fit for a weight or not.
    pub(crate) fn resembles(text: &str) -> bool {
        let parses = |mark| Self::parse(text, mark) != Err(Invalid::Syntax);
        let digits = text.bytes().filter(u8::is_ascii_digit).count();
        digits > 0 && (digits == text.len() || parses(Mark::Point) || parses(Mark::Comma))
    }

    pub(crate) fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// The place of the last digit that is not zero.
    pub(crate) fn last_place(self) -> i32 {
        self.exponent
    }

    /// The place of the first digit.
    pub(crate) fn first_place(self) -> i32 {
        self.exponent + self.digits.checked_ilog10().unwrap_or(0) as i32
    }

    /// The nearest number of units of 10^`place`, if it fits. Only zero gives zero.
    pub(crate) fn in_units(self, place: i32) -> Option<u64> {
        let power = 10u128.checked_pow(self.exponent.abs_diff(place));
        let units = if self.is_zero() {
            0
        } else if self.exponent >= place {
            self.digits.checked_mul(power?)?
        } else {
            power.map_or(0, |power| (self.digits + power / 2) / power).max(1)
        };
        units.try_into().ok()
    }
}

impl From<u64> for Decimal {
    fn from(whole: u64) -> Self {
        Self::new(whole.into(), 0)
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Digits, either unbroken or in threes.
fn is_grouped(whole: &str, group: char) -> bool {
    let mut parts = whole.split([group, ' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’', '_']);
    let first = parts.next().unwrap_or_default();
    let can_lead = (1..=3).contains(&first.len()) && !first.starts_with('0');
    is_digits(first) && parts.all(|part| can_lead && part.len() == 3 && is_digits(part))
}

/// A valid JSON number.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = self.digits.to_string();
        let places = self.exponent.unsigned_abs() as usize;
        let text = match self.exponent {
            0 => digits,
            1..=30 => digits + &"0".repeat(places),
            -30..0 => {
                let padded = format!("{digits:0>width$}", width = places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                format!("{whole}.{fraction}")
            }
            exponent => format!("{digits}e{exponent}"),
        };
        f.pad(&text)
    }
}
