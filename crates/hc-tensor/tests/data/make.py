#!/usr/bin/env python3
"""Writes the files of this folder with the formats' own packages: numpy, ml_dtypes, safetensors.

expected.json holds what those packages say of each array, for the tests to compare with.
"""

import json
import zlib
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
from numpy.lib.format import write_array
from numpy.typing import NDArray
from safetensors import safe_open
from safetensors.numpy import save_file

FOLDER = Path(__file__).parent
Arrays = dict[str, NDArray[Any]]
Facts = dict[str, object]


def facts(name: str, dtype: str, array: NDArray[Any]) -> Facts:
    """An array's header, and the CRC-32 of its bytes and of those of `array[1:3]`."""
    has_rows = array.ndim > 0 and len(array) >= 3 and array.flags.c_contiguous
    return {
        "name": name,
        "dtype": dtype,
        "shape": array.shape,
        "crc": zlib.crc32(array.tobytes("A")),
        "rows_crc": zlib.crc32(array[1:3].tobytes()) if has_rows else None,
    }


def save_checkpoint(name: str, arrays: Arrays, metadata: dict[str, str] | None) -> list[Facts]:
    save_file(arrays, FOLDER / name, metadata)
    with safe_open(FOLDER / name, "np") as file:
        dtypes = {key: file.get_slice(key).get_dtype() for key in file.offset_keys()}
    return [facts(key, dtype, arrays[key]) for key, dtype in dtypes.items()]


def checkpoints(rng: np.random.Generator) -> dict[str, list[Facts]]:
    model: Arrays = {
        "embedding": rng.normal(0, 0.02, (256, 64)).astype(ml_dtypes.bfloat16),
        "layer.weight": rng.normal(0, 0.02, (64, 64)).astype("f4"),
        "layer.bias": rng.normal(0, 0.02, 64).astype("f2"),
        "positions": np.arange(512, dtype="i8").reshape(1, 512),
    }
    # A new tensor shifts the others, and 2% of the embedding moves by one unit.
    moved = model["embedding"].view("u2") + (rng.random((256, 64)) < 0.02)
    tuned = model | {"embedding": moved.view(ml_dtypes.bfloat16), "head": np.ones(5, "f4")}

    plain = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8", "c8"]
    small = ["bfloat16", "float8_e4m3fn", "float8_e5m2"]
    types = [np.dtype(name) for name in plain + small]
    every: Arrays = {dtype.name: rng.uniform(0, 99, (4, 3)).astype(dtype) for dtype in types}
    every["scalar"] = np.array(1.5, "f4")
    every["empty"] = np.zeros((0, 3), "f4")
    every['../é "\x1b[2J\n'] = np.arange(3, dtype="u1")
    return {
        name: save_checkpoint(name, arrays, metadata)
        for name, arrays, metadata in [
            ("model.safetensors", model, {"format": "np"}),
            ("tuned.safetensors", tuned, {"format": "np"}),
            ("dtypes.safetensors", every, None),
        ]
    }


def npy_files(rng: np.random.Generator) -> dict[str, list[Facts]]:
    walk = rng.integers(100_000, 100_007, 2000).cumsum()
    grid = rng.normal(size=(4, 3))
    arrays: Arrays = {
        "little-endian": walk.astype("<i4"),
        "big-endian": walk.astype(">i4"),
        "version-2": grid.astype("f4"),
        "version-3": grid.astype("f2"),
        "fortran": np.asfortranarray(grid),
        "complex": (grid + 1j).astype(">c16"),
        "dates": walk[:9].astype("M8[s]"),
        "durations": walk[:9].astype("m8[25ms]"),
        "mask": grid > 0,
        "scalar": np.array(7, "u8"),
        "empty": np.zeros((0, 3), "i2"),
        "text": np.array(["a", "né", "abc"]),
        "strings": np.array([b"a", b"bc", b"def"]),
        "records": np.ones(3, [("é", "i4"), ("x", "f8", (2,))]),
        "objects": np.array([1, "a", None], object),
    }
    expected = {}
    for name, array in arrays.items():
        with (FOLDER / f"{name}.npy").open("wb") as file:
            write_array(file, array, {"version-2": (2, 0), "version-3": (3, 0)}.get(name))
        descr = str(array.dtype.descr) if array.dtype.names else array.dtype.str
        expected[f"{name}.npy"] = [] if array.dtype.hasobject else [facts("", descr, array)]
    return expected


def main() -> None:
    rng = np.random.default_rng(1)
    expected = checkpoints(rng) | npy_files(rng)
    lines = [f"{json.dumps(name)}: {json.dumps(arrays)}" for name, arrays in expected.items()]
    (FOLDER / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
