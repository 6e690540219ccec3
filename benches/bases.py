#!/usr/bin/env python3
"""Measures bases beside zstd, checks every result, and prints docs/benchmarks/bases.md.

Runs on Debian after `apt-get update`, with `zstd`, git, pip, NumPy and safetensors, and after
`cargo build --release -p hc-cli -p hc-codec --bins --example records`.
"""

import argparse
import filecmp
import gzip
import io
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from email.parser import HeaderParser
from pathlib import Path

import ml_dtypes
import numpy as np
import safetensors.numpy

ROOT = Path(__file__).resolve().parent.parent
DJANGO = ["4.2", "4.2.7", "5.0"]
RELEASES = ["c17d228", "7f3170e"]
FIELDS = ["Package", "Version", "Installed-Size", "Maintainer", "Architecture", "Section"]
FIELDS += ["Priority", "Size", "Description", "Homepage", "Filename", "MD5sum"]
SAMPLE_BYTES = 100_000
RECORDS = 300

Word = str | Path


def output(*command: Word) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def cost(*command: Word) -> tuple[float, float]:
    """Its processor time in seconds, and its peak of memory in MiB."""
    # A child's peak starts from that of its parent, so a small program stands between.
    meter = "import os, sys; _, s, u = os.wait4(os.spawnvp(1, sys.argv[1], sys.argv[1:]), 0); "
    meter += "print(u.ru_utime + u.ru_stime, u.ru_maxrss / 1024); sys.exit(s != 0)"
    seconds, mebibytes = output(sys.executable, "-S", "-c", meter, *command).split()
    return float(seconds), float(mebibytes)


def table(title: str, note: str, header: str) -> None:
    print(f"\n## {title}\n\n{note}\n\n| {header} |\n|---|{'--:|' * header.count('|')}")


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def size(name: Word) -> int:
    return Path(name).stat().st_size


def against(hc: Path, new: str, bases: list[str], *flags: str) -> list[tuple[float, float]]:
    """Writes `new`.hc, and returns what that cost, and to read it back."""
    chain = [word for base in bases for word in ("--base", base)]
    writing = cost(hc, "-qf", "-T1", *flags, *chain, new)
    reading = cost(hc, "-df", "-T1", *chain, f"{new}.hc", "-o", "back")
    assert filecmp.cmp(new, "back", shallow=False)
    return [writing, reading]


def versions(hc: Path) -> None:
    for version in DJANGO:
        pip = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--no-binary=Django"]
        output(*pip, f"Django=={version}")
        packed = Path(f"Django-{version}.tar.gz").read_bytes()
        Path(f"Django {version}").write_bytes(gzip.decompress(packed))
    for commit in RELEASES:
        Path(f"hc {commit}").write_bytes(output("git", "-C", ROOT, "archive", commit))
    note = "Tars of Django's sources and of this project's, beside `zstd --patch-from` at the "
    note += "same level. Times are the processor's, in seconds, to compress / to decompress."
    header = "From, to | MB | Level | hc, bytes | zstd, bytes | Ratio | hc, s | zstd, s"
    table("A new version", note, header)
    pairs = [("Django 4.2", "Django 4.2.7", [3, 9]), ("Django 4.2.7", "Django 5.0", [3, 9, 19])]
    for old, new, levels in [*pairs, ("hc c17d228", "hc 7f3170e", [1, 3, 9, 19])]:
        for level in levels:
            ours = against(hc, new, [old], f"-{level}")
            zstd = ["zstd", "-qqf", f"--patch-from={old}"]
            theirs = [cost(*zstd, f"-{level}", new, "-o", "zst")]
            theirs.append(cost(*zstd, "-d", "zst", "-o", "back"))
            a, b = size(f"{new}.hc"), size("zst")
            times = [" / ".join(f"{seconds:.2f}" for seconds, _ in it) for it in (ours, theirs)]
            megabytes = f"{size(new) / 1e6:.0f}"
            row(f"{old}, {new}", megabytes, str(level), f"{a:,}", f"{b:,}", f"{a / b:.2f}", *times)


def record_sets(corpus: Path) -> Iterator[tuple[str, list[dict[str, object]]]]:
    dice = random.Random(1)
    stanzas = dice.sample(output("apt-cache", "dumpavail").decode().strip().split("\n\n"), 900)
    parsed = map(HeaderParser().parsestr, stanzas)
    yield "Debian's packages", [{key: it[key] for key in FIELDS if key in it} for it in parsed]

    lines = (corpus / "files/logs").read_text(errors="replace").splitlines()[:2000]
    hosts = [f"node-{number}.example.com" for number in range(20)]
    events: list[dict[str, object]] = [
        {"time": 1_700_000_000 + 7 * at, "host": dice.choice(hosts), "log": dice.sample(lines, 3)}
        for at in range(900)
    ]
    yield "Three lines of a log", events

    verses = dice.sample((corpus / "kjv.txt").read_text().split("\n"), 9000)
    verses = [verse for verse in verses if len(verse) > 60]
    posts: list[dict[str, object]] = [
        {"id": f"{dice.getrandbits(64):x}", "host": dice.choice(hosts), "text": verses[at : at + 3]}
        for at in range(0, 2700, 3)
    ]
    yield "Three verses", posts


def records(example: Path, corpus: Path) -> None:
    note = f"{RECORDS} JSON records, a frame each, against 100 KB of others, at level 3 and in "
    note += "memory. zstd has the same samples as its dictionary. Its figures are from `zstd -b`, "
    note += (
        "which has no checksum, and ours have theirs. Times are µs, to compress / to decompress."
    )
    table("Records", note, "Records | Bytes | hc, bytes | zstd, bytes | Ratio | hc, µs | zstd, µs")
    for name, items in record_sets(corpus):
        text = io.BytesIO("".join(f"{json.dumps(item)}\n" for item in items).encode())
        Path("samples").write_bytes(b"".join(text.readlines(SAMPLE_BYTES)))
        lines = text.readlines()[:RECORDS]
        Path("lines").write_bytes(b"".join(lines))
        files = [Path(f"record-{number}") for number in range(RECORDS)]
        for file, line in zip(files, lines, strict=True):
            file.write_bytes(line)
        ours, *nanoseconds = map(float, output(example, "samples", "lines").split())
        report = output("zstd", "-q", "-b3", "-i1", "-D", "samples", *files).decode()
        total, *speeds = map(float, re.findall(r"([\d.]+) (?:\(|MB/s)", report.splitlines()[-1]))
        length, theirs = size("lines") / RECORDS, total / RECORDS
        sizes = [f"{it:.0f}" for it in (length, ours, theirs)]
        times = [[it / 1000 for it in nanoseconds], [length / speed for speed in speeds]]
        row(name, *sizes, f"{ours / theirs:.2f}", *(f"{a:.2f} / {b:.2f}" for a, b in times))


def chains(hc: Path, corpus: Path) -> None:
    dice = np.random.default_rng(1)
    weights = np.fromfile(corpus / "minilm-bf16.u16", ml_dtypes.bfloat16).astype("float32")
    note = "Steps of a random walk from 8 MB of MiniLM's weights, as BF16, each against the chain "
    note += "before it. Times are the processor's, and memory is the command's peak on one thread."
    header = "Links | Size, % | Against the first, % | Decompress, s | Memory, MiB"
    table("Chains", note, header)
    chain: list[str] = []
    for step in range(33):
        layers = np.split(weights.astype(ml_dtypes.bfloat16), 4)
        safetensors.numpy.save_file(
            {f"{at}.w": it for at, it in enumerate(layers)}, name := f"{step}"
        )
        if step in {1, 2, 4, 7, 16, 32}:
            first = len(output(hc, "-c", "--base", "0", name))
            _, (seconds, memory) = against(hc, name, chain)
            shares = [f"{100 * it / size(name):.1f}" for it in (size(f"{name}.hc"), first)]
            row(name, *shares, f"{seconds:.3f}", f"{memory:.0f}")
        else:
            output(hc, "-f", name, *(["--base", str(step - 1)] if step else []))
        chain.insert(0, f"{name}.hc")
        weights += dice.normal(scale=0.002, size=len(weights))


def matching(hc: Path, corpus: Path) -> None:
    layers = np.split(np.fromfile(corpus / "minilm-bf16.u16", ml_dtypes.bfloat16), 32)
    for name, prefix in [("plain", ""), ("prefixed", "module.")]:
        tensors = {f"{prefix}layers.{at}.weight": layer for at, layer in enumerate(layers)}
        safetensors.numpy.save_file(tensors, name)
    columns = {path.stem: np.load(path)[:4000] for path in sorted(corpus.glob("arrays/flights*"))}
    columns |= {f"run{at}": np.random.default_rng(at).normal(size=2000) for at in range(15)}
    np.savez("before", allow_pickle=False, **{"a": np.arange(9, dtype="int32")}, **columns)
    np.savez("moved", allow_pickle=False, **{"a": np.arange(10, dtype="int32")}, **columns)
    table(
        "Matching", "The same arrays as the base's.", "File | KB | hc, % | `zstd --patch-from`, %"
    )
    for what, old, new in [
        ("32 tensors under the prefix `module.`", "plain", "prefixed"),
        ("A .npz of 20 arrays that moved by 4 bytes", "before.npz", "moved.npz"),
    ]:
        against(hc, new, [old])
        sizes = [size(f"{new}.hc"), len(output("zstd", "-qqc", f"--patch-from={old}", new))]
        row(what, f"{size(new) // 1000:,}", *(f"{100 * it / size(new):.3f}" for it in sizes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the corpus folder")
    parser.add_argument("--programs", type=Path, default=ROOT / "target/release")
    parser.add_argument("--machine", default="this machine", help="what the page calls it")
    arguments = parser.parse_args()
    corpus, programs = arguments.corpus.resolve(), arguments.programs.resolve()
    version = output("zstd", "-qV").decode().strip()
    print(f"# Bases\n\nMeasured on {arguments.machine}, beside zstd {version}, by")
    print("`python benches/bases.py DIR`, where `DIR` is [the corpus](running.md#the-corpus).")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        versions(programs / "hc")
        records(programs / "examples/records", corpus)
        chains(programs / "hc", corpus)
        matching(programs / "hc", corpus)


if __name__ == "__main__":
    main()
