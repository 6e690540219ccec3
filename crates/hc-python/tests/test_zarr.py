import json
import subprocess
import sys
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import zarr

import hc_codec as hc


def create(array, zarr_format, **options):
    codec = hc.zarr.HcCodec() if zarr_format == 3 else numcodecs.get_codec({"id": "hc"})
    stored = zarr.create_array(
        "a.zarr",
        shape=array.shape,
        dtype=array.dtype,
        compressors=codec,
        zarr_format=zarr_format,
        **options,
    )
    stored[...] = array
    return stored


@pytest.mark.parametrize("zarr_format", [2, 3])
@pytest.mark.parametrize("dtype", ["<i8", ">i4", "f8", "M8[s]"])
def test_chunks_are_coded_by_their_dtype(zarr_format, dtype):
    ramp = np.arange(2**20, 2**20 + 90_000).astype(dtype)
    create(ramp, zarr_format, chunks=(30_000,))
    assert np.array_equal(zarr.open_array("a.zarr")[29_000:], ramp[29_000:])
    chunk = Path("a.zarr", "c/1" if zarr_format == 3 else "1").read_bytes()
    assert len(chunk) < ramp.nbytes / 300
    assert len(hc.decompress(chunk)) == ramp.nbytes / 3


@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
@pytest.mark.parametrize("dtype", ["?", "u1", "f2", "c8", "U4", "T"])
@pytest.mark.parametrize(
    ("zarr_format", "options"), [(2, {"order": "F"}), (3, {}), (3, {"shards": (14, 16)})]
)
def test_ragged_chunks_of_any_layout_come_back(rng, zarr_format, options, dtype):
    array = rng.integers(99, size=(40, 20)).astype(dtype).T
    assert np.array_equal(create(array, zarr_format, chunks=(7, 8), **options)[...], array)


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_a_reader_need_not_import_the_package(zarr_format):
    create(np.arange(99), zarr_format)
    script = "import zarr; assert zarr.open_array('a.zarr')[98] == 98"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_metadata_names_the_codec_and_damage_is_an_error():
    stored = create(np.arange(99), 3)
    codecs = json.loads(Path("a.zarr/zarr.json").read_text())["codecs"]
    assert codecs[-1] == {"name": "hc", "configuration": {}}
    with pytest.raises(ValueError, match="configuration"):
        hc.zarr.HcCodec.from_dict({"name": "hc", "configuration": {"window": 3}})
    chunk = Path("a.zarr/c/0")
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(hc.HcError):
        stored[:]


def test_numcodecs_fills_an_out_of_the_exact_size():
    codec, array = hc.numcodecs.Hc(), np.arange(12.0).reshape(3, 4).T
    assert codec.get_config() == {"id": "hc"}
    frame, out = codec.encode(array), np.empty_like(array)
    assert codec.decode(frame) == array.tobytes("F")
    assert np.array_equal(codec.decode(frame, out), array)
    for size in (95, 97):
        with pytest.raises(hc.HcError):
            codec.decode(frame, bytearray(size))
