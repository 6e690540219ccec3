"""Whole arrays, as compressed .npy files."""

from typing import Any

import numpy as np
from numpy.lib.format import write_array
from numpy.typing import ArrayLike

from ._archives import Archive, is_zip
from ._buffers import as_array, refuse_mask
from ._files import saving
from ._headers import read_header
from ._native import HcError, Original, Stored
from ._paths import Base, File, is_path, open_base, open_stored
from ._settings import DEFAULT_LEVEL, Settings, Symbols


def save(
    file: File,
    array: ArrayLike,
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    threads: int = 1,
    base: Base = None,
    small_blocks: bool = False,
) -> None:
    """Writes `array` as a compressed .npy file, to a path or a binary file object.

    The path is used as it is, and keeps its old contents if this fails. Raises `TypeError` for
    what .npy cannot hold without pickle. The keywords are as in `compress`.
    """
    refuse_mask(array)
    plain = as_array(np.asarray(array))
    if plain.dtype.isbuiltin == 2:
        raise TypeError(f".npy cannot name the dtype {plain.dtype}: use save_file")
    settings = Settings(
        threads=threads, small_blocks=small_blocks, level=level, symbols=symbols, repeats=repeats
    )
    with saving(file, settings, base) as writer:
        write_array(writer, plain, allow_pickle=False)


def load(file: File, *, threads: int = 1, base: Base = None) -> Any:
    """The array in a compressed .npy file, given by its path or as a binary file object.

    Of a .npz file it gives, as `np.load` does, a mapping that reads each array on demand.
    Raises `HcError` for damage, another format, and pickled objects.
    """
    source: Any = file
    if not is_path(source) and not hasattr(source, "read"):
        raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
    stored = open_stored(source) if is_path(source) else Stored.of_bytes(source.read())
    original = Original(stored, open_base(base), threads, False)
    if is_zip(original):
        return Archive(original)
    header = read_header(original)
    if header is None or header.region is None or header.format != "npy":
        raise HcError("not a compressed .npy or .npz file: use open_array, or load_file")
    if header.rest:
        raise HcError(f"{header.rest}. To read several arrays, call np.load on hc.open")
    return header.region.read(original)
