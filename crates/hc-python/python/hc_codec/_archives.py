"""A compressed .npz file, as a mapping that reads an array when it is asked for."""

import contextlib
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from numpy.lib.npyio import NpzFile

from ._headers import region_at
from ._native import HcError, Original

# The first bytes of a zip, and of an empty one.
SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")

# A local header, of which only the lengths of the name and of the extra fields are read.
LOCAL_HEADER = struct.Struct("<26xHH")


def is_zip(original: Original) -> bool:
    return _read(original, 0, 4) in SIGNATURES


def _read(original: Original, offset: int, size: int) -> bytes:
    """Fewer at the end."""
    data = bytearray(max(0, min(size, original.size() - offset)))
    if data:
        original.read_into(offset, data)
    return bytes(data)


class _Cursor(io.RawIOBase):
    """The original bytes, as the file that `zipfile` needs."""

    def __init__(self, original: Original) -> None:
        self._original, self._position = original, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self._original.size())[whence]
        if position < 0:
            raise OSError("a seek to before the start")
        self._position = position
        return position

    def read(self, size: int = -1) -> bytes:
        data = _read(self._original, self._position, self._original.size() if size < 0 else size)
        self._position += len(data)
        return data


@contextlib.contextmanager
def _reading(what: str) -> Iterator[None]:
    """Turns what `zipfile` and NumPy raise for bad data into `HcError`."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise HcError(f"{what} cannot be read: {error}") from error


class Archive(NpzFile):
    """What `load` gives for a .npz file, or any other zip: NumPy's own mapping, with `files`.

    Each look-up decodes its member anew, and no other. A member that is no .npy file, as in
    PyTorch's files, comes as `bytes`. Nothing is unpickled.
    """

    def __init__(self, original: Original) -> None:
        self._original: Original | None = original
        file: Any = _Cursor(original)
        with _reading("the archive"):
            super().__init__(file, allow_pickle=False)

    def __getitem__(self, key: str) -> Any:
        original, archive = self._original, self.zip
        if original is None or archive is None:
            raise ValueError("the archive is closed")
        member = archive.NameToInfo.get(key) or archive.NameToInfo.get(f"{key}.npy")
        if member is None:
            raise KeyError(f"{key} is not a file in the archive")
        with _reading(f"the member {member.filename!r}"):
            # This checks its header. NumPy would take the data in small pieces, and copy each.
            archive.open(member).close()
            if member.compress_type == zipfile.ZIP_STORED:
                header = _read(original, member.header_offset, LOCAL_HEADER.size)
                start = member.header_offset + len(header) + sum(LOCAL_HEADER.unpack(header))
                if region := region_at(original, start, start + member.compress_size):
                    return region.read(original)
            return super().__getitem__(key)

    def close(self) -> None:
        super().close()
        self._original = None
