//! Both stored forms, read as `docs/codebook.md` describes them, with no code of the crate.

use serde_json::Value;

#[derive(Debug, PartialEq)]
pub(crate) struct Book {
    pub(crate) arity: u64,
    pub(crate) trees: u64,
    pub(crate) generations: Vec<u64>,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) symbol: String,
    pub(crate) weight: Option<u64>,
    pub(crate) tree: u64,
    pub(crate) digits: Vec<u64>,
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// The six rules of "What a book holds".
fn checked(book: Book) -> Option<Book> {
    require((2..=65_536).contains(&book.arity) && (1..1 << 32).contains(&book.trees))?;
    for (index, entry) in book.entries.iter().enumerate() {
        require(entry.tree < book.trees && entry.digits.iter().all(|&digit| digit < book.arity))?;
        require(entry.digits.len() <= 255 && (book.trees > 1 || !entry.digits.is_empty()))?;
        for other in book.entries[..index].iter().chain(&book.entries[index + 1..]) {
            require(other.symbol != entry.symbol)?;
            require(other.tree != entry.tree || !other.digits.starts_with(&entry.digits))?;
        }
    }
    let counts = [&[0], &book.generations[..]].concat();
    require(counts.is_sorted_by(|a, b| a < b))?;
    require(counts.last() == Some(&(book.entries.len() as u64)))?;
    Some(book)
}

pub(crate) fn binary(file: &[u8]) -> Option<Book> {
    let (before, checksum) = file.split_last_chunk::<4>()?;
    require(crc32(before) == u32::from_le_bytes(*checksum))?;
    let mut input = Input(before);
    require(input.bytes(4)? == [0x89, 0x48, 0x43, 0x42] && input.integer(1)? == 1)?;
    require(input.integer(4)? == file.len() as u64)?;

    let (arity, trees) = (input.number()?, input.number()?);
    let width = (1..=16).find(|&width| 1 << width >= arity)?;
    let generations = (0..input.number()?).map(|_| input.number()).collect::<Option<_>>()?;
    let entries = (0..input.number()?).map(|_| input.entry(width)).collect::<Option<_>>()?;
    require(input.0.is_empty())?;
    checked(Book { arity, trees, generations, entries })
}

fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| if crc & 1 == 1 { crc >> 1 ^ 0xEDB8_8320 } else { crc >> 1 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn bytes(&mut self, count: u64) -> Option<&'a [u8]> {
        self.0.split_off(..usize::try_from(count).ok()?)
    }

    fn integer(&mut self, bytes: u64) -> Option<u64> {
        Some(self.bytes(bytes)?.iter().rev().fold(0, |high, &byte| high << 8 | u64::from(byte)))
    }

    fn number(&mut self) -> Option<u64> {
        let (bytes, least) = match self.integer(1)? {
            value @ ..251 => return Some(value),
            0xFB => (2, 251),
            0xFC => (4, 1 << 16),
            0xFD => (8, 1 << 32),
            _ => return None,
        };
        self.integer(bytes).filter(|&value| value >= least)
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.number()?;
        self.bytes(count)
    }

    fn entry(&mut self, width: usize) -> Option<Entry> {
        let symbol = String::from_utf8(self.counted_bytes()?.to_vec()).ok()?;
        let weight = match self.integer(1)? {
            0 => None,
            1 => Some(self.number()?),
            _ => return None,
        };
        let (tree, length) = (self.number()?, self.integer(1)? as usize);
        let bits: String = self.counted_bytes()?.iter().map(|byte| format!("{byte:08b}")).collect();
        let (bits, padding) = bits.split_at_checked(length * width)?;
        require(padding.len() < 8 && !padding.contains('1'))?;
        let digit = |index| u64::from_str_radix(&bits[index * width..][..width], 2).unwrap();
        Some(Entry { symbol, weight, tree, digits: (0..length).map(digit).collect() })
    }
}

pub(crate) fn json(text: &str) -> Option<Book> {
    let book: Value = serde_json::from_str(text).ok()?;
    let arity = whole(&book["arity"])?;
    let listed = book["symbols"].as_array()?.iter().filter(|entry| {
        let has_codeword = !entry["codeword"].is_null() && entry["codeword"] != "";
        has_codeword || !entry["tree"].is_null() || entry["weight"].as_f64() != Some(0.0)
    });
    let entries: Vec<_> = listed.map(|entry| json_entry(entry, arity)).collect::<Option<_>>()?;
    let greatest_tree = entries.iter().map(|entry| entry.tree).max().unwrap_or(0);
    let trees = whole_or(&book["trees"], greatest_tree + 1)?;
    let generations = match &book["generations"] {
        Value::Null if entries.is_empty() => vec![],
        Value::Null => vec![entries.len() as u64],
        list => list.as_array()?.iter().map(whole).collect::<Option<_>>()?,
    };
    checked(Book { arity, trees, generations, entries })
}

fn json_entry(entry: &Value, arity: u64) -> Option<Entry> {
    let symbol = match &entry["symbol"] {
        Value::Number(number) if !number.is_f64() => number.to_string(),
        other => other.as_str()?.to_owned(),
    };
    let digits: Vec<u64> = match entry["codeword"].as_str()? {
        "" => vec![],
        text if arity > 10 => text.split('.').map(|d| d.parse().ok()).collect::<Option<_>>()?,
        text => text.chars().map(|d| d.to_digit(10).map(u64::from)).collect::<Option<_>>()?,
    };
    let length = digits.len() as u64;
    require(whole_or(&entry["length"], length)? == length)?;
    require(entry["weight"].is_null() || entry["weight"].as_f64()? >= 0.0)?;
    let weight = whole(&entry["weight"]);
    Some(Entry { symbol, weight, tree: whole_or(&entry["tree"], 0)?, digits })
}

fn whole(value: &Value) -> Option<u64> {
    let is_whole = |real: &f64| real.fract() == 0.0 && (0.0..2_f64.powi(53)).contains(real);
    value.as_u64().or(value.as_f64().filter(is_whole).map(|real| real as u64))
}

fn whole_or(value: &Value, absent: u64) -> Option<u64> {
    if value.is_null() { Some(absent) } else { whole(value) }
}
