"""The array that a file says it holds."""

import ast
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.lib.format import descr_to_dtype

from ._buffers import as_dtype
from ._indexing import Region
from ._native import HcError, Original

if TYPE_CHECKING:
    from ._native import _Entry


class Header(NamedTuple):
    format: str
    # That of the first array. A safetensors file has none.
    region: Region | None
    # What else the file holds, if anything.
    rest: str | None


def read_header(original: Original) -> Header | None:
    """None unless it starts with the header of a .npy, llm.c or safetensors file."""
    if (found := original.arrays()) is None:
        return None
    kind, arrays, left_out = found
    if kind == "safetensors":
        return Header(kind, None, None)
    region = _region(arrays[0], 0, original.size())
    if len(arrays) > 1:
        _, _, shape, offset, _ = arrays[1]
        left_out = (
            f"{len(arrays)} arrays follow one another; "
            f"the second has offset={offset} and shape={tuple(shape)}"
        )
    return Header(kind, region, left_out)


def region_at(original: Original, start: int, end: int) -> Region | None:
    """None unless a .npy file starts at `start`. It must not reach beyond `end`."""
    end = min(end, original.size())
    entry = original.array_at(start, end)
    return None if entry is None else _region(entry, start, end)


def _region(entry: "_Entry", start: int, end: int) -> Region:
    """`entry` is of a file that lies from `start` to `end`."""
    _, descr, shape, offset, is_fortran = entry
    region = Region(start + offset, _dtype_of(descr), tuple(shape), is_fortran)
    if region.end > end:
        raise HcError(
            f"the header needs {region.end - start} bytes, and the file has {end - start}"
        )
    if max(shape, default=0) >= 2**63:
        raise HcError(f"NumPy cannot hold the shape {region.shape}")
    return region


def _dtype_of(descr: str) -> np.dtype[Any]:
    """`descr` is a type's string, or a record's literal."""
    try:
        is_literal = descr.startswith("[") or (descr.startswith("(") and descr.endswith(")"))
        dtype = descr_to_dtype(ast.literal_eval(descr)) if is_literal else as_dtype(descr)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError) as error:
        raise HcError(f"the .npy header cannot be read: {error!r}") from error
    # A sub-array of one element stands for that element.
    while dtype.shape and dtype.itemsize == dtype.base.itemsize:
        dtype = dtype.base
    if dtype.hasobject or dtype.shape:
        raise HcError(f"the .npy header cannot be read: no array has the dtype {dtype}")
    return dtype


def described(original: Original) -> tuple[np.dtype[Any], tuple[int, ...] | None, bool] | None:
    """The dtype that the frames record, their shape if any, and whether that is Fortran's."""
    if (description := original.description()) is None:
        return None
    name, is_big_endian, shape, is_fortran = description
    dtype = as_dtype(name)
    # The fields of a record have their own.
    if dtype.names is None:
        dtype = dtype.newbyteorder(">" if is_big_endian else "<")
    return dtype, None if shape is None else tuple(shape), is_fortran
