//! "Repeats".

use super::cursor::Cursor;
use super::table::string;
use super::tree::Tree;
use super::{Refusal, Seen, require};

/// Reads a block of `count` symbols onto the end of `history`. Its literals are under `tree`, or a string.
pub(super) fn read_block(
    cursor: &mut Cursor,
    tree: Option<&Tree>,
    count: usize,
    history: &mut Vec<u64>,
    seen: &mut Seen,
) -> Result<(), Refusal> {
    let streams = read_streams(cursor, tree, count, seen)?;
    replay(streams, count, (history, 0), seen)
}

pub(super) struct Streams<'a> {
    /// The tokens, and the classes of runs, of lengths and of offsets.
    pub(super) strings: Vec<Vec<u8>>,
    pub(super) extra: Cursor<'a>,
    pub(super) literals: Vec<u64>,
}

pub(super) fn read_streams<'a>(
    cursor: &mut Cursor<'a>,
    tree: Option<&Tree>,
    count: usize,
    seen: &mut Seen,
) -> Result<Streams<'a>, Refusal> {
    let mut sizes = [0; 6];
    for size in &mut sizes {
        *size = cursor.varint()? as usize;
    }
    let [literal_count, sequences, .., extra_size] = sizes;
    require(sizes[..5].iter().all(|&size| size <= count), "a stream fits its block")?;
    require(extra_size <= 8 * sequences, "a stream fits its block")?;
    let mut strings = Vec::new();
    for &size in &sizes[1..5] {
        strings.push(string(cursor, size, seen)?);
    }
    let extra = Cursor::new(cursor.bytes(extra_size)?);
    let mut literals = Vec::new();
    match tree {
        None => literals.extend(string(cursor, literal_count, seen)?.into_iter().map(u64::from)),
        Some(tree) => {
            while let left @ 1.. = literal_count - literals.len() {
                literals.extend(tree.read_block(cursor, left.min(65_536), seen)?);
            }
        }
    }
    Ok(Streams { strings, extra, literals })
}

/// Puts `count` symbols onto the end of `history`, which starts with so many of the `base`.
pub(super) fn replay(
    Streams { strings, mut extra, literals }: Streams<'_>,
    count: usize,
    (history, base): (&mut Vec<u64>, usize),
    seen: &mut Seen,
) -> Result<(), Refusal> {
    let mut runs = numbers(&strings[1], 76, &mut extra)?.into_iter();
    let mut lengths = numbers(&strings[2], 76, &mut extra)?.into_iter();
    let mut offsets = vec![8, 4, 3, 2, 1];
    for number in numbers(&strings[3], 120, &mut extra)? {
        seen.insert(if number < 4 { "a recent offset" } else { "a new offset" });
        offsets.push(if number < 4 { offsets[offsets.len() - 2 - number] } else { number - 3 });
    }
    const USED_UP: Refusal = "the streams are used up exactly";
    require(extra.is_empty(), USED_UP)?;

    let (mut offsets, mut literals) = (offsets.into_iter().skip(5), &literals[..]);
    let (start, mut offset) = (history.len(), 1);
    for &token in &strings[0] {
        let (mut run, mut length) = (usize::from(token % 4), usize::from(token / 4 % 32) + 2);
        if run == 3 {
            seen.insert("a long run of literals");
            run += runs.next().ok_or(USED_UP)?;
        }
        if length == 33 {
            seen.insert("a long match");
            length += lengths.next().ok_or(USED_UP)?;
        }
        if token >= 128 {
            offset = offsets.next().ok_or(USED_UP)?;
        } else {
            seen.insert("the same offset");
        }
        history.extend(literals.split_off(..run).ok_or(USED_UP)?);
        require(history.len() + length <= start + count, "the sequences give the block")?;
        require(offset <= history.len(), "a match starts within the history")?;
        seen.extend((offset < length).then_some("a match that overlaps itself"));
        seen.extend((history.len() - offset < start).then_some("a match from an earlier block"));
        if let Some(left @ 1..) = base.checked_sub(history.len() - offset) {
            let runs_on = "a match from the base into the segment";
            seen.insert(if length > left { runs_on } else { "a match in the base" });
        }
        for _ in 0..length {
            history.push(history[history.len() - offset]);
        }
    }
    history.extend(literals);
    require(runs.len() + lengths.len() + offsets.len() == 0, USED_UP)?;
    require(history.len() == start + count, "the sequences give the block")
}

fn numbers(classes: &[u8], limit: u8, extra: &mut Cursor) -> Result<Vec<usize>, Refusal> {
    let number = |&class: &u8| {
        require(class < limit, "a number's class exists")?;
        if class < 8 {
            return Ok(class.into());
        }
        let bits = u32::from(class / 4 - 1);
        Ok((usize::from(4 + class % 4) << bits) + extra.field(bits)? as usize)
    };
    classes.iter().map(number).collect()
}
