#!/usr/bin/env python3
"""Writes the files of this folder with zipfile, tarfile and the packages numpy, gguf and torch.

expected.json holds what those say of each array: its name, type, shape and CRC-32.
"""

import io
import json
import tarfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

import gguf
import numpy as np
import torch
from numpy.typing import NDArray

FOLDER = Path(__file__).parent
Arrays = dict[str, NDArray[Any]]
Facts = tuple[str, str, list[int], int]

ARRAYS: Arrays = {
    "x": np.arange(12, dtype="<f4").reshape(4, 3),
    "naïve/../y": np.arange(5, dtype=">i2"),
    "empty": np.zeros(0, "<i8"),
}


class Pipe(io.BytesIO):
    """zipfile cannot go back in it, and so tells each size after its member."""

    def seek(self, *_: int) -> int:
        raise io.UnsupportedOperation


def of_arrays(arrays: Arrays, path: str = "") -> list[Facts]:
    return [
        (path + name, array.dtype.str, list(array.shape), zlib.crc32(array.tobytes()))
        for name, array in arrays.items()
    ]


def of_member(name: str, data: bytes) -> Facts:
    return name, "bytes", [len(data)], zlib.crc32(data)


def npy(array: NDArray[Any]) -> bytes:
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def npz(file: io.BytesIO) -> bytes:
    np.savez(file, **ARRAYS)
    return file.getvalue()


def tar(members: dict[str, bytes], style: int) -> bytes:
    file = io.BytesIO()
    headers = {"comment": "as git archive writes one"}
    with tarfile.open(fileobj=file, mode="w", format=style, pax_headers=headers) as archive:
        for kind, target in [(tarfile.DIRTYPE, ""), (tarfile.SYMTYPE, "t" * 99)]:
            info = tarfile.TarInfo("model")
            info.type, info.linkname = kind, target * (1 if style == tarfile.USTAR_FORMAT else 2)
            archive.addfile(info)
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


def mixed_zip(file: io.BytesIO) -> tuple[bytes, list[Facts]]:
    """Every sort of member, of which the deflated and the pickled one cannot be read."""
    # It has a descriptor and headers in it, which are not its own.
    plain = {"notes.txt": b"see " + npz(Pipe()), "nothing": b"", "ab": b"ab"}
    with zipfile.ZipFile(file, "w") as archive:
        archive.mkdir("folder")
        for name, data in plain.items():
            archive.writestr(zipfile.ZipInfo(name), data)
        archive.writestr(zipfile.ZipInfo("deflated.npy"), npy(ARRAYS["x"]), zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("objects.npy"), npy(np.array([None])))
        archive.writestr(zipfile.ZipInfo("inner.npz"), npz(Pipe()))
        archive.writestr(zipfile.ZipInfo("two.npy"), npy(ARRAYS["x"]) * 2)
        archive.comment = b"the end"
    facts = [of_member(*member) for member in plain.items()] + of_arrays(ARRAYS, "inner.npz/")
    return file.getvalue(), facts + of_arrays({"two": ARRAYS["x"], "two/1": ARRAYS["x"]})


def pytorch() -> tuple[bytes, list[Facts]]:
    tensors = {"weight": torch.arange(300.0), "bias": torch.ones(3, dtype=torch.bfloat16)}
    torch.save(tensors, file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return file.getvalue(), [of_member(name, archive.read(name)) for name in archive.namelist()]


def model(
    types: list[gguf.GGMLQuantizationType], order: gguf.GGUFEndian
) -> tuple[bytes, list[Facts]]:
    """Two rows of one block of each type, after values of every sort."""
    rng, path = np.random.default_rng(1), FOLDER / "draft.gguf"
    writer = gguf.GGUFWriter(path, "llama", endianess=order)
    if order == gguf.GGUFEndian.BIG:
        writer.add_custom_alignment(64)
    for kind in set(gguf.GGUFValueType) - {gguf.GGUFValueType.STRING, gguf.GGUFValueType.ARRAY}:
        writer.add_key_value(kind.name, 1, kind)
    writer.add_token_list(["", "a", "né", "\0"])
    writer.add_array("nested", [[[1.5], [2.5, 3.5]], [["a", "bc"]]])
    for kind in types:
        blocks = rng.integers(0, 256, (2, gguf.GGML_QUANT_SIZES[kind][1]), np.uint8)
        writer.add_tensor(kind.name.lower(), blocks, raw_dtype=kind)
    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()
    facts = [
        (it.name, it.tensor_type.name, it.shape.tolist()[::-1], zlib.crc32(it.data.tobytes()))
        for it in gguf.GGUFReader(path).tensors
    ]
    data = path.read_bytes()
    path.unlink()
    return data, facts


def files() -> dict[str, tuple[bytes, list[Facts]]]:
    kinds = gguf.GGMLQuantizationType
    small = model([kinds.F32, kinds.Q8_0], gguf.GGUFEndian.BIG)
    made = {
        "every-type.gguf": model(list(kinds), gguf.GGUFEndian.LITTLE),
        "big-endian.gguf": small,
        "arrays.npz": (npz(io.BytesIO()), of_arrays(ARRAYS)),
        "piped.npz": (npz(Pipe()), of_arrays(ARRAYS)),
        "mixed.zip": mixed_zip(io.BytesIO()),
        "piped.zip": mixed_zip(Pipe()),
        "weights.pt": pytorch(),
    }
    entry = b'{"w":{"dtype":"U8","shape":[3],"data_offsets":[0,3]}}'
    long = "é" * 60 + "/x.npy"
    members = {
        "model/config.json": b"{}",
        "model/model.safetensors": len(entry).to_bytes(8, "little") + entry + b"abc",
        long: npy(ARRAYS["x"]),
        "q.gguf": small[0],
        "piped.npz": npz(Pipe()),
    }
    facts = [("model/model.safetensors/w", "U8", [3], zlib.crc32(b"abc"))]
    facts += of_arrays({long: ARRAYS["x"]})
    facts += [(f"q.gguf/{name}", *rest) for name, *rest in small[1]]
    facts += of_arrays(ARRAYS, "piped.npz/")
    styles = {"ustar": tarfile.USTAR_FORMAT, "gnu": tarfile.GNU_FORMAT, "pax": tarfile.PAX_FORMAT}
    return made | {f"{name}.tar": (tar(members, style), facts) for name, style in styles.items()}


def main() -> None:
    lines = []
    for name, (data, facts) in files().items():
        (FOLDER / name).write_bytes(data)
        lines.append(f"{json.dumps(name)}: {json.dumps(facts)}")
    (FOLDER / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
