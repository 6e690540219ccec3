"""Chains of bases, and samples as a base."""

import io
import json
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

CHAIN = ["2.hc", "1.hc", "0.hc"]


@pytest.fixture
def last_step(rng):
    """Writes 0.hc to 3.hc, each against those before it."""
    weights = rng.normal(size=50_000).astype("float32")
    for step in range(4):
        weights[rng.integers(len(weights), size=50)] += 1
        hc.save_file({"w": weights}, f"{step}.hc", base=CHAIN[3 - step :])
    return weights


@pytest.mark.filterwarnings("error")
def test_a_chain_serves_every_reader(last_step):
    frame = Path("3.hc").read_bytes()
    assert len(frame) < 1000
    original = hc.decompress(frame, base=CHAIN)
    assert original.endswith(last_step.tobytes())
    plain = hc.decompress(Path("1.hc").read_bytes(), base="0.hc")
    for chain in (CHAIN, (Path("2.hc").read_bytes(), plain)):
        assert np.array_equal(hc.load_file("3.hc", base=chain)["w"], last_step)
        with hc.open("3.hc", base=chain) as file:
            assert file.read() == original


@pytest.mark.usefixtures("last_step")
@pytest.mark.parametrize(
    ("chain", "message"),
    [
        (CHAIN[:2], "the base 1.hc needs a base itself"),
        (CHAIN[::2], "0.hc is not the base that 2.hc was written against"),
        (["2.hc", b"other"], r"base\[1\] is not the base"),
        (CHAIN * 43, "1 to 128 bases"),
    ],
)
def test_a_missing_or_wrong_link_is_named(chain, message):
    with pytest.raises(hc.HcError, match=message):
        hc.load_file("3.hc", base=chain)


def test_no_chain_closes_on_itself(last_step):
    with pytest.raises(ValueError, match=r"0\.hc is the base"):
        hc.save_file({"w": last_step}, "0.hc", base=CHAIN)
    first = hc.decompress(Path("0.hc").read_bytes())
    with pytest.warns(UserWarning, match="its own base"):
        assert hc.decompress(hc.compress(first, base=["1.hc", first])) == first


def test_a_base_that_saves_nothing_is_told_of(rng):
    data, base = rng.bytes(9999), rng.bytes(9999)
    with pytest.warns(UserWarning, match="saved nothing"):
        assert hc.decompress(hc.compress(data, base=base)) == data
    with pytest.warns(UserWarning, match="saved nothing") as caught:
        hc.save(io.BytesIO(), np.frombuffer(data, "uint8"), base=base)
    assert [warning.filename for warning in caught] == [__file__]


def test_records_follow_samples_that_change_between_calls(rng):
    for _ in range(3):
        fields = {rng.bytes(8).hex(): rng.bytes(8).hex() for _ in range(12)}
        Path("samples").write_bytes(samples := json.dumps(fields).encode())
        record = json.dumps({"id": 7} | fields).encode()
        frame = hc.compress(record, base="samples")
        assert len(frame) < 70
        assert frame == hc.compress(record, base=samples)
        assert hc.decompress(frame, base="samples") == record
        with pytest.raises(hc.HcError, match="base is not the one"):
            hc.decompress(frame, base=samples[::-1])
