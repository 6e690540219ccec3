"""`load` of a compressed .npz file gives what `np.load` gives of the plain one."""

import io
import tarfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

PYTORCH = Path(__file__).parents[2] / "hc-tensor/tests/data/containers/weights.pt"


def written(save, *array, **arrays):
    save(file := io.BytesIO(), *array, **arrays)
    return file.getvalue()


def zip_of(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def load(data):
    return hc.load(io.BytesIO(hc.compress(data)))


@pytest.fixture
def arrays(rng):
    return {
        "walk": rng.integers(0, 9, 20_000).cumsum(),
        "turned": rng.normal(size=(30, 40)).astype(">f4").T,
        "../名": np.ones(3, [("名", "i2"), ("b", "f8", (2,))]),
        "text": np.array(["a", "né"]),
        "scalar": np.array(1.5),
        "empty": np.zeros((0, 3)),
    }


@pytest.mark.filterwarnings("ignore:Stored array in format 3.0")
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize("way", ["at once", "through open"])
def test_arrays_are_those_of_numpy(arrays, save, way):
    if way == "at once":
        Path("a.npz.hc").write_bytes(hc.compress(written(save, **arrays)))
    else:
        with hc.open("a.npz.hc", "wb") as file:
            save(file, **arrays)
    with hc.load("a.npz.hc") as loaded:
        assert isinstance(loaded, Mapping)
        assert loaded.files == list(loaded) == list(arrays)
        for name, array in loaded.items():
            np.testing.assert_array_equal(array, arrays[name], strict=True)
            assert array.flags.writeable
        assert loaded["scalar.npy"] == loaded.f.scalar == 1.5
        assert loaded.get("other") is None
    with pytest.raises(ValueError, match="closed"):
        loaded["walk"]


def test_a_member_is_decoded_only_when_it_is_asked_for(rng):
    first, second, third = rng.normal(size=(3, 100_000))
    frame = bytearray(hc.compress(written(np.savez, first=first, second=second, third=third)))
    frame[len(frame) // 2] ^= 1
    loaded = hc.load(io.BytesIO(frame))
    assert (loaded["first"] == first).all()
    assert (loaded["third"] == third).all()
    with pytest.raises(hc.HcError, match="second"):
        loaded["second"]


def test_columns_cost_in_an_archive_what_they_do_apart(rng):
    types = ["i8", "f8", "i2", "f4"] * 5
    columns = {f"c{i}": rng.integers(0, 99, 9000).cumsum().astype(t) for i, t in enumerate(types)}
    files = {name: written(np.save, column) for name, column in columns.items()}
    with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    apart = sum(len(hc.compress(data)) for data in files.values())
    for whole in [written(np.savez, **columns), tar.getvalue()]:
        assert len(hc.compress(whole)) < 1.03 * apart


def test_other_members_come_as_bytes_and_nothing_is_unpickled():
    with zipfile.ZipFile(PYTORCH) as peer:
        assert dict(load(PYTORCH.read_bytes())) == {it: peer.read(it) for it in peer.namelist()}
    for save in [np.savez, np.savez_compressed]:
        loaded = load(written(save, objects=np.array([None]), sound=np.arange(3)))
        assert loaded["sound"].tolist() == [0, 1, 2]
        with pytest.raises(hc.HcError, match="pickle"):
            loaded["objects"]
    assert dict(load(written(np.savez))) == {}


def test_a_flaw_is_an_error_of_its_member():
    array = written(np.save, np.arange(99))
    loaded = load(zip_of({"cut.npy": array[:-1], "headless.npy": array[:20], "sound.npy": array}))
    assert loaded["sound"][98] == 98
    for name, reason in [("cut", "needs 920 bytes"), ("headless", "shorter than it claims")]:
        with pytest.raises(hc.HcError, match=reason):
            loaded[name]
    for length in [4, 500]:
        with pytest.raises(hc.HcError, match="the archive cannot be read"):
            load(zip_of({"a.npy": array})[:length])
