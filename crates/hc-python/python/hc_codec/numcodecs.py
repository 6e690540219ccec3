"""The codec for numcodecs and Zarr format 2, whose id is "hc"."""

from numcodecs.abc import Codec

from ._buffers import Buffer, as_array
from ._bytes import compress, compress_as_it_lies, decompress, decompress_into
from ._native import HcError

__all__ = ["Hc"]


class Hc(Codec):
    """Stores each chunk as one frame, with the chunk's dtype and shape. It has no settings."""

    codec_id = "hc"

    def encode(self, buf: Buffer) -> bytes:
        """Compresses the bytes of `buf` in the order of its memory, C or Fortran."""
        return compress(buf) if isinstance(buf, bytes) else compress_as_it_lies(as_array(buf))

    def decode(self, buf: Buffer, out: "Buffer | None" = None) -> Buffer:
        """The original bytes, in `out` if it is given, which must have exactly their size."""
        if out is None:
            return decompress(buf)
        target = as_array(out)
        target = target.T if target.flags.f_contiguous else target
        if (length := decompress_into(buf, target)) != target.nbytes:
            raise HcError(f"the chunk has {length} bytes, and out has {target.nbytes}")
        return out
