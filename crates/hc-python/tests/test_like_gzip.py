"""`hc.open` and `gzip.open` are given the same calls, and must answer alike."""

import array
import ctypes
import gzip
import io
import mmap
import os
import pickle
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

TEXT = "één\nzwei\r\ndrei\rfour\n\n" * 40


def outcome(call, *arguments):
    try:
        return call(*arguments)
    except (OSError, ValueError, LookupError, TypeError) as error:
        return next(kind for kind in (OSError, Exception) if isinstance(error, kind))


def assert_alike(scenario):
    """`scenario` gets a module, and a path that is not yet taken."""
    ours, theirs = (outcome(scenario, module, Path(module.__name__)) for module in (hc, gzip))
    assert ours == theirs
    return ours


def original(module, path):
    return module.decompress(path.read_bytes())


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(
    "mode", [a + b for a in "rwax" for b in ("", "b", "t")] + ["tw", "wbt", "q"]
)
def test_every_mode(mode, exists):
    def scenario(module, path):
        if exists:
            path.write_bytes(module.compress(b"old\n"))
        with module.open(path, mode, **({"encoding": "ascii"} if "t" in mode else {})) as file:
            facts = [file.readable(), file.writable(), file.seekable(), file.isatty(), file.tell()]
            facts += [file.name == str(path), outcome(file.truncate), outcome(file.read)]
            facts += [outcome(file.write, data) for data in ("text\n", b"bytes\n")]
            facts += [file.tell(), file.flush(), file.closed]
        return facts, file.closed, outcome(file.tell), original(module, path)

    assert_alike(scenario)


@pytest.mark.parametrize("newline", [None, "", "\n", "\r", "\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_newline_rule(encoding, newline):
    def scenario(module, path):
        for mode in ("wt", "at"):
            with module.open(path, mode, encoding=encoding, newline=newline) as file:
                file.write(TEXT)
                written = file.tell()
        with module.open(path, "rt", encoding=encoding, newline=newline) as file:
            first, place, rest = file.readline(), file.tell(), file.readlines()
            file.seek(place)
            return written, original(module, path), first, rest, file.read(), file.newlines

    assert isinstance(assert_alike(scenario), tuple)


@pytest.mark.parametrize("errors", [None, "replace", "ignore", "backslashreplace"])
def test_every_rule_for_errors(errors):
    def scenario(module, path):
        with module.open(path, "wt", encoding="ascii", errors=errors) as file:
            return outcome(file.write, TEXT), file.close(), original(module, path)

    assert_alike(scenario)


class Padded(ctypes.Structure):
    _fields_ = (("Odd", ctypes.c_char), ("wide", ctypes.c_double), ("bits", ctypes.c_int, 3))


BUFFERS = {
    "bytes": lambda: b"abc",
    "nothing": lambda: memoryview(b""),
    "subclass": lambda: np.bytes_(b"abc"),
    "bytearray": lambda: bytearray(b"abc"),
    "cast": lambda: memoryview(bytes(range(48))).cast("I", (3, 4)),
    "addresses": lambda: memoryview(bytes(range(16))).cast("P"),
    "characters": lambda: memoryview(b"a\0c\0").cast("c"),
    "array": lambda: array.array("d", [1, 2]),
    "structure": lambda: Padded(b"x", 1.5, 2),
    "structures": lambda: (Padded * 2)(),
    "wide text": lambda: ctypes.create_unicode_buffer("abc"),
    "pointer": lambda: ctypes.c_void_p(7),
    "mmap": lambda: mmap.mmap(-1, 10),
    "grid": lambda: np.arange(6.0).reshape(2, 3),
    "scalar": lambda: np.float32(2),
    "no axes": lambda: np.array(7),
    "record": lambda: np.ones(2, "u1,f8"),
    "pickle": lambda: pickle.PickleBuffer(b"abc"),
    "text": lambda: "abc",
    "number": lambda: 3,
    "list": lambda: [1],
}


@pytest.mark.parametrize("kind", BUFFERS)
def test_every_kind_of_buffer(kind):
    def scenario(module, path):
        with module.open(path, "wb") as file:
            counts = outcome(file.write, BUFFERS[kind]()), file.tell()
        return counts, original(module, path)

    assert_alike(scenario)


def test_a_writer_seeks_forwards():
    def scenario(module, path):
        with module.open(path, "wb") as file:
            file.writelines([b"ab", b"c"])
            places = [(5, 0), (300_000, 1), (0, 1), (2, 0), (-1, 1), (0, 2)]
            # What gzip's `seek` returns lags behind in some releases.
            answers = [outcome(lambda at=at: (file.seek(*at), file.tell())[1]) for at in places]
        return answers, original(module, path)

    assert assert_alike(scenario)[0][:3] == [5, 300_005, 300_005]


def test_any_calls_of_a_reader():
    def scenario(module, path):
        path.write_bytes(module.compress(TEXT.encode() * 99) * 2)
        rng, out, answers = np.random.default_rng(1), bytearray(700), []
        with module.open(path) as file:
            calls = [
                file.read,
                file.readline,
                file.readlines,
                file.seek,
                lambda size: file.seek(-size, io.SEEK_CUR),
                lambda size: file.seek(-size, io.SEEK_END),
                lambda size: file.peek(size)[:1],
                lambda _: file.read1(1),
                lambda _: (file.readinto(out), bytes(out)),
                lambda _: next(file, None),
                lambda _: file.rewind(),
            ]
            for _ in range(300):
                call, size = calls[rng.integers(len(calls))], rng.choice([-2, -1, 0, 9, 30_000])
                answers.append((outcome(call, int(size)), file.tell()))
        return answers

    assert isinstance(assert_alike(scenario), list)


def test_a_pipe_seeks_forwards():
    def scenario(module, _):
        reading, writing = os.pipe()
        os.write(writing, module.compress(b"0123456789"))
        os.close(writing)
        with os.fdopen(reading, "rb") as pipe, module.open(pipe) as file:
            return file.seek(3), file.read(2), file.seek(2, 1), file.read(1), file.seek(99)

    assert assert_alike(scenario) == (3, b"34", 7, b"7", 10)


def test_an_exception_inside_with_keeps_what_was_written():
    def scenario(module, path):
        def write():
            with module.open(path, "wb") as file:
                file.write(b"so far")
                raise LookupError

        return outcome(write), original(module, path)

    assert assert_alike(scenario) == (Exception, b"so far")


def test_archives_go_through_it():
    with hc.open("a.tar.hc", "wb") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("empty"))
    with hc.open("a.tar.hc") as file, tarfile.open(fileobj=file) as archive:
        assert archive.getnames() == ["empty"]
    # gzip cannot do this.
    with hc.open("a.zip.hc", "wb") as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr("name", TEXT)
    with hc.open("a.zip.hc") as file, zipfile.ZipFile(file) as archive:
        assert archive.read("name") == TEXT.encode()
