import array
import ctypes
import io
import mmap
import pickle
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest

import hc_codec as hc

TEXT = b"In the beginning was the word. " * 400


@pytest.mark.parametrize("length", [0, 1, 2, 3000, 500_001, 9_000_001])
@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_two_bits_of_entropy_take_two_bits(rng, length, kind):
    data = rng.integers(4, size=length, dtype=np.uint8).tobytes()
    frame = hc.compress(kind(data))
    assert type(frame) is bytes
    assert len(frame) < length * 0.26 + 100
    assert hc.decompress(kind(frame)) == data
    out = bytearray(b"?" * (length + 2))
    assert hc.decompress_into(kind(frame), out) == length
    assert out == data + b"??"


@pytest.mark.parametrize("repeats", [False, True])
def test_buffers_may_lie_at_any_address(tokens, repeats):
    data = np.tile(tokens[:50_000], 6).view("u1")
    frames = hc.compress(data.view("u2"), repeats=repeats) + hc.compress(b"end")
    for start in range(17):
        out = np.zeros(data.size + 20, "u1")
        assert hc.decompress_into(frames, out[start:]) == data.size + 3
        assert out.tobytes() == (bytes(start) + data.tobytes() + b"end").ljust(out.size, b"\0")
        assert hc.decompress(hc.compress(out[start:][:9999])) == data[:9999].tobytes()


@pytest.mark.parametrize("length", [3_000_000, 9_000_000])
def test_noise_fits_and_threads_change_nothing(rng, length):
    data = rng.bytes(length)
    frame = hc.compress(data)
    assert hc.compress(data, threads=0) == hc.compress(data, threads=2) == frame
    assert hc.decompress(frame, threads=2) == data


def test_the_command_reads_and_writes_the_same_frames(command, tokens):
    Path("tokens").write_bytes(tokens)
    assert command("compress", "-c", "tokens") == hc.compress(tokens.tobytes())
    assert command("compress", "-c", "--dtype", "uint16", "tokens") == hc.compress(tokens)


@pytest.mark.parametrize("dtype", ["<i8", ">i8", "<u4", ">u4", "<f8", "M8[s]", "m8[ns]"])
def test_the_dtype_guides_the_coding(dtype):
    ramp = np.arange(2**20, 2**20 + 50_000).astype(dtype)
    frame = hc.compress(ramp)
    assert len(frame) < ramp.nbytes / 100
    assert hc.compress(ramp.tobytes(), dtype=dtype) == frame
    out = np.empty_like(ramp)
    hc.decompress_into(frame, out)
    assert np.array_equal(out, ramp)


def test_bfloat16_needs_no_view(rng):
    weights = rng.normal(0, 0.02, 100_000).astype(ml_dtypes.bfloat16)
    frame = hc.compress(weights)
    assert frame == hc.compress(weights.tobytes(), dtype="bfloat16")
    assert len(frame) < weights.nbytes * 0.68
    out = np.empty_like(weights)
    hc.decompress_into(frame, out)
    assert out.tobytes() == weights.tobytes()


def test_a_header_in_plain_bytes_is_recognised():
    file = io.BytesIO()
    np.save(file, np.arange(50_000, dtype=">i8"))
    frame = hc.compress(file.getvalue())
    assert len(frame) < 1000
    assert hc.decompress(frame) == file.getvalue()


def test_any_buffer_gives_its_bytes_in_c_order():
    grid = np.arange(24.0).reshape(4, 6)
    mapped = mmap.mmap(-1, 100)
    views = [grid.T, grid[::-1, ::2], np.array(3), np.float32(2), grid[:0], memoryview(TEXT)[::3]]
    for data in [*views, array.array("i", range(99)), (ctypes.c_short * 3)(1, 2, 3), mapped]:
        assert hc.decompress(hc.compress(data)) == memoryview(data).tobytes()
    mapped.close()


def test_a_buffer_may_start_and_end_at_any_byte():
    for start in range(9):
        for length in range(20):
            part = memoryview(bytearray(TEXT))[start : start + length]
            out = bytearray(b"?" * 40)
            hc.decompress_into(hc.compress(part), memoryview(out)[start:])
            assert out == (b"?" * start + part).ljust(40, b"?")


def test_frames_in_a_row_are_joined():
    assert hc.decompress(hc.compress(b"one, ") + hc.compress(b"") + hc.compress(b"2")) == b"one, 2"


def test_a_base_is_a_path_or_bytes(rng):
    old = rng.integers(2**16, size=100_000, dtype=np.uint16)
    new = old.copy()
    new[::100] += 1
    Path("old.hc").write_bytes(hc.compress(old))
    frame = hc.compress(new, base=old.tobytes())
    assert len(frame) < new.nbytes / 50
    assert hc.decompress(frame, base="old.hc") == new.tobytes()
    for base in (None, new.tobytes()):
        with pytest.raises(hc.HcError, match="base"):
            hc.decompress(frame, base=base)


@pytest.mark.parametrize("threads", [1, 2])
def test_every_cut_and_every_flip_is_an_error(threads):
    frame = hc.compress(TEXT[:500]) + hc.compress(np.arange(99) ** 2)
    first = len(hc.compress(TEXT[:500]))
    for place in range(len(frame)):
        flipped = bytearray(frame)
        flipped[place] ^= 1 << place % 8
        for damaged in (flipped, frame[:place] if place != first else frame + b"x"):
            with pytest.raises(hc.HcError):
                hc.decompress(damaged, threads=threads)


def test_the_output_has_a_limit():
    frame = hc.compress(TEXT)
    assert hc.decompress(frame, max_output=len(TEXT)) == TEXT
    with pytest.raises(hc.HcError, match=f"{len(TEXT)} bytes"):
        hc.decompress(frame, max_output=len(TEXT) - 1)


def test_an_unfit_out_is_left_alone():
    frame = hc.compress(TEXT)
    small = bytearray(len(TEXT) - 1)
    with pytest.raises(hc.HcError, match="room"):
        hc.decompress_into(frame, small)
    assert not any(small)
    with pytest.raises(TypeError, match="read-only"):
        hc.decompress_into(frame, bytes(len(TEXT)))
    with pytest.raises(ValueError, match="contiguous"):
        hc.decompress_into(frame, np.zeros(2 * len(TEXT), np.uint8)[::2])
    both = bytearray(frame.ljust(len(TEXT)))
    with pytest.raises(ValueError, match="shares memory"):
        hc.decompress_into(memoryview(both)[: len(frame)], both)


def test_pointers_are_neither_read_nor_written():
    objects = np.array([None] * 4)
    for data in (objects, memoryview(objects), np.zeros(4, [("a", "i4"), ("b", "O")])):
        with pytest.raises(TypeError, match="pointers"):
            hc.compress(data)
        with pytest.raises(TypeError, match="pointers"):
            hc.decompress_into(hc.compress(b"12345678"), data)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        (lambda: hc.compress("text"), TypeError),
        (lambda: hc.compress([1, 2]), TypeError),
        (lambda: hc.compress(np.ma.array([1, 2], mask=[0, 1])), TypeError),
        (lambda: hc.compress(b"", dtype="float33"), TypeError),
        (lambda: hc.compress(b"", threads=-1), ValueError),
        (lambda: hc.compress(b"", threads=1.5), TypeError),
        (lambda: hc.compress(b"", base="absent"), FileNotFoundError),
        (lambda: hc.decompress(None), TypeError),
        (lambda: hc.decompress(hc.compress(b""), max_output=-1), ValueError),
    ],
)
def test_a_bad_argument_raises_what_python_would(call, error):
    with pytest.raises(error):
        call()


def test_the_error_crosses_processes():
    assert type(pickle.loads(pickle.dumps(hc.HcError("damaged")))) is hc.HcError
