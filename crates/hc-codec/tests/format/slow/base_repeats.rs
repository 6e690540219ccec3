//! "Repeats into the base".

use super::cursor::Cursor;
use super::repeats::{Streams, read_streams, replay};
use super::table::string;
use super::{Refusal, Seen, require};
use crate::frame::{base, crc};

/// Reads a block of `length` bytes, which follows the bytes `before` it in its segment.
pub(super) fn read_block(
    cursor: &mut Cursor,
    length: usize,
    before: &[u8],
    seen: &mut Seen,
) -> Result<Vec<u8>, Refusal> {
    let (used, base) = (cursor.varint()? as usize, base());
    require(used <= 1 << 30, "repeats reach 1 GiB of the base at most")?;
    let checksum = if used > 0 { Some(cursor.bytes(4)?) } else { None };
    seen.extend((used == 0).then_some("a block that leaves the base alone"));
    let base = base.get(..used).ok_or("the base has the bytes that are used")?;
    let mut history = Vec::from_iter(base.iter().chain(before).map(|&byte| u64::from(byte)));
    let start = history.len();
    let streams = match cursor.varint()? as usize {
        0 => read_streams(cursor, None, length, seen)?,
        sequences => read_packed(cursor, sequences, (length, start + length), seen)?,
    };
    replay(streams, length, (&mut history, used), seen)?;
    let block = Vec::from_iter(history[start..].iter().map(|&byte| byte as u8));
    let is_right = checksum.is_none_or(|checksum| checksum == crc(&[&block]));
    require(is_right, "the base gives the block its checksum").map(|()| block)
}

fn read_packed<'a>(
    cursor: &mut Cursor<'a>,
    sequences: usize,
    (length, reach): (usize, usize),
    seen: &mut Seen,
) -> Result<Streams<'a>, Refusal> {
    seen.insert("packed streams");
    let literals = cursor.varint()? as usize;
    require(literals <= length, "a stream fits its block")?;
    let tokens = cursor.bytes(sequences)?;
    let least_of = |class: u64| if class < 8 { class } else { (4 + class % 4) << (class / 4 - 1) };
    let farthest = (0..).take_while(|&class| least_of(class) <= reach as u64 + 3).last().unwrap();
    let (mut strings, mut extra_bits) = (vec![tokens.to_vec()], 0);
    for mask in [0x03, 0x7c, 0x80] {
        let mut classes = Vec::new();
        for _ in tokens.iter().filter(|&token| token & mask == mask) {
            let of_rank = |rank| if mask == 0x80 { farthest.checked_sub(rank) } else { Some(rank) };
            let class = if !cursor.bit()? {
                of_rank(cursor.field(2)?)
            } else if !cursor.bit()? {
                of_rank(4 + cursor.field(3)?)
            } else {
                seen.insert("a class spelled out");
                Some(cursor.field(7)?)
            };
            let class = class.ok_or("a number's class exists")?;
            extra_bits += (class as usize / 4).saturating_sub(1);
            classes.push(class as u8);
        }
        strings.push(classes);
    }
    let extra = Cursor::new(cursor.bytes(extra_bits.div_ceil(8))?);
    let literals = string(cursor, literals, seen)?.into_iter().map(u64::from).collect();
    Ok(Streams { strings, extra, literals })
}
