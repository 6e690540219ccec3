"""The codec for Zarr format 3, whose name is "hc"."""

import asyncio
import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from ._buffers import Array
from ._bytes import compress, decompress
from ._settings import DEFAULT_LEVEL, checked_level, stored_level

__all__ = ["HcCodec"]

_SAMPLE_BYTES = 8 << 10
_CLEARLY_SMALLER = 0.95


@dataclass(frozen=True)
class HcCodec(BytesBytesCodec):
    """Stores each chunk as one frame, with its dtype and shape. Pass it as `compressors`.

    `level` is from 1 to 19, as in `compress`.
    """

    is_fixed_size = False

    level: int = DEFAULT_LEVEL

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", checked_level(self.level))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        settings = data.get("configuration") or {}
        if data.get("name") != "hc" or not isinstance(settings, dict) or set(settings) - {"level"}:
            raise ValueError(f"expected the codec 'hc', whose configuration is a level, not {data}")
        return cls(**settings)

    def to_dict(self) -> dict[str, Any]:
        return {"name": "hc", "configuration": stored_level(self.level)}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError

    def _encode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        frame = compress(_typed(chunk_bytes.as_numpy_array(), chunk_spec), level=self.level)
        return chunk_spec.prototype.buffer.from_bytes(frame)

    def _decode_sync(self, chunk_bytes: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return chunk_spec.prototype.buffer.from_bytes(decompress(chunk_bytes.as_numpy_array()))

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk_data, chunk_spec)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._decode_sync, chunk_data, chunk_spec)


def _typed(data: Array, spec: ArraySpec) -> "Array | memoryview":
    """The bytes that the codecs before this one made, as the chunk if they can be that."""
    # Zarr 3.0 has NumPy's dtype here, and later releases wrap it.
    dtype: Any = spec.dtype
    dtype = dtype.to_native_dtype() if hasattr(dtype, "to_native_dtype") else dtype
    if dtype.hasobject or dtype.kind == "T" or not dtype.itemsize or data.size % dtype.itemsize:
        return data.data
    items: Array = np.ascontiguousarray(data).view(dtype)
    # The serializer leaves the fields of a record as they are.
    if dtype.names is None and dtype.byteorder != "|":
        items = items.view(_serialized_as(items, getattr(data.base, "dtype", None)))
    return items.reshape(spec.shape) if items.size == math.prod(spec.shape) else items


def _serialized_as(items: Array, owner: np.dtype[Any] | None) -> np.dtype[Any]:
    """The type of `items` in the serializer's byte order, which no codec is told.

    The array that owns the bytes has that order if the serializer made it. But it may be one that
    the caller has viewed otherwise, so unless all is little-endian, a sample has the last word.
    """
    little, big = items.dtype.newbyteorder("<"), items.dtype.newbyteorder(">")
    if owner is not None and owner == little == items.dtype:
        return little
    likely, other = (big, little) if owner is not None and owner == big else (little, big)
    sample = items[len(items) // 2 :][: _SAMPLE_BYTES // items.itemsize]
    expected, found = (len(compress(sample.view(it), repeats=False)) for it in (likely, other))
    return other if found < _CLEARLY_SMALLER * expected else likely
