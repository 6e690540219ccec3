//! The headers of a tar archive: the oldest form, ustar, GNU's and PAX.
//!
//! The `tar` crate does its own I/O, and holds a long name of any size.

use std::ops::Range;

use super::fields::{Fields, Halt, name};
use super::member::{Content, DAMAGED, Member};

pub(crate) const BLOCK: usize = 512;

/// The most bytes of a member's headers, and the most of them that extend the last.
const MAX_HEADER: u64 = 1 << 20;
const MAX_EXTENSIONS: usize = 8;
const TOO_LONG: &str = "a member of a tar has over 1 MiB of headers, or over 8 that extend it";

const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const CHECKSUM: Range<usize> = 148..156;
const KIND: usize = 156;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;

/// The flags that more of a sparse file's map follows: in its header, and in each further block.
const MAP_GOES_ON: [usize; 2] = [482, 504];

/// Whether `front` starts with a header. The oldest have nothing but their checksum to show for it.
pub(super) fn is_header(front: &[u8]) -> bool {
    let Some(block) = front.get(..BLOCK) else { return false };
    let Some(claimed) = number(&block[CHECKSUM]) else { return false };
    let sum = |value: fn(&u8) -> i32| {
        let of = |bytes: &[u8]| bytes.iter().map(value).sum::<i32>();
        of(block) - of(&block[CHECKSUM]) + of(&[b' '; 8])
    };
    // Some writers took the bytes as signed.
    let is_claimed = |sum: i32| sum > 0 && claimed == sum as u64;
    is_claimed(sum(|&byte| byte.into())) || is_claimed(sum(|&byte| (byte as i8).into()))
}

/// The member whose headers are `front`. `None` where the members end.
pub(crate) fn member(front: &[u8]) -> Result<Option<Member>, Halt> {
    match headers(&mut Fields::little_endian(front)) {
        Err(Halt::Needs(length)) if length > MAX_HEADER => Err(Halt::Flawed(TOO_LONG)),
        outcome => outcome,
    }
}

fn headers(fields: &mut Fields<'_>) -> Result<Option<Member>, Halt> {
    let mut extended = Extended::default();
    for _ in 0..=MAX_EXTENSIONS {
        let block = fields.bytes(BLOCK as u64)?;
        if block == [0; BLOCK] {
            return Ok(None);
        }
        let size = number(&block[SIZE]).filter(|_| is_header(block));
        let size = size.ok_or(Halt::Flawed(DAMAGED))?;
        let mut body = || Ok(&fields.bytes(size.saturating_add(padding(size)))?[..size as usize]);
        let (content, size) = match block[KIND] {
            kind @ (b'L' | b'K' | b'x' | b'X') => {
                extended.read(kind, body()?);
                continue;
            }
            b'0' | b'7' | 0 => (Content::Stored, extended.size.unwrap_or(size)),
            // Links, devices and folders have no data, whatever their size.
            b'1'..=b'6' => (Content::Other, 0),
            _ => (Content::Other, extended.size.unwrap_or(size)),
        };
        let mut map_goes_on = block[KIND] == b'S' && block[MAP_GOES_ON[0]] != 0;
        while map_goes_on {
            map_goes_on = fields.bytes(BLOCK as u64)?[MAP_GOES_ON[1]] != 0;
        }
        let name = match (extended.path, text(&block[PREFIX])) {
            (Some(path), _) => name(path),
            (_, prefix @ [_, ..]) if &block[MAGIC] == b"ustar\0" => {
                name(&[prefix, b"/", text(&block[NAME])].concat())
            }
            _ => name(text(&block[NAME])),
        };
        return Ok(Some(Member { name, content, size: Some(size), padding: padding(size) }));
    }
    Err(Halt::Flawed(TOO_LONG))
}

/// What earlier headers say in place of a member's own.
#[derive(Default)]
struct Extended<'a> {
    path: Option<&'a [u8]>,
    size: Option<u64>,
}

impl<'a> Extended<'a> {
    fn read(&mut self, kind: u8, mut body: &'a [u8]) {
        if kind == b'L' {
            self.path = Some(text(body));
        }
        while matches!(kind, b'x' | b'X')
            && let Some(record) = pax_record(&mut body)
        {
            self.path = record.strip_prefix(b"path=").or(self.path);
            self.size = record.strip_prefix(b"size=").and_then(|it| digits(it, 10)).or(self.size);
        }
    }
}

/// Takes `LENGTH KEY=VALUE\n` off `records`, and returns `KEY=VALUE`.
fn pax_record<'a>(records: &mut &'a [u8]) -> Option<&'a [u8]> {
    let space = records.iter().position(|&byte| byte == b' ')?;
    let length = usize::try_from(digits(&records[..space], 10)?).ok()?;
    records.split_off(..length)?.get(space + 1..)?.strip_suffix(b"\n")
}

fn padding(size: u64) -> u64 {
    size.wrapping_neg() % BLOCK as u64
}

fn text(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

/// Octal text, or GNU's binary form for what that cannot hold.
fn number(field: &[u8]) -> Option<u64> {
    match field {
        [0x80, bytes @ ..] => bytes
            .iter()
            .try_fold(0_u64, |number, &byte| Some(number.checked_mul(256)? | u64::from(byte))),
        _ => match text(field).trim_ascii() {
            [] => Some(0),
            octal => digits(octal, 8),
        },
    }
}

fn digits(text: &[u8], radix: u32) -> Option<u64> {
    u64::from_str_radix(str::from_utf8(text).ok()?, radix).ok()
}
