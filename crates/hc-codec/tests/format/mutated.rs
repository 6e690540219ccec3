//! Frames that are damaged behind their checksums: the library and the page must judge them alike.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::frame::{Frame, Kind, Type};
use crate::library::verdict;
use crate::samples::{self, Sample};
use crate::slow::{self, Seen};

const ROUNDS: usize = 600;

/// Judges `ROUNDS` mutants of each small sample. Returns how many open, and the rules that others break.
fn judge(mutant: impl Fn(&mut Rng, &[u8]) -> Vec<u8>) -> (usize, usize) {
    let rng = &mut Rng::with_seed(9);
    let (mut opened, mut rules) = (0, BTreeSet::new());
    for Sample { file, shared, .. } in samples::small(1) {
        for _ in 0..ROUNDS {
            match verdict(&mutant(rng, &file), shared.as_deref()) {
                Ok(_) => opened += 1,
                Err(rule) => drop(rules.insert(rule)),
            }
        }
    }
    (opened, rules.len())
}

fn edit_bytes(rng: &mut Rng, bytes: &mut Vec<u8>) {
    if bytes.is_empty() {
        return bytes.push(rng.u8(..));
    }
    // The fields that steer the rest come first.
    let reach = if rng.bool() { bytes.len() } else { bytes.len().min(24) };
    let place = rng.usize(..reach);
    match rng.u8(..8) {
        0 => bytes.insert(place, rng.u8(..)),
        1 => drop(bytes.remove(place)),
        2 => bytes[place] = rng.u8(..),
        3 => bytes[place] = rng.choice([0, 1, 2, 32, 33, 128, 255]).unwrap(),
        _ => bytes[place] ^= 1 << rng.u8(..8),
    }
}

fn edit_frame(rng: &mut Rng, frame: &mut Frame) {
    let Some(segment) = rng.choice(&mut frame.segments) else { return };
    let records = &mut segment.records;
    let [place, other] = [(); 2].map(|()| rng.usize(..records.len()));
    match rng.u8(..12) {
        0 if rng.bool() => segment.kind = rng.choice(Kind::ALL).unwrap(),
        0 if rng.bool() => {
            segment.kind = Kind::Repeats(rng.choice([65, 66, 67, 68, 80, 82, 87, 97]).unwrap())
        }
        0 if rng.bool() => segment.kind = Kind::Columns(rng.u8(144..158)),
        0 => segment.kind = Kind::Numbers(rng.u8(16..30) + 32 * rng.u8(..2)),
        1 => records[place].form = rng.choice(Type::ALL).unwrap(),
        2 | 3 => {
            records[place].length = records[place].length.saturating_add_signed(rng.i64(-4..5))
        }
        4 => records.swap(place, other),
        5 => records.insert(other, records[place].clone()),
        6 if records.len() > 1 => drop(records.remove(place)),
        _ => edit_bytes(rng, &mut records[place].bytes),
    }
}

#[test]
fn edited_bytes_are_judged_alike() {
    let (opened, rules) = judge(|rng, file| {
        let mut file = file.to_vec();
        (0..rng.u8(1..3)).for_each(|_| edit_bytes(rng, &mut file));
        slow::repair_checksums(&mut file);
        file
    });
    assert!(opened > 500 && rules > 20, "{opened} open, and {rules} rules are broken");
}

#[test]
fn edited_records_are_judged_alike() {
    let (opened, rules) = judge(|rng, file| {
        let mut frames = slow::parse(file, &mut Seen::new()).unwrap();
        for _ in 0..rng.u8(1..3) {
            let frame = rng.choice(&mut frames).unwrap();
            edit_frame(rng, frame);
        }
        frames.iter().flat_map(Frame::bytes).collect()
    });
    assert!(opened > 500 && rules > 15, "{opened} open, and {rules} rules are broken");
}
