//! The literals of Python 2 and 3 that a .npy header can hold, read in one pass.

use std::fmt;

/// Python's own limit on open brackets. It bounds the stack.
const MAX_DEPTH: usize = 200;

#[derive(Debug)]
pub(super) enum Literal<'a> {
    Text {
        source: &'a str,
        value: String,
    },
    Whole(u64),
    Bool(bool),
    /// `None`, or any other number. Only the title of a field can be one.
    Other(&'a str),
    Tuple(Vec<Self>),
    List(Vec<Self>),
    Dictionary(Vec<(Self, Self)>),
}

impl<'a> Literal<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let mut parser = Parser { rest: text };
        let literal = parser.literal(0)?;
        (parser.skip_space().is_empty() && !text.contains('\0')).then_some(literal)
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Self::Text { value, .. } = self { Some(value) } else { None }
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Self::Tuple(items) | Self::List(items) = self { Some(items) } else { None }
    }

    /// A shape, or the one length that stands for it.
    pub(super) fn lengths(&self) -> Option<Vec<u64>> {
        let items = self.items().unwrap_or(std::slice::from_ref(self)).iter();
        items
            .map(|item| if let Self::Whole(length) = *item { Some(length) } else { None })
            .collect()
    }
}

/// As Python 3 reads it.
impl fmt::Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn joined<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
            Vec::from_iter(items.iter().map(show)).join(", ")
        }
        match self {
            Self::Text { source, .. } | Self::Other(source) => f.write_str(source),
            Self::Whole(number) => write!(f, "{number}"),
            Self::Bool(truth) => f.write_str(if *truth { "True" } else { "False" }),
            Self::Tuple(items) if items.len() == 1 => write!(f, "({},)", items[0]),
            Self::Tuple(items) => write!(f, "({})", joined(items, Self::to_string)),
            Self::List(items) => write!(f, "[{}]", joined(items, Self::to_string)),
            Self::Dictionary(items) => {
                write!(f, "{{{}}}", joined(items, |(key, value)| format!("{key}: {value}")))
            }
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    /// Skips comments too, and returns what is left.
    fn skip_space(&mut self) -> &'a str {
        loop {
            self.rest = self.rest.trim_ascii_start();
            if !self.rest.starts_with('#') && !self.rest.starts_with("\\\n") {
                return self.rest;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after);
        }
    }

    fn take(&mut self, token: char) -> bool {
        self.skip_space().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn literal(&mut self, depth: usize) -> Option<Literal<'a>> {
        let inner = |parser: &mut Self| (depth < MAX_DEPTH).then(|| parser.literal(depth + 1))?;
        if self.take('(') {
            let (mut items, has_comma) = self.items(')', inner)?;
            // Without a comma the brackets only group.
            if items.len() == 1 && !has_comma { items.pop() } else { Some(Literal::Tuple(items)) }
        } else if self.take('[') {
            Some(Literal::List(self.items(']', inner)?.0))
        } else if self.take('{') {
            let pair = |parser: &mut Self| {
                let key = inner(parser)?;
                Some((key, parser.take(':').then(|| inner(parser))??))
            };
            Some(Literal::Dictionary(self.items('}', pair)?.0))
        } else if opening(self.rest).is_some() {
            self.text()
        } else {
            self.word()
        }
    }

    /// The items up to `close`, and whether a comma follows the last.
    fn items<T>(
        &mut self,
        close: char,
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<(Vec<T>, bool)> {
        let (mut items, mut has_comma) = (Vec::new(), true);
        while !self.take(close) {
            items.push(has_comma.then(|| item(self))??);
            has_comma = self.take(',');
        }
        Some((items, has_comma))
    }

    fn word(&mut self) -> Option<Literal<'a>> {
        let is_inside = |letter: char| letter.is_ascii_alphanumeric() || "_.+-".contains(letter);
        let length = self.rest.find(|letter| !is_inside(letter)).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(length);
        // Python 2 wrote long integers as `3L`.
        let digits = word.trim_end_matches('L').replace('_', "").to_ascii_lowercase();
        let whole = match digits.split_at_checked(2) {
            Some(("0x", digits)) => u64::from_str_radix(digits, 16),
            Some(("0o", digits)) => u64::from_str_radix(digits, 8),
            Some(("0b", digits)) => u64::from_str_radix(digits, 2),
            _ => digits.parse(),
        };
        match (word, whole) {
            (_, Ok(whole)) => Some(Literal::Whole(whole)),
            ("True" | "False", _) => Some(Literal::Bool(word == "True")),
            _ => (word == "None" || word.parse::<f64>().is_ok()).then_some(Literal::Other(word)),
        }
    }

    /// Strings that stand side by side are one.
    fn text(&mut self) -> Option<Literal<'a>> {
        let (start, mut end, mut value) = (self.rest, self.rest, String::new());
        while let Some((prefix, quote)) = opening(self.skip_space()) {
            self.rest = &self.rest[prefix.len() + quote.len()..];
            while !self.rest.starts_with(quote) {
                match self.letter()? {
                    '\\' if prefix.contains(['r', 'R']) => value.extend(['\\', self.letter()?]),
                    '\\' => value.extend(self.escaped()?),
                    letter => value.push(letter),
                }
            }
            self.rest = &self.rest[quote.len()..];
            end = self.rest;
        }
        Some(Literal::Text { source: &start[..start.len() - end.len()], value })
    }

    fn letter(&mut self) -> Option<char> {
        let letter = self.rest.chars().next()?;
        self.rest = &self.rest[letter.len_utf8()..];
        Some(letter)
    }

    /// What follows a backslash. Only keys and types are ever compared, so any escape that cannot
    /// spell a letter of theirs stays a backslash.
    fn escaped(&mut self) -> Option<Option<char>> {
        let octal =
            self.rest.bytes().take(3).take_while(|byte| matches!(byte, b'0'..=b'7')).count();
        let (length, radix) = match if octal > 0 { '0' } else { self.letter()? } {
            '0' => (octal, 8),
            'x' => (2, 16),
            'u' => (4, 16),
            'U' => (8, 16),
            other => return Some((other != '\n').then_some('\\')),
        };
        let digits;
        (digits, self.rest) = self.rest.split_at_checked(length)?;
        Some(char::from_u32(u32::from_str_radix(digits, radix).ok()?).or(Some('\\')))
    }
}

/// The prefix, such as Python 2's `u`, and the quotes of a string that `text` starts with.
fn opening(text: &str) -> Option<(&str, &'static str)> {
    let length = text.bytes().take(2).take_while(|byte| b"uUrRbB".contains(byte)).count();
    let (prefix, rest) = text.split_at(length);
    let quote = ["'''", r#"""""#, "'", "\""].into_iter().find(|quote| rest.starts_with(quote))?;
    Some((prefix, quote))
}
