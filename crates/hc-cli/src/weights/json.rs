//! JSON weights: `{"a": 3}`, `[3, 1]`, `[["a", 3]]`, `[{"symbol": "a", "weight": 3}]`, or an
//! object with such a list under `symbols` or `weights`, as `hc code --json` prints.
//!
//! Values stay raw text, which keeps every digit and tells the line that each is on.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::header::{Role, best_named};
use super::{Entries, Error, Options, Problem};
use crate::text::{Body, line_ends};

/// Tells JSON, sound or damaged, from a table whose first symbol is `{` or `[UNK]`.
pub(super) fn recognises(text: &str) -> bool {
    let text = text.trim();
    let (close, starts): (char, &str) = match text.as_bytes() {
        [b'{' | b'[', b'\t', ..] => return false,
        [b'{', ..] => ('}', "\""),
        [b'[', ..] => (']', "\"[{-0123456789"),
        _ => return false,
    };
    text.ends_with(close) || text[1..].trim_start().starts_with(|c| starts.contains(c))
}

pub(super) fn read(body: Body<'_>, options: &Options, entries: &mut Entries) -> Result<(), Error> {
    let mut reader = Reader { rest: body, options, entries };
    if !body.text.trim_start().starts_with('{') {
        return reader.list(body.text);
    }
    let Members(members) = reader.parse(body.text)?;
    let list = members.iter().find(|(key, value)| {
        matches!(key.get(), "\"symbols\"" | "\"weights\"") && value.get().starts_with('[')
    });
    match list {
        Some((_, list)) => reader.list(list.get()),
        None => members.iter().try_for_each(|(key, weight)| reader.entry(Some(key), weight)),
    }
}

struct Reader<'a, 'r> {
    /// The text from the last place whose line was asked for.
    rest: Body<'a>,
    options: &'r Options,
    entries: &'r mut Entries,
}

impl<'a> Reader<'a, '_> {
    /// The line on which `part` starts. It is a slice of the text, and calls go forwards.
    fn line_of(&mut self, part: &'a str) -> u32 {
        let offset = part.as_ptr().addr().saturating_sub(self.rest.text.as_ptr().addr());
        let (before, text) = self.rest.text.split_at(offset);
        self.rest = Body { text, line: self.rest.line + line_ends(before) };
        self.rest.line
    }

    fn parse<T: Deserialize<'a>>(&mut self, part: &'a str) -> Result<T, Error> {
        serde_json::from_str(part).map_err(|error| {
            let message = error.to_string();
            let what = message.rsplit_once(" at line ").map_or(&*message, |(what, _)| what);
            let line = self.line_of(part) + error.line().saturating_sub(1) as u32;
            Problem::Json(format!("{what} at column {}", error.column())).at(line)
        })
    }

    fn list(&mut self, text: &'a str) -> Result<(), Error> {
        let items: Vec<&RawValue> = self.parse(text)?;
        let is_bare = |item: &RawValue| !item.get().starts_with(['[', '{']);
        for &item in &items {
            let line = self.line_of(item.get());
            if is_bare(item) != is_bare(items[0]) {
                return Err(Problem::JsonEntry.at(line));
            } else if is_bare(item) {
                self.entry(None, item)?;
            } else if item.get().starts_with('[') {
                let pair = serde_json::from_str(item.get());
                let (symbol, weight) = pair.map_err(|_| Problem::JsonEntry.at(line))?;
                self.entry(Some(symbol), weight)?;
            } else {
                self.object(line, item)?;
            }
        }
        Ok(())
    }

    fn object(&mut self, line: u32, item: &'a RawValue) -> Result<(), Error> {
        let Members(members) = self.parse(item.get())?;
        let keys: Vec<_> =
            members.iter().map(|(key, _)| self.text(key)).collect::<Result<_, _>>()?;
        let find = |chosen: &Option<String>, role: Role| {
            let index = match chosen {
                Some(name) => keys.iter().position(|key| key == name),
                None => keys.iter().position(|key| key == role.name()).or_else(|| {
                    let named = best_named(keys.iter().map(|key| &**key).enumerate(), role);
                    named.first().copied().filter(|_| named.len() == 1)
                }),
            };
            index.map(|at| members[at].1).ok_or_else(|| Problem::JsonKey(role.name()).at(line))
        };
        let symbol = find(&self.options.symbol_column, Role::Symbol)?;
        let weight = find(&self.options.weight_column, Role::Weight)?;
        self.entry(Some(symbol), weight)
    }

    fn entry(&mut self, symbol: Option<&'a RawValue>, weight: &'a RawValue) -> Result<(), Error> {
        let line = self.line_of(weight.get());
        let name = match symbol {
            Some(raw) if raw.get() == "null" => return Err(Problem::MissingSymbol.at(line)),
            Some(raw) if raw.get().starts_with(['[', '{']) => {
                return Err(Problem::JsonEntry.at(line));
            }
            Some(raw) => Some(self.text(raw)?),
            None => None,
        };
        let weight = if weight.get() == "null" { "".into() } else { self.text(weight)? };
        self.entries.push(line, name.as_deref(), &weight)
    }

    /// The content of a string, or any other value as it is written.
    fn text(&mut self, value: &'a RawValue) -> Result<Cow<'a, str>, Error> {
        let raw = value.get();
        match raw.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(content) if content.contains('\\') => self.parse(raw).map(Cow::Owned),
            content => Ok(content.unwrap_or(raw).into()),
        }
    }
}

/// An object's members in order, repeated keys included.
struct Members<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
