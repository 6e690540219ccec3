//! The plausible decimal marks of a column of weights.

use super::Problem;
use super::decimal::{Decimal, Invalid, Mark};

/// A weight with a decimal point, and where that differs, as in `1,234`, with a decimal comma.
pub(crate) type Values = (Decimal, Option<Decimal>);

/// What the weights so far say of their decimal mark.
#[derive(Clone, Debug, Default)]
pub(crate) struct Marks {
    /// The mark that goes with the form of the file.
    habit: Option<Mark>,
    /// The mark once it is known, and the line that showed it (none if an option did).
    known: Option<(Mark, Option<u32>)>,
    /// Some weight is like `1.234`.
    has_open_point: bool,
    /// Some weight is like `1,234`.
    has_open_comma: bool,
    /// Some weight is like `450`, which is how one who writes `12.345` for thousands has it.
    has_hundreds: bool,
    /// Some weight is like `4500`, `1.234%` or `1.234e-5`, which such a one would not write.
    is_ungrouped: bool,
}

impl Marks {
    pub(crate) fn new(chosen: Option<Mark>, habit: Option<Mark>) -> Self {
        Self { habit, known: chosen.map(|mark| (mark, None)), ..Self::default() }
    }

    pub(crate) fn read(&mut self, line: u32, text: &str) -> Result<Values, Problem> {
        let with_point = Decimal::parse(text, Mark::Point);
        let has_mark = text.bytes().any(|byte| matches!(byte, b'.' | b','));
        let with_comma = if has_mark { Decimal::parse(text, Mark::Comma) } else { with_point };
        let (weight, mark) = match (with_point, with_comma) {
            (Ok(point), Ok(comma)) if point == comma => {
                if !has_mark && !point.is_zero() {
                    self.has_hundreds |= text.len() <= 3;
                    self.is_ungrouped |= text.len() > 3;
                }
                return Ok((point, None));
            }
            (Ok(point), Ok(comma)) => {
                self.has_open_point |= text.contains('.');
                self.has_open_comma |= text.contains(',');
                self.is_ungrouped |= text.contains(['%', 'e', 'E']);
                return Ok((point, Some(comma)));
            }
            (Ok(weight), Err(_)) => (weight, Mark::Point),
            (Err(_), Ok(weight)) => (weight, Mark::Comma),
            (Err(Invalid::Syntax), Err(invalid)) | (Err(invalid), Err(_)) => {
                return Err(match invalid {
                    _ if text.is_empty() => Problem::MissingWeight,
                    Invalid::Syntax => Problem::NotANumber(text.into()),
                    Invalid::Negative => Problem::Negative(text.into()),
                    Invalid::Range => Problem::OutOfRange(text.into()),
                });
            }
        };
        match *self.known.get_or_insert((mark, Some(line))) {
            (known, _) if known == mark => Ok((weight, None)),
            (_, Some(first)) => Err(Problem::MixedMarks(text.into(), first)),
            (_, None) => Err(Problem::WrongMark(text.into())),
        }
    }

    /// The marks that the weights allow, each with whether it would be unusual. None is listed if
    /// the mark makes no difference.
    pub(crate) fn plausible(&self) -> Vec<(Mark, bool)> {
        use Mark::{Comma, Point};
        if let Some((mark, _)) = self.known {
            return vec![(mark, false)];
        }
        match (self.has_open_point, self.has_open_comma, self.habit) {
            (false, false, _) => vec![],
            (true, false, Some(Point)) => vec![(Point, false)],
            (true, false, None) if self.is_ungrouped => vec![(Point, false)],
            (true, false, None) => vec![(Point, false), (Comma, !self.has_hundreds)],
            (false, true, Some(Comma)) if self.is_ungrouped => vec![(Comma, false)],
            (false, true, Some(Comma)) => vec![(Comma, false), (Point, true)],
            (false, true, Some(Point)) if !self.is_ungrouped => vec![(Point, false), (Comma, true)],
            _ => vec![(Point, false), (Comma, false)],
        }
    }
}
