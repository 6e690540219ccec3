"""A model in several safetensors files, which an index in their folder lists."""

import json
import os
from pathlib import Path
from typing import Any, cast
from urllib.parse import unquote

from ._native import HcError, Original
from ._paths import File, is_path, open_seekable

_INDEX_ENDINGS = (".index.json", ".index.json.hc")
_MAX_INDEX = 100_000_000


def is_index(file: object) -> bool:
    return _location(file).endswith(_INDEX_ENDINGS)


def _location(file: Any) -> str:
    """Empty for a file object that does not say where it is."""
    path = file if is_path(file) else getattr(file, "path", None) or getattr(file, "name", None)
    return os.fsdecode(path) if path and is_path(path) else ""


class Index:
    """A model.safetensors.index.json, plain or compressed: a path, an open file, or fsspec's."""

    def __init__(self, file: File) -> None:
        self._filesystem = None if is_path(file) else getattr(file, "fs", None)
        self._location = _location(file)
        if self._filesystem is None:
            # Links are not followed: in Hugging Face's cache, every file is one.
            self._location = str(Path(self._location).absolute())
        original = Original(open_seekable(file), None, 1, True)
        if original.size() > _MAX_INDEX:
            raise HcError(f"the index has {original.size()} bytes, and may have {_MAX_INDEX}")
        original.read_into(0, text := bytearray(original.size()))
        try:
            # For each tensor, the name of its file.
            self.shards: dict[str, str] = json.loads(text)["weight_map"]
            names = set(self.shards.values())
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            raise HcError(f"the index has no weight_map from tensors to files: {error!r}") from None
        for name in names:
            if not isinstance(name, str) or not _stays_inside(name):
                raise HcError(f"the index names {name!r}, which is no file within its folder")

    def find(self, name: str) -> File:
        """The shard of this name, or else the one that `hc` has made of it."""
        if self._filesystem is None:
            path = Path(self._location).parent / name
            compressed = path.with_name(f"{path.name}.hc")
            return compressed if not path.exists() and compressed.exists() else path
        folder, slash, _ = self._location.rpartition("/")
        try:
            file = self._filesystem.open(folder + slash + name, "rb")
        except FileNotFoundError:
            file = self._filesystem.open(f"{folder}{slash}{name}.hc", "rb")
        return cast(File, file)


def _stays_inside(name: str) -> bool:
    """On any system, and as a part of a URL. Windows drops dots and spaces from a name's end."""
    parts = unquote(name).split("/")
    return all(part.strip(". ") and part.isprintable() and not {*part} & {*"\\:"} for part in parts)
