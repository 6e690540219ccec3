"""Times the installed package beside ZipNN and Zarr's compressors, and prints Markdown.

Needs zarr, and for checkpoints zipnn. Each time is the least of several rounds in which the
rivals take turns, and includes allocating the result. Every round trip is checked.
"""

import argparse
import os
import threading
import time
import timeit
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import zarr
from zarr.codecs import BloscCodec

import hc_codec as hc

ROUNDS = 5
ZIPNN_DTYPES = {"BF16": "bfloat16", "F16": "float16", "F32": "float32"}
ZARR_COMPRESSORS = {
    "hc": hc.zarr.HcCodec(),
    "zstd, Zarr's default": "auto",
    "Blosc, zstd 3 and shuffle": BloscCodec(cname="zstd", clevel=3, shuffle="shuffle"),
    "Blosc, LZ4 and shuffle": BloscCodec(cname="lz4", shuffle="shuffle"),
}


def timed(call: Callable, *arguments):
    start = time.perf_counter()
    result = call(*arguments)
    return time.perf_counter() - start, result


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"### {title}\n\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    print("".join(f"| {' | '.join(row)} |\n" for row in rows), flush=True)


def checkpoint(path: Path) -> list[str]:
    import torch

    # ZipNN 0.5.4 compiles functions with it as it is imported, which PyTorch 2.16 cannot do.
    torch.jit.script = lambda function: function
    from zipnn import ZipNN

    with hc.safe_open(path) as file:
        types = Counter(file.get_slice(name).get_dtype() for name in file.offset_keys())
    dtype, data = types.most_common(1)[0][0], path.read_bytes()
    # ZipNN takes bare numbers, and may change them.
    numbers = memoryview(data)[8 + int.from_bytes(data[:8], "little") :]
    zipnn = ZipNN(input_format="byte", bytearray_dtype=ZIPNN_DTYPES[dtype], threads=1)
    rivals = [
        (data, bytes, hc.compress, hc.decompress),
        (numbers, bytearray, zipnn.compress, zipnn.decompress),
    ]
    sizes, speeds = [0.0, 0.0], np.zeros((2, 2))
    for _ in range(ROUNDS):
        for rival, (original, prepare, compress, decompress) in enumerate(rivals):
            encoding, frame = timed(compress, prepare(original))
            decoding, restored = timed(decompress, frame)
            assert np.array_equal(np.frombuffer(restored, "u1"), np.frombuffer(original, "u1"))
            sizes[rival] = len(frame) / len(original)
            speeds[rival] = np.fmax(
                speeds[rival], len(original) / 1e9 / np.array([encoding, decoding])
            )
    cells = [f"{ours:.2f} / {theirs:.2f} = {ours / theirs:.1f} ×" for ours, theirs in speeds.T]
    return [path.name, dtype, f"{sizes[0]:.1%} / {sizes[1]:.1%}", *cells]


def through_zarr(array: np.ndarray) -> np.ndarray:
    """For each compressor: the share of the size, and the seconds to write and to read."""
    results = np.full((len(ZARR_COMPRESSORS), 3), np.inf)
    for _ in range(2 * ROUNDS):
        for result, compressors in zip(results, ZARR_COMPRESSORS.values(), strict=True):
            store: dict = {}
            stored = zarr.create_array(
                store, shape=array.shape, dtype=array.dtype, compressors=compressors
            )
            writing, _ = timed(stored.__setitem__, ..., array)
            reading, restored = timed(stored.__getitem__, ...)
            assert restored.tobytes() == array.tobytes()
            size = sum(len(chunk) for key, chunk in store.items() if key != "zarr.json")
            np.minimum(result, [size / array.nbytes, writing, reading], out=result)
    return results


def zarr_rows(folder: Path) -> list[list[str]]:
    arrays = [np.load(path) for path in sorted(folder.glob("*.npy"))]
    gigabytes = sum(array.nbytes for array in arrays) / 1e9
    totals = sum(map(through_zarr, arrays))
    return [
        [
            name,
            f"{size / len(arrays):.1%}",
            f"{gigabytes / writing:.2f}",
            f"{gigabytes / reading:.2f}",
        ]
        for name, (size, writing, reading) in zip(ZARR_COMPRESSORS, totals, strict=True)
    ]


def call_row(name: str, data) -> list[str]:
    frame = hc.compress(data)
    out = bytearray(len(hc.decompress(frame)))
    calls = [
        partial(hc.compress, data),
        partial(hc.decompress, frame),
        partial(hc.decompress_into, frame, out),
    ]
    seconds = [min(timeit.repeat(call, number=2000, repeat=2 * ROUNDS)) / 2000 for call in calls]
    return [name, *(f"{1e6 * each:.2f}" for each in seconds)]


def into_row(name: str, array: np.ndarray) -> list[str]:
    frame, out = hc.compress(array), np.ones_like(array)
    calls = [partial(hc.decompress, frame), partial(hc.decompress_into, frame, out)]
    seconds = np.min([[timed(call)[0] for call in calls] for _ in range(4 * ROUNDS)], axis=0)
    return [name, *(f"{array.nbytes / 1e9 / each:.1f}" for each in seconds)]


def at_once(call: Callable, inputs: list) -> None:
    def repeat(data) -> None:
        for _ in range(50):
            call(data)

    threads = [threading.Thread(target=repeat, args=(data,)) for data in inputs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def thread_rows() -> list[list[str]]:
    arrays = [np.random.default_rng(seed).normal(size=1 << 20).astype("f4") for seed in (1, 2)]
    rows = []
    for call, inputs in ((hc.compress, arrays), (hc.decompress, [*map(hc.compress, arrays)])):
        rounds = [[timed(at_once, call, inputs[:n])[0] for n in (1, 2)] for _ in range(ROUNDS)]
        one, two = np.min(rounds, axis=0)
        rows.append([f"`{call.__name__}`", f"{2 * one / two:.2f} ×"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkpoints", nargs="*", type=Path, help="safetensors files")
    parser.add_argument("--arrays", type=Path, help="a folder of .npy files")
    arguments = parser.parse_args()
    # One thread for every compressor.
    zarr.config.set({"threading.max_workers": 1})
    os.environ["BLOSC_NTHREADS"] = "1"

    inputs = {
        "no bytes": b"",
        "an empty array": np.ones(0),
        "one byte": b"x",
        "one float": np.ones(1),
    }
    header = ["Input", "`compress`", "`decompress`", "`decompress_into`"]
    table("A call's own cost, in µs", header, [call_row(*item) for item in inputs.items()])
    floats = np.random.default_rng(0).standard_normal(1 << 24, "f4")
    rows = [into_row(f"{size} MiB", floats[: size << 18]) for size in (1, 4, 64)]
    table("Decoding floats, in GB/s", ["Input", "`decompress`", "`decompress_into`"], rows)
    header = ["On 4 MiB of floats each", "Two threads against one"]
    table("Python's threads", header, thread_rows())
    if arguments.arrays:
        header = ["Compressor", "Mean size", "Write, GB/s", "Read, GB/s"]
        table("Arrays through Zarr, in memory", header, zarr_rows(arguments.arrays))
    if arguments.checkpoints:
        header = ["File", "Type", "Size", "Encode, GB/s", "Decode, GB/s"]
        table("Checkpoints: hc / ZipNN", header, [*map(checkpoint, arguments.checkpoints)])


if __name__ == "__main__":
    main()
