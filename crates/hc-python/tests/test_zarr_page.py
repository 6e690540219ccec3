"""The page for Zarr's registry says what the codec does."""

import json
from pathlib import Path

import fastjsonschema
import numpy as np
import pytest
import zarr

import hc_codec as hc
from test_docs import PACKAGE, blocks

FOLDER = PACKAGE.parents[1] / "docs" / "zarr"
validate = fastjsonschema.compile(json.loads((FOLDER / "schema.json").read_text()))


def test_the_example_is_an_array_whose_chunks_are_frames():
    metadata = blocks(FOLDER / "README.md", "json")
    validate(json.loads(metadata)["codecs"][1])
    Path("zarr.json").write_text(metadata)
    grid = np.arange(60_000, dtype="<f4").reshape(300, 200)
    zarr.open_array(".")[:] = grid
    chunk, expected = Path("c/2/1"), grid[200:, 100:].tobytes()
    assert hc.decompress(chunk.read_bytes()) == expected
    chunk.write_bytes(hc.compress(expected[:99]) + hc.compress(expected[99:]))
    assert np.array_equal(zarr.open_array(".")[:], grid)


@pytest.mark.parametrize("settings", [None, {}, {"level": 1}, {"level": 19}])
def test_the_schema_takes_what_the_codec_takes_and_writes(settings):
    stored = {"name": "hc"} | ({} if settings is None else {"configuration": settings})
    validate(stored)
    validate(hc.zarr.HcCodec.from_dict(stored).to_dict())


@pytest.mark.parametrize("settings", [{"level": 0}, {"level": 20}, {"level": "3"}, {"x": 1}])
def test_the_schema_refuses_what_the_codec_refuses(settings):
    stored = {"name": "hc", "configuration": settings}
    with pytest.raises(fastjsonschema.JsonSchemaValueException):
        validate(stored)
    with pytest.raises((TypeError, ValueError)):
        hc.zarr.HcCodec.from_dict(stored)
