"""A file is known by its content, and not by its path and length."""

import copy
import pickle
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
from dask.base import tokenize

import hc_codec as hc


@pytest.fixture(params=[[], ["--no-check"]], ids=["checksums", "none"])
def frames(request, command):
    """Of a thousand ones and a thousand fives."""
    for value in (1, 5):
        np.save(f"{value}.npy", np.full(1000, value))
    ones, fives = (command("compress", "-c", *request.param, f"{value}.npy") for value in (1, 5))
    assert len(ones) == len(fives)
    return ones, fives


def replaced(frame):
    Path("draft").write_bytes(frame)
    return hc.open_array(Path("draft").replace("a.hc"))


def test_dask_tells_two_contents_of_one_path_apart(frames):
    ones, fives = (da.from_array(replaced(frame)) for frame in frames)
    assert (fives - ones).sum().compute(scheduler="synchronous") == 4000
    assert tokenize(replaced(frames[0])) == tokenize(replaced(frames[0]))
    assert tokenize(hc.open_array("a.hc")) != tokenize(hc.open_array("a.hc", "u1", offset=0))


def test_a_pickle_or_a_copy_never_gives_another_content(frames):
    ones = replaced(frames[0])
    pickled = pickle.dumps(ones)
    assert pickle.dumps(replaced(frames[1])) != pickled
    with pytest.raises(hc.HcError, match="changed"):
        pickle.loads(pickled)
    assert copy.copy(ones)[7] == copy.deepcopy(ones)[7] == 1
    replaced(frames[0])
    assert pickle.loads(pickled)[7] == 1


def test_a_file_that_is_written_over_is_not_read_and_one_that_grows_is():
    ones, fives = (hc.compress(np.full(1000, value)) for value in (1, 5))
    lazy = replaced(ones)
    Path("a.hc").write_bytes(ones + fives)
    assert (lazy[7], lazy.count([5])) == (1, 0)
    for other in (fives, b""):
        Path("a.hc").write_bytes(other)
        for read in (lambda: lazy[7], lambda: lazy.count([5])):
            with pytest.raises(hc.HcError, match="changed"):
                read()
