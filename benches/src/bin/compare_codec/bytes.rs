//! Bytes, beside huff0 and PivCo.

use anyhow::Result;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{TABLE_SPAN, huff0, pivco};
use hc_benches::{BYTE_FILES, Hc};

use crate::Arguments;
use crate::heat::Direction::{Decode, Encode};
use crate::heat::{Coder, Entrant, Heat, our_entrants};
use crate::report::Summary::{Mean, Worst};
use crate::report::{Grid, Report};

const SMALL_INPUT: usize = 4 << 10;

/// How many times as fast as PivCo on the same instruction set a kernel should decode.
fn decoding_target(kernel: &str) -> Option<f64> {
    match kernel {
        "avx512" | "portable" => Some(1.3),
        "avx2" => Some(1.15),
        _ => None,
    }
}

fn heats(arguments: &Arguments, entrants: impl Fn() -> Vec<Entrant<u8>>) -> Result<Vec<Heat>> {
    let options = &arguments.options;
    let heat = |file| Heat::run(arguments, file, &options.corpus().symbols(file)?, entrants());
    BYTE_FILES.into_iter().filter(|file| options.selects(file)).map(heat).collect()
}

pub(crate) fn whole_files(arguments: &Arguments, report: &mut Report) -> Result<()> {
    let (kernels, best) = (arguments.kernels(), arguments.best_kernel());
    let heats = heats(arguments, || {
        let mut entrants = our_entrants(arguments);
        for &kernel in &kernels {
            entrants.extend(
                pivco(kernel.name()).map(|peer| (Coder::PivCo(kernel), Box::new(peer) as _)),
            );
        }
        entrants.push((Coder::Huff0, Box::new(huff0(TABLE_SPAN))));
        entrants
    })?;
    if heats.is_empty() {
        return Ok(());
    }
    let ours = Coder::Hc(best);
    let peers: Vec<Coder> =
        kernels.iter().copied().map(Coder::PivCo).chain([Coder::Huff0]).collect();
    let charted = [ours, Coder::PivCo(best), Coder::Huff0];
    report.headline(&heats, ours, &peers);
    report.text("### Bytes");

    let mut decoding = Grid::of_speeds(&heats, Decode);
    for &kernel in &kernels {
        let (ours, peer) = (Coder::Hc(kernel), Coder::PivCo(kernel));
        let ratios =
            decoding.row(format!("*{ours} ÷ {peer}*"), |heat| heat.speedup(ours, &[peer], Decode));
        let what = format!("Bytes, decode, against {peer}");
        if let Some(bound) = decoding_target(kernel.name()) {
            report.judge(&what, &ratios, Mean, AtLeast(bound));
        }
        if kernel.name() == "avx512" {
            report.judge(&what, &ratios, Worst, AtLeast(1.0));
        }
        if kernel.name().starts_with("avx") {
            report.judge(&format!("{what}, floor"), &ratios, Mean, AtLeast(1.0));
        }
    }
    let mut encoding = Grid::of_speeds(&heats, Encode);
    let ratios = encoding
        .row(format!("*{ours} ÷ fastest peer*"), |heat| heat.speedup(ours, &peers, Encode));
    let what = "Bytes, encode, against the faster of huff0 and PivCo";
    report.judge(what, &ratios, Mean, AtLeast(2.0));
    report.judge(&format!("{what}, floor"), &ratios, Mean, AtLeast(1.0));
    for (mut grid, direction) in [(decoding, Decode), (encoding, Encode)] {
        let ratios = grid.row("*checksums on ÷ off*", |heat| {
            heat.speedup(Coder::HcChecksums, &[ours], direction)
        });
        report.judge(
            &format!("Bytes, {direction}, checksums on against off"),
            &ratios,
            Mean,
            AtLeast(0.8),
        );
        report.chart("bytes", &format!("Bytes, {direction}"), &heats, &charted, direction);
        report.grid(grid);
    }

    let mut sizes = Grid::of_sizes(
        &heats,
        &[ours, Coder::HcExact, Coder::HcChecksums, Coder::PivCo(best), Coder::Huff0],
    );
    let ratios = sizes.row("*hc, checksums on ÷ huff0*", |heat| {
        heat.size_ratio(Coder::HcChecksums, Coder::Huff0)
    });
    report.judge(
        "Bytes, whole frame with checksums, against huff0's size",
        &ratios,
        Worst,
        AtMost(1.005),
    );
    report.grid(sizes);
    Ok(())
}

pub(crate) fn small_inputs(arguments: &Arguments, report: &mut Report) -> Result<()> {
    let best = arguments.best_kernel();
    let ours = Coder::Hc(best);
    let heats = heats(arguments, || {
        vec![
            (ours, Box::new(Hc::new(best).in_frames_of(SMALL_INPUT))),
            (Coder::Huff0, Box::new(huff0(SMALL_INPUT))),
        ]
    })?;
    if heats.is_empty() {
        return Ok(());
    }
    report.text("### Inputs of 4 KiB");
    report.text("Each 4 KiB of a file is compressed alone, with its own table: by hc as a whole frame, by huff0 as\na bare block.");
    for direction in [Decode, Encode] {
        let mut grid = Grid::of_speeds(&heats, direction);
        let ratios =
            grid.row("*hc ÷ huff0*", |heat| heat.speedup(ours, &[Coder::Huff0], direction));
        report.judge(
            &format!("4 KiB inputs, {direction}, against huff0"),
            &ratios,
            Mean,
            AtLeast(1.0),
        );
        report.grid(grid);
    }
    report.grid(Grid::of_sizes(&heats, &[ours, Coder::Huff0]));
    Ok(())
}
