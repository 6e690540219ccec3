//! Histograms, beside the loops that one would write instead.

use std::collections::HashMap;
use std::hint::black_box;

use anyhow::{Result, ensure};
use hc_benches::{Options, Table, figure, grouped, heap_use, mebibytes, millions_per_second};
use hc_core::{Histogram, Symbol};

pub(crate) fn report(options: &Options) -> Result<()> {
    let mut table =
        Table::new(["Symbols", "Distinct", "Histogram", "Plain array", "std HashMap", "Peak MiB"]);
    let table = &mut table;
    measure::<u8>(options, table, "kjv.txt", "", |byte| byte)?;
    measure::<u16>(options, table, "gcide-gpt2.u16", "", |token| token)?;
    measure::<u16>(options, table, "minilm-bf16.u16", "", |value| value)?;
    let pruned = |value| if value % 10 == 0 { value } else { 0 };
    measure::<u16>(options, table, "minilm-bf16.u16", ", nine in ten zeroed", pruned)?;
    measure::<u32>(options, table, "gcide-words.u32", "", |word| word)?;
    let hashed = |word: u32| (word ^ word << 13).wrapping_mul(0x2c1b_3c6d).rotate_left(11);
    measure::<u32>(options, table, "gcide-words.u32", ", hashed to 32 bits", hashed)?;
    println!("### Counting\n");
    println!("Million symbols a second. The plain array is told the largest symbol.\n\n{table}");
    Ok(())
}

fn measure<S: Symbol + bytemuck::Pod>(
    options: &Options,
    table: &mut Table,
    file: &str,
    variant: &str,
    vary: fn(S) -> S,
) -> Result<()> {
    const LARGEST_ARRAY: usize = 1 << 24;
    if !options.selects(file) {
        return Ok(());
    }
    let symbols: Vec<S> = options.corpus().symbols(file)?.into_iter().map(vary).collect();
    let size =
        symbols.iter().max().map_or(0, |largest| largest.to_u32() as usize).saturating_add(1);
    let fits_array = size <= LARGEST_ARRAY;

    let mut map = HashMap::new();
    let [ours, array, hashing] = options.timer().race([
        &mut || drop(black_box(Histogram::of(&symbols))),
        &mut || drop(black_box(fits_array.then(|| count_in_array(&symbols, size)))),
        &mut || map = count_in_map(&symbols),
    ]);
    let (histogram, heap) = heap_use(|| Histogram::of(&symbols));
    ensure!(HashMap::from_iter(histogram.iter()) == map, "{file}{variant}: the counts are wrong");

    let speed = |time| figure(millions_per_second(symbols.len(), time));
    table.row([
        format!("{file}{variant}"),
        grouped(map.len()),
        speed(ours),
        if fits_array { speed(array) } else { String::new() },
        speed(hashing),
        figure(mebibytes(heap.peak)),
    ]);
    Ok(())
}

fn count_in_array<S: Symbol>(symbols: &[S], size: usize) -> Vec<u64> {
    let mut counts = vec![0; size];
    symbols.iter().for_each(|symbol| counts[symbol.to_u32() as usize] += 1);
    counts
}

fn count_in_map<S: Symbol>(symbols: &[S]) -> HashMap<S, u64> {
    let mut counts = HashMap::new();
    symbols.iter().for_each(|&symbol| *counts.entry(symbol).or_insert(0) += 1);
    counts
}
