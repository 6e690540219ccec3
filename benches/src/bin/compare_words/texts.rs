//! Size and speed on whole texts.

use std::time::Duration;

use anyhow::Result;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{Gzip, Zstd};
use hc_benches::{
    Codec, Hc, Options, Table, Verdict, check_decoding, figure, millions_per_second, speedup,
};
use hc_codec::{Kernel, Symbols};

use crate::TEXT;

struct Outcome {
    name: String,
    percent: f64,
    encode: Duration,
    decode: Duration,
}

/// zstd comes first, and words on the best kernel second.
fn race(options: &Options, text: &[u8]) -> Result<Vec<Outcome>> {
    let ours = |kernel, symbols| {
        Box::new(Hc::with(kernel, |options| options.symbols(symbols).checksums(true)))
    };
    let mut codecs: Vec<(String, Box<dyn Codec<u8>>)> =
        vec![("zstd -3".into(), Box::new(Zstd::new(3)?))];
    for kernel in Kernel::available() {
        codecs.push((format!("hc words, {kernel}"), ours(kernel, Symbols::Words)));
    }
    codecs.push(("hc auto".into(), ours(Kernel::best(), Symbols::Auto)));
    codecs.push(("gzip -6".into(), Box::new(Gzip::new(6))));

    // Once outside the race, so that the timed calls are known to succeed.
    let mut sizes = Vec::new();
    for (_, codec) in &mut codecs {
        sizes.push(codec.encode(text)?);
        check_decoding(codec.as_mut(), text)?;
    }
    let mut encoders: Vec<_> =
        codecs.iter_mut().map(|(_, codec)| move || drop(codec.encode(text))).collect();
    let encode = options.timer().race_all(&mut encoders);
    let mut decoders: Vec<_> = (codecs.iter_mut())
        .map(|(_, codec)| {
            let mut out = text.to_vec();
            move || drop(codec.decode(&mut out))
        })
        .collect();
    let decode = options.timer().race_all(&mut decoders);
    drop(decoders);

    let outcome = |(index, (name, mut codec)): (usize, (String, Box<dyn Codec<u8>>))| {
        check_decoding(codec.as_mut(), text)?;
        let percent = 100.0 * sizes[index] as f64 / text.len() as f64;
        Ok(Outcome { name, percent, encode: encode[index], decode: decode[index] })
    };
    codecs.into_iter().enumerate().map(outcome).collect()
}

pub(crate) fn measure(options: &Options) -> Result<Vec<Verdict>> {
    let mut table = Table::new(["File", "Coder", "Size, %", "Encode, MB/s", "Decode, MB/s"]);
    let mut verdicts = Vec::new();
    for file in [TEXT, "unicode.txt"].into_iter().filter(|file| options.selects(file)) {
        let text = options.corpus().symbols(file)?;
        let outcomes = race(options, &text)?;
        let speed = |time| figure(millions_per_second(text.len(), time));
        for Outcome { name, percent, encode, decode } in &outcomes {
            table.row([file, name, &format!("{percent:.2}"), &speed(*encode), &speed(*decode)]);
        }
        if let (TEXT, [zstd, ours, ..]) = (file, &outcomes[..]) {
            let (decode, encode) =
                (speedup(ours.decode, zstd.decode), speedup(ours.encode, zstd.encode));
            verdicts.extend([
                AtMost(25.5).judge(format!("{file}, whole frame"), ours.percent, "%"),
                AtLeast(1.5).judge(format!("{file}, decode, against zstd -3"), decode, "×"),
                AtLeast(0.7).judge(format!("{file}, encode, against zstd -3"), encode, "×"),
            ]);
        }
    }
    println!("### Text by words\n\n{table}");
    println!("One thread. hc and gzip write and check their checksums; zstd has none.\n");
    Ok(verdicts)
}
