"""Full disks, kills and failing files while threads are at work, and files from a later release."""

import errno
import io
import os
import signal
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc


class Flaky(io.BytesIO):
    """Fails once, beyond `room` bytes, and would then go on as if nothing had happened."""

    def __init__(self, data, room):
        super().__init__(data)
        self.room = room

    def _pass(self):
        if self.room is not None and self.tell() >= self.room:
            self.room = None
            raise OSError(errno.ENOSPC, "on purpose")

    def read1(self, size):
        self._pass()
        return super().read1(size)

    def write(self, data):
        self._pass()
        return super().write(data)


@pytest.fixture
def data(rng):
    """Enough that writing has to wait for the first segments."""
    return rng.geometric(0.1, 1 << 20).astype(np.uint8).tobytes() * 50


def read_until(error, file, threads):
    parts = []
    with hc.open(file, threads=threads) as reader:
        with pytest.raises(error):
            parts.extend(iter(reader.read1, b""))
        with pytest.raises(hc.HcError, match="earlier error"):
            reader.read1()
    return b"".join(parts)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_file_that_fails_once_ends_the_stream(data, threads):
    full = Flaky(b"", 1 << 20)
    with hc.open(full, "wb", threads=threads) as writer:
        with pytest.raises(OSError, match="on purpose"):
            writer.write(data)
        with pytest.raises(hc.HcError, match="earlier error"):
            writer.write(b"more")
    for error, file in [
        (hc.HcError, io.BytesIO(full.getvalue())),
        (OSError, Flaky(hc.compress(data), 2 << 20)),
    ]:
        part = read_until(error, file, threads)
        assert len(part) >= 1 << 20
        assert data.startswith(part)


SAVE_ON_A_SMALL_DISK = """
import resource, signal, sys, numpy as np, hc_codec as hc
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[1]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
tensors = {name: np.random.random(200_000) for name in "abcdefgh"}
hc.save_file(tensors, "new.hc", base="old.hc", threads=2)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_full_disk_or_a_kill_keeps_the_file_and_its_base(is_killed):
    hc.save_file({"a": np.arange(999.0)}, "old.hc")
    hc.save_file({"a": np.arange(999.0)}, "new.hc", base="old.hc")
    arguments = [sys.executable, "-B", "-c", SAVE_ON_A_SMALL_DISK]
    arguments.append("SIG_DFL" if is_killed else "SIG_IGN")
    child = subprocess.run(arguments, capture_output=True, text=True, timeout=300, check=False)
    assert child.returncode == (-signal.SIGXFSZ if is_killed else 1)
    assert is_killed or f"OSError: [Errno {errno.EFBIG}]" in child.stderr
    assert np.array_equal(hc.load_file("new.hc", base="old.hc")["a"], np.arange(999.0))
    assert len(list(Path().glob(".hc-*.part"))) == is_killed


def test_what_could_not_be_loaded_is_not_saved():
    with pytest.raises(ValueError, match="a file holds 250000"):
        hc.save_file(dict.fromkeys(map(str, range(250_001)), np.zeros(1)), "a.hc")
    hc.save_file({"a": np.arange(999.0)}, "old.hc")
    hc.save_file({"a": np.arange(999.0)}, "step.hc", base="old.hc")
    with pytest.raises(hc.HcError, match="base"):
        hc.save_file({"a": np.arange(999.0)}, "a.hc", base="step.hc")
    assert sorted(path.name for path in Path().iterdir()) == ["old.hc", "step.hc"]


@pytest.mark.parametrize(("axes", "limit"), [(65, 64), (400_000, 1 << 20)])
def test_a_npy_header_past_a_limit_names_it(axes, limit):
    text = repr({"descr": "u1", "fortran_order": False, "shape": (1,) * axes}).encode()
    frame = hc.compress(b"\x93NUMPY\2\0" + len(text).to_bytes(4, "little") + text + b"?")
    with pytest.raises(hc.HcError, match=f"over the limit of {limit}$"):
        hc.load(io.BytesIO(frame))


@pytest.mark.parametrize(("place", "byte"), [(4, 2), (5, 0x41), (6, 99)])
def test_a_later_version_flag_or_kind_asks_for_a_newer_hc(place, byte):
    frame = bytearray(hc.compress(np.arange(999)))
    frame[place] = byte
    end = 8 + frame[7]
    checksum = zlib.crc32(frame[:6] + bytes(8) + frame[6:end])
    frame[end : end + 4] = checksum.to_bytes(4, "little")
    Path("a.hc").write_bytes(frame)
    for read in [
        lambda _: hc.decompress(frame),
        lambda _: hc.open(io.BytesIO(frame)).read(),
        lambda path: hc.open_array(path, dtype="int64")[0],
        lambda path: hc.compress(bytes(999), base=path),
        hc.load,
        hc.load_file,
    ]:
        with pytest.raises(hc.HcError, match=r"upgrade hc|needs a newer hc"):
            read("a.hc")


HUGE_OUTPUT = """
import resource, hc_codec as hc

frames = hc.compress(bytes(16 << 20)) * 4096
resource.setrlimit(resource.RLIMIT_DATA, (8 << 30, 8 << 30))
hc.decompress(frames)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux applies the limit to mappings")
def test_an_output_that_memory_cannot_hold_is_refused_with_its_size():
    done = subprocess.run([sys.executable, "-c", HUGE_OUTPUT], capture_output=True, text=True)
    assert f"MemoryError: there is no memory for {64 << 30} bytes" in done.stderr
