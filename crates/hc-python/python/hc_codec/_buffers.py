"""Buffers and dtypes, as the native module takes them."""

import importlib
import pickle
import re
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

if TYPE_CHECKING:
    import typing_extensions

Array: TypeAlias = NDArray[Any]
Buffer: TypeAlias = "typing_extensions.Buffer | Array"


def as_dtype(dtype: DTypeLike) -> np.dtype[Any]:
    """As `np.dtype`, which knows the names of small floats only once ml_dtypes is imported."""
    if isinstance(dtype, str) and re.search("bfloat16|float8_", dtype):
        try:
            importlib.import_module("ml_dtypes")
        except ImportError as error:
            raise ImportError(f"NumPy has no {dtype}: pip install ml_dtypes") from error
    return np.dtype(dtype)


def as_array(data: Buffer) -> Array:
    """A view of any buffer of plain items."""
    array = np.asarray(data if isinstance(data, np.ndarray) else memoryview(data))
    if array.dtype.hasobject:
        raise TypeError(f"an array of dtype {array.dtype} holds pointers, and not its data")
    return array


def readable(data: Buffer) -> Buffer:
    """The bytes in C order. They are copied only if they lie otherwise."""
    if type(data) is bytes or type(data) is bytearray:
        return data
    if isinstance(data, np.ndarray):
        return np.ascontiguousarray(as_array(data))
    # A pickle takes a buffer's bytes in the order of its memory.
    view = data.raw() if type(data) is pickle.PickleBuffer else memoryview(data)
    # NumPy does not know every format. The names of fields stand between colons.
    if "O" in re.sub(":[^:]*:", "", view.format):
        raise TypeError("a buffer of objects holds pointers, and not its data")
    return view.cast("B") if view.c_contiguous and view.nbytes else view.tobytes()


def writable(out: Buffer) -> Buffer:
    if type(out) is bytearray:
        return out
    array = as_array(out)
    flags = array.flags
    if not flags.writeable:
        raise TypeError("out is read-only")
    if not flags.c_contiguous:
        raise ValueError("out is not C-contiguous")
    return array


def refuse_mask(array: object) -> None:
    if isinstance(array, np.ndarray) and hasattr(array, "mask") and np.ma.isMaskedArray(array):
        raise TypeError("the mask would be lost: store `.data` and `.mask`, or `.filled()`")
