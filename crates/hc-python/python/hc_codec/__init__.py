"""Lossless compression at vector speed, for bytes, NumPy arrays, checkpoints and token files.

What is written here, the `hc` command reads, and the other way round. The codecs for Zarr are in
`hc_codec.zarr` and `hc_codec.numcodecs`, and the filter for HDF5 is in `hc_codec.hdf5`.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._arrays import load, save
from ._bytes import compress, decompress, decompress_into
from ._checkpoints import TensorSlice, load_file, safe_open, save_file
from ._code import Code
from ._files import open
from ._lazy import LazyArray, open_array
from ._native import VERSION, HcError

__version__ = VERSION

__all__ = [
    "Code",
    "HcError",
    "LazyArray",
    "TensorSlice",
    "compress",
    "decompress",
    "decompress_into",
    "load",
    "load_file",
    "open",
    "open_array",
    "safe_open",
    "save",
    "save_file",
]

if TYPE_CHECKING:
    from . import hdf5 as hdf5
    from . import numcodecs as numcodecs
    from . import zarr as zarr
else:

    def __getattr__(name: str) -> ModuleType:
        # These import optional packages, so they wait until they are asked for.
        if name in ("hdf5", "numcodecs", "zarr"):
            return importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
