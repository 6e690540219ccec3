"""NumPy's indexing on an array of which only the elements that are named are read."""

import math
import operator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ._buffers import Array
from ._native import Original


class _Axis(NamedTuple):
    """So many places, so many bytes apart."""

    length: int
    stride: int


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

    @property
    def _strides(self) -> list[int]:
        return [
            self.dtype.itemsize
            * math.prod(self.shape[:axis] if self.is_fortran else self.shape[axis + 1 :])
            for axis in range(len(self.shape))
        ]

    def read(self, original: Original) -> Array:
        # Unlike `np.empty`, this keeps a string type of length 0.
        array: Array = np.ndarray(self.shape, self.dtype, order="F" if self.is_fortran else "C")
        original.read_into(self.offset, array.T if self.is_fortran else array)
        return array

    def windows(self, original: Original, starts: Array, length: int) -> Array:
        """`length` rows from each of `starts`, which are known to be within bounds."""
        if self.is_fortran:
            rows = starts.astype(np.int64)[..., None] + np.arange(length)
            return np.asarray(self.select(original, rows))
        out: Array = np.ndarray((*starts.shape, length, *self.shape[1:]), self.dtype)
        offsets = starts.astype(np.uint64).ravel() * self._strides[0] + self.offset
        original.gather([], offsets, [], out)
        return out

    def select(self, original: Original, key: Any) -> Any:
        """`array[key]`, in memory that is proportional to the result."""
        if self.dtype.names is not None and _names_fields(key):
            return self._fields(original, key)
        index = _Index(_parts(key), self.shape, self._strides)
        # The axes of the result, in the order of the file, around those that arrays have indexed.
        order = sorted(range(len(index.axes)), key=lambda at: -abs(index.axes[at].stride))
        axes = [_Axis(index.axes[at].length, abs(index.axes[at].stride)) for at in order]
        first = sum(axis.stride > max(index.strides, default=math.inf) for axis in axes)
        last = sum(axis.stride > min(index.strides, default=math.inf) for axis in axes)
        lengths = [axis.length for axis in axes]
        shape = (*lengths[:first], *index.offsets.shape, *lengths[first:])
        out: Array = np.ndarray(shape, self.dtype)
        if out.nbytes:
            starts = index.offsets + self.offset
            # Only a list can be read in the order of the file if axes lie between those of arrays.
            for length, stride in axes[first:last]:
                starts = np.add.outer(starts, np.arange(length) * stride)
            _gather(original, axes[:first], starts, axes[last:], out)

        rank = index.offsets.ndim
        sliced = [at + rank * (at >= first) for at in map(order.index, range(len(order)))]
        backwards = [at for at, axis in zip(sliced, index.axes, strict=True) if axis.stride < 0]
        sliced[index.place : index.place] = range(first, first + rank)
        result = (np.flip(out, tuple(backwards)) if backwards else out).transpose(sliced)
        return result[()] if index.may_be_scalar and not result.ndim else result

    def _fields(self, original: Original, names: str | list[str]) -> Array:
        """Several fields come packed, where NumPy's view keeps the room of the others."""
        # NumPy raises its own errors for a name that is unknown or repeated.
        np.empty(0, self.dtype)[names]
        fields: Any = self.dtype.fields
        chosen = [fields[name][:2] for name in ([names] if isinstance(names, str) else names)]
        dtype = chosen[0][0]
        if not isinstance(names, str):
            dtype = np.dtype([(name, fields[name][0]) for name in names])
        out: Array = np.ndarray(self.shape[::-1] if self.is_fortran else self.shape, dtype)
        if out.nbytes:
            unit = math.gcd(*(field.itemsize for field, _ in chosen))
            units = [np.arange(at, at + field.itemsize, unit) for field, at in chosen]
            starts = np.concatenate(units) + self.offset
            records = [_Axis(math.prod(self.shape), self.dtype.itemsize)]
            outer, inner = (records, []) if len(starts) > 1 else ([], records)
            original.gather(outer, starts.astype(np.uint64), inner, out)
        rank = len(self.shape) if self.is_fortran else 0
        return out.transpose(*reversed(range(rank)), *range(rank, out.ndim))


def _gather(
    original: Original, outer: list[_Axis], starts: Array, inner: list[_Axis], out: Array
) -> None:
    """The last of the `inner` axes, as far as they leave no gap, are read as one piece."""
    inner, size = [axis for axis in inner if axis.length > 1], out.itemsize
    while inner and inner[-1].stride == size:
        size *= inner.pop().length
    original.gather(outer, np.ascontiguousarray(starts, np.int64), inner, out)


class _Index:
    """What the parts of an index pick from an array of this shape and these strides."""

    def __init__(self, parts: list[Any], shape: tuple[int, ...], strides: list[int]) -> None:
        # Of the result, those that slices and None give. A stride below 0 runs backwards.
        self.axes: list[_Axis] = []
        # Those of the axes that arrays index.
        self.strides: list[int] = []
        self.may_be_scalar = not any(part is Ellipsis for part in parts)
        offsets: list[Any] = []
        # Of each integer and array: its place in the index, and how many of `axes` precede it.
        picks: list[tuple[int, int]] = []
        axis = 0
        for place, (part, width) in enumerate(_with_widths(parts, len(shape))):
            own = slice(axis, axis + width)
            if part is None:
                self.axes.append(_Axis(1, 0))
            elif part is Ellipsis:
                self.axes += map(_Axis, shape[own], strides[own])
            elif isinstance(part, slice):
                chosen = range(*part.indices(shape[axis]))
                step = chosen.step if len(chosen) > 1 else 0
                self.axes.append(_Axis(len(chosen), step * strides[axis]))
                offsets.append(min(chosen[0], chosen[-1]) * strides[axis] if chosen else 0)
            else:
                picks.append((place, len(self.axes)))
                offsets.append(_offsets(part, axis, shape[own], strides[own]))
                self.strides += [] if isinstance(part, int) else strides[own]
            axis += width
        try:
            # The lowest that the slices reach, for each element that the arrays pick.
            self.offsets: Array = np.asarray(sum(offsets), np.int64)
        except ValueError as error:
            raise IndexError(f"shape mismatch: the arrays of the index: {error}") from None
        # Where the axes of `offsets` go among `axes`: in front, if anything parts the arrays.
        are_together = picks and picks[-1][0] - picks[0][0] < len(picks)
        self.place = picks[0][1] if are_together else 0


def _offsets(part: int | Array, axis: int, shape: tuple[int, ...], strides: list[int]) -> Any:
    """Of what an integer, an array or a mask picks along the axes from `axis` on that it takes."""
    if isinstance(part, int):
        _check_bounds(part, axis, shape[0])
        return part % shape[0] * strides[0]
    if _is_mask(part):
        if part.shape != shape:
            raise IndexError(f"a mask of shape {part.shape} does not fit axes of {shape}")
        return sum(map(operator.mul, np.atleast_1d(part).nonzero(), strides or [0]))
    if part.size:
        _check_bounds(int(part.min()), axis, shape[0])
        _check_bounds(int(part.max()), axis, shape[0])
    return part.astype(np.int64) % shape[0] * strides[0]


def _check_bounds(index: int, axis: int, count: int) -> None:
    if not -count <= index < count:
        raise IndexError(f"index {index} is out of bounds for axis {axis} with size {count}")


def _names_fields(key: Any) -> bool:
    names = key if isinstance(key, list) and key else [key]
    return all(isinstance(name, str) for name in names)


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


def _with_widths(parts: list[Any], rank: int) -> list[tuple[Any, int]]:
    """Each of `parts` with how many axes it takes. An ellipsis, written or not, takes the rest."""
    ellipses = sum(part is Ellipsis for part in parts)
    if ellipses > 1:
        raise IndexError("an index can only have a single ellipsis ('...')")
    parts = parts if ellipses else [*parts, ...]
    widths = [
        part.ndim if _is_mask(part) else int(part is not None and part is not Ellipsis)
        for part in parts
    ]
    if (rest := rank - sum(widths)) < 0:
        raise IndexError(f"too many indices for an array of {rank} dimensions")
    return [
        (part, rest if part is Ellipsis else width)
        for part, width in zip(parts, widths, strict=True)
    ]
