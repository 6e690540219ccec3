//! `hc bench`

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;
use hc_codec::{DecodeOptions, Decoder, Dtype, Encoder, Error, Symbols};
use serde_json::json;

use super::codec::kernel;
use super::encoding::Encoding;
use crate::columns::{Facts, plural};
use crate::files::{Source, print};

/// The file, its frame and the decoded copy are all held in memory.
const MAX_BYTES: u64 = 1 << 31;
const MIN_RUNS: u32 = 5;
const MIN_TIME: Duration = Duration::from_millis(400);

#[derive(Args, Debug)]
#[command(after_help = "\
Speeds are the best of several runs in memory, on one thread and without checksums. They include
counting and table building, and the result is compared with the file.

Examples:
  hc bench tokens.bin --symbols u16
  hc bench -9 server.log
  HC_KERNEL=avx2 hc bench data.bin --json")]
pub(crate) struct Command {
    /// The data; - or none is standard input
    #[arg(default_value = "-", hide_default_value = true)]
    file: Source,
    #[command(flatten)]
    encoding: Encoding,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Debug)]
struct Measurement {
    kind: Symbols,
    symbols: u64,
    input_bytes: u64,
    frame_bytes: u64,
    encode: Duration,
    decode: Duration,
}

impl Command {
    pub(crate) fn run(self) -> Result<()> {
        let kernel = kernel()?;
        let data = self.file.open_data()?.read_rest(Vec::new(), MAX_BYTES)?;
        let Measurement { kind, symbols, input_bytes, frame_bytes, encode, decode } =
            self.measure(&data).context(self.file.clone())?;
        let millions_a_second =
            |count: u64, time: Duration| count as f64 / time.as_secs_f64() / 1e6;
        let bits_per_symbol = 8.0 * frame_bytes as f64 / symbols as f64;
        if self.json {
            let report = json!({
                "kernel": kernel.name(),
                "symbol_kind": kind.name(),
                "symbols": symbols,
                "input_bytes": input_bytes,
                "frame_bytes": frame_bytes,
                "bits_per_symbol": bits_per_symbol,
                "encode_msym_s": millions_a_second(symbols, encode),
                "decode_msym_s": millions_a_second(symbols, decode),
                "encode_mb_s": millions_a_second(input_bytes, encode),
                "decode_mb_s": millions_a_second(input_bytes, decode),
            });
            return print(|out| writeln!(out, "{report:#}"));
        }
        let speed = |time| {
            let [symbols, bytes] = [symbols, input_bytes].map(|n| millions_a_second(n, time));
            format!("{symbols:.0} million symbols/s, {bytes:.0} MB/s")
        };
        let percent = 100.0 * frame_bytes as f64 / input_bytes as f64;
        let frame = plural(frame_bytes, "byte");
        let mut facts = Facts::default();
        facts.add("kernel", kernel.name());
        facts.add("input", format!("{} ({kind})", plural(symbols, "symbol")));
        facts.add("frame", format!("{frame}, {percent:.2}%, {bits_per_symbol:.3} bits per symbol"));
        facts.add("encode", speed(encode));
        facts.add("decode", speed(decode));
        print(|out| facts.write(out))
    }

    fn measure(&self, data: &[u8]) -> Result<Measurement> {
        let mut options = self.encoding.options()?.checksums(false);
        if self.encoding.heeds_headers() {
            options = hc_tensor::encode_options(data, options, None);
        }
        let mut frame = Vec::with_capacity(options.bound(data.len()));
        let mut encoder = Encoder::new(options);
        encoder.compress(data, &mut frame)?;
        let info = hc_codec::inspect(&frame[..])?.pop().unwrap_or_default();
        let kind = commonest(&info.symbols).unwrap_or(Symbols::U8);
        let symbols = count(data, kind, commonest(&info.dtypes));
        ensure!(symbols > 0, "there are no symbols to time");

        let encode = best_time(|| {
            frame.clear();
            encoder.compress(data, &mut frame)
        })?;
        let mut decoder = Decoder::new(DecodeOptions::new().kernel(kernel()?));
        let mut decoded = vec![0_u8; data.len()];
        let decode = best_time(|| decoder.decompress_into(&frame, &mut decoded).map(drop))?;
        ensure!(decoded == data, "the frame does not decode to the input: this is a bug in hc");
        let (input_bytes, frame_bytes) = (data.len() as u64, frame.len() as u64);
        Ok(Measurement { kind, symbols, input_bytes, frame_bytes, encode, decode })
    }
}

/// What holds the most bytes.
fn commonest<K: Copy>(tally: &[(K, u64)]) -> Option<K> {
    tally.iter().max_by_key(|(_, bytes)| bytes).map(|&(key, _)| key)
}

fn count(data: &[u8], kind: Symbols, dtype: Option<Dtype>) -> u64 {
    let symbols = match kind {
        Symbols::U16 => data.len() / 2,
        Symbols::U32 => data.len() / 4,
        Symbols::Words => hc_codec::split_words(data).count(),
        Symbols::Numbers => data.len() / dtype.map_or(1, Dtype::size),
        _ => data.len(),
    };
    symbols as u64
}

fn best_time(mut job: impl FnMut() -> Result<(), Error>) -> Result<Duration, Error> {
    let (began, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    while runs < MIN_RUNS || began.elapsed() < MIN_TIME {
        let start = Instant::now();
        job()?;
        best = best.min(start.elapsed());
        runs += 1;
    }
    // A coarse clock may see no time pass.
    Ok(best.max(Duration::from_nanos(1)))
}
