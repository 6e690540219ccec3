"""Prints a .npy file's type, shape, bytes and Blosc frames, as JSON for run.js."""

import base64
import json
import sys

import numpy as np
from numcodecs import Blosc


def type_name(dtype: np.dtype) -> str:
    """As `hc` reads it: a record is its fields' types, with commas between."""
    if dtype.names:
        return ",".join(type_name(dtype[field]) for field in dtype.names)
    return f"{dtype.itemsize}uint8" if dtype.kind == "S" else str(dtype)


array = np.ascontiguousarray(np.load(sys.argv[1]))
frames = {name: Blosc(name, 5, Blosc.SHUFFLE).encode(array) for name in ("zstd", "lz4")}
texts = {
    name: base64.b64encode(data).decode()
    for name, data in (frames | {"bytes": array.tobytes()}).items()
}
json.dump({"dtype": type_name(array.dtype), "shape": array.shape} | texts, sys.stdout)
