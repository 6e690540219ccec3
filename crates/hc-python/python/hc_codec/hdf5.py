"""The filter for HDF5 and netCDF-4. Importing this module makes it known to h5py, if that is there.

Any other program finds it once HDF5_PLUGIN_PATH names the folder `PLUGIN_PATH`, which
`python -m hc_codec.hdf5` prints.
"""

import importlib.util
import os
from pathlib import Path

from ._settings import DEFAULT_LEVEL, checked_level

__all__ = ["FILTER_ID", "PLUGIN_PATH", "Hc"]

# From the range that HDF5 leaves to filters that are not registered.
FILTER_ID = 459
PLUGIN_PATH = str(Path(__file__).resolve().with_name("hdf5_plugin"))

if not Path(PLUGIN_PATH).is_dir():
    raise ImportError("hc_codec was built without its HDF5 plug-in")

if importlib.util.find_spec("h5py"):
    import h5py

    # Not last, since HDF5 may give up at a folder that is missing, as its default often is.
    h5py.h5pl.prepend(os.fsencode(PLUGIN_PATH))
    FilterRefBase = h5py.filters.FilterRefBase
else:
    FilterRefBase = object


class Hc(FilterRefBase):  # type: ignore[misc, valid-type]
    """For h5py's `create_dataset`, as `**Hc()` or `compression=Hc()`. `level` is from 1 to 19."""

    filter_id = FILTER_ID

    def __init__(self, level: int = DEFAULT_LEVEL) -> None:
        self.level = checked_level(level)
        self.filter_options = (self.level,)

    def __repr__(self) -> str:
        return f"Hc(level={self.level})"


if __name__ == "__main__":
    print(PLUGIN_PATH)
