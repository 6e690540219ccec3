//! The workloads of hc-codec, on every kernel that the CPU shows.

use std::cell::RefCell;
use std::ops::Not;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use hc_benches::{Codec, Hc, check_decoding, sample, stand_in, zipf};
use hc_codec::{DecodeOptions, Dtype, EncodeOptions, FrameInfo, Kernel, Symbol, Symbols};

use crate::suite::Suite;

/// The bytes of text for Valgrind, and for single steps.
pub(crate) const LONG: usize = 1 << 20;
pub(crate) const SHORT: usize = 1 << 16;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let text: Vec<u8> = stand_in("kjv.txt", LONG)?;
    on_every_kernel(suite, "text", &text, Hc::new)?;
    let short = &text[..1 << 18];
    on_every_kernel(suite, "text in 4 KiB frames", short, |kernel| {
        Hc::new(kernel).in_frames_of(4 << 10)
    })?;
    on_every_kernel(suite, "text, exact, with checksums", short, |kernel| {
        Hc::with(kernel, |options| options.exact(true).checksums(true))
    })?;
    for symbols in [Symbols::Words, Symbols::Auto] {
        let options = EncodeOptions::new().symbols(symbols).repeats(false);
        on_path(
            suite,
            &format!("text as {symbols}"),
            short,
            &options,
            Path::Plain(Symbols::Words),
        )?;
    }
    on_every_kernel::<u8, _>(
        suite,
        "skewed bytes",
        &stand_in("minilm-exponents.u8", 1 << 18)?,
        Hc::new,
    )?;
    on_every_kernel::<u8, _>(suite, "flat bytes", &stand_in("minilm-int8.u8", 1 << 18)?, Hc::new)?;
    let weights: Vec<u16> = stand_in("minilm-bf16.u16", 1 << 18)?;
    let places =
        stand_in::<u32>("gcide-words.u32", 1 << 17)?.into_iter().scan(0, |sum: &mut u32, gap| {
            *sum = sum.wrapping_add(gap);
            Some(*sum)
        });
    let tokens = stand_in::<u16>("gcide-gpt2.u16", 1 << 16)?.into_iter().map(i64::from);
    let mask =
        stand_in::<u8>("minilm-int8.u8", 1 << 18)?.into_iter().map(|byte| u8::from(byte == 7));
    for (name, dtype, bytes) in [
        ("weights", Dtype::BF16, Vec::from_iter(weights.into_iter().flat_map(u16::to_le_bytes))),
        ("ascending numbers", Dtype::U32, places.flat_map(u32::to_le_bytes).collect()),
        ("a dictionary", Dtype::I64, tokens.flat_map(i64::to_le_bytes).collect()),
        ("a mask", Dtype::U8, mask.collect()),
    ] {
        let options = EncodeOptions::new().dtype(dtype);
        // The stand-in's weights have few distinct values, and so are smallest as plain symbols.
        let symbols = if dtype == Dtype::BF16 { Symbols::U16 } else { Symbols::Numbers };
        on_path(suite, name, &bytes, &options, Path::Plain(symbols))?;
    }
    on_every_kernel::<u16, _>(suite, "u16", &stand_in("gcide-gpt2.u16", 1 << 18)?, Hc::new)?;
    on_every_kernel::<u32, _>(suite, "u32", &stand_in("gcide-words.u32", 1 << 18)?, Hc::new)
}

/// Few enough instructions to step through. Alphabets are small, so that most are the kernel's.
pub(crate) fn add_short_to(suite: &mut Suite) -> Result<()> {
    on_every_kernel::<u8, _>(suite, "text", &stand_in("kjv.txt", SHORT)?, Hc::new)?;
    on_every_kernel::<u8, _>(suite, "skewed", &stand_in("minilm-exponents.u8", SHORT)?, Hc::new)?;
    let ranks = sample(&zipf(400, 10_000), SHORT / 4);
    let pairs = Vec::from_iter(ranks.iter().map(|&rank| rank as u16));
    on_every_kernel(suite, "u16", &pairs, Hc::new)?;
    on_every_kernel(suite, "u32", &ranks, Hc::new)?;
    on_every_kernel::<u8, _>(suite, "weights", &stand_in("minilm-bf16.u16", SHORT / 4)?, |kernel| {
        Hc::with(kernel, |options| options.dtype(Dtype::BF16))
    })
}

/// The workloads on text again, under the same names, for the gate to prove that it can fail.
pub(crate) fn add_slowed_to(suite: &mut Suite, length: usize) -> Result<()> {
    on_every_kernel(suite, "text", &stand_in("kjv.txt", length)?, |kernel| Slowed {
        whole: Hc::new(kernel),
        start: Hc::new(kernel),
    })
}

/// With its own table and frame, one part in this many costs about a tenth of the whole.
const REPEATED_SHARE: usize = 14;

/// Codes the start of its input twice, and gives the same results.
struct Slowed {
    whole: Hc,
    start: Hc,
}

impl Codec<u8> for Slowed {
    fn encode(&mut self, symbols: &[u8]) -> Result<usize> {
        self.start.encode(&symbols[..symbols.len() / REPEATED_SHARE])?;
        self.whole.encode(symbols)
    }

    fn decode(&mut self, symbols: &mut [u8]) -> Result<()> {
        let length = symbols.len() / REPEATED_SHARE;
        self.start.decode(&mut symbols[..length])?;
        self.whole.decode(symbols)
    }
}

/// How a workload's input must be coded, where the planner has a say.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    Plain(Symbols),
    Repeats(Symbols),
}

impl Path {
    pub(crate) fn check(self, name: &str, frames: &[FrameInfo]) -> Result<()> {
        let (Self::Plain(symbols) | Self::Repeats(symbols)) = self;
        let is_taken = |frame: &FrameInfo| {
            frame.has_repeats == matches!(self, Self::Repeats(_))
                && frame.symbols == [(symbols, frame.length)]
        };
        ensure!(matches!(frames, [frame] if is_taken(frame)), "{name} is not {self:?}: {frames:?}");
        Ok(())
    }
}

/// The workloads of `options` without checksums, which must code `bytes` by `path`.
pub(crate) fn on_path(
    suite: &mut Suite,
    name: &str,
    bytes: &[u8],
    options: &EncodeOptions,
    path: Path,
) -> Result<()> {
    let codec = |kernel| {
        Hc::of(options.clone().kernel(kernel).checksums(false), DecodeOptions::new().kernel(kernel))
    };
    let mut trial = codec(Kernel::best());
    trial.encode(bytes)?;
    path.check(name, &trial.frames()?)?;
    on_every_kernel(suite, name, bytes, codec)
}

pub(crate) fn on_every_kernel<S: Symbol + Not<Output = S>, C: Codec<S> + 'static>(
    suite: &mut Suite,
    name: &str,
    symbols: &[S],
    codec: impl Fn(Kernel) -> C,
) -> Result<()> {
    suite.figure(&format!("codec: {name}, bytes"), codec(Kernel::best()).encode(symbols)?)?;
    for kernel in Kernel::available() {
        let codec = Rc::new(RefCell::new(codec(kernel)));
        let (encoder, input) = (Rc::clone(&codec), symbols.to_vec());
        suite.workload(&format!("codec: {name}, encode, {kernel}"), move || {
            encoder.borrow_mut().encode(&input)
        })?;
        check_decoding(&mut *codec.borrow_mut(), symbols)
            .with_context(|| format!("{name}, {kernel}"))?;
        let mut output = symbols.to_vec();
        suite.workload(&format!("codec: {name}, decode, {kernel}"), move || {
            codec.borrow_mut().decode(&mut output)
        })?;
    }
    Ok(())
}
