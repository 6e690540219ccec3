"""Sets the HDF5 filter beside gzip, Blosc2 and zstd, through h5py, and prints Markdown.

Needs the installed package, h5py and hdf5plugin. Files are in memory, with no cache of chunks, and
all run on one thread. Each time is the least of several rounds in which the filters take turns.
"""

import argparse
import math
import os
import time
from collections.abc import Mapping
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import h5py
import hdf5plugin
import numpy as np
from hdf5plugin import Blosc2

from hc_codec.hdf5 import Hc

ROUNDS = 7
# In GB/s. A slower filter writes only once.
SLOW_WRITE = 0.05
LARGE_CHUNK = 1 << 20
FILTERS: dict[str, Mapping[str, Any]] = {
    "hc": Hc(),
    "hc 9": Hc(9),
    "gzip 4": {"compression": "gzip", "compression_opts": 4, "shuffle": True},
    "gzip 9": {"compression": "gzip", "compression_opts": 9, "shuffle": True},
    "zstd 3": {**hdf5plugin.Zstd(3), "shuffle": True},
    "zstd 3, no shuffle": hdf5plugin.Zstd(3),
    "zstd 15": {**hdf5plugin.Zstd(15), "shuffle": True},
    "Blosc2, its default": Blosc2(),
    "Blosc2, LZ4 5": Blosc2("lz4", 5, Blosc2.SHUFFLE),
    "Blosc2, zstd 5": Blosc2("zstd", 5, Blosc2.SHUFFLE),
    "Blosc2, zstd 5, bit shuffle": Blosc2("zstd", 5, Blosc2.BITSHUFFLE),
    "Blosc2, zstd 8": Blosc2("zstd", 8, Blosc2.SHUFFLE),
}
# A file's row shows each of these at the setting that is smallest on it.
RIVALS = {
    it: [name for name in FILTERS if name.startswith(it)] for it in ["gzip", "zstd", "Blosc2"]
}


class Score(NamedTuple):
    size: float
    write: float
    read: float


def large_chunks(array: np.ndarray) -> tuple[int, ...]:
    """Whole rows, in equal parts of at most a MiB."""
    return (math.ceil(len(array) / math.ceil(array.nbytes / LARGE_CHUNK)), *array.shape[1:])


def race(array: np.ndarray, chunks: tuple[int, ...] | bool) -> dict[str, Score]:
    """Sizes in % of the array, and speeds in GB/s."""
    scores, back = dict.fromkeys(FILTERS, Score(0, 0, 0)), np.zeros_like(array)
    with h5py.File("race", "w", driver="core", backing_store=False, rdcc_nbytes=0) as file:
        for turn in range(ROUNDS):
            for name, options in FILTERS.items():
                write = scores[name].write
                if turn == 0 or write > SLOW_WRITE:
                    file.pop(name, None)
                    file.create_dataset(name, array.shape, array.dtype, chunks=chunks, **options)
                    start = time.perf_counter()
                    file[name].write_direct(array)
                    write = max(write, array.nbytes / 1e9 / (time.perf_counter() - start))
                dataset, back[...] = file[name], 0
                start = time.perf_counter()
                dataset.read_direct(back)
                read = max(scores[name].read, array.nbytes / 1e9 / (time.perf_counter() - start))
                assert back.tobytes() == array.tobytes()
                scores[name] = Score(
                    100 * dataset.id.get_storage_size() / array.nbytes, write, read
                )
    return scores


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"## {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    print("".join(f"| {' | '.join(row)} |\n" for row in rows), flush=True)


def report(title: str, races: dict[str, dict[str, Score]]) -> None:
    means = []
    for name in FILTERS:
        size, write, read = map(
            geometric_mean, zip(*(it[name] for it in races.values()), strict=True)
        )
        smaller = sum(it["hc"].size < it[name].size for it in races.values())
        wins = "" if name.startswith("hc") else f"{smaller} of {len(races)}"
        means.append([name, f"{size:.1f}", f"{write:.2f}", f"{read:.2f}", wins])
    table(title, ["Filter", "Size, %", "Write, GB/s", "Read, GB/s", "hc is smaller on"], means)
    rows = []
    for file, scores in races.items():
        best = [min(scores[name] for name in names) for names in [["hc"], *RIVALS.values()]]
        rows.append([file, *(f"{score.size:.1f} / {score.read:.2f}" for score in best)])
    table(f"{title}, by file", ["Size, % / read, GB/s", "hc", *RIVALS], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("arrays", nargs="+", type=Path, help=".npy files")
    parser.add_argument("--small", action="store_true", help="let h5py choose the chunks")
    arguments = parser.parse_args()
    os.environ["BLOSC_NTHREADS"] = "1"
    arrays = {path.stem: np.load(path) for path in arguments.arrays}
    races = {name: race(it, arguments.small or large_chunks(it)) for name, it in arrays.items()}
    report("Chunks that h5py chooses" if arguments.small else "Chunks of up to 1 MiB", races)


if __name__ == "__main__":
    main()
