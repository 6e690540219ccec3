//! The `hc` command on large and small files, beside `cat`, `cp`, `lz4` and `zstd`, which must be installed;
//! and the memory of streams, on the inputs that ask the most of it.

use anyhow::Result;
use hc_benches::Target::{AtLeast, AtMost};
use hc_benches::{Report, Shell, mebibytes, median, milliseconds, repeated, speedup};
use hc_codec::Symbols;

use crate::repeats::everyday_files;
use crate::streams::peaks;

pub(crate) fn run(report: &mut Report) -> Result<()> {
    let (length, rounds) = if report.is_quick { (32 << 20, 3) } else { (256 << 20, 5) };
    let (shell, text) = (Shell::new()?, report.corpus.symbols::<u8>("kjv.txt")?);
    std::fs::write(shell.file("text"), repeated(&text, length))?;
    let everyday = Vec::from_iter(everyday_files(report)?.into_iter().flat_map(|(_, bytes)| bytes));
    one_large_file(report, &shell, rounds, &everyday.repeat(2))?;
    let note = format!(
        "kjv.txt repeated to {} MiB, in the page cache, with checksums. Its symbols are named, so \
         `hc` looks for no repeats. Milliseconds, medians of \
         {rounds} turns. `hc` uses every core; on a shared machine the gain of a second one moves \
         between about 1.2 and 1.8 from run to run.",
        length >> 20
    );
    let header = "To /dev/null | compress | with `-T1` | decompress | with `-T1` | `cat`";
    report.table("Streams without repeats", &note, header);
    threads(report, &shell, rounds)?;
    report.table("", "", "As u8 | `hc` | with `-T1` | `cp` or `cat` | `lz4` | `zstd -1 -T0`");
    files_and_pipes(report, &shell, rounds)?;
    many_small_files(report, &shell, rounds, &everyday)?;
    memory(report, &text, length / 2)
}

/// The commands as people type them. The two copies in `files` lie too far apart for any to notice.
fn one_large_file(report: &mut Report, shell: &Shell, rounds: usize, files: &[u8]) -> Result<()> {
    std::fs::write(shell.file("files"), files)?;
    for line in ["hc -q files", "zstd -q files", "lz4 -q files files.lz4"] {
        shell.run(line)?;
    }
    shell.run("hc -dc files.hc | cmp - files")?;
    let [pack, unpack, dropped] = [
        ["hc -q files -o out", "zstd -q -T0 files -o out", "lz4 -q files out"],
        ["hc -qd files.hc -o out", "zstd -qd files.zst -o out", "lz4 -qd files.lz4 out"],
        ["hc -dc files.hc", "zstd -dc files.zst", "lz4 -dc files.lz4"],
    ]
    .map(|lines| shell.race(rounds, lines));
    let times = [pack?, unpack?, dropped?];
    let [copy] = shell.race(rounds, ["cp files out"])?;

    let length = files.len() >> 20;
    let note = format!(
        "[The everyday files](repeats.md) joined twice, {length} MiB, from file to file in the page \
         cache, for which `cp` takes {:.0} ms. Each command has its default level and its checksums. \
         Medians of {rounds} turns.",
        milliseconds(copy)
    );
    let header = "Command | Size, % | compress, ms | decompress, ms | to /dev/null, ms";
    report.table("With the defaults", &note, header);
    let mut figures = Vec::new();
    for (index, (command, suffix)) in
        [("`hc`", "hc"), ("`zstd -T0`", "zst"), ("`lz4`", "lz4")].iter().enumerate()
    {
        let size = std::fs::metadata(shell.file(&format!("files.{suffix}")))?.len();
        let [pack, unpack, dropped] = times.map(|way| milliseconds(way[index]));
        figures.push([100.0 * size as f64 / files.len() as f64, pack, unpack, dropped]);
        report.row(&[command, &figures[index]]);
    }
    let ways = [("compress", 1.0), ("decompress", 3.0), ("decompress to /dev/null", 3.0)];
    for ((way, least), [hc, zstd, _]) in ways.into_iter().zip(times) {
        report.judge(format!("{way} everyday files: × zstd"), AtLeast(least), speedup(hc, zstd));
    }
    report.summarize(
        "The command, file to file",
        &format!("size (%) / compress / decompress {length} MiB (ms)"),
        &[0, 1, 2].map(|measure| (figures[0][measure], figures[1][measure], "zstd -3")),
    );
    Ok(())
}

fn many_small_files(report: &mut Report, shell: &Shell, rounds: usize, files: &[u8]) -> Result<()> {
    let (count, mut rng) =
        (if report.is_quick { 1000 } else { 10_000 }, fastrand::Rng::with_seed(1));
    let mut total = 0;
    for number in 0..count {
        let length = ((1000.0 * 50_f64.powf(rng.f64())) as usize).min(files.len());
        let folder = shell.file(&format!("plain/{}", number / 100));
        std::fs::create_dir_all(&folder)?;
        let start = rng.usize(..=files.len() - length);
        std::fs::write(folder.join(number.to_string()), &files[start..][..length])?;
        total += length;
    }
    // Nothing is removed meanwhile: a file system is slow to make files where it has just lost some.
    let tools = [("hc", "hc"), ("zstd", "zst")];
    let (mut times, mut sizes) = ([const { [const { Vec::new() }; 2] }; 2], [0; 2]);
    for turn in 0..2 * rounds {
        let (tool, suffix) = tools[turn % 2];
        let [packed, unpacked] = ["packed", "unpacked"].map(|name| format!("{name}-{turn}"));
        shell.run(&format!("cp -Rl plain {packed}"))?;
        shell.run("sync")?;
        times[turn % 2][0].push(shell.run(&format!("{tool} -qr {packed}"))?);
        sizes[turn % 2] = 0;
        for number in 0..count {
            let name = format!("{}/{number}.{suffix}", number / 100);
            let [from, to] = [&packed, &unpacked].map(|top| shell.file(&format!("{top}/{name}")));
            to.parent().map(std::fs::create_dir_all).transpose()?;
            std::fs::hard_link(from, &to)?;
            sizes[turn % 2] += to.metadata()?.len();
        }
        shell.run("sync")?;
        times[turn % 2][1].push(shell.run(&format!("{tool} -qdr {unpacked}"))?);
        shell.run(&format!("diff -r -x *.{suffix} plain {unpacked}"))?;
    }

    let note = format!(
        "Pieces of the same files, {count} of 1 to 50 KB, in folders of a hundred. Medians of \
         {rounds} turns."
    );
    report.table("Small files", &note, "Command | Size, % | compress, ms | decompress, ms");
    let times = times.map(|ways| ways.map(median));
    let [hc, zstd] = [0, 1].map(|tool| {
        let [pack, unpack] = times[tool].map(milliseconds);
        [100.0 * sizes[tool] as f64 / total as f64, pack, unpack]
    });
    report.row(&[&"`hc -r`", &hc]);
    report.row(&[&"`zstd -r`", &zstd]);
    report.judge("small files: size, × zstd", AtMost(1.08), hc[0] / zstd[0]);
    report.judge("compress small files: × zstd", AtLeast(1.0), zstd[1] / hc[1]);
    report.judge("decompress small files: × zstd", AtLeast(1.0), zstd[2] / hc[2]);
    report.summarize(
        "The command, on small files",
        &format!("size (%) / compress / decompress {count} files (ms)"),
        &[0, 1, 2].map(|measure| (hc[measure], zstd[measure], "zstd -3")),
    );
    Ok(())
}

fn threads(report: &mut Report, shell: &Shell, rounds: usize) -> Result<()> {
    for symbols in ["u8", "u16", "u32", "words"] {
        shell.run(&format!("hc compress -qf --symbols {symbols} text -o {symbols}.hc"))?;
        shell.run(&format!("hc decompress -c {symbols}.hc | cmp - text"))?;
        let pack = format!("hc compress -c --symbols {symbols} text");
        let unpack = format!("hc decompress -c {symbols}.hc");
        let lines = [&pack, &format!("{pack} -T1"), &unpack, &format!("{unpack} -T1"), "cat text"];
        let times @ [pack, pack_alone, unpack, unpack_alone, cat] = shell.race(rounds, lines)?;
        report.row(&[&symbols, &times]);
        for (way, ours, alone, most) in
            [("compress", pack, pack_alone, 3.0), ("decompress", unpack, unpack_alone, 1.6)]
        {
            report.judge(format!("{way} {symbols}: × `-T1`"), AtLeast(1.5), speedup(ours, alone));
            if symbols == "u8" {
                report.judge(format!("{way} u8: time, × `cat`"), AtMost(most), speedup(cat, ours));
            }
        }
    }
    Ok(())
}

fn files_and_pipes(report: &mut Report, shell: &Shell, rounds: usize) -> Result<()> {
    shell.run("lz4 -q text text.lz4")?;
    shell.run("zstd -q -1 text")?;
    let files = [
        (
            "compress",
            ["hc compress -q --symbols u8 text -o", "lz4 -q text", "zstd -q -1 -T0 text -o"],
        ),
        ("decompress", ["hc decompress -q u8.hc -o", "lz4 -qd text.lz4", "zstd -qd text.zst -o"]),
    ];
    let mut duels = Vec::new();
    for (way, lines) in files {
        let [hc, lz4, zstd] = lines.map(|line| format!("{line} out"));
        let times = shell.race(rounds, [&hc, &format!("{hc} -T1"), "cp text out", &lz4, &zstd])?;
        report.row(&[&format!("{way}, file to file"), &times]);
        report.judge(format!("{way} a file: × `-T1`"), AtLeast(1.0), speedup(times[0], times[1]));
        let (best, peer) = (times[3], "lz4").min((times[4], "zstd -1"));
        duels.push((milliseconds(times[0]), milliseconds(best), peer));
    }
    report.summarize(
        "As bytes, without repeats",
        &format!(
            "compress / decompress {} MiB (ms)",
            std::fs::metadata(shell.file("text"))?.len() >> 20
        ),
        &duels,
    );
    let pipes = [
        ("compress", ["text | hc compress --symbols u8", "text | lz4 -q", "text | zstd -q -1 -T0"]),
        ("decompress", ["u8.hc | hc decompress", "text.lz4 | lz4 -qd", "text.zst | zstd -qd"]),
    ];
    for (way, [hc, lz4, zstd]) in pipes {
        let lines =
            [hc, &format!("{hc} -T1"), "text | cat", lz4, zstd].map(|l| format!("cat {l} | cat"));
        let times = shell.race(rounds, lines.each_ref().map(String::as_str))?;
        report.row(&[&format!("{way}, pipe to pipe"), &times]);
        report.judge(format!("{way} a pipe: × `-T1`"), AtLeast(1.0), speedup(times[0], times[1]));
    }
    Ok(())
}

fn memory(report: &mut Report, text: &[u8], length: usize) -> Result<()> {
    let note = format!("The peak of the heap in MiB, for {} MiB on two threads.", length >> 20);
    report.table("Memory of streams", &note, "Input | As | Writing | Reading");
    let (words, mut rng) =
        (report.corpus.symbols::<u8>("gcide-words.u32")?, fastrand::Rng::with_seed(1));
    // Every other symbol is new and the rest are 0: a huge alphabet that is still worth a table.
    let half_new = |index: u32| u64::from(index.wrapping_mul(0x9e37_79b1)).to_le_bytes();
    let new_word = |index: u64| format!("{index:x} ").into_bytes();
    let textual = &[Symbols::Words, Symbols::Auto];
    let inputs: [(&str, &[Symbols], &mut dyn Iterator<Item = u8>); 5] = [
        ("kjv.txt", &[Symbols::U8, Symbols::Words], &mut text.iter().copied().cycle()),
        ("gcide-words.u32", &[Symbols::U32], &mut words.iter().copied().cycle()),
        ("half of them distinct", &[Symbols::U32], &mut (0..).flat_map(half_new)),
        ("no word twice", textual, &mut (0..).flat_map(new_word)),
        ("noise", textual, &mut std::iter::repeat_with(|| rng.u8(..))),
    ];
    let (mut of_bytes, mut of_others) = (Vec::new(), Vec::new());
    for (name, kinds, bytes) in inputs {
        let input: Vec<u8> = bytes.take(length).collect();
        for &symbols in kinds {
            let peaks = peaks(symbols, 2, &input)?.map(mebibytes);
            report.row(&[&name, &symbols.name(), &peaks]);
            if symbols == Symbols::U8 { &mut of_bytes } else { &mut of_others }.extend(peaks);
        }
    }
    report.judge_worst("Streaming bytes: MiB", AtMost(64.0), of_bytes);
    report.judge_worst("Streaming other symbols: MiB", AtMost(512.0), of_others);
    Ok(())
}
