"""Ways to write what could never be read again, and to read what is left."""

import io
import os
from pathlib import Path

import numpy as np
import pytest
import safetensors.numpy

import hc_codec as hc


def through_open(data, base, piece):
    with hc.open(target := io.BytesIO(), "wb", base=base) as file:
        for start in range(0, len(data), piece):
            file.write(data[start : start + piece])
    return target.getvalue()


def flushed(data, base):
    with hc.open(target := io.BytesIO(), "wb", base=base) as file:
        file.write(data[:999])
        file.flush()
        file.write(data[999:])
    return target.getvalue()


@pytest.mark.parametrize("is_path", [True, False])
@pytest.mark.parametrize(
    "write", [hc.compress, lambda data, base: through_open(data, base, 99_999), flushed]
)
def test_no_frame_needs_its_own_original(rng, write, is_path):
    Path("own").write_bytes(data := rng.bytes(600_000))
    with pytest.warns(UserWarning, match="its own base") as caught:
        frame = write(data, base="own" if is_path else data)
    assert hc.decompress(frame) == data
    assert [warning.filename for warning in caught] == [__file__]


def test_no_array_or_checkpoint_needs_its_own_original(rng):
    step = rng.normal(size=5000)
    np.save("step.npy", step)
    safetensors.numpy.save_file({"w": step}, "step.safetensors")
    with pytest.warns(UserWarning, match="its own base"):
        hc.save("a.hc", step, base="step.npy")
    with pytest.warns(UserWarning, match="its own base"):
        hc.save_file({"w": step}, "m.hc", base="step.safetensors")
    assert np.array_equal(hc.load("a.hc"), hc.load_file("m.hc")["w"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("change", [lambda b: b[:-1], lambda b: b + b"!", lambda b: b[:-1] + b"!"])
def test_data_that_differs_only_at_its_end_keeps_the_base(rng, change):
    base = rng.bytes(600_000) + b"."
    for frame in (hc.compress(change(base), base=base), through_open(change(base), base, 99_999)):
        assert len(frame) < 10_000
        assert hc.decompress(frame, base=base) == change(base)


def test_the_base_is_not_written_over_however_it_is_given():
    hc.save("old.hc", [1, 2])
    stored = Path("old.hc").read_bytes()
    for base in (stored, hc.decompress(stored)):
        with pytest.raises(ValueError, match="is the base"):
            hc.save("old.hc", [1, 3], base=base)
    with Path("old.hc").open("r+b") as file, pytest.raises(ValueError, match="is the base"):
        hc.save(file, [1, 3], base="old.hc")
    assert Path("old.hc").read_bytes() == stored


def test_a_base_that_changes_meanwhile_is_an_error(rng):
    Path("base").write_bytes(data := rng.bytes(3_000_000))
    os.utime("base", (0, 0))
    file = hc.open("a.hc", "wb", base="base")
    file.write(b"!" + data[1:])
    with Path("base").open("r+b") as base:
        base.write(bytes(999))
    with pytest.raises(hc.HcError, match="base has changed"):
        file.close()


@pytest.mark.parametrize("end", [-1, 30, 2])
def test_nothing_is_appended_to_what_does_not_end_in_a_whole_frame(tokens, end):
    Path("a.hc").write_bytes(cut := hc.compress(tokens)[:end])
    with Path("a.hc").open("ab") as opened:
        for file in ["a.hc", opened, io.BytesIO(cut)][: 1 if end == 2 else None]:
            with pytest.raises(hc.HcError, match=r"whole frame.*rescue"):
                hc.open(file, "at")
    assert Path("a.hc").read_bytes() == cut


def test_whole_frames_and_empty_files_take_more():
    Path("a.hc").touch()
    for part in (b"one", b"two"):
        with hc.open("a.hc", "ab", base=b"another") as file:
            file.write(part)
    assert hc.decompress(Path("a.hc").read_bytes(), base=b"another") == b"onetwo"


def test_a_cut_file_reads_and_seeks_before_the_cut(rng):
    data = rng.geometric(0.1, 3_000_000).astype("u1").tobytes()
    frame = hc.compress(data)
    Path("a.hc").write_bytes(frame[: len(frame) * 9 // 10])
    with hc.open("a.hc") as file:
        for _ in ("in one pass", "after a seek"):
            parts = []
            with pytest.raises(hc.HcError, match="truncated"):
                parts.extend(iter(file.read1, b""))
            assert 2_600_000 < sum(map(len, parts)) <= 2_700_000
            assert data.startswith(b"".join(parts))
            assert (file.seek(2_500_000), file.read(99)) == (2_500_000, data[2_500_000:][:99])
            file.seek(0)
    with hc.open("a.hc") as file:
        file.read(100_000)
        for place in [(0, io.SEEK_END), (2_900_000,)]:
            with pytest.raises(hc.HcError, match="truncated"):
                file.seek(*place)
        assert file.read(100_000) == data[100_000:200_000]


def test_a_cut_array_or_checkpoint_does_not_pass_for_a_shorter_one(tokens):
    hc.save_file({"a": tokens, "b": tokens}, "m.hc")
    Path("a.hc").write_bytes(hc.compress(tokens))
    for name, read in [("m.hc", hc.safe_open), ("a.hc", hc.open_array)]:
        os.truncate(name, Path(name).stat().st_size * 9 // 10)
        with pytest.raises(hc.HcError, match="truncated"):
            read(name)


def test_a_save_that_fails_leaves_no_whole_frame_in_a_file_object(monkeypatch, tokens):
    def interrupted(file, array, allow_pickle):
        file.write(array)
        file.flush()
        raise KeyboardInterrupt

    monkeypatch.setattr("hc_codec._arrays.write_array", interrupted)
    with pytest.raises(KeyboardInterrupt):
        hc.save(file := io.BytesIO(), tokens)
    with pytest.raises(hc.HcError, match="truncated"):
        hc.decompress(file.getvalue())


@pytest.mark.skipif(not hasattr(os, "geteuid") or os.geteuid() != 0, reason="needs root")
@pytest.mark.parametrize(
    "save",
    [
        lambda path: hc.save(path, [1]),
        lambda path: hc.save_file({}, path),
        lambda path: hc.Code.from_counts({"a": 1}).save(path),
    ],
)
def test_a_file_keeps_its_owner(save):
    (path := Path("theirs")).touch(0o640)
    os.chown(path, 1234, 5678)
    save(path)
    status = path.stat()
    assert (status.st_uid, status.st_gid, status.st_mode & 0o777) == (1234, 5678, 0o640)
    assert status.st_size > 0
