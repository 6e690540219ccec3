"""The codec for numcodecs and Zarr format 2, whose id is "hc"."""

from typing import Any

from numcodecs.abc import Codec

from ._buffers import Buffer, as_array
from ._bytes import compress, compress_as_it_lies, decompress, decompress_into
from ._native import HcError
from ._settings import DEFAULT_LEVEL, checked_level, stored_level

__all__ = ["Hc"]


class Hc(Codec):
    """Stores each chunk as one frame, with the chunk's dtype and shape. `level` is from 1 to 19."""

    codec_id = "hc"
    # For a codec that was pickled without one.
    level = DEFAULT_LEVEL

    def __init__(self, level: int = DEFAULT_LEVEL) -> None:
        self.level = checked_level(level)

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id} | stored_level(self.level)

    def encode(self, buf: Buffer) -> bytes:
        """Compresses the bytes of `buf` in the order of its memory, C or Fortran."""
        if isinstance(buf, bytes):
            return compress(buf, level=self.level)
        return compress_as_it_lies(as_array(buf), self.level)

    def decode(self, buf: Buffer, out: "Buffer | None" = None) -> Buffer:
        """The original bytes, in `out` if it is given, which must have exactly their size."""
        if out is None:
            return decompress(buf)
        target = as_array(out)
        target = target.T if target.flags.f_contiguous else target
        if (length := decompress_into(buf, target)) != target.nbytes:
            raise HcError(f"the chunk has {length} bytes, and out has {target.nbytes}")
        return out
