"""Any seekable file object, read by position in few reads: each may be a request to a server."""

import collections
import copy
import io
import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, TypeAlias

# The least that is read, which as a rule holds a frame's head, its end, or a directory.
_READ_AHEAD = 4 << 10
_RECENT_PIECES = 8
# fsspec's default caches, which fetch megabytes beyond each read.
_SEQUENTIAL_CACHES = ("readahead", "bytes", "adaptive")

# Some bytes, after their offset.
_Piece: TypeAlias = tuple[int, bytes]
# Gives the bytes between two offsets, or those that there are.
_Fetch: TypeAlias = Callable[[int, int], bytes]

# By process and file, since several readers may share one file's position.
_locks: "weakref.WeakValueDictionary[tuple[int, int], Any]" = weakref.WeakValueDictionary()


class _Span:
    """Bytes that are about to be read. They are fetched from the first that is asked for on."""

    def __init__(self, start: int, end: int, fetch: _Fetch) -> None:
        self.offsets, self._fetch = range(start, end), fetch
        self._pieces: list[_Piece] = []
        self._lock = threading.Lock()

    def piece(self, offset: int) -> _Piece:
        with self._lock:
            end = self.offsets.stop
            for start, data in self._pieces:
                if start <= offset:
                    return start, data
                end = start
            self._pieces.append((offset, self._fetch(offset, end)))
            return self._pieces[-1]


class RangeReader:
    """All of `file`, from its first byte. Threads may share it, and `file_object.rs` calls it."""

    def __init__(self, file: Any) -> None:
        if isinstance(file, io.TextIOBase):
            raise TypeError("the file is open in text mode, and hc needs its bytes")
        if not hasattr(file, "read") or not hasattr(file, "seek"):
            raise TypeError(f"expected a path or a seekable binary file, not {type(file).__name__}")
        if hasattr(file, "seekable") and not file.seekable():
            raise io.UnsupportedOperation("the file cannot seek: pass io.BytesIO(file.read())")
        file.seek(0, io.SEEK_END)
        self.size: int = file.tell()
        self._file, self._fetch, self._process = file, _fetcher(file), os.getpid()
        self._spans: list[weakref.ref[_Span]] = []
        self._recent: collections.deque[_Piece] = collections.deque(maxlen=_RECENT_PIECES)

    def expect(self, start: int, end: int) -> _Span:
        """For as long as the result lives, reads between these offsets are answered from it."""
        self._leave_parent()
        span = _Span(start, end, self._fetch)
        self._spans.append(weakref.ref(span, self._spans.remove))
        return span

    def piece(self, offset: int, length: int) -> _Piece:
        """Bytes among which the one at `offset` is, unless the file ends. `length` are wanted."""
        self._leave_parent()
        for start, data in self._recent.copy():
            if start <= offset < start + len(data):
                return start, data
        for reference in self._spans.copy():
            if (span := reference()) and offset in span.offsets:
                return span.piece(offset)
        if length > _READ_AHEAD:
            return offset, self._fetch(offset, offset + length)
        # A frame's end is read backwards.
        start = max(min(offset, self.size - _READ_AHEAD), 0)
        piece = start, self._fetch(start, min(start + _READ_AHEAD, self.size))
        self._recent.append(piece)
        return piece

    def _leave_parent(self) -> None:
        """After a fork, the file's position or its connection would be shared with the parent."""
        if self._process == os.getpid():
            return
        try:
            file = self._file if _is_system_file(self._file) else copy.deepcopy(self._file)
        except TypeError as error:
            raise ValueError("the file cannot be copied: open it after the fork") from error
        self._fetch, self._spans, self._process = _fetcher(file), [], os.getpid()


def _is_system_file(file: Any) -> bool:
    """Unlike one of gzip or tarfile, whose `fileno` leads to other bytes."""
    is_buffered = type(file) in (io.BufferedReader, io.BufferedRandom)
    return hasattr(os, "pread") and type(file.raw if is_buffered else file) is io.FileIO


def _fetcher(file: Any) -> _Fetch:
    cache: Any = getattr(file, "cache", None)
    if getattr(cache, "name", None) in _SEQUENTIAL_CACHES:
        return lambda start, end: bytes(cache.fetcher(start, end))
    lock = _locks.setdefault((os.getpid(), id(file)), threading.RLock())
    is_system_file = _is_system_file(file)
    if is_system_file:
        file.flush()

    def read(offset: int, size: int) -> bytes:
        if is_system_file:
            return os.pread(file.fileno(), size, offset)
        with lock:
            file.seek(offset)
            return bytes(file.read(size))

    def fetch(start: int, end: int) -> bytes:
        parts = []
        while start < end and (part := read(start, end - start)):
            parts.append(part)
            start += len(part)
        return b"".join(parts)

    return fetch
