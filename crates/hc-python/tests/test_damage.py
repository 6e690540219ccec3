"""Frames of every newer form, cut or with a flipped bit, through each reader of each face.

With checksums, a reader gives the right result or a clear error. Without them it may give any
result, but no other error. `cargo xtask pytest` exports the golden frames to $HC_GOLDEN.
"""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

import hc_codec as hc
from hc_codec.hdf5 import Hc
from test_docs import PACKAGE

GOLDEN = PACKAGE.parent / "hc-codec" / "tests" / "golden"
NAMES = sorted(
    path.stem for start in ("notes", "repeats", "shapes") for path in GOLDEN.glob(f"{start}*.hc")
)


class RefusedError(Exception):
    """The command has ended with status 1."""


@pytest.fixture
def exported():
    if "HC_GOLDEN" not in os.environ:
        pytest.skip("HC_GOLDEN names no folder")
    shutil.copy(Path(os.environ["HC_GOLDEN"], "base"), "base")
    return lambda name: Path(os.environ["HC_GOLDEN"], name).read_bytes()


@pytest.fixture
def run(command):
    def output(*arguments):
        try:
            return command(*arguments)
        except subprocess.CalledProcessError as error:
            if error.returncode != 1:
                raise
            raise RefusedError from None

    return output


def damaged(frame, rng, rounds):
    for _ in range(rounds):
        flipped = bytearray(frame)
        flipped[rng.integers(len(frame))] ^= 1 << rng.integers(8)
        yield bytes(flipped)
    # Not between two frames, which would leave a sound file.
    cut = rng.integers(1, len(frame))
    yield frame[: cut - (frame[cut] == frame[0])]


def check(readers, frames, rng, rounds, errors=(hc.HcError, RefusedError)):
    """Each reader of the file `a.hc` comes with its right result. The first reads all of it."""
    checked, unchecked = frames
    for frame in frames:
        Path("a.hc").write_bytes(frame)
        assert [read() for read, _ in readers] == [right for _, right in readers]
    for frame in damaged(checked, rng, rounds):
        Path("a.hc").write_bytes(frame)
        with pytest.raises(errors):
            readers[0][0]()
        for read, right in readers[1:]:
            with contextlib.suppress(*errors):
                assert read() == right
    for frame in damaged(unchecked, rng, rounds):
        Path("a.hc").write_bytes(frame)
        for read, _ in readers:
            with contextlib.suppress(*errors):
                read()


def starts_of(phrase, original):
    at = -1
    while (at := original.find(phrase, at + 1)) >= 0:
        yield at


@pytest.mark.parametrize("name", NAMES)
def test_golden_frames(exported, run, rng, name):
    original = exported(f"{name}.original")
    frames = exported(f"{name}.hc"), exported(f"{name}.unchecked")
    start, end = len(original) // 2, len(original) // 2 + 4
    starts = list(starts_of(original[start:end], original))

    def stream():
        with hc.open("a.hc", base="base") as file:
            file.seek(start)
            return file.read()

    def array():
        return hc.open_array("a.hc", "u1", offset=0)

    def chunk():
        with h5py.File("a.h5", "w", rdcc_nbytes=0) as file:
            dataset = file.create_dataset("x", len(original), "u1", chunks=len(original), **Hc())
            dataset.id.write_direct_chunk((0,), Path("a.hc").read_bytes())
            return dataset[:].tobytes()

    in_python = [
        (lambda: hc.decompress(Path("a.hc").read_bytes(), base="base"), original),
        (stream, original[start:]),
    ]
    if "base" not in name:
        in_python += [
            (lambda: array()[start:end].tobytes(), original[start:end]),
            (lambda: array().find(original[start:end]).tolist(), starts),
        ]
        check([(chunk, original)], frames, rng, 4, (OSError,))
    check(in_python, frames, rng, 12)

    tokens = ",".join(map(str, original[start:end]))
    commands = [
        ("-t", b""),
        ("decompress -c", original),
        (f"decompress --range {start}..{end}", original[start:end]),
        (f"find -q --dtype uint8 --tokens {tokens} --count", b"%d\n" % len(starts)),
    ]
    by_command = [
        (lambda words=words: run(*words.split(), "--base", "base", "a.hc"), right)
        for words, right in commands
    ]
    check(by_command, frames, rng, 2)


@pytest.mark.parametrize("name", ["grid", "records", "log"])
def test_tensors_in_an_archive(run, rng, name):
    steps = rng.integers(-9, 9, (60, 50))
    arrays = {
        "grid": steps.cumsum(0).cumsum(1).astype("i4"),
        "records": np.rec.fromarrays([np.arange(900), steps.ravel()[:900] / 4], "<i8,>f4"),
        "log": np.tile(rng.integers(9999, size=300, dtype="u2"), 20),
    }
    np.savez("a.npz", **arrays)
    frames = run("-c", "a.npz"), run("-c", "--no-check", "a.npz")

    def member():
        with hc.load("a.hc") as archive:
            return np.asarray(archive[name]).tobytes() if name in archive else None

    readers = [
        (lambda: run("-t", "a.hc"), b""),
        (lambda: run("-d", "a.hc", "--tensor", name), arrays[name].tobytes()),
        (member, arrays[name].tobytes()),
        (lambda: bool(run("info", "a.hc")), True),
    ]
    check(readers, frames, rng, 10)


def test_tensors_against_a_base(run, rng):
    weights = rng.normal(size=(40, 90)).cumsum(0).astype("f4")
    hc.save_file({"w": weights}, "base")
    weights[::3] += 0.01
    hc.save_file({"w": weights}, "new.hc")
    run("-d", "new.hc")
    frames = [run("-c", "--base", "base", *flags, "new") for flags in ([], ["--no-check"])]
    readers = [
        (lambda: run("-t", "--base", "base", "a.hc"), b""),
        (lambda: run("-d", "--base", "base", "a.hc", "--tensor", "w"), weights.tobytes()),
        (
            lambda: [it.tobytes() for it in hc.load_file("a.hc", base="base").values()],
            [weights.tobytes()],
        ),
    ]
    check(readers, frames, rng, 20)
