//! The workloads of hc-block's public face, on every kernel that the CPU shows.

use anyhow::{Result, ensure};
use bytemuck::Pod;
use hc_benches::{stand_in, weights_of};
use hc_block::{Coder, Kernel, Symbol, Table};
use hc_core::{Huffman, LengthBuilder};

use crate::suite::Suite;

pub(crate) fn add_to(suite: &mut Suite) -> Result<()> {
    coder::<u8>(suite, "bytes", "kjv.txt")?;
    coder::<u16>(suite, "tokens", "gcide-gpt2.u16")
}

fn coder<S: Symbol + Pod>(suite: &mut Suite, name: &str, file: &str) -> Result<()> {
    // More than one block.
    let symbols: &[S] = stand_in(file, 100_000)?.leak();
    let lengths = Huffman.lengths(&weights_of(symbols))?;
    let table =
        suite.workload(&format!("block: {name}, table"), move || Ok(Table::<S>::new(&lengths)?))?;
    let table = &*Box::leak(Box::new(table));
    let mut block = vec![0; table.bound(symbols.len())];
    let size = Coder::default().encode(table, symbols, &mut block)?;
    suite.figure(&format!("block: {name}, bytes"), size)?;
    let block = &block.leak()[..size];
    for kernel in Kernel::available() {
        let (mut coder, mut out) = (Coder::new(kernel), vec![0; table.bound(symbols.len())]);
        suite.workload(&format!("block: {name}, encode, {kernel}"), move || {
            Ok(coder.encode(table, symbols, &mut out)?)
        })?;
        let (mut coder, mut out) = (Coder::new(kernel), vec![S::default(); symbols.len()]);
        coder.decode(table, block, &mut out)?;
        ensure!(out == symbols, "{kernel} gave other {name}");
        suite.workload(&format!("block: {name}, decode, {kernel}"), move || {
            Ok(coder.decode(table, block, &mut out)?)
        })?;
    }
    Ok(())
}
