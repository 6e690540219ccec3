"""Whole buffers, in one call."""

import numpy as np
from numpy.typing import DTypeLike

from . import _native
from ._buffers import Array, Buffer, as_array, readable, refuse_mask, writable
from ._paths import Base, open_base, warn_if_useless, warn_of_own_base
from ._settings import DEFAULT_LEVEL, Settings, Symbols, declared_name, name_of


def compress(
    data: Buffer,
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
    base: Base = None,
    small_blocks: bool = False,
) -> bytes:
    """Compresses the bytes of any buffer or NumPy array, in C order, into one frame.

    An array's shape, type, byte order and fields guide the coding, and `dtype` gives a type to
    plain bytes. Those of a safetensors or .npy file are known by their header. The frame records
    the dtype and the shape, for `open_array`; `decompress` gives only the bytes.

    `level`, from 1 to 19, is how hard to look for repeats. They are used wherever they pay, but in
    an array at levels 1 to 3 only where they save a third, and with `symbols` not at all; `repeats`
    overrules that. `symbols` says how the bytes are cut, in place of any dtype or header.
    `small_blocks` writes a larger frame without repeats, which is quicker to read at random.

    `threads=0` uses every core. With `base`, the path or the bytes of an earlier file, only the
    differences are kept, and decompressing needs the same base. Samples of small records serve
    too. If that file was compressed against a base itself, `base` is a list of both, and so on.
    """
    name = declared_name(dtype)
    settings = Settings(name, None, False, threads, small_blocks, level, symbols, repeats)
    settings.check(base)
    if type(data) is not bytes:
        array = as_array(data)
        if type(data) is not np.ndarray:
            refuse_mask(data)
        if symbols == "auto" and (array.itemsize > 1 or isinstance(data, np.ndarray)):
            own = name_of(array.dtype)
            if name is None or name.lstrip("<|") == own.lstrip("<|"):
                settings = Settings(own, _shape_of(array), *settings[2:])
        data = np.ascontiguousarray(array)
    chain = open_base(base)
    if chain is None:
        return _native.compress(data, settings, None)
    if chain.has_plain_copy_of(data):
        warn_of_own_base()
        return _native.compress(data, settings, None)
    frame = _native.compress(data, settings, chain)
    warn_if_useless(chain)
    return frame


def compress_as_it_lies(array: Array, level: int) -> bytes:
    """In the order of its memory, if that is Fortran's."""
    if array.flags.c_contiguous or not array.flags.f_contiguous:
        return compress(array, level=level)
    settings = Settings(name_of(array.dtype), array.shape, True, level=level)
    return _native.compress(array.T, settings, None)


def _shape_of(array: Array) -> tuple[int, ...] | None:
    return None if array.ndim == 1 else array.shape


def decompress(
    data: Buffer, *, max_output: int | None = None, threads: int = 1, base: Base = None
) -> bytes:
    """The original bytes of one frame, or of several in a row.

    Raises `HcError` for damage, and, before it allocates them, for more than `max_output` bytes.
    Set that for data you do not trust: a frame can stand for 40,000 times its size.
    """
    return _native.decompress(readable(data), max_output, threads, open_base(base))


def decompress_into(data: Buffer, out: Buffer, *, threads: int = 1, base: Base = None) -> int:
    """Decompresses to the front of `out`, a C-contiguous buffer, and returns how many bytes.

    Raises `TypeError` if `out` is read-only, and `HcError` if it is too small; it is then
    untouched. After damage, which also raises `HcError`, it holds nothing of use.
    """
    return _native.decompress_into(readable(data), writable(out), threads, open_base(base))
