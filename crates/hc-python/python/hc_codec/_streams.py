"""The file objects that `open` returns.

Neither has a `fileno`, through which NumPy, PyTorch and others would reach the compressed bytes.
"""

import contextlib
import functools
import io
import operator
import os
import shutil
import threading
import weakref
from typing import Any

from . import _native
from ._buffers import Buffer, readable, writable
from ._endpoint import Endpoint
from ._native import Chain
from ._paths import warn_if_useless, warn_of_own_base

_END = 2**64 - 1
_PIECE = 256 << 10
_FORKED = "the file belongs to the process that opened it: open it after the fork"

_streams: "weakref.WeakSet[Reader | Writer]" = weakref.WeakSet()


def _after_fork() -> None:
    for stream in _streams:
        # It may be closed, or detached from its raw file.
        with contextlib.suppress(ValueError):
            stream._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)


def _check_open(file: io.IOBase) -> None:
    if file.closed:
        raise ValueError("I/O operation on closed file")


class _RawReader(io.RawIOBase):
    """The `Reader` around it lets in one thread at a time."""

    mode = "rb"

    def __init__(self, file: Endpoint, start: "functools.partial[_native.Reader]") -> None:
        self._file, self._start, self.name = file, start, file.name
        self._reader: _native.Reader | None = None
        self._position = 0

    def _native_reader(self) -> _native.Reader:
        _check_open(self)
        if self._reader is None:
            reader = self._start()
            if self._file.is_touched:
                if not self._file.seekable():
                    raise ValueError(_FORKED)
                reader.reach(self._position)
            self._reader = reader
        return self._reader

    def readable(self) -> bool:
        _check_open(self)
        return True

    def seekable(self) -> bool:
        _check_open(self)
        return self._file.seekable()

    def readinto(self, buffer: Buffer) -> int:
        count = self._native_reader().read_into(self._position, writable(buffer))
        self._position += count
        return count

    def readall(self) -> bytes:
        whole = io.BytesIO()
        shutil.copyfileobj(self, whole, _PIECE)
        return whole.getvalue()

    def tell(self) -> int:
        _check_open(self)
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        reader, position = self._native_reader(), operator.index(offset)
        if whence == io.SEEK_CUR:
            position += self._position
        elif whence == io.SEEK_END:
            position += reader.reach(_END)
        elif whence != io.SEEK_SET:
            raise ValueError(f"invalid whence: {whence}")
        # As gzip does, it stops at either end.
        self._position = reader.reach(max(position, 0))
        return self._position

    def close(self) -> None:
        if not self.closed:
            super().close()
            del self._reader, self._start
            self._file.close()


class Reader(io.BufferedReader):
    def __init__(self, file: Endpoint, threads: int, base: Chain | None) -> None:
        start = functools.partial(_native.Reader, file, threads, base)
        reader = start()
        file.open()
        raw = _RawReader(file, start)
        raw._reader = reader
        super().__init__(raw)
        _streams.add(self)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if self.seekable():
            return super().seek(offset, whence)
        # A pipe goes forwards.
        left = operator.index(offset) - (self.tell() if whence == io.SEEK_SET else 0)
        if left < 0 or whence not in (io.SEEK_SET, io.SEEK_CUR):
            raise io.UnsupportedOperation("the file can only seek forwards")
        while left and (skipped := self.read(min(left, _PIECE))):
            left -= len(skipped)
        return self.tell()

    def rewind(self) -> None:
        self.seek(0)

    def _after_fork(self) -> None:
        # The decoder and the buffer's lock may be in the hands of threads that are gone.
        raw: Any = self.raw
        raw._position, raw._reader = self.tell(), None
        super().__init__(raw)


class Writer(io.BufferedIOBase):
    mode = "wb"

    def __init__(self, file: Endpoint, writer: _native.Writer, chain: Chain | None) -> None:
        self._file, self.name, self._chain = file, file.name, chain
        self._writer: _native.Writer | None = None
        self._lock = threading.RLock()
        self._position = 0
        self._why_closed = "I/O operation on closed file"
        # The garbage collector closes objects in the order of their making, so this comes first.
        file.open()
        self._writer = writer
        _streams.add(self)

    def writable(self) -> bool:
        _check_open(self)
        return True

    def seekable(self) -> bool:
        # As with gzip, only forwards. Text in UTF-16 gets its byte order mark only if this holds.
        return self.writable()

    def write(self, buffer: Buffer) -> int:
        with self._lock:
            if self._writer is None:
                raise ValueError(self._why_closed)
            count = self._writer.write(readable(buffer))
            self._position += count
            return count

    def tell(self) -> int:
        _check_open(self)
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Writes zeros up to a later position."""
        with self._lock:
            if whence not in (io.SEEK_SET, io.SEEK_CUR):
                raise ValueError("a file that is being written has no end to seek from")
            left = operator.index(offset) - (self.tell() if whence == io.SEEK_SET else 0)
            # zipfile tries `seek(tell())`, and if that works it later seeks back.
            if left < (whence == io.SEEK_SET):
                raise io.UnsupportedOperation("a file that is being written only seeks forwards")
            while left:
                left -= self.write(bytes(min(left, _PIECE)))
            return self.tell()

    def flush(self) -> None:
        with self._lock:
            _check_open(self)
            if self._writer is not None and self._writer.flush():
                warn_of_own_base()

    def close(self) -> None:
        self._close(is_whole=True)

    def _close(self, *, is_whole: bool) -> None:
        """Unless it `is_whole`, what was written reads as truncated."""
        with self._lock, contextlib.ExitStack() as cleanup:
            writer, self._writer = self._writer, None
            if writer is not None:
                cleanup.callback(super().close)
                cleanup.callback(self._file.close)
                if is_whole and writer.finish():
                    warn_of_own_base()
                chain, self._chain = self._chain, None
                warn_if_useless(chain)

    def _after_fork(self) -> None:
        self._lock = threading.RLock()
        if self._writer is not None:
            self._writer, self._why_closed = None, _FORKED
            super().close()
            self._file.disown()
