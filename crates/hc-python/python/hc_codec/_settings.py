"""What a caller tells the encoder."""

import functools
import math
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import DTypeLike

from ._buffers import as_dtype
from ._native import is_dtype

Symbols = Literal["auto", "u8", "u16", "u32", "words"]

DEFAULT_LEVEL = 3
_MAX_LEVEL = 19
_MAX_FIELDS = 4096
_SYMBOLS = get_args(Symbols)


class Settings(NamedTuple):
    """It reaches the native module as one value, whose fields `arguments.rs` reads in order."""

    # A name from `name_of`, or None to let the codec judge the bytes.
    dtype: str | None = None
    # None for one axis, whose length a frame knows.
    shape: tuple[int, ...] | None = None
    is_fortran: bool = False
    threads: int = 1
    small_blocks: bool = False
    level: int = DEFAULT_LEVEL
    symbols: Symbols = "auto"
    # None leaves it to the codec, which spares what is read by position.
    repeats: bool | None = None

    def check(self, base: object) -> None:
        """Raises for a bad value, and for settings that exclude each other or `base`."""
        checked_level(self.level)
        if self.symbols != "auto":
            if not isinstance(self.symbols, str) or self.symbols not in _SYMBOLS:
                raise ValueError(f"symbols must be one of {_SYMBOLS}, not {self.symbols!r}")
            if self.dtype is not None:
                raise ValueError("dtype cannot be used with symbols: pass one of them")
            if base is not None:
                raise ValueError("base cannot be used with symbols")
        if self.repeats is not None:
            if not isinstance(self.repeats, bool | np.bool_):
                raise TypeError(f"repeats must be True, False or None, not {self.repeats!r}")
            if self.repeats and self.small_blocks:
                raise ValueError("repeats cannot be used with small_blocks, which decode alone")


def checked_level(level: object) -> int:
    # 0 is refused, since it means no compression to gzip and the default to zstd.
    if not isinstance(level, (int, np.integer)) or isinstance(level, bool):
        raise TypeError(f"level must be an integer from 1 to {_MAX_LEVEL}, not {level!r}")
    if not 1 <= level <= _MAX_LEVEL:
        raise ValueError(f"level must be from 1 to {_MAX_LEVEL}, not {level}")
    return int(level)


def stored_level(level: int) -> dict[str, int]:
    """For Zarr's metadata. Releases without levels refuse the key, so the default has none."""
    return {} if level == DEFAULT_LEVEL else {"level": level}


@functools.lru_cache(maxsize=64)
def name_of(dtype: np.dtype[Any]) -> str:
    """As the codec reads it: for a record, its fields with a comma after each."""
    if dtype.names is None and dtype.subdtype is None:
        return dtype.str[0] + dtype.name
    fields = _fields_of(dtype) or [(dtype.itemsize, "uint8")]
    return "".join(f"{count}{name}," for count, name in fields)


def _fields_of(dtype: np.dtype[Any]) -> list[tuple[int, str]] | None:
    """Each run of numbers in an element, as their count and type. Padding and text are integers.

    None if fields overlap, or are more than the codec tells apart.
    """
    if dtype.subdtype is not None:
        inner, count = _fields_of(dtype.base), math.prod(dtype.shape)
        if inner is not None and len(inner) == 1:
            return [(count * inner[0][0], inner[0][1])]
        return inner * count if inner is not None and len(inner) * count <= _MAX_FIELDS else None
    if dtype.names is None:
        if dtype.kind == "U":
            return [(dtype.itemsize // 4, dtype.str[0] + "uint32")]
        return [(1, name_of(dtype)) if is_dtype(name_of(dtype)) else (dtype.itemsize, "uint8")]
    places: Any = dtype.fields
    fields: list[tuple[int, str]] = []
    end = 0
    for field, offset in sorted((places[name][:2] for name in dtype.names), key=lambda it: it[1]):
        if not field.itemsize:
            continue
        if offset < end or len(fields) > _MAX_FIELDS or (inner := _fields_of(field)) is None:
            return None
        fields += [(offset - end, "uint8")] * (offset > end) + inner
        end = offset + field.itemsize
    return fields + [(dtype.itemsize - end, "uint8")] * (dtype.itemsize > end)


def declared_name(dtype: DTypeLike | None) -> str | None:
    """For a `dtype` argument, which needs no ml_dtypes to name a type that the codec knows."""
    if isinstance(dtype, str) and dtype in ("bfloat16", "float8_e4m3fn", "float8_e5m2"):
        return dtype
    return None if dtype is None else name_of(as_dtype(dtype))
