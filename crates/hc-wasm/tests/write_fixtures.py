"""Writes frames and Zarr stores with the Python package, for JavaScript to read."""

import io
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BytesCodec

import hc_codec as hc
from hc_codec.numcodecs import Hc
from hc_codec.zarr import HcCodec

folder = Path(sys.argv[1])
folder.mkdir()
rng = np.random.default_rng(1)
grid = rng.normal(size=(400, 500)).cumsum(axis=0).cumsum(axis=1).astype("<f4")
sources = b"".join(path.read_bytes() for path in sorted(Path(json.__file__).parent.glob("*.py")))
prose = " ".join(f"{rank:x}" for rank in rng.zipf(1.3, 100_000) % 5000).encode()
tokens = (rng.zipf(1.2, 100_000) % 50_000).astype("<u2")
np.save(npy := io.BytesIO(), grid)
np.savez(npz := io.BytesIO(), tokens=tokens, grid=grid)

frames: dict[str, tuple[Any, dict[str, Any]]] = {
    "grid": (grid, {}),
    "tokens": (tokens, {}),
    "npy": (npy.getvalue(), {}),
    "npz": (npz.getvalue(), {}),
    "npy-as-bytes": (npy.getvalue(), {"symbols": "u8"}),
    "prose": (prose, {"symbols": "words"}),
    "letters": (prose, {"symbols": "u8"}),
    **{f"sources-{level}": (sources, {"level": level}) for level in (1, 3, 9, 19)},
}
cases = []
for name, (data, options) in frames.items():
    (folder / name).write_bytes(bytes(data))
    (folder / f"{name}.hc").write_bytes(hc.compress(data, **options))
    if isinstance(data, np.ndarray):
        options = {"dtype": data.dtype.name} | ({"shape": data.shape} if data.ndim > 1 else {})
    cases.append({"name": name, "options": options})
(folder / "frames.json").write_text(json.dumps(cases))

stores: dict[str, dict[str, Any]] = {
    "plain": {"compressors": HcCodec()},
    "sharded": {"compressors": HcCodec(level=9), "shards": (300, 400)},
    "big-endian": {"compressors": HcCodec(), "serializer": BytesCodec(endian="big")},
    "v2": {"compressors": Hc(level=5), "zarr_format": 2},
}
for name, settings in stores.items():
    zarr.create_array(folder / f"{name}.zarr", data=grid, chunks=(150, 200), **settings)
