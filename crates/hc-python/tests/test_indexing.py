"""An index of an open array gives what NumPy gives, and costs what its result needs."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

RECORD = np.dtype([("x", "<f4"), ("tag", "S3"), ("rgb", ">u2", (2, 3)), ("in", "i1,f8")], True)


class Counted(io.BytesIO):
    taken = 0

    def read(self, size=-1):
        self.taken += len(data := super().read(size))
        return data


def saved(array):
    hc.save(file := Counted(), array)
    return file


def random_index(rng, shape):
    """One that NumPy accepts. Its arrays broadcast to (3, 2), and need not be neighbours."""

    def part(count):
        start, stop = rng.integers(-count, count + 1, 2)
        step = rng.choice([1, 2, -1, -3, 40, 1500])
        return [
            lambda: int(rng.integers(-count, count)),
            lambda: slice(None, None, step),
            lambda: slice(start, stop, step),
            lambda: slice(min(start, stop) % count, None),
            lambda: rng.integers(-count, count, [(2,), (3, 1), (3, 2), ()][rng.integers(4)]),
            lambda: np.isin(np.arange(count), rng.permutation(count)[:2]),
        ][rng.integers(6)]()

    parts = [part(count) for count in shape]
    start, stop = sorted(rng.integers(len(shape) + 1, size=2))
    parts[start:stop] = [parts[start:stop], [...]][rng.integers(2)]
    parts.insert(rng.integers(len(parts) + 1), [None, True][rng.integers(2)])
    return tuple(part for part in parts if not (part is True or part is None) or rng.random() < 0.3)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    ("shape", "dtype"),
    [((3, 4, 2, 5, 3), "S3"), ((2, 150_000), "i8"), ((30, 7, 3000), "u2"), ((1100, 1100), "u1")],
)
def test_random_indices_give_what_numpy_gives(rng, shape, dtype, order):
    array = rng.integers(250, size=shape).astype(dtype, order)
    hc.save("a.hc", array)
    opened = hc.open_array("a.hc"), hc.open_array(saved(array))
    for turn in range(150 if array.size > 1000 else 2000):
        key = random_index(rng, shape)
        found, expected = opened[turn % 2][key], array[key]
        assert (type(found), found.shape) == (type(expected), expected.shape), key
        assert np.array_equal(found, expected), key


@pytest.fixture(scope="module")
def noise():
    """16 MB, of which each block takes much the same room."""
    return np.random.default_rng(2).integers(1000, size=4_000_000, dtype="i4")


@pytest.mark.parametrize(
    ("shape", "order", "key", "share"),
    [
        ((2, -1), "C", np.s_[0, :10], 0.05),
        ((2, -1), "C", np.s_[:, 0], 0.1),
        ((2, -1), "C", np.s_[:, ::-1_000_000], 0.2),
        ((2, -1), "C", np.s_[[1, 0, 1], [5, 1_500_000, 7]], 0.1),
        ((2, -1), "C", np.s_[[1] * 50, ::1000], 0.55),
        ((-1, 2), "F", np.s_[777_777], 0.1),
        ((-1, 2), "F", np.s_[:100, ::-1], 0.1),
        ((2000, -1), "C", np.s_[:, 0], 1.15),
        ((2000, -1), "F", np.s_[3], 1.15),
        ((2000, -1), "C", np.s_[:, [7, 1999, 0]], 1.15),
        ((-1, 100), "C", np.s_[:, 3], 1.15),
        ((-1,), "C", np.s_[::-97], 1.15),
        ((4, 1000, -1), "C", np.s_[[2] * 40, :, range(40)], 0.35),
        ((1, 4000, -1), "C", np.s_[[0] * 40, :, range(40)], 1.15),
    ],
)
def test_reading_and_memory_follow_the_result(noise, shape, order, key, share):
    array = noise.reshape(shape, order=order)
    lazy = hc.open_array(file := saved(array))
    assert np.array_equal(lazy[key], array[key])
    assert file.taken < share * len(file.getvalue())

    Path("a.hc").write_bytes(file.getvalue())
    lazy = hc.open_array("a.hc")
    tracemalloc.start()
    try:
        result = lazy[key]
        kept, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < result.nbytes + 10_000
    assert peak < 4 * result.nbytes + 50_000


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(), (0,), (70_000,), (30, 7)])
def test_a_name_picks_a_field(rng, shape, order):
    count = int(np.prod(shape))
    array = np.frombuffer(rng.bytes(count * RECORD.itemsize), RECORD).reshape(shape, order=order)
    lazy = hc.open_array(saved(array))
    for name in RECORD.names:
        found, expected = lazy[name], array[name]
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
        assert name == "in" or found.tobytes() == expected.tobytes()
    assert lazy["in"]["f1"].tobytes() == array["in"]["f1"].tobytes()
    several = lazy[["rgb", "x", "tag"]]
    assert (several.dtype.names, several.itemsize) == (("rgb", "x", "tag"), 19)
    assert all(several[name].tobytes() == array[name].tobytes() for name in several.dtype.names)
    for key, error in [("y", ValueError), (["x", "y"], KeyError), (["x", "x"], ValueError)]:
        with pytest.raises(error):
            lazy[key]
    with pytest.raises(IndexError):
        hc.open_array(saved(np.ones(3)))["x"]


def test_a_field_is_read_without_its_large_neighbour(noise):
    array = noise.view([("label", "i4"), ("picture", "i4", 999_999)])
    assert np.array_equal(hc.open_array(file := saved(array))["label"], array["label"])
    assert file.taken < 0.2 * len(file.getvalue())
