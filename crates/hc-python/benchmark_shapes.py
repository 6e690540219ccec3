"""Measures the installed package on arrays whose shape matters, and prints shapes.md of the docs.

Needs blosc2, fpzip, imagecodecs, lazrs, pcodec, soundfile and zarr.
"""

import argparse
import io
import os
import platform
import re
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import blosc2
import fpzip
import imagecodecs
import lazrs
import numpy as np
import soundfile
from benchmark import ROUNDS, table, timed
from pcodec import ChunkConfig, standalone

import hc_codec as hc

OF_ARRAYS = ["air-temperature", "disparity", "mr-image"]
GENERAL = ["hc", "pcodec", "pcodec by columns", "Blosc2"]
MOST_COLUMNS = 16
# For each size of a record of the corpus, its point format and its extra bytes.
LAS_FORMATS = {34: (3, 0), 41: (8, 3)}
PEERS = ["pcodec", "blosc2", "fpzip", "imagecodecs", "soundfile", "lazrs"]

METHOD = """\
Every codec runs from Python, on one thread, on an array in memory. A time is the least of {rounds}
rounds in which the codecs take turns, and includes allocating the result. Every round trip is
checked. Only hc, PNG and FLAC have checksums. Means of sizes are arithmetic, and those of speeds
geometric.

- **hc** is `hc.compress(array)` with its defaults.
- **pcodec** has its default level. It takes a record field by field, and anything else as one
  sequence. **By columns**, it is also given apart each part of a complex number, and each place of
  a last axis of up to {columns}. The times include splitting and joining.
- **Blosc2** is zstd at level 5, after whichever is smallest of shuffle and bytedelta, on elements
  or on all the places of such an axis.
- **The specialists** are lossless. FLAC is at level 8, through libsndfile. The others have their
  defaults.

`python crates/hc-python/benchmark_shapes.py DIR > docs/benchmarks/shapes.md` writes this page, from
[the corpus](running.md#arrays-whose-shape-matters); `cargo xtask bench` does not run it.
The peers are {peers}."""


class Codec(NamedTuple):
    name: str
    # To a list of streams, and from that to the array's bytes in any container.
    encode: Callable[[np.ndarray], list[Any]]
    decode: Callable[[list[Any]], Any]


class Result(NamedTuple):
    """A share of the raw bytes, in %, and two speeds, in MB/s."""

    size: float
    encode: float
    decode: float


Results = dict[str, dict[str, Result]]


def whole(name: str, encode: Callable[[Any], Any], decode: Callable[[Any], Any]) -> Codec:
    return Codec(name, lambda array: [encode(array)], lambda streams: decode(streams[0]))


def in_parts(codec: Codec, like: np.ndarray, split: Callable[[Any], list[np.ndarray]]) -> Codec:
    """`codec` on each of the views that `split` gives of an array, in this machine's byte order."""

    def encode(array: np.ndarray) -> list[Any]:
        parts = (np.ascontiguousarray(it, it.dtype.newbyteorder("=")) for it in split(array))
        return [codec.encode(part)[0] for part in parts]

    def decode(streams: list[Any]) -> np.ndarray:
        if len(streams) == 1 and like.dtype.isnative:
            return codec.decode(streams)
        array = np.empty_like(like)
        for part, stream in zip(split(array), streams, strict=True):
            part[...] = codec.decode([stream]).reshape(part.shape)
        return array

    return Codec(codec.name, encode, decode)


def numbers(array: np.ndarray) -> np.ndarray:
    """With the parts of a complex number as one more axis."""
    return array[..., None].view(array.real.dtype) if array.dtype.kind == "c" else array


def columns(array: np.ndarray) -> int:
    last = numbers(array).shape[-1]
    return last if last <= MOST_COLUMNS else 1


def sequences(count: int, array: np.ndarray) -> list[np.ndarray]:
    if array.dtype.names is None:
        return list(numbers(array).reshape(-1, count).T)
    fields = [array[name] for name in array.dtype.names]
    letters = (it[:, None].view("u1").T if it.dtype.kind == "S" else [it] for it in fields)
    return [sequence for some in letters for sequence in some]


def best_of_blosc2(array: np.ndarray) -> Codec:
    def encode(size: int, filters: list[blosc2.Filter], array: np.ndarray) -> bytes:
        meta = [0, size][: len(filters)]
        settings = {"typesize": size, "filters": filters, "filters_meta": meta}
        return blosc2.compress2(array, codec=blosc2.Codec.ZSTD, clevel=5, nthreads=1, **settings)

    element = numbers(array).itemsize
    shuffle, bytedelta = blosc2.Filter.SHUFFLE, blosc2.Filter.BYTEDELTA
    encoders = [
        partial(encode, size, filters)
        for size in {element, element * columns(array)}
        for filters in ([shuffle], [shuffle, bytedelta])
    ]
    best = min(encoders, key=lambda encode: len(encode(array)))
    return whole("Blosc2", best, partial(blosc2.decompress2, nthreads=1))


def flac(samples: np.ndarray) -> bytes:
    soundfile.write(file := io.BytesIO(), samples, 44_100, format="FLAC", compression_level=1)
    return file.getvalue()


def laz(array: np.ndarray) -> Codec:
    settings = lazrs.LazVlr.new_for_compression(*LAS_FORMATS[array.itemsize])

    def decode(stream: bytes) -> np.ndarray:
        out = np.empty(array.nbytes, "u1")
        lazrs.decompress_points(stream, settings.record_data(), out, False)
        return out

    return whole("LAZ", lambda it: lazrs.compress_points(settings, it.view("u1"), False), decode)


def specialists(name: str, array: np.ndarray) -> Iterator[Codec]:
    if array.dtype.names is not None:
        yield from [laz(array)] if name.startswith("lidar") else []
    elif name.startswith("audio"):
        yield whole("FLAC", flac, lambda it: soundfile.read(io.BytesIO(it), dtype="int16")[0])
    elif array.dtype.kind == "f":
        yield whole("fpzip", fpzip.compress, fpzip.decompress)
        yield whole("zfp", imagecodecs.zfp_encode, imagecodecs.zfp_decode)
    elif array.itemsize <= 2:
        unsigned = array.dtype.str.replace("i", "u")
        for codec in (
            whole("JPEG-LS", imagecodecs.jpegls_encode, imagecodecs.jpegls_decode),
            whole("PNG", imagecodecs.png_encode, imagecodecs.png_decode),
        ):
            yield in_parts(codec, array, lambda it: [it.view(unsigned)])


def codecs(name: str, array: np.ndarray) -> Iterator[Codec]:
    yield whole("hc", hc.compress, hc.decompress)
    encode = partial(standalone.simple_compress, config=ChunkConfig(enable_8_bit=True))
    for title, count in (("pcodec", 1), ("pcodec by columns", columns(array))):
        if title == "pcodec" or count > 1:
            codec = whole(title, encode, standalone.simple_decompress)
            yield in_parts(codec, array, partial(sequences, count))
    yield best_of_blosc2(array)
    yield from specialists(name, array)


def measure(path: Path) -> dict[str, Result]:
    array = np.load(path)
    rivals, original = list(codecs(path.stem, array)), array.tobytes()
    best = np.full((len(rivals), 3), np.inf)
    for _ in range(ROUNDS):
        for least, codec in zip(best, rivals, strict=True):
            encoding, streams = timed(codec.encode, array)
            decoding, restored = timed(codec.decode, streams)
            assert bytes(memoryview(restored)) == original, (path.stem, codec.name)
            np.minimum(least, [sum(map(len, streams)), encoding, decoding], out=least)
    megabytes = array.nbytes / 1e6
    results = {
        codec.name: Result(100 * size / array.nbytes, megabytes / encoding, megabytes / decoding)
        for codec, (size, encoding, decoding) in zip(rivals, best, strict=True)
    }
    return {"pcodec by columns": results["pcodec"]} | results


def measure_table(title: str, results: Results, measure: str) -> None:
    """The best of each row is in bold."""
    form, best, mean = (".1f", min, fmean) if measure == "size" else (",.0f", max, geometric_mean)
    rows = {
        name: {codec: getattr(result, measure) for codec, result in row.items()}
        for name, row in results.items()
    }
    rows["Mean"] = {codec: mean(row[codec] for row in rows.values()) for codec in GENERAL}

    def cells(row: dict[str, float]) -> list[str]:
        top = format(best(row.values()), form)
        texts = {codec: format(value, form) for codec, value in row.items()}
        texts = {codec: f"**{text}**" if text == top else text for codec, text in texts.items()}
        general = [texts.pop(codec) for codec in GENERAL]
        return [*general, ", ".join(f"{codec} {text}" for codec, text in texts.items())]

    header = ["Array", *GENERAL, "Specialists"]
    table(title, header, [[name, *cells(row)] for name, row in rows.items()])


def peer_rows(results: Results) -> Iterator[list[str]]:
    for peer in dict.fromkeys([*GENERAL, *(codec for row in results.values() for codec in row)]):
        pairs = [(row["hc"], row[peer]) for row in results.values() if peer in row]
        ratios = np.array([np.divide(ours, theirs) for ours, theirs in pairs])
        size, encode, decode = map(geometric_mean, ratios.T)
        smaller = f"{sum(ratios[:, 0] < 1)} of {len(pairs)}"
        if peer != "hc":
            yield [peer, smaller, f"{size:.2f} ×", f"{encode:.1f} ×", f"{decode:.1f} ×"]


def section(title: str, paths: list[Path]) -> None:
    results = {path.stem: measure(path) for path in sorted(paths, key=lambda path: path.stem)}
    print(f"## {title}\n")
    header = ["Peer", "hc is smaller on", "hc's size", "Its speed to encode", "To decode"]
    table("Against each peer, as geometric means", header, list(peer_rows(results)))
    measure_table("Size, % of the raw bytes", results, "size")
    measure_table("Encode, MB/s", results, "encode")
    measure_table("Decode, MB/s", results, "decode")


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"(.*?)\t*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else ""))
    processor = platform.machine()
    if "cpu family" in fields:
        processor = "{model name} (family {cpu family}, model {model})".format_map(fields)
    place = " in a virtual machine" if "hypervisor" in fields.get("flags", "") else ""
    return f"{processor}{place}, {os.cpu_count()} CPUs"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that benches/corpus/shaped.py fills")
    corpus: Path = parser.parse_args().corpus
    tuned, others = (list(corpus.glob(f"{it}/*.npy")) for it in ("shaped", "shaped-others"))
    if not tuned or not others:
        parser.error(f"{corpus} lacks the folder shaped or shaped-others")

    print(f"# Arrays by their shape\n\nMeasured on {machine()}.\n")
    tuned += [corpus / f"arrays/{name}.npy" for name in OF_ARRAYS]
    section("Arrays that the codec was tuned on", tuned)
    section("Arrays that it was not tuned on", others)
    peers = ", ".join(f"{peer} {version(peer)}" for peer in PEERS)
    print("## Method\n\n" + METHOD.format(rounds=ROUNDS, columns=MOST_COLUMNS, peers=peers))


if __name__ == "__main__":
    main()
