"""Opening files to read anywhere, and replacing them whole."""

import contextlib
import io
import os
import stat
import sys
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias, cast

from ._native import Chain, HcError, Original, Stored
from ._ranges import RangeReader

PathLike: TypeAlias = str | os.PathLike[str]
File: TypeAlias = PathLike | IO[bytes] | io.IOBase

# An earlier file, plain or compressed: its path or its bytes.
Link: TypeAlias = PathLike | bytes
# One of those, or a list: the base, then that base's base, and so on.
Base: TypeAlias = Link | Sequence[Link] | None

# The package's own context managers run under contextlib.
_INNER_MODULES = (__package__, "contextlib")


def is_path(file: object) -> bool:
    return isinstance(file, str | bytes | os.PathLike)


def warn(message: str) -> None:
    """Blames the first caller outside the package."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _INNER_MODULES:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, stacklevel=level)


def warn_of_own_base() -> None:
    warn("the data is its own base, so it is written without one")


def warn_if_useless(chain: Chain | None) -> None:
    if chain is not None and chain.saved_nothing():
        warn("the base saved nothing, and is not needed to read the result")


def open_stored(path: PathLike) -> Stored:
    name = os.fsdecode(path)
    if "\0" in name:
        raise ValueError("embedded null byte")
    return Stored.open(name)


def open_seekable(file: Any) -> Stored:
    """A path, or all of a seekable binary file object."""
    if is_path(file):
        return open_stored(file)
    reader = RangeReader(file)
    return Stored.of_object(reader, reader.size)


def links_of(base: Base) -> Sequence[Link]:
    if base is None:
        return ()
    return base if isinstance(base, list | tuple) else (cast(Link, base),)


def open_base(base: Base) -> Chain | None:
    if base is None or not (links := links_of(base)):
        return None
    return Chain(
        [Stored.of_bytes(it) if isinstance(it, bytes) else open_stored(it) for it in links]
    )


def _status_of(file: Any) -> os.stat_result | None:
    """Of a path or a file object, if that is a regular file."""
    with contextlib.suppress(OSError, AttributeError):
        status = os.stat(file if is_path(file) else file.fileno())  # noqa: PTH116
        return status if stat.S_ISREG(status.st_mode) else None
    return None


def refuse_own_base(file: Any, base: Base) -> None:
    """Raises `ValueError` if to write `file`, a path or a file object, would destroy `base`."""
    if base is None or (target := _status_of(file)) is None:
        return
    for link in links_of(base):
        is_base = False
        if not isinstance(link, bytes):
            is_base = os.path.samestat(target, Path(link).stat())
        elif is_path(file):
            with contextlib.suppress(HcError, OSError):
                is_base = open_stored(file).has_original_of(Stored.of_bytes(link))
        if is_base:
            name = os.fsdecode(file) if is_path(file) else "the file"
            raise ValueError(f"{name} is the base, without which it could not be read again")


def refuse_broken_end(file: Any) -> None:
    """Raises `HcError` if no reader could reach a frame that is appended to `file`."""
    name: Any = file if is_path(file) else getattr(file, "name", None)
    target = _status_of(file)
    if isinstance(file, io.BytesIO):
        name, stored = "the file", Stored.of_bytes(file.getvalue())
    elif (
        target and is_path(name) and (named := _status_of(name)) and os.path.samestat(named, target)
    ):
        try:
            stored = open_stored(name)
        except PermissionError:
            # A log may be open to appending alone.
            return
    else:
        return
    # A file object may be a container of the caller's own, in which the frame gets a place.
    if stored.plain_size() == 0 or (stored.plain_size() and not is_path(file)):
        return
    try:
        Original(stored, None, 1, False)
    except HcError as error:
        raise HcError(
            f"cannot append to {os.fsdecode(name)}, which does not end in a whole frame ({error}). "
            "To rescue what it holds, run `hc -dc FILE | hc -c > NEW`, and append to that"
        ) from None


def _inherit(draft: IO[bytes], old: os.stat_result) -> None:
    """Gives `draft` the owner, group and permissions of the file it replaces, as far as it may."""
    mode, descriptor = old.st_mode & 0o777, draft.fileno()
    if sys.platform == "win32":
        return
    try:
        os.fchown(descriptor, -1, old.st_gid)
    except OSError:
        # What the old group could do, another must not.
        mode &= 0o707 | (mode & 0o007) << 3
    with contextlib.suppress(OSError):
        os.fchmod(descriptor, mode)
    # Last, as a file that has been given away may be closed to further changes.
    with contextlib.suppress(OSError):
        os.fchown(descriptor, old.st_uid, -1)


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` once it is complete, so a failure loses nothing."""
    given = Path(os.fsdecode(path))
    if given.exists() and not given.is_file():
        with given.open("wb") as device:
            yield device
        return
    target = given.resolve()
    draft = target.with_name(f".hc-{os.urandom(8).hex()}.part")
    try:
        if target.exists():
            # A file that may not be written may not be replaced.
            target.open("ab").close()
        file = draft.open("xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(given)) from None
    try:
        with file:
            if old := _status_of(target):
                _inherit(file, old)
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
