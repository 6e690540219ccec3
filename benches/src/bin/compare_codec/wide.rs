//! 16- and 32-bit symbols, beside `minimum_redundancy` and OpenZL.

use anyhow::Result;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::peers::{MinimumRedundancy, OpenZl16};
use hc_benches::{U16_FILES, U32_FILES};

use crate::Arguments;
use crate::heat::Direction::{Decode, Encode};
use crate::heat::{Coder, Heat, our_entrants};
use crate::report::Summary::{Mean, Worst};
use crate::report::{Grid, Report};

fn heats(arguments: &Arguments) -> Result<Vec<Heat>> {
    let (options, mut heats) = (&arguments.options, Vec::new());
    for file in U16_FILES.into_iter().filter(|file| options.selects(file)) {
        let mut entrants = our_entrants::<u16>(arguments);
        entrants.push((Coder::MinimumRedundancy, Box::new(MinimumRedundancy::default())));
        entrants.push((Coder::OpenZl16, Box::new(OpenZl16::new()?)));
        heats.push(Heat::run(arguments, file, &options.corpus().symbols(file)?, entrants)?);
    }
    for file in U32_FILES.into_iter().filter(|file| options.selects(file)) {
        let mut entrants = our_entrants::<u32>(arguments);
        entrants.push((Coder::MinimumRedundancy, Box::new(MinimumRedundancy::default())));
        heats.push(Heat::run(arguments, file, &options.corpus().symbols(file)?, entrants)?);
    }
    Ok(heats)
}

pub(crate) fn whole_files(arguments: &Arguments, report: &mut Report) -> Result<()> {
    let heats = heats(arguments)?;
    if heats.is_empty() {
        return Ok(());
    }
    let ours = Coder::Hc(arguments.best_kernel());
    let (optimal, openzl) = (Coder::MinimumRedundancy, Coder::OpenZl16);
    report.headline(&heats, ours, &[optimal, openzl]);
    report.text("### 16- and 32-bit symbols");

    let decoding = (Decode, &[(optimal, 20.0)][..]);
    let encoding = (Encode, &[(optimal, 1.2), (openzl, 10.0)][..]);
    for (direction, targets) in [decoding, encoding] {
        let mut grid = Grid::of_speeds(&heats, direction);
        for &(peer, bound) in targets {
            let ratios = grid
                .row(format!("*{ours} ÷ {peer}*"), |heat| heat.speedup(ours, &[peer], direction));
            let what = format!("Wide symbols, {direction}, against {peer}");
            report.judge(&what, &ratios, Mean, AtLeast(bound));
            report.judge(&what, &ratios, Worst, AtLeast(bound));
            if direction == Decode {
                report.judge(&format!("{what}, floor"), &ratios, Worst, AtLeast(10.0));
            }
        }
        let ratios = grid.row("*checksums on ÷ off*", |heat| {
            heat.speedup(Coder::HcChecksums, &[ours], direction)
        });
        report.judge(
            &format!("Wide symbols, {direction}, checksums on against off"),
            &ratios,
            Mean,
            AtLeast(0.8),
        );
        let title = format!("16- and 32-bit symbols, {direction}");
        report.chart("wide", &title, &heats, &[ours, optimal, openzl], direction);
        report.grid(grid);
    }

    let mut sizes =
        Grid::of_sizes(&heats, &[ours, Coder::HcExact, Coder::HcChecksums, optimal, openzl]);
    let ratios = sizes.row("*hc, checksums on ÷ Huffman cost*", |heat| {
        heat.size_ratio(Coder::HcChecksums, optimal)
    });
    report.judge(
        "Wide symbols, whole frame with checksums, against the Huffman cost",
        &ratios,
        Worst,
        AtMost(1.025),
    );
    report.grid(sizes);
    report.text("minimum_redundancy's size leaves out its table, and so is the Huffman cost of the whole file.");
    Ok(())
}
