"""Compressed safetensors files, through the interface of `safetensors`."""

import importlib
import json
import math
import sys
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple, Self, cast

import numpy as np

from ._buffers import Array, as_dtype, refuse_mask
from ._files import saving
from ._indexing import Region
from ._native import HcError, Original
from ._paths import Base, File, PathLike, links_of, open_base, open_seekable
from ._settings import DEFAULT_LEVEL, Settings, Symbols
from ._shards import Index, is_index

# Each type's name in NumPy and PyTorch, and its size, in the order in which safetensors writes.
_TYPES = {
    "U64": ("uint64", 8),
    "I64": ("int64", 8),
    "F64": ("float64", 8),
    "C64": ("complex64", 8),
    "F32": ("float32", 4),
    "U32": ("uint32", 4),
    "I32": ("int32", 4),
    "BF16": ("bfloat16", 2),
    "F16": ("float16", 2),
    "U16": ("uint16", 2),
    "I16": ("int16", 2),
    "F8_E5M2FNUZ": ("float8_e5m2fnuz", 1),
    "F8_E4M3FNUZ": ("float8_e4m3fnuz", 1),
    "F8_E8M0": ("float8_e8m0fnu", 1),
    "F8_E4M3": ("float8_e4m3fn", 1),
    "F8_E5M2": ("float8_e5m2", 1),
    "I8": ("int8", 1),
    "U8": ("uint8", 1),
    "F4": ("float4_e2m1fn_x2", 1),
    "BOOL": ("bool", 1),
}
_TYPE_OF_DTYPE = {dtype: type_name for type_name, (dtype, _) in _TYPES.items()}
# PyTorch holds two of these in an element, where safetensors counts each. NumPy has no such type.
_PAIRED = "F4"
_METADATA = "__metadata__"
_MAX_TENSORS = 250_000
_MAX_HEADER = 100_000_000


class _Entry(NamedTuple):
    """A tensor in its file."""

    original: Original
    type_name: str
    shape: tuple[int, ...]
    offset: int


class _Tensors:
    """Those of one file, in the order of their bytes."""

    def __init__(self, file: File, base: Base, threads: int) -> None:
        original = Original(open_seekable(file), open_base(base), threads, True)
        entries, self.metadata = original.tensors()
        self.entries = {
            name: _Entry(original, kind, tuple(shape), at) for name, kind, shape, at, _ in entries
        }

    def names(self) -> Collection[str]:
        return self.entries

    def files(self) -> list["_Tensors"]:
        return [self]

    def file_of(self, name: str) -> "_Tensors":
        return self


class _ShardedTensors:
    """Those of the files that an index names, each of which is opened when it is first needed."""

    def __init__(self, file: File, base: Base, threads: int) -> None:
        self._index, self._threads = Index(file), threads
        self._links = [Index(cast(File, it)) if is_index(it) else it for it in links_of(base)]
        self._opened: dict[str, _Tensors] = {}

    def names(self) -> Collection[str]:
        return self._index.shards

    def files(self) -> Iterator[_Tensors]:
        return map(self._open, sorted(set(self._index.shards.values())))

    def file_of(self, name: str) -> _Tensors:
        return self._open(self._index.shards[name])

    def _open(self, shard: str) -> _Tensors:
        if shard not in self._opened:
            base: Any = [it.find(shard) if isinstance(it, Index) else it for it in self._links]
            tensors = _Tensors(self._index.find(shard), base, self._threads)
            listed = {name for name, file in self._index.shards.items() if file == shard}
            if differing := listed ^ tensors.entries.keys():
                raise HcError(f"the index and {shard!r} disagree on the tensor {min(differing)!r}")
            self._opened[shard] = tensors
        return self._opened[shard]


class safe_open:
    """Opens a safetensors file, compressed or plain, and decodes only what is asked for.

    `filename` is a path or a seekable binary file object. One whose name ends in ".index.json"
    stands for all the shards that it lists. `framework` is "np" or "pt", and `device` is where
    PyTorch's tensors go. `base` is the file that this one was saved against, or a list of that, its
    own base, and so on. Threads may share it.
    Raises `HcError` for damage, any entry that is malformed, a missing or wrong base, and an
    unknown name.
    """

    def __init__(
        self,
        filename: File,
        framework: str = "np",
        device: Any = "cpu",
        *,
        base: Base = None,
        threads: int = 1,
    ) -> None:
        if framework not in ("np", "numpy", "pt", "torch", "pytorch"):
            raise ValueError(f"the framework must be 'np' or 'pt', not {framework!r}")
        self._torch = None if framework in ("np", "numpy") else importlib.import_module("torch")
        if self._torch is None and device != "cpu":
            raise ValueError(f"NumPy has no device {device!r}: pass framework='pt'")
        self._device = device
        opener = _ShardedTensors if is_index(filename) else _Tensors
        self._tensors: _Tensors | _ShardedTensors | None = opener(filename, base, threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._tensors = None

    def keys(self) -> list[str]:
        """The names of the tensors, sorted."""
        return sorted(self._opened().names())

    def offset_keys(self) -> list[str]:
        """The names in the order of the file, in which they are quickest to read."""
        return [name for file in self._opened().files() for name in file.entries]

    def metadata(self) -> dict[str, str] | None:
        """The strings that were saved with the tensors, or with the first shard of them."""
        first = next(iter(self._opened().files()), None)
        return None if first is None or first.metadata is None else dict(first.metadata)

    def get_tensor(self, name: str) -> Any:
        """A new tensor, which the caller may change."""
        entry = self._entry(name)
        return self._tensor(entry, self._region(name, entry).read(entry.original))

    def get_tensors(self) -> dict[str, Any]:
        """Every tensor, by name."""
        return {name: self.get_tensor(name) for name in self.offset_keys()}

    def get_slice(self, name: str) -> "TensorSlice":
        """A tensor to index, of which only what is asked for is decoded."""
        return TensorSlice(self, name)

    def _opened(self) -> _Tensors | _ShardedTensors:
        if (tensors := self._tensors) is None:
            raise ValueError("I/O operation on closed file")
        return tensors

    def _entry(self, name: str) -> _Entry:
        if name not in (tensors := self._opened()).names():
            raise HcError(f"there is no tensor {name!r}")
        return tensors.file_of(name).entries[name]

    def _region(self, name: str, entry: _Entry) -> Region:
        _, type_name, shape, start = entry
        if type_name not in _TYPES:
            raise HcError(f"the tensor {name!r} has the type {type_name}, which cannot be loaded")
        dtype, size = _TYPES[type_name]
        if type_name == _PAIRED:
            if not hasattr(self._torch, dtype):
                raise HcError(f"the F4 tensor {name!r} needs framework='pt', and PyTorch 2.8")
            if not shape or shape[-1] % 2:
                raise HcError(f"PyTorch holds F4 in pairs, and {name!r} has the shape {shape}")
            shape = (*shape[:-1], shape[-1] // 2)
        # PyTorch takes any type from NumPy as integers of its size.
        return Region(start, as_dtype(f"i{size}" if self._torch else dtype), shape)

    def _tensor(self, entry: _Entry, array: Array) -> Any:
        if sys.byteorder == "big":
            raise HcError("safetensors are little-endian, and this machine is not")
        if self._torch is None:
            return array
        dtype = getattr(self._torch, _TYPES[entry.type_name][0])
        return self._torch.from_numpy(array).view(dtype).to(self._device)


class TensorSlice:
    """What `safe_open.get_slice` returns; it has no public constructor.

    It keeps the file open for as long as it lives. The last index of an F4 tensor counts pairs.
    """

    def __init__(self, file: safe_open, name: str) -> None:
        self._file, self._name, self._entry = file, name, file._entry(name)

    def get_shape(self) -> list[int]:
        """The shape of the whole tensor."""
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        """The type as the file spells it, such as "BF16"."""
        return self._entry.type_name

    def __getitem__(self, key: Any) -> Any:
        part = self._file._region(self._name, self._entry).select(self._entry.original, key)
        return self._file._tensor(self._entry, np.asarray(part, order="C"))


def load_file(
    filename: File,
    *,
    framework: str = "np",
    device: Any = "cpu",
    base: Base = None,
    threads: int = 1,
) -> dict[str, Any]:
    """Every tensor of a safetensors file, by name. The arguments are those of `safe_open`."""
    with safe_open(filename, framework, device, base=base, threads=threads) as file:
        return file.get_tensors()


def save_file(
    tensors: Mapping[str, Any],
    filename: PathLike,
    metadata: Mapping[str, str] | None = None,
    *,
    level: int = DEFAULT_LEVEL,
    symbols: Symbols = "auto",
    repeats: bool | None = None,
    base: Base = None,
    threads: int = 1,
    small_blocks: bool = False,
) -> None:
    """Writes NumPy arrays or PyTorch tensors as a compressed safetensors file.

    With `base`, an earlier checkpoint, a tensor that has its like there is kept as its
    differences, and loading needs the same base. The path keeps its old contents if this fails.
    The other keywords are as in `compress`.
    """
    if not isinstance(tensors, Mapping):
        raise TypeError(f"the tensors must be a dict by name, not {type(tensors).__name__}")
    if len(tensors) > _MAX_TENSORS:
        raise ValueError(f"{len(tensors)} tensors could not be loaded: a file holds {_MAX_TENSORS}")
    types = {name: _type_of(name, tensor) for name, tensor in tensors.items()}
    names = sorted(types, key=lambda name: (list(_TYPES).index(types[name]), name))
    entries: dict[str, Any] = {}
    if metadata is not None:
        entries[_METADATA] = dict(metadata)
        if not all(isinstance(text, str) for item in metadata.items() for text in item):
            raise TypeError("the metadata must map strings to strings")
    end = 0
    for name in names:
        start, end = end, end + tensors[name].nbytes
        shape = list(tensors[name].shape)
        if types[name] == _PAIRED:
            shape[-1:] = [2 * math.prod(shape[-1:])]
        entries[name] = {"dtype": types[name], "shape": shape, "data_offsets": [start, end]}
    header = json.dumps(entries, ensure_ascii=False, separators=(",", ":")).encode()
    header += b" " * (-len(header) % 8)
    if len(header) > (limit := _MAX_HEADER):
        raise ValueError(f"the header has {len(header)} bytes, over safetensors' {limit}")
    settings = Settings(
        threads=threads, small_blocks=small_blocks, level=level, symbols=symbols, repeats=repeats
    )
    with saving(filename, settings, base) as writer:
        writer.write(len(header).to_bytes(8, "little") + header)
        for name in names:
            writer.write(_bytes_of(tensors[name]).data)


def _type_of(name: str, tensor: Any) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a tensor's name must be a string, not {name!r}")
    if name == _METADATA:
        raise ValueError(f"a tensor cannot be called {_METADATA}")
    torch = sys.modules.get("torch")
    refuse_mask(tensor)
    if isinstance(tensor, np.ndarray | np.generic):
        dtype = tensor.dtype.name
    elif torch and isinstance(tensor, torch.Tensor):
        if tensor.layout != torch.strided or tensor.is_meta:
            raise ValueError(f"the tensor {name!r} is sparse, or has no data")
        dtype = str(tensor.dtype).removeprefix("torch.")
    else:
        raise TypeError(f"{name!r} is a {type(tensor).__name__}, not an array or a tensor")
    if dtype not in _TYPE_OF_DTYPE:
        raise TypeError(f"safetensors has no type for the {dtype} of {name!r}")
    return _TYPE_OF_DTYPE[dtype]


def _bytes_of(tensor: Any) -> Array:
    """Little-endian and row-major. A tensor that lies so is not copied."""
    if not isinstance(tensor, np.ndarray | np.generic):
        dense = tensor.detach().cpu().resolve_conj().resolve_neg()
        integers = getattr(sys.modules["torch"], f"int{8 * dense.element_size()}")
        tensor = dense.view(integers).numpy()
    dtype = tensor.dtype.newbyteorder("<") if tensor.dtype.str[0] == ">" else tensor.dtype
    return np.ascontiguousarray(tensor, dtype).reshape(-1).view(np.uint8)
