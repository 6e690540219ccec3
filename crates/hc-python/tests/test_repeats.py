"""`level`, `symbols` and `repeats`, and every way to read a file that has repeats."""

import io
import json
import pickle
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import zarr

import hc_codec as hc


def log(lines):
    """Lines drawn from 200 of random letters. Without repeats they take over half their size."""
    rng = np.random.default_rng(1)
    known = [rng.integers(65, 123, rng.integers(40, 80), "u1").tobytes() for _ in range(200)]
    return b"".join(b"%d%s\n" % (n, known[k]) for n, k in enumerate(rng.integers(200, size=lines)))


def rows(percent, count=600):
    """Rows of 500 tokens of 12 bits, so of 750 bytes. The last `percent` hold for 30 rows."""
    rng = np.random.default_rng(2)
    table = rng.integers(4096, size=(count, 500), dtype="u2")
    table[:, 500 - 5 * percent :] = table[np.arange(count) // 30 * 30, 500 - 5 * percent :]
    # Else the row above would predict them.
    return np.array([np.roll(row, rng.integers(200)) for row in table])


def by_compress(array, **options):
    Path("a.hc").write_bytes(hc.compress(array, **options))


def by_open(array, **options):
    with hc.open("a.hc", "wb", dtype=None if "symbols" in options else "u2", **options) as file:
        file.write(array)


def by_save(array, **options):
    hc.save("a.hc", array, **options)


def by_save_file(array, **options):
    hc.save_file({"a": array}, "a.hc", **options)


WRITERS = pytest.mark.parametrize("write", [by_compress, by_open, by_save, by_save_file])


@WRITERS
@pytest.mark.parametrize(
    ("percent", "options", "rows_kept"),
    [
        (20, {}, 600),
        (20, {"level": np.int64(4)}, 480),
        (20, {"repeats": True}, 480),
        (80, {}, 120),
        (80, {"repeats": False}, 600),
        (80, {"small_blocks": True}, 600),
        (80, {"symbols": "u16"}, 600),
        (80, {"symbols": "u16", "repeats": True}, 120),
    ],
)
def test_every_writer_uses_repeats_by_the_same_rules(write, percent, options, rows_kept):
    array = rows(percent)
    write(array, **options)
    frame = Path("a.hc").read_bytes()
    assert abs(len(frame) - 750 * rows_kept) < 25_000
    assert hc.decompress(frame).endswith(array.tobytes())


@WRITERS
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        *[({"level": level}, ValueError, "level must be from 1 to 19") for level in (-1, 0, 20)],
        *[({"level": level}, TypeError, "level must be an integer") for level in ("3", 3.0, True)],
        ({"symbols": "u64"}, ValueError, "'u32', 'words'.*not 'u64'"),
        ({"symbols": np.uint16}, ValueError, "symbols must be one of"),
        ({"symbols": "u16", "base": b"earlier"}, ValueError, "base cannot be used with symbols"),
        ({"repeats": "no"}, TypeError, "repeats must be True, False or None"),
        ({"repeats": True, "small_blocks": True}, ValueError, "repeats cannot be used with small"),
    ],
)
def test_a_bad_setting_is_named_and_loses_nothing(write, options, error, message):
    Path("a.hc").write_bytes(b"precious")
    with pytest.raises(error, match=message):
        write(rows(0, 1), **options)
    assert [path.read_bytes() for path in Path().iterdir()] == [b"precious"]


def test_symbols_and_dtype_exclude_each_other():
    with pytest.raises(ValueError, match="dtype cannot be used with symbols"):
        hc.compress(b"abcd", dtype="u2", symbols="u16")


def test_levels_and_symbols_give_the_command_s_frames(command):
    text = log(1500)
    Path("log").write_bytes(text)
    frames = {level: hc.compress(text, level=level) for level in (1, 3, 19)}
    assert all(frame == command(f"-{level}c", "log") for level, frame in frames.items())
    assert hc.compress(text) == frames[3]
    assert len(frames[19]) < len(frames[3]) < len(text) / 4
    for symbols in ("u8", "u16", "u32", "words"):
        assert hc.compress(text, symbols=symbols) == command("-c", "--symbols", symbols, "log")
    with hc.open("log.hc", "wt", encoding="ascii", newline="", level=19) as file:
        file.write(text.decode())
    assert Path("log.hc").read_bytes() == frames[19]


def test_seeks_threads_and_cuts_work_across_segments():
    text = log(150_000)
    frame = hc.compress(text)
    assert len(frame) < len(text) / 9
    assert hc.compress(text, threads=2) == frame
    assert hc.decompress(frame, threads=2) == text
    with hc.open(io.BytesIO(frame)) as file:
        for start in (9_000_000, 3_000_000, 3_500_000, 5, (8 << 20) - 50, len(text) - 10):
            assert (file.seek(start), file.read(100)) == (start, text[start : start + 100])
    with hc.open(io.BytesIO(frame[: len(frame) // 2])) as file:
        file.seek(3_000_000)
        assert file.read(100) == text[3_000_000:3_000_100]
        with pytest.raises(hc.HcError, match="truncated"):
            file.read()


def test_arrays_and_tensors_are_read_in_part():
    array = rows(95, 2000)
    flat = array.ravel()
    hc.save("a.hc", flat)
    hc.save_file({"a": array[:900], "b": array[900:]}, "model.hc")
    assert all(Path(name).stat().st_size < 150_000 for name in ("a.hc", "model.hc"))
    tokens, starts = hc.open_array("a.hc"), [900_000, 7, 400_000]
    assert np.array_equal(tokens.windows(starts, 1025), [flat[at : at + 1025] for at in starts])
    assert np.array_equal(tokens[::-9973], flat[::-9973])
    found = np.flatnonzero((flat[:-1] == flat[400_497]) & (flat[1:] == flat[400_498]))
    assert len(found) >= 29
    assert np.array_equal(tokens.find(flat[400_497:400_499]), found)
    with hc.safe_open("model.hc") as file:
        assert np.array_equal(file.get_slice("b")[700:703], array[1600:1603])


@pytest.mark.parametrize(("zarr_format", "order"), [(2, "C"), (2, "F"), (3, None)])
def test_zarr_stores_its_level_and_writes_by_it_when_opened_again(zarr_format, order):
    array, sizes = rows(20).T if order == "F" else rows(20), {}
    for level in (3, 5):
        codec = (hc.zarr.HcCodec if zarr_format == 3 else hc.numcodecs.Hc)(level=np.int8(level))
        assert pickle.loads(pickle.dumps(codec)) == codec
        path, shape = Path(f"{level}.zarr"), array.shape
        options = {"zarr_format": zarr_format, "order": order, "compressors": codec}
        zarr.create_array(path, shape=shape, chunks=shape, dtype="u2", **options)
        zarr.open_array(path)[...] = array
        assert np.array_equal(zarr.open_array(path), array)
        stored = {} if level == 3 else {"level": level}
        if zarr_format == 3:
            codecs = json.loads((path / "zarr.json").read_text())["codecs"]
            assert codecs[-1] == {"name": "hc", "configuration": stored}
        else:
            assert json.loads((path / ".zarray").read_text())["compressor"] == {"id": "hc"} | stored
        sizes[level] = (path / ("c/0/0" if zarr_format == 3 else "0.0")).stat().st_size
    assert sizes[5] < 0.85 * sizes[3]


def test_zarr_refuses_a_bad_level():
    with pytest.raises(ValueError, match="level must be from 1 to 19"):
        numcodecs.get_codec({"id": "hc", "level": 20})
    with pytest.raises(ValueError, match="level must be from 1 to 19"):
        hc.zarr.HcCodec.from_dict({"name": "hc", "configuration": {"level": 0}})
