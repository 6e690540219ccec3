//! The workloads of hc-codec, on every kernel that the CPU shows.

use std::cell::RefCell;
use std::ops::Not;
use std::rc::Rc;

use anyhow::{Context, Result};
use hc_benches::{Codec, Hc, check_decoding, stand_in};
use hc_codec::{Kernel, Symbol};

use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    let text = stand_in::<u8>("kjv.txt", 1 << 20)?;
    on_every_kernel(suite, "text", &text, Hc::new)?;
    let short = &text[..1 << 18];
    on_every_kernel(suite, "text in 4 KiB frames", short, |kernel| {
        Hc::new(kernel).in_frames_of(4 << 10)
    })?;
    on_every_kernel(suite, "text, exact, with checksums", short, |kernel| {
        Hc::with(kernel, |options| options.exact(true).checksums(true))
    })?;
    on_every_kernel::<u8>(
        suite,
        "skewed bytes",
        &stand_in("minilm-exponents.u8", 1 << 18)?,
        Hc::new,
    )?;
    on_every_kernel::<u8>(suite, "flat bytes", &stand_in("minilm-int8.u8", 1 << 18)?, Hc::new)?;
    on_every_kernel::<u16>(suite, "u16", &stand_in("gcide-gpt2.u16", 1 << 18)?, Hc::new)?;
    on_every_kernel::<u32>(suite, "u32", &stand_in("gcide-words.u32", 1 << 18)?, Hc::new)
}

fn on_every_kernel<S: Symbol + Not<Output = S>>(
    suite: &mut Suite,
    name: &str,
    symbols: &[S],
    codec: impl Fn(Kernel) -> Hc,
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
