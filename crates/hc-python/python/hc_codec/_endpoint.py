"""Any binary file, as the native streams need it."""

import contextlib
import errno
import io
import os
import stat
from typing import Any

from ._paths import is_path


class _UnsharedFile(io.FileIO):
    """Keeps its position to itself. The system's is shared with every forked process."""

    _position = 0

    def read(self, size: int | None = -1) -> bytes:
        data = os.pread(self.fileno(), size or 0, self._position)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, os.fstat(self.fileno()).st_size)[whence]
        return self._position

    def tell(self) -> int:
        return self._position


class Endpoint:
    """A path or a file object. Positions count from where it stood."""

    def __init__(self, file: Any, mode: str) -> None:
        self._file, self._mode = file, mode
        self._is_owned = is_path(file)
        self._origin = 0
        self.name = os.fspath(file) if self._is_owned else getattr(file, "name", "")
        self.is_touched = False

    def open(self) -> None:
        if not self._is_owned:
            if self._mode == "rb" and self.seekable():
                self._origin = self._file.tell()
        elif self._mode == "rb" and hasattr(os, "fork") and _is_regular(self.name):
            self._file = _UnsharedFile(self.name)
        else:
            self._file = open(self.name, self._mode)  # noqa: PTH123, SIM115

    def read(self, size: int) -> bytes:
        self.is_touched = True
        # `read` would wait for a pipe to fill the whole size.
        data: bytes | None = getattr(self._file, "read1", self._file.read)(size)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the file is non-blocking, and has no data yet")
        return data

    def seekable(self) -> bool:
        if hasattr(self._file, "seekable"):
            return bool(self._file.seekable())
        return hasattr(self._file, "seek") and hasattr(self._file, "tell")

    def seek(self, offset: int, whence: int) -> int:
        self.is_touched = True
        self._file.seek(self._origin + offset if whence == io.SEEK_SET else offset, whence)
        return int(self._file.tell() - self._origin)

    def write(self, data: bytes) -> None:
        while data:
            count = self._file.write(data)
            if count is None and not isinstance(self._file, io.RawIOBase):
                return
            if not count:
                raise BlockingIOError(errno.EAGAIN, "the file takes no more data")
            data = data[count:]

    def flush(self) -> None:
        if hasattr(self._file, "flush"):
            self._file.flush()

    def close(self) -> None:
        if self._is_owned:
            self._file.close()

    def disown(self) -> None:
        """Closes a forked child's copy, whose buffer is the parent's to write."""
        if self._is_owned:
            self._file.raw.close()


def _is_regular(path: str | bytes) -> bool:
    with contextlib.suppress(OSError):
        return stat.S_ISREG(os.stat(path).st_mode)  # noqa: PTH116
    return False
