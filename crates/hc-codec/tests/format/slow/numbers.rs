//! "Segments of numbers". All arithmetic is in 128 bits, and reduced where the page says so.

use super::cursor::Cursor;
use super::tree::Tree;
use super::{Refusal, Seen, repeats, require, table};
use crate::frame::{base, crc};

pub(super) struct Table {
    is_big_endian: bool,
    width: usize,
    /// Of the elements, or of the indices into the dictionary.
    form: Form,
    dictionary: Option<Vec<u128>>,
    /// With repeats, the code of the indices in place of their form.
    literals: Option<Tree>,
}

impl Table {
    pub(super) fn read(
        cursor: &mut Cursor,
        width: usize,
        may_need_base: bool,
        has_repeats: bool,
        served: u64,
        seen: &mut Seen,
    ) -> Result<Self, Refusal> {
        let flags = cursor.integer(1)?;
        require(flags < 4, "a table of numbers has two flags")?;
        let is_big_endian = flags & 1 != 0;
        seen.extend(is_big_endian.then_some("big-endian numbers"));
        let form = Form::read(cursor, width, served / width as u64, seen)?;
        if flags & 2 == 0 {
            require(!has_repeats, "numbers with repeats have a dictionary")?;
            require(may_need_base || !form.needs_base(), "a segment says that it needs the base")?;
            return Ok(Self { is_big_endian, width, form, dictionary: None, literals: None });
        }
        let count = cursor.varint()?;
        require(
            (1..=65_536.min(served / width as u64)).contains(&count),
            "a dictionary fits its blocks",
        )?;
        require(!form.needs_base(), "a dictionary has no base")?;
        let dictionary = Some(form.read_elements(cursor, count as usize, &[], seen)?);
        seen.insert(if count <= 256 { "a small dictionary" } else { "a large dictionary" });
        if has_repeats {
            seen.insert(if count <= 256 {
                "repeats of few indices"
            } else {
                "repeats of many indices"
            });
            let listed = cursor.varint()?;
            require(listed <= count, "an index has an entry")?;
            let entries = table::entries(cursor, listed as usize, seen)?;
            require(entries.iter().all(|&(index, _)| index < count), "an index has an entry")?;
            let literals = Some(table::tree(&entries, 2)?);
            return Ok(Self { is_big_endian, width, form, dictionary, literals });
        }
        let form =
            Form::read(cursor, if count <= 256 { 1 } else { 2 }, served / width as u64, seen)?;
        require(!form.needs_base(), "a dictionary has no base")?;
        Ok(Self { is_big_endian, width, form, dictionary, literals: None })
    }

    pub(super) fn read_block(
        &self,
        cursor: &mut Cursor,
        length: usize,
        history: Option<&mut Vec<u64>>,
        seen: &mut Seen,
    ) -> Result<Vec<u8>, Refusal> {
        let base =
            if self.form.needs_base() { reference(cursor, length, seen)? } else { Vec::new() };
        self.read_against(cursor, length, &base, history, seen)
    }

    /// The same where the bytes of the base are known.
    pub(super) fn read_against(
        &self,
        cursor: &mut Cursor,
        length: usize,
        base: &[u8],
        history: Option<&mut Vec<u64>>,
        seen: &mut Seen,
    ) -> Result<Vec<u8>, Refusal> {
        let in_order = |mut bytes: Vec<u8>| {
            if self.is_big_endian {
                bytes.reverse();
            }
            bytes
        };
        let number = |bytes: &[u8]| {
            in_order(bytes.to_vec())
                .iter()
                .rev()
                .fold(0, |high, &byte| high << 8 | u128::from(byte))
        };
        if self.form.needs_base() {
            seen.extend(self.is_big_endian.then_some("a big-endian base"));
            let decimals =
                if self.width == 4 { "a base of f32 decimals" } else { "a base of f64 decimals" };
            seen.extend((self.form.mapping == 3).then_some(decimals));
        }
        let base = Vec::from_iter(base.chunks(self.width).map(number));
        let count = length / self.width;
        let mut elements = match history {
            None => self.form.read_elements(cursor, count, &base, seen)?,
            Some(history) => {
                repeats::read_block(cursor, self.literals.as_ref(), count, history, seen)?;
                history[history.len() - count..].iter().map(|&index| index.into()).collect()
            }
        };
        if let Some(dictionary) = &self.dictionary {
            for element in &mut elements {
                *element = *dictionary.get(*element as usize).ok_or("an index has an entry")?;
            }
        }
        Ok(elements
            .iter()
            .flat_map(|element| in_order(element.to_le_bytes()[..self.width].to_vec()))
            .collect())
    }
}

fn reference(cursor: &mut Cursor, length: usize, seen: &mut Seen) -> Result<Vec<u8>, Refusal> {
    let (base, mut bytes) = (base(), Vec::new());
    while bytes.len() < length {
        let count = cursor.varint()? as usize;
        require((1..=length - bytes.len()).contains(&count), "the pieces make up the block")?;
        match cursor.varint()? as usize {
            0 => {
                seen.insert("a piece of zeros");
                bytes.resize(bytes.len() + count, 0);
            }
            place => bytes
                .extend(base.get(place - 1..place - 1 + count).ok_or("the base has the piece")?),
        }
    }
    require(cursor.bytes(4)? == crc(&[&bytes]), "the base is the right one")?;
    Ok(bytes)
}

enum Code {
    Lone(u64),
    Tree(Tree),
}

impl Code {
    fn read(
        cursor: &mut Cursor,
        last: u64,
        elements: u64,
        seen: &mut Seen,
    ) -> Result<Self, Refusal> {
        let (start, width) = (cursor.place(), if last > 255 { 2 } else { 1 });
        let count = cursor.varint()?;
        if cursor.since(start) == [0] {
            seen.insert("a lone class");
            let symbol = cursor.integer(width)?;
            return require(symbol <= last, "a class exists").map(|()| Self::Lone(symbol));
        }
        require(count <= elements.max(256), "a code is no larger than its blocks")?;
        let entries = table::entries(cursor, count as usize, seen)?;
        require(entries.iter().all(|&(symbol, _)| symbol <= last), "a class exists")?;
        table::tree(&entries, width as usize).map(Self::Tree)
    }

    fn read_block(
        &self,
        cursor: &mut Cursor,
        count: usize,
        seen: &mut Seen,
    ) -> Result<Vec<u64>, Refusal> {
        match self {
            Self::Lone(symbol) => Ok(vec![*symbol; count]),
            Self::Tree(tree) => tree.read_block(cursor, count, seen),
        }
    }
}

const BASE: u64 = 3;

#[derive(Clone, Copy)]
enum Classes {
    Even { bits: u32, floor: u128 },
    Logarithmic { precision: u32 },
    Whole,
}

struct Form {
    /// Of an element.
    bits: u32,
    mapping: u64,
    shift: u32,
    predictor: u64,
    order: u64,
    /// Each a lag and a weight.
    taps: Vec<(usize, i8)>,
    centre: u128,
    factor: u128,
    sparse: Option<(u128, Code)>,
    classes: Classes,
    code: Code,
}

impl Form {
    fn read(
        cursor: &mut Cursor,
        width: usize,
        elements: u64,
        seen: &mut Seen,
    ) -> Result<Self, Refusal> {
        let (bits, word) =
            (8 * width as u32, |cursor: &mut Cursor| cursor.integer(width as u32).map(u128::from));
        cursor.align();
        let (mapping, shift) = (cursor.field(2)?, cursor.field(6)? as u32);
        let is_decimal = matches!((width, shift), (4, ..=10) | (8, ..=18));
        require(if mapping == 3 { is_decimal } else { shift < bits }, "a mapping suits the width")?;
        let (predictor, classes, flags) = (cursor.field(2)?, cursor.field(2)?, cursor.field(4)?);
        seen.insert(["unsigned", "signed", "floats", "decimals"][mapping as usize]);
        seen.insert(
            ["no predictor", "differences", "higher differences", "a base"][predictor as usize],
        );
        seen.extend((mapping < 3 && shift > 0).then_some("a shift"));
        let order = if predictor == 2 { cursor.integer(1)? } else { predictor % 3 };
        require(predictor != 2 || (2..=7).contains(&order), "an order is 2 to 7")?;
        let count = if flags & 8 != 0 { cursor.integer(1)? } else { 0 };
        require(flags & 8 == 0 || (1..=4).contains(&count), "there are 1 to 4 taps")?;
        let tap = |_| Ok((cursor.integer(2)? as usize, cursor.integer(1)? as i8));
        let taps: Vec<_> = (0..count).map(tap).collect::<Result<_, Refusal>>()?;
        seen.extend((taps.len() > 1).then_some("several taps"));
        for &(lag, weight) in &taps {
            seen.insert(if lag == 0 { "a tap on the base" } else { "a tap with a lag" });
            seen.insert(
                ["a negative weight", "a weight below one", "a whole weight"]
                    [(weight.clamp(-8, 8) + 8) as usize / 8],
            );
        }
        let mut optional = |flag: u64, name| {
            seen.extend((flags & flag != 0).then_some(name));
            (flags & flag != 0).then(|| word(cursor)).transpose()
        };
        let (centre, factor) =
            (optional(1, "a centre")?.unwrap_or(0), optional(2, "a factor")?.unwrap_or(1));
        let common = optional(4, "a common residual")?;
        let (classes, last, name) = match (classes, width) {
            (0, _) => {
                let low = cursor.integer(1)? as u32;
                require(low + 8 <= bits, "even classes have 8 bits")?;
                (Classes::Even { bits: low, floor: word(cursor)? }, 255, "even classes")
            }
            (1, _) => {
                let (precision, last) =
                    [(6, 255), (3, 207), (2, 239), (1, 251)][width.ilog2() as usize];
                (Classes::Logarithmic { precision }, last, "logarithmic classes")
            }
            (2, 2) => (Classes::Whole, 65_535, "whole classes"),
            _ => return Err("the classes suit the width"),
        };
        seen.insert(name);
        let sparse = common
            .map(|common| Code::read(cursor, 255, elements, seen).map(|gaps| (common, gaps)))
            .transpose()?;
        let code = Code::read(cursor, last, elements, seen)?;
        Ok(Self {
            bits,
            mapping,
            shift,
            predictor,
            order,
            taps,
            centre,
            factor,
            sparse,
            classes,
            code,
        })
    }

    fn needs_base(&self) -> bool {
        self.predictor == BASE || self.taps.iter().any(|&(lag, _)| lag == 0)
    }

    /// The base's values, as differences once for each seed.
    fn like(&self, base: &[u128]) -> Vec<u128> {
        let mut like = Vec::from_iter(base.iter().map(|&element| self.value_of(element)));
        for _ in 0..self.order {
            let difference =
                |at: usize| like.get(at).map_or(0, |&value| value as i128 - like[at - 1] as i128);
            like = (0..like.len()).map(|at| self.reduce(difference(at.max(1)))).collect();
        }
        like
    }

    fn reduce(&self, number: i128) -> u128 {
        number.rem_euclid(1 << self.bits) as u128
    }

    fn read_elements(
        &self,
        cursor: &mut Cursor,
        count: usize,
        base: &[u128],
        seen: &mut Seen,
    ) -> Result<Vec<u128>, Refusal> {
        let word = |cursor: &mut Cursor| cursor.integer(self.bits / 8).map(u128::from);
        let seeds: Vec<u128> = (0..self.order).map(|_| word(cursor)).collect::<Result<_, _>>()?;
        let patches = cursor.varint()?;
        require(patches <= count as u64, "patches are no more than elements")?;
        let patch = |_| Ok((cursor.integer(2)? as usize, word(cursor)?));
        let patches: Vec<_> = (0..patches).map(patch).collect::<Result<_, Refusal>>()?;

        let mut values = match &self.sparse {
            None => self.read_residuals(cursor, count, seen)?,
            Some((common, code)) => {
                let gaps = cursor.varint()?;
                require(gaps <= count as u64, "gaps are no more than elements")?;
                let (mut is_other, mut values) = (Vec::new(), vec![*common; count]);
                for gap in code.read_block(cursor, gaps as usize, seen)? {
                    is_other.extend(vec![false; gap as usize]);
                    is_other.extend((gap < 255).then_some(true));
                    seen.extend((gap == 255).then_some("a far gap"));
                }
                require(is_other.len() <= count, "the gaps stay within the block")?;
                let places = Vec::from_iter((0..is_other.len()).filter(|&place| is_other[place]));
                let others = self.read_residuals(cursor, places.len(), seen)?;
                places.into_iter().zip(others).for_each(|(place, other)| values[place] = other);
                values
            }
        };
        let modulus = 1 << self.bits;
        values.iter_mut().for_each(|value| *value = (*value * self.factor + self.centre) % modulus);
        let like = self.like(base);
        for &(lag, weight) in self.taps.iter().rev() {
            for at in lag..count {
                let other = if lag == 0 { like[at] } else { values[at - lag] } as i128;
                let other =
                    if other >= modulus as i128 / 2 { other - modulus as i128 } else { other };
                let share = (other * i128::from(weight) + 4).div_euclid(8);
                values[at] = self.reduce(values[at] as i128 + share);
            }
        }
        for mut sum in seeds.into_iter().rev() {
            for value in &mut values {
                sum = (sum + *value) % modulus;
                *value = sum;
            }
        }
        if self.predictor == BASE {
            values
                .iter_mut()
                .zip(like)
                .for_each(|(value, like)| *value = (*value + like) % modulus);
        }
        let mut elements = Vec::from_iter(values.into_iter().map(|value| self.element_of(value)));
        for (place, element) in patches {
            seen.insert("a patch");
            *elements.get_mut(place).ok_or("a patch lies in its block")? = element;
        }
        Ok(elements)
    }

    fn read_residuals(
        &self,
        cursor: &mut Cursor,
        count: usize,
        seen: &mut Seen,
    ) -> Result<Vec<u128>, Refusal> {
        let classes = self.code.read_block(cursor, count, seen)?.into_iter().map(u128::from);
        let signed = |class: u128, magnitude: u128| {
            let magnitude = (magnitude % (1 << self.bits)) as i128;
            self.reduce(if class % 2 == 1 { -1 - magnitude } else { magnitude })
        };
        cursor.align();
        match self.classes {
            Classes::Whole => Ok(classes.collect()),
            Classes::Logarithmic { precision } => classes
                .map(|class| {
                    let bits = ((class / 2) >> precision).saturating_sub(1);
                    let top = class / 2 - (bits << precision);
                    Ok(signed(class, (top << bits) + u128::from(cursor.field(bits as u32)?)))
                })
                .collect(),
            Classes::Even { bits, floor } => {
                let (width, lanes) = (self.bits as usize / 8, 512 / self.bits as usize);
                let rows = cursor.bytes(
                    64 * (count.div_ceil(lanes) * bits as usize).div_ceil(self.bits as usize),
                )?;
                let stream = |lane: usize| {
                    rows.chunks(64).flat_map(|row| &row[lane * width..][..width]).copied().collect()
                };
                let streams: Vec<Vec<u8>> = (0..lanes).map(stream).collect();
                let mut streams = Vec::from_iter(streams.iter().map(|stream| Cursor::new(stream)));
                let residual = |(index, class): (usize, u128)| {
                    Ok(signed(
                        class,
                        ((class / 2 + floor) << bits)
                            + u128::from(streams[index % lanes].field(bits)?),
                    ))
                };
                classes.enumerate().map(residual).collect()
            }
        }
    }

    fn element_of(&self, value: u128) -> u128 {
        let whole = |bits: u32| (value as i64) << (64 - bits) >> (64 - bits);
        let (shifted, top) = ((value << self.shift) % (1 << self.bits), 1 << (self.bits - 1));
        match (self.mapping, self.bits) {
            (3, 32) => (whole(23) as f32 / 10_u64.pow(self.shift) as f32).to_bits().into(),
            (3, _) => (whole(52) as f64 / 10_u64.pow(self.shift) as f64).to_bits().into(),
            (2, _) if shifted >= top => shifted ^ (top - (1 << self.shift)),
            _ => shifted,
        }
    }

    fn value_of(&self, element: u128) -> u128 {
        let top = 1 << (self.bits - 1);
        let rounded = |scaled: f64, bits: i32| {
            if scaled.abs() < 2_f64.powi(bits) { scaled.round_ties_even() as i128 } else { 0 }
        };
        self.reduce(match (self.mapping, self.bits) {
            (3, 32) => {
                rounded((f32::from_bits(element as u32) * 10_u64.pow(self.shift) as f32).into(), 22)
            }
            (3, _) => rounded(f64::from_bits(element as u64) * 10_u64.pow(self.shift) as f64, 51),
            (2, _) if element >= top => -1 - ((element - top) >> self.shift) as i128,
            (1, _) if element >= top => (element as i128 - (1 << self.bits)) >> self.shift,
            _ => (element >> self.shift) as i128,
        })
    }
}
