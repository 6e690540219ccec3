//! The binary codebook file.

use hc_forest::{Arity, BookError, Codebook, Constraints, Error, FileError};

use crate::book::{plain, samples};
use crate::slow_reader;

/// The example of `docs/codebook.md`, which every release must read.
const EXAMPLE: &[u8] = b"\x89HCB\x01\x2e\x00\x00\x00\
    \x02\x01\x02\x02\x03\x03\
    \x01a\x01\xfb\x2c\x01\x00\x01\x01\x00\
    \x01b\x01\x07\x00\x02\x01\x80\
    \x02\xc3\xa9\x01\x01\x00\x02\x01\xc0\
    \x97\xd0\x53\xda";

fn example() -> Codebook {
    let mut book = Codebook::empty(Arity::BINARY);
    book.extend([("a", 300), ("b", 7)], Constraints::new().reserve(2)).unwrap();
    book.extend([("é", 1)], Constraints::new()).unwrap();
    book
}

/// A file around `body` whose header and checksum are right.
fn sealed(body: &[u8]) -> Vec<u8> {
    let file = [b"\x89HCB\x01", &(body.len() as u32 + 13).to_le_bytes()[..], body].concat();
    [&file[..], &crc32fast::hash(&file).to_le_bytes()].concat()
}

#[test]
fn the_bytes_are_the_documented_ones() {
    assert_eq!(example().to_bytes().unwrap(), EXAMPLE);
    assert_eq!(Codebook::from_bytes(EXAMPLE), Ok(example()));
}

#[test]
fn every_kind_of_book_comes_back() {
    for book in samples() {
        let bytes = book.to_bytes().unwrap();
        assert_eq!(slow_reader::binary(&bytes), Some(plain(&book)));
        assert_eq!(Codebook::from_bytes(&bytes), Ok(book));
    }
}

#[test]
fn every_truncation_and_every_flipped_bit_is_an_error() {
    for book in samples() {
        let mut bytes = book.to_bytes().unwrap();
        for end in 1..bytes.len() {
            assert_eq!(Codebook::from_bytes(&bytes[..end]), Err(FileError::Truncated));
        }
        for bit in 0..bytes.len() * 8 {
            bytes[bit / 8] ^= 1 << (bit % 8);
            let error = Codebook::from_bytes(&bytes).unwrap_err();
            assert!(bit < 9 * 8 || error == FileError::Checksum, "{error}");
            bytes[bit / 8] ^= 1 << (bit % 8);
        }
    }
}

#[test]
fn the_header_tells_faults_apart() {
    let error = |bytes: &[u8]| Codebook::from_bytes(bytes).unwrap_err();
    assert_eq!(error(b""), FileError::NotACodebook);
    assert_eq!(error(b"{}"), FileError::NotACodebook);
    assert_eq!(error(b"\x89HCB\x02\x09\0\0\0"), FileError::Version { version: 2 });
    assert_eq!(error(b"\x89HCB\x01\x01\0\0\x40"), FileError::TooLarge);
    assert_eq!(error(b"\x89HCB\x01\x09\0\0\0"), FileError::Checksum);
    assert_eq!(error(&[EXAMPLE, b"\n"].concat()), FileError::TrailingBytes);
}

#[test]
fn a_right_checksum_earns_no_trust() {
    let error = |parts: &[&[u8]]| Codebook::from_bytes(&sealed(&parts.concat())).unwrap_err();
    let huge = b"\xfd\xff\xff\xff\xff\xff\xff\xff\xff";
    let one_entry = b"\x02\x01\x01\x01\x01";
    for parts in [
        &[&b"\x02\x01"[..], huge][..],
        &[b"\x02\x01\x00", huge],
        &[one_entry, huge],
        &[one_entry, b"\x01a\x00\x00\x01", huge],
        &[one_entry, b"\x01\xff\x00\x00\x01\x01\x80"], // a name that is not UTF-8
        &[one_entry, b"\x01a\x00\x00\x09\x01\x80"],    // too few digits
        &[one_entry, b"\x01a\x00\x00\x01\x01\x81"],    // a bit in the padding
        &[one_entry, b"\x01a\x00\x00\x01\x01\x80\x00"], // a byte too many
        &[one_entry, b"\x01a\x02\x00\x01\x01\x80"],    // a weight flag of 2
        &[one_entry, b"\x01a\x01\xfb\x07\x00\x00\x01\x01\x80"], // 7 in three bytes
    ] {
        assert_eq!(error(parts), FileError::Malformed, "{parts:?}");
    }
    assert_eq!(error(&[b"\x01\x01\x00\x00"]), BookError::from(Error::Arity { arity: 1 }).into());
    assert_eq!(error(&[b"\x02\x01\x01\x05\x00"]), BookError::Generations { entries: 0 }.into());
}

#[test]
fn the_slow_reader_agrees_on_damage_behind_a_right_checksum() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut valid = 0;
    for book in samples() {
        let bytes = book.to_bytes().unwrap();
        for _ in 0..500 {
            let mut body = bytes[9..bytes.len() - 4].to_vec();
            let place = rng.usize(..body.len());
            match rng.u8(..4) {
                0 => body[place] = rng.u8(..),
                1 => body[place] ^= 1 << rng.u8(..8),
                2 => drop(body.splice(place..=place, [251, body[place], rng.u8(..2)])),
                _ => drop(body.remove(place)),
            }
            let file = sealed(&body);
            let read = Codebook::from_bytes(&file).ok();
            assert_eq!(read.as_ref().map(plain), slow_reader::binary(&file), "{file:?}");
            if let Some(book) = read {
                assert_eq!(book.to_bytes().unwrap(), file);
                valid += 1;
            }
        }
    }
    assert!((500..5000).contains(&valid), "{valid}");
}
