"""NumPy's indexing on an array that is read a row at a time."""

import math
import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._buffers import Array
from ._native import Original


@dataclass(frozen=True)
class Region:
    """Where an array lies among the original bytes of a file."""

    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    is_fortran: bool = False

    @property
    def end(self) -> int:
        return self.offset + math.prod(self.shape) * self.dtype.itemsize

    def read(self, original: Original) -> Array:
        # Unlike `np.empty`, this keeps a string type of length 0.
        array: Array = np.ndarray(self.shape, self.dtype, order="F" if self.is_fortran else "C")
        original.read_into(self.offset, array.T if self.is_fortran else array)
        return array

    def rows(self, original: Original, starts: Array, length: int) -> Array:
        """`length` rows from each of `starts`, along the axis that varies slowest in the file."""
        row_shape = (self.shape[::-1] if self.is_fortran else self.shape)[1:]
        row_bytes = math.prod(row_shape) * self.dtype.itemsize
        rows: Array = np.ndarray((starts.size * length, *row_shape), self.dtype)
        original.gather(starts.astype(np.uint64).ravel() * row_bytes + self.offset, rows)
        return rows.T if self.is_fortran else rows

    def select(self, original: Original, key: Any) -> Any:
        """`array[key]`. It reads the rows that `key` names, and leaves the rest to NumPy."""
        parts = _parts(key)
        axis = len(self.shape) - 1 if self.is_fortran else 0
        place = _place_of(axis, parts, self.shape)
        if place is None:
            return self.read(original)[tuple(parts)]
        part, count = parts[place], self.shape[axis]
        if isinstance(part, slice):
            chosen = range(*part.indices(count))
            # Neighbours are decoded together only if they ascend.
            parts[place] = direction = slice(None, None, 1 if chosen.step > 0 else -1)
            chosen = chosen[direction]
            if chosen.step == 1 or len(chosen) < 2:
                starts, length = np.array([chosen.start]), len(chosen)
            else:
                starts, length = np.arange(chosen.start, chosen.stop, chosen.step), 1
        elif isinstance(part, int):
            _check_bounds(part, axis, count)
            starts, length, parts[place] = np.array([part % count]), 1, 0
        else:
            if part.size:
                _check_bounds(int(part.min()), axis, count)
                _check_bounds(int(part.max()), axis, count)
            starts, inverse = np.unique(part.astype(np.int64) % count, return_inverse=True)
            length, parts[place] = 1, inverse.reshape(part.shape)
        return self.rows(original, starts, length)[tuple(parts)]


def _check_bounds(index: int, axis: int, count: int) -> None:
    if not -count <= index < count:
        raise IndexError(f"index {index} is out of bounds for axis {axis} with size {count}")


def _parts(key: Any) -> list[Any]:
    """Each part of `key` as None, an ellipsis, a slice, an int or an array."""

    def convert(part: Any) -> Any:
        if part is None or part is Ellipsis or isinstance(part, slice):
            return part
        if isinstance(part, int | np.integer) and not isinstance(part, bool):
            return operator.index(part)
        array = np.asarray(part)
        if array.size == 0 and not isinstance(part, np.ndarray):
            return array.astype(np.intp)
        if array.dtype.kind not in "biu":
            raise IndexError(
                "only integers, slices, `...`, None, and arrays of integers or booleans are indices"
            )
        return array

    return [convert(part) for part in (key if isinstance(key, tuple) else (key,))]


def _is_mask(part: Any) -> bool:
    return isinstance(part, np.ndarray) and part.dtype.kind == "b"


def _place_of(axis: int, parts: list[Any], shape: tuple[int, ...]) -> int | None:
    """Which of `parts` indexes `axis`, if any does. A mask over it becomes its indices."""
    widths = [
        part.ndim if _is_mask(part) else int(part is not None and part is not Ellipsis)
        for part in parts
    ]
    ellipses = [place for place, part in enumerate(parts) if part is Ellipsis]
    if len(ellipses) > 1:
        raise IndexError("an index can only have a single ellipsis ('...')")
    if sum(widths) > len(shape):
        raise IndexError(f"too many indices for an array of {len(shape)} dimensions")
    for place in ellipses:
        widths[place] = len(shape) - sum(widths)
    first = 0
    for place, (part, width) in enumerate(zip(parts, widths, strict=True)):
        if first <= axis < first + width:
            if not _is_mask(part):
                return None if part is Ellipsis else place
            if part.shape != (axes := shape[first : first + width]):
                raise IndexError(f"a mask of shape {part.shape} does not fit axes of {axes}")
            parts[place : place + 1] = part.nonzero()
            return place + axis - first
        first += width
    return None
