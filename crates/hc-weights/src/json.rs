//! JSON weights: `{"a": 3}`, `[3, 1]`, `[["a", 3]]`, `[{"symbol": "a", "weight": 3}]`, or an
//! object with such a list under `symbols` or `weights`, as `hc code --json` prints.
//!
//! Values stay raw text, which keeps every digit and tells the line that each is on.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::error::Excerpt;
use super::names::{Naming, Role, namings};
use super::{Decimal, Entries, Error, Options, Problem};
use crate::text::{Body, line_ends};

/// Tells JSON, sound or damaged, from a table whose first symbol is `{` or `[UNK]`.
pub(crate) fn recognises(text: &str) -> bool {
    let text = text.trim();
    let (close, starts): (char, &str) = match text.as_bytes() {
        [b'{' | b'[', b'\t', ..] => return false,
        [b'{', ..] => ('}', "\""),
        [b'[', ..] => (']', "\"[{-0123456789"),
        _ => return false,
    };
    text.ends_with(close) || text[1..].trim_start().starts_with(|c| starts.contains(c))
}

pub(crate) fn read(body: Body<'_>, options: &Options, entries: &mut Entries) -> Result<(), Error> {
    let mut reader = Reader { rest: body, options, entries, has_noted: false };
    if !body.text.trim_start().starts_with('{') {
        return reader.list(body.text);
    }
    let Members(members) = reader.parse(body.text)?;
    let list = |name: &str| {
        let is_list = |(key, value): &&(&RawValue, &RawValue)| {
            key.get().trim_matches('"') == name && value.get().starts_with('[')
        };
        members.iter().find(is_list).map(|(_, list)| list.get())
    };
    // The figures that `hc code --json` prints beside its `arity` come from the weights.
    if list("symbols").or(list("weights")).is_some()
        && members.iter().all(|(key, _)| key.get() != "\"arity\"")
        && let Some((key, _)) = members.iter().find(|(_, value)| Decimal::resembles(value.get()))
    {
        let key = Excerpt::from(key.get().trim_matches('"'));
        reader.entries.note(format!("numbers beside the list, such as {key}, are left out"));
    }
    match (list("symbols"), list("weights")) {
        (Some(symbols), Some(weights)) if !symbols[1..].trim_start().starts_with(['[', '{']) => {
            reader.parallel_lists(symbols, weights)
        }
        (Some(list), _) | (_, Some(list)) => reader.list(list),
        _ => members.iter().try_for_each(|(key, weight)| reader.pair(key, weight)),
    }
}

struct Reader<'a, 'r> {
    /// The text from the last place whose line was asked for.
    rest: Body<'a>,
    options: &'r Options,
    entries: &'r mut Entries,
    /// One note on numbers left out is enough.
    has_noted: bool,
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
                self.pair(symbol, weight)?;
            } else {
                self.object(line, item)?;
            }
        }
        Ok(())
    }

    fn parallel_lists(&mut self, symbols: &'a str, weights: &'a str) -> Result<(), Error> {
        let symbols: Vec<&RawValue> = self.parse(symbols)?;
        let weights: Vec<&RawValue> = self.parse(weights)?;
        if symbols.len() != weights.len() {
            return Err(Problem::JsonLists(symbols.len(), weights.len()).into());
        }
        symbols
            .into_iter()
            .zip(weights)
            .try_for_each(|(name, weight)| self.entry(Some(name), weight))
    }

    /// The symbol comes first, unless an option says otherwise.
    fn pair(&mut self, first: &'a RawValue, second: &'a RawValue) -> Result<(), Error> {
        let is_swapped = self.options.puts_weight_first();
        if is_swapped { self.entry(Some(second), first) } else { self.entry(Some(first), second) }
    }

    fn object(&mut self, line: u32, item: &'a RawValue) -> Result<(), Error> {
        let Members(members) = self.parse(item.get())?;
        let keys: Vec<_> =
            members.iter().map(|(key, _)| self.text(key)).collect::<Result<_, _>>()?;
        let is_number = |at: usize| Decimal::resembles(members[at].1.get());
        let position = |name: &str| keys.iter().position(|key| key == name);
        let find = |chosen: &Option<String>, role: Role, guess: &dyn Fn() -> Vec<usize>| {
            let index = match chosen {
                Some(name) => position(name),
                None => {
                    position(role.name()).or_else(|| Some(<[_; 1]>::try_from(guess()).ok()?[0]))
                }
            };
            index.ok_or_else(|| Problem::JsonKey(role.name()).at(line))
        };
        let symbol = find(&self.options.symbol_column, Role::Symbol, &|| {
            Role::Symbol.best_named(keys.iter().map(|key| &**key).enumerate())
        })?;
        let weight = find(&self.options.weight_column, Role::Weight, &|| {
            let may_be =
                |at| at != symbol && (is_number(at) || Role::Weight.tier(&keys[at]).is_some());
            let name = |at| if may_be(at) { &*keys[at] } else { "" };
            let namings = namings(&Vec::from_iter((0..keys.len()).map(name)));
            let best = namings.iter().min().filter(|&&best| best < Naming::Unknown);
            (0..keys.len()).filter(|&at| Some(&namings[at]) == best).collect()
        })?;
        // The lengths beside the codewords of `hc code --json` come from the weights.
        if !self.has_noted
            && position("codeword").is_none()
            && let Some(at) =
                (0..keys.len()).find(|&at| at != symbol && at != weight && is_number(at))
        {
            let (weights, others) = (Excerpt::from(&*keys[weight]), Excerpt::from(&*keys[at]));
            self.entries.note(format!(
                "{weights} has the weights; other numbers, such as {others}, are left out"
            ));
            self.has_noted = true;
        }
        self.entry(Some(members[symbol].1), members[weight].1)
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
