//! Times the C interface against the Rust calls that it wraps, on the files named, and prints Markdown.

#![allow(unsafe_code, reason = "it calls the C interface")]

use std::hint::black_box;
use std::mem::MaybeUninit;
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use hc_codec::{DecodeOptions, Decoder, EncodeOptions, Encoder, SharedReader, Symbols};
use hc_tensor::{Format, encode_options};
use hccodec::*;

const PAIRS: usize = 21;
/// Each has new contexts, since the places of their buffers move a time by some per cent.
const ROUNDS: usize = 9;
/// A turn takes about this long, unless one call takes longer.
const TURN_SECONDS: f64 = 300e-6;
/// Short inputs are the start of each file, and a range is half as long.
const SHORT: usize = 4096;
const LONG: usize = 1 << 20;

type Call<'a> = &'a mut dyn FnMut(&mut [u8]);

/// How much longer C's call takes than Rust's, in per cent: the median over pairs of turns.
fn cost(out: &mut [u8], mut calls: [Call<'_>; 2]) -> f64 {
    let mut time = |side: usize, count| {
        let start = Instant::now();
        (0..count).for_each(|_| calls[side](black_box(out)));
        start.elapsed().as_secs_f64()
    };
    let count = (TURN_SECONDS / time(0, 1).min(time(0, 1))).ceil() as usize;
    let ratios = [(); PAIRS].map(|_| {
        let [rust, c, c_again, rust_again] = [0, 1, 1, 0].map(|side| time(side, count));
        (c + c_again) / (rust + rust_again)
    });
    100.0 * (median(ratios) - 1.0)
}

fn median<const N: usize>(mut values: [f64; N]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[N / 2]
}

fn costs(data: &[u8]) -> [f64; 5] {
    let auto = || EncodeOptions::new().symbols(Symbols::Auto);
    let one_shot = |out: &mut [u8]| {
        Encoder::new(encode_options(data, auto(), None)).compress_into(data, out).unwrap()
    };
    let out = &mut *vec![0; hc_compress_bound(data.len())];
    let size = one_shot(out);
    let frame = &*out[..size].to_vec();
    let (mut encoder, mut decoder) = (Encoder::new(auto()), Decoder::default());
    let reader = SharedReader::new(frame, DecodeOptions::new()).unwrap();
    let (has_header, range) = (Format::of(data).is_some(), SHORT.min(data.len()) / 2);

    let (c_encoder, c_decoder) = (hc_encoder_new(None), hc_decoder_new(None));
    let (c_encoder, c_decoder) = (Some(&*c_encoder), Some(&*c_decoder));
    let (data_at, length, frame_at) = (data.as_ptr().cast(), data.len(), frame.as_ptr().cast());
    let (room, written) = (out.len(), &mut MaybeUninit::uninit());
    let ok = |status| assert_eq!(status, 0);
    // SAFETY: each pointer goes with its slice's length, and the frame outlives the reader.
    unsafe {
        let mut opened = MaybeUninit::uninit();
        ok(hc_reader_open(frame_at, size, None, Some(&mut opened)));
        let c_reader = opened.assume_init();
        let at = |out: &mut [u8]| out.as_mut_ptr().cast();
        let pairs: [[Call<'_>; 2]; 5] = [
            [&mut |out| _ = one_shot(out), &mut |out| {
                ok(hc_compress(
                    data_at,
                    length,
                    at(out),
                    room,
                    Some(&mut MaybeUninit::uninit()),
                    None,
                ))
            }],
            [
                &mut |out| match has_header {
                    true => _ = one_shot(out),
                    false => _ = encoder.compress_into(data, out).unwrap(),
                },
                &mut |out| {
                    let written = &mut MaybeUninit::uninit();
                    ok(hc_encoder_compress(
                        c_encoder,
                        data_at,
                        length,
                        at(out),
                        room,
                        Some(written),
                    ))
                },
            ],
            [&mut |out| _ = Decoder::default().decompress_into(frame, out).unwrap(), &mut |out| {
                ok(hc_decompress(frame_at, size, at(out), room, Some(&mut MaybeUninit::uninit())))
            }],
            [&mut |out| _ = decoder.decompress_into(frame, out).unwrap(), &mut |out| {
                ok(hc_decoder_decompress(c_decoder, frame_at, size, at(out), room, Some(written)))
            }],
            [&mut |out| reader.read_into(range as u64, &mut out[..range]).unwrap(), &mut |out| {
                ok(hc_reader_read(c_reader.as_deref(), range as u64, at(out), range))
            }],
        ];
        pairs.map(|pair| cost(out, pair))
    }
}

fn main() -> std::io::Result<()> {
    println!("| File | Bytes | compress | encoder | decompress | decoder | reader |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for path in env::args().skip(1) {
        let (data, name) = (fs::read(&path)?, Path::new(&path).file_name().unwrap_or_default());
        for length in [SHORT, LONG].map(|most| most.min(data.len())) {
            let rounds = [(); ROUNDS].map(|()| costs(&data[..length]));
            let cells =
                [0, 1, 2, 3, 4].map(|call| format!("{:+.1}%", median(rounds.map(|it| it[call]))));
            println!("| {} | {length} | {} |", name.display(), cells.join(" | "));
        }
    }
    Ok(())
}
