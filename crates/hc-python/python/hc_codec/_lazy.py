"""An array that stays in its compressed file."""

import functools
import math
import operator
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._buffers import Array, as_dtype
from ._headers import described, read_header
from ._indexing import Region
from ._native import HcError, Original
from ._paths import File, is_path, open_seekable, warn

# How much is decoded at a time to iterate.
_ITERATION_BYTES = 1 << 20


def open_array(
    path: File,
    dtype: DTypeLike | None = None,
    *,
    offset: int | None = None,
    shape: int | Sequence[int] | None = None,
) -> "LazyArray":
    """Opens a compressed array in place of `np.memmap`: read-only, and decoded as it is indexed.

    `path` may also be a seekable binary file object, which is read from its first byte, and must
    stay open.

    A .npy or llm.c file is known by its header, which `dtype` and `shape` must agree with; there
    is a warning if more follows its array. A safetensors file is refused. Any other needs `dtype`,
    unless its frame records one. With `offset`, in bytes, no header is looked for.
    """
    return LazyArray(path, dtype, offset=offset, shape=shape)


class LazyArray:
    """What `open_array` returns. Indexing it, as NumPy does, gives new arrays, and decodes only the
    blocks that hold their elements.

    Threads may share it. It survives a fork, and pickles as its absolute path, or its file object,
    and a hash of the content. It raises `HcError` rather than read another content at that path.
    """

    def __init__(
        self,
        path: File,
        dtype: DTypeLike | None = None,
        *,
        offset: int | None = None,
        shape: int | Sequence[int] | None = None,
    ) -> None:
        file: Any = path
        self._open(Path(os.fsdecode(file)).absolute() if is_path(file) else file)
        sizes = None if shape is None else tuple(map(operator.index, np.ravel(shape).tolist()))
        self._region = _locate(
            self._original, None if dtype is None else as_dtype(dtype), offset, sizes
        )

    def _open(self, file: File) -> None:
        self._file = file
        self._stored = open_seekable(file)
        self._original = Original(self._stored, None, 1, False)

    @functools.cached_property
    def _identity(self) -> tuple[int, int]:
        return self._original.size(), self._original.fingerprint()

    def __getstate__(self) -> tuple[File, Region, tuple[int, int]]:
        return self._file, self._region, self._identity

    def __setstate__(self, state: tuple[File, Region, tuple[int, int]]) -> None:
        path, self._region, identity = state
        self._open(path)
        if self._identity != identity:
            raise HcError(f"{path} has changed since it was opened")

    def __dask_tokenize__(self) -> str:
        return repr((type(self).__name__, *self.__getstate__()))

    # It never changes, and its path may lead to another file by now.
    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._region.dtype

    @property
    def shape(self) -> tuple[int, ...]:
        return self._region.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The bytes of the array when it is decompressed."""
        return self.size * self.dtype.itemsize

    def __repr__(self) -> str:
        file = str(self._file) if is_path(self._file) else self._file
        return f"LazyArray({file!r}, dtype={self.dtype}, shape={self.shape})"

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("an array of no dimensions has no length")
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        region = self._region
        # The window that a training loop takes, spared the cost of the general case.
        if type(key) is slice and key.step is None and len(region.shape) == 1:
            start, stop, _ = key.indices(region.shape[0])
            window: Array = np.ndarray(max(stop - start, 0), region.dtype)
            self._original.read_into(region.offset + start * window.itemsize, window)
            return window
        return region.select(self._original, key)

    def __iter__(self) -> Iterator[Any]:
        step = max(1, _ITERATION_BYTES * len(self) // max(self.nbytes, 1))
        return (row for start in range(0, len(self), step) for row in self[start : start + step])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        if copy is False:
            raise ValueError("a compressed array cannot be viewed without a copy")
        return np.asarray(self._region.read(self._original), dtype)

    def __eq__(self, other: object) -> Any:
        # Python's own answer, a single False, would pass for a mask.
        return np.asarray(self) == other

    def __ne__(self, other: object) -> Any:
        return np.asarray(self) != other

    def windows(self, starts: ArrayLike, length: SupportsIndex) -> Array:
        """`self[start : start + length]` for each of `starts`, stacked, in one call.

        Raises `IndexError` for a window that does not lie wholly within the array.
        """
        firsts, length = np.asarray(starts), operator.index(length)
        if firsts.size and firsts.dtype.kind not in "iu":
            raise TypeError(f"the starts must be integers, not {firsts.dtype}")
        if length < 0:
            raise ValueError(f"the length of a window cannot be {length}")
        for start in (int(firsts.min()), int(firsts.max())) if firsts.size else ():
            if not 0 <= start <= len(self) - length:
                raise IndexError(f"{start}:{start + length} is not within 0:{len(self)}")
        return self._region.windows(self._original, firsts, length)

    def count(self, phrase: Iterable[SupportsIndex]) -> int:
        """How often these integers occur in a row, overlapping occurrences too.

        The array must be of integers, and have one dimension.
        """
        return self.count_each([phrase])[0]

    def count_each(self, phrases: Iterable[Iterable[SupportsIndex]]) -> list[int]:
        """The `count` of each phrase, in one pass."""
        extent, packed = self._searched(), [self._pack(phrase) for phrase in phrases]
        return self._stored.count(packed, *extent) if packed else []

    def find(self, phrase: Iterable[SupportsIndex]) -> NDArray[np.int64]:
        """Where each occurrence that `count` counts starts, ascending."""
        extent = self._searched()
        return np.frombuffer(self._stored.find(self._pack(phrase), *extent), np.int64)

    def _searched(self) -> tuple[int, int, int | None]:
        if self.ndim != 1 or self.dtype.kind not in "iu":
            raise TypeError(f"only one dimension of integers can be searched, not {self!r}")
        end = None if self._region.end == self._original.size() else len(self)
        return self.dtype.itemsize, self._region.offset, end

    def _pack(self, phrase: Iterable[SupportsIndex]) -> bytes:
        values, limits = list(map(operator.index, phrase)), np.iinfo(self.dtype)
        for value in values:
            if not limits.min <= value <= limits.max:
                raise ValueError(f"{value} is out of the range of {self.dtype}")
        return np.array(values, self.dtype).tobytes()


def _locate(
    original: Original,
    dtype: np.dtype[Any] | None,
    offset: int | None,
    shape: tuple[int, ...] | None,
) -> Region:
    if offset is None and (header := read_header(original)):
        if (region := header.region) is None:
            raise ValueError("a safetensors file: use safe_open, or pass offset to read its bytes")
        if (dtype is not None and dtype != region.dtype) or shape not in (None, region.shape):
            raise ValueError(
                f"the header says {region.dtype} of shape {region.shape}; "
                f"to read the data otherwise, pass offset={region.offset}"
            )
        if header.rest:
            warn(f"only the first array of the file is read: {header.rest}")
        return region
    is_fortran = False
    if dtype is None:
        if (description := described(original)) is None:
            raise ValueError("the file does not record its type: pass dtype, such as 'uint16'")
        dtype = description[0]
        if shape is None and not offset:
            _, shape, is_fortran = description
            if shape is not None and Region(0, dtype, shape).end != original.size():
                raise HcError(f"the frame records the shape {shape}, which its bytes do not fill")
    if dtype.hasobject or dtype.itemsize == 0 or dtype.shape:
        raise TypeError(f"a file cannot be read as {dtype}")
    offset, size = operator.index(offset or 0), original.size()
    if not 0 <= offset <= size:
        raise ValueError(f"the offset {offset} is not within the {size} bytes")
    if shape is None:
        count, extra = divmod(size - offset, dtype.itemsize)
        if extra:
            raise ValueError(f"{size - offset} bytes do not divide into items of {dtype}")
        shape = (count,)
    region = Region(offset, dtype, shape, is_fortran)
    if min(shape, default=0) < 0 or region.end > size:
        raise ValueError(f"{size - offset} bytes do not hold {dtype} of shape {shape}")
    return region
