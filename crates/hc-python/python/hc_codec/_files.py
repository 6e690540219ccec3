"""Opening a compressed file, as `gzip.open` does."""

import contextlib
import io
from collections.abc import Iterator
from typing import Any, Literal, overload

from numpy.typing import DTypeLike

from . import _native
from ._endpoint import Endpoint
from ._paths import (
    Base,
    File,
    is_path,
    open_base,
    refuse_broken_end,
    refuse_own_base,
    replacing,
)
from ._settings import DEFAULT_LEVEL, Settings, Symbols, declared_name
from ._streams import Reader, Writer


def _endpoint(file: Any, action: str) -> Endpoint:
    if not is_path(file) and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError(f"expected a path or a binary file, not {type(file).__name__}")
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file is open in text mode, and hc needs its bytes")
    return Endpoint(file, action + "b")


def _open_writer(file: Any, action: str, settings: Settings, base: Base) -> Writer:
    settings.check(base)
    endpoint = _endpoint(file, action)
    refuse_own_base(file, base)
    if action == "a":
        refuse_broken_end(file)
    # The native stream checks its arguments before a file is created or emptied.
    chain = open_base(base)
    return Writer(endpoint, _native.Writer(endpoint, settings, chain), chain)


@overload
def open(
    filename: File,
    mode: Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"] = "rb",
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
    base: Base = None,
    small_blocks: bool = False,
) -> io.BufferedIOBase: ...
@overload
def open(
    filename: File,
    mode: Literal["rt", "wt", "at", "xt"],
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    threads: int = 1,
    base: Base = None,
    small_blocks: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...
def open(
    filename: File,
    mode: str = "rb",
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    dtype: DTypeLike | None = None,
    threads: int = 1,
    base: Base = None,
    small_blocks: bool = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Opens a compressed file, by its path or as a binary file object, as `gzip.open` does.

    The mode is "r", "w", "a" or "x", with "b" (the default) or "t". Appending adds a frame,
    and raises `HcError` unless the file ends in a whole one. A reader seeks to the block, or
    where there are repeats to the segment, without decoding what it skips. The keywords before
    `encoding` are as in `compress`. A file object that was passed in stays open. A writer that is
    closed ends its frame, even on an exception inside `with`.
    """
    action, is_text = (
        (mode.replace("t", "", 1), True) if "t" in mode else (mode.removesuffix("b"), False)
    )
    if action not in ("r", "w", "a", "x"):
        raise ValueError(f"invalid mode: {mode!r}")
    if is_text:
        encoding = io.text_encoding(encoding)
        # A wrong name is found before a file is emptied.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are only for text mode")
    settings = Settings(
        declared_name(dtype),
        threads=threads,
        small_blocks=small_blocks,
        level=level,
        symbols=symbols,
        repeats=repeats,
    )
    binary: Any
    if action == "r":
        binary = Reader(_endpoint(filename, action), threads, open_base(base))
    else:
        binary = _open_writer(filename, action, settings, base)
    return io.TextIOWrapper(binary, encoding, errors, newline) if is_text else binary


@contextlib.contextmanager
def saving(file: Any, settings: Settings, base: Base) -> Iterator[Writer]:
    """If anything fails, a path keeps its old contents, and a file object reads as truncated."""
    with contextlib.ExitStack() as stack:
        if is_path(file):
            refuse_own_base(file, base)
            file = stack.enter_context(replacing(file))
        writer = _open_writer(file, "w", settings, base)
        stack.callback(writer._close, is_whole=False)
        yield writer
        writer.close()
