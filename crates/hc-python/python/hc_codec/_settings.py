"""What a caller tells the encoder."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ._buffers import as_dtype


class Settings(NamedTuple):
    """It reaches the native module as one value, whose fields `arguments.rs` reads in order."""

    # A name from `name_of`, or None to let the codec judge the bytes.
    dtype: str | None = None
    # None for one axis, whose length a frame knows.
    shape: tuple[int, ...] | None = None
    is_fortran: bool = False
    threads: int = 1
    small_blocks: bool = False


@functools.lru_cache(maxsize=64)
def name_of(dtype: np.dtype[Any]) -> str:
    return dtype.str[0] + dtype.name


def declared_name(dtype: DTypeLike | None) -> str | None:
    """For a `dtype` argument, which needs no ml_dtypes to name a type that the codec knows."""
    if isinstance(dtype, str) and dtype in ("bfloat16", "float8_e4m3fn", "float8_e5m2"):
        return dtype
    return None if dtype is None else name_of(as_dtype(dtype))
