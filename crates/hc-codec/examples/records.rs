//! Compresses each line of a file as a frame of its own, against samples. Prints the mean size of a frame
//! in bytes, and the mean nanoseconds to write and to read one.
//!
//! `cargo run --release --example records -- SAMPLES LINES`

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, fs};

use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, SharedBase, Symbols};

const ROUNDS: usize = 200;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, samples, lines] = &Vec::from_iter(env::args_os())[..] else {
        return Err("usage: records SAMPLES LINES".into());
    };
    let (base, lines) = (SharedBase::new(Arc::new(fs::read(samples)?)), fs::read(lines)?);
    let records = Vec::from_iter(lines.split_inclusive(|&byte| byte == b'\n'));
    let mut encoder = Encoder::new(EncodeOptions::new().symbols(Symbols::Auto).shared_base(&base));
    let mut decoder = Decoder::new(DecodeOptions::new().shared_base(&base));

    let (mut frames, mut restored) = (vec![Vec::new(); records.len()], vec![0_u8; lines.len()]);
    let (mut writing, mut reading) = (Duration::MAX, Duration::MAX);
    for _ in 0..ROUNDS {
        let start = Instant::now();
        for (record, frame) in records.iter().zip(&mut frames) {
            frame.clear();
            encoder.compress(record, frame)?;
        }
        writing = writing.min(start.elapsed());

        let (start, mut filled) = (Instant::now(), 0);
        for (record, frame) in records.iter().zip(&frames) {
            filled += decoder.decompress_into(frame, &mut restored[filled..][..record.len()])?;
        }
        reading = reading.min(start.elapsed());
    }
    assert!(restored == lines);

    let size: usize = frames.iter().map(Vec::len).sum();
    let totals = [size as f64, writing.as_nanos() as f64, reading.as_nanos() as f64];
    let [size, writing, reading] = totals.map(|total| total / records.len() as f64);
    println!("{size:.1} {writing:.0} {reading:.0}");
    Ok(())
}
