"""What a file says of its arrays: in a header, or in its frames."""

import io
import json
from pathlib import Path

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy
import zarr
from zarr.codecs import BytesCodec, Crc32cCodec, TransposeCodec

import hc_codec as hc


def stored(data, **options):
    Path("a.hc").write_bytes(hc.compress(data, **options))
    return "a.hc"


def npy(descr, shape="(2, 3)"):
    text = f"{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n".encode("latin1")
    return b"\x93NUMPY\1\0" + len(text).to_bytes(2, "little") + text


NAMES = [
    *np.typecodes["All"],
    *(name for name in np.sctypeDict if isinstance(name, str) and name != "a"),
]
DESCRS = [repr(name) for name in NAMES if not np.dtype(name).hasobject and np.dtype(name).itemsize]
DESCRS += ["'>f'", "'=u2'", "'i4,(2,3)f8'", "'M8[3s]'", "u'<i2'", "('1f4', (1,))", "'<' 'i8'"]
DESCRS += ["[(u'é', '<i4', (2L,)), (('title', 'b'), [('c', '>f8')]), ('', '|V3')]"]


@pytest.mark.filterwarnings("ignore:Reading `.npy`")
def test_whatever_numpy_loads_is_loaded(rng):
    for descr in DESCRS:
        file = io.BytesIO(npy(descr, "(2L, 3L)") + rng.bytes(999))
        expected = np.load(file)
        found = hc.load(stored(file.getvalue()[: file.tell()]))
        assert (found.dtype, found.shape) == (expected.dtype, expected.shape), descr
        # NumPy does not keep the padding in a record.
        assert found.tobytes() == file.getvalue()[: file.tell()][-expected.nbytes :], descr


def test_a_header_gives_one_frame_however_it_is_written(rng):
    data = safetensors.numpy.save({"w": rng.normal(size=9000).astype("f4"), "n": np.arange(9000)})
    for cut in (1, 8, 20):
        with hc.open(target := io.BytesIO(), "wb") as file:
            file.writelines([data[:cut], data[cut:]])
        assert target.getvalue() == hc.compress(data) == hc.compress(bytearray(data))


def test_arrays_that_are_saved_in_a_row_are_each_coded_by_type():
    ramps = [np.arange(20_000, dtype=dtype) for dtype in ("<i4", ">i8", "<u2")]
    with hc.open("a.hc", "wb") as file:
        for ramp in ramps:
            np.save(file, ramp)
    assert Path("a.hc").stat().st_size < 1500
    with hc.open("a.hc") as file:
        assert all(np.array_equal(np.load(file), ramp) for ramp in ramps)


def shard(tokens):
    return np.array([20240520, 1, len(tokens), *[0] * 253], "<i4").tobytes() + tokens.tobytes()


def test_open_array_says_what_it_leaves_out():
    first, second = np.arange(5, dtype="<u2"), np.arange(9, 12, dtype="<u2")
    with pytest.warns(UserWarning, match=r"2 arrays.*offset=2058 and shape=\(3,\)"):
        assert np.array_equal(hc.open_array(stored(shard(first) + shard(second))), first)
    assert np.array_equal(hc.open_array("a.hc", "<u2", offset=2058, shape=(3,)), second)
    for data in (shard(first), npy("'<u2'", "(5,)") + first.tobytes()):
        with pytest.warns(UserWarning, match="4 bytes follow"):
            assert np.array_equal(hc.open_array(stored(data + b"more")), first)


@pytest.mark.parametrize(
    "other",
    [
        7,
        {"dtype": "U8", "shape": [3], "data_offsets": [2, 2]},
        {"dtype": "U8", "shape": [2], "data_offsets": [2, 0]},
        {"dtype": "U8", "data_offsets": [2, 2]},
    ],
)
def test_a_malformed_tensor_is_an_error_as_in_safetensors(other):
    sound = {"dtype": "U8", "shape": [2], "data_offsets": [0, 2]}
    header = json.dumps({"a": sound, "odd": other}).encode()
    data = len(header).to_bytes(8, "little") + header + b"12"
    with pytest.raises(safetensors.SafetensorError):
        safetensors.numpy.load(data)
    for read in (hc.load_file, hc.safe_open):
        with pytest.raises(hc.HcError, match='"odd"'):
            read(stored(data))


def test_numbers_that_start_as_safetensors_does_are_still_numbers():
    alike = np.array([8, int.from_bytes(b'{"', "little"), 5], "<i8")
    assert np.array_equal(hc.open_array(stored(alike.tobytes()), "<i8"), alike)


@pytest.mark.parametrize("shape", [(24,), (2, 3, 4), ()])
@pytest.mark.parametrize("dtype", ["u1", "?", "<u2", ">i2", ">c8", "M8[5s]", ml_dtypes.bfloat16])
def test_a_frame_records_the_dtype_and_the_shape(dtype, shape):
    array = np.arange(np.prod(shape, dtype=int)).astype(dtype).reshape(shape)
    found = np.asarray(hc.open_array(stored(array)))
    assert (found.dtype, found.shape, found.tobytes()) == (array.dtype, shape, array.tobytes())
    assert hc.open_array("a.hc", "u1").shape == (array.nbytes,)


def test_a_declared_dtype_is_recorded_and_an_offset_or_a_shape_may_be_added():
    with hc.open("a.hc", "wb", dtype=">u2") as file:
        file.write(np.arange(6, dtype=">u2").tobytes())
    assert hc.open_array("a.hc", offset=4, shape=(2, 2))[:].tolist() == [[2, 3], [4, 5]]
    assert hc.open_array(stored(np.ones((2, 2), "f4"), dtype="u2")).shape == (8,)


@pytest.mark.parametrize(
    ("chunk", "options"),
    [
        ("c/0/0", {"serializer": BytesCodec(endian="big")}),
        ("c/0/0", {"serializer": BytesCodec(endian="little")}),
        ("0.0", {"zarr_format": 2, "order": "F"}),
        ("0.0", {"zarr_format": 2, "order": "C"}),
    ],
)
@pytest.mark.parametrize("dtype", ["<i4", ">i4"])
def test_a_chunk_of_zarr_has_its_shape_and_byte_order(chunk, options, dtype):
    grid = np.arange(2**20, 2**20 + 80_000).astype(dtype).reshape(400, 200)
    grid = grid.T if options.get("order") == "F" else grid
    codec = hc.numcodecs.Hc() if "order" in options else hc.zarr.HcCodec()
    zarr.create_array("z", data=grid, chunks=(200, 200), compressors=codec, **options)
    assert np.array_equal(hc.open_array(Path("z", chunk)), grid[:200, :200])
    assert Path("z", chunk).stat().st_size < 1000


NESTED = [("id", "u1"), ("at", [("x", ">f4"), ("y", "<i2")], (2,)), ("name", "S3"), ("z", "c8")]


@pytest.mark.parametrize(
    ("dtype", "recorded"),
    [
        ("<f2,32i1", "<f2,32i1"),
        (np.dtype("u1,>i4,u2", align=True), "u1,3u1,>i4,u2,2u1"),
        (NESTED, "u1,>f4,<i2,>f4,<i2,3u1,c8"),
        ([("t", ">M8[ms]"), ("none", "S0"), ("s", ">U2"), ("m", "f8", (2, 3))], ">M8[ms],2>u4,6f8"),
        ({"names": ["b", "a"], "formats": ["u2", "f4"], "offsets": [4, 0]}, "f4,u2"),
        ({"names": ["whole", "half"], "formats": ["u4", "u2"], "offsets": [0, 2]}, "4u1,"),
        ([("many", "u1,u2", (3000,))], "9000u1,"),
    ],
)
def test_a_frame_records_the_fields_of_a_record(rng, dtype, recorded):
    data = rng.bytes(6 * np.dtype(dtype).itemsize)
    found = np.asarray(hc.open_array(stored(np.frombuffer(data, dtype).reshape(2, 3))))
    assert (found.dtype, found.shape, found.tobytes()) == (np.dtype(recorded), (2, 3), data)
    assert hc.open_array(stored(data, dtype=dtype)).dtype == np.dtype(recorded)


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("dtype", ["<f4", ">f4"])
@pytest.mark.parametrize("layout", ["plain", "transposed", "view", "shards", "checked"])
def test_any_pipeline_of_zarr_tells_the_byte_order(rng, layout, dtype, endian):
    grid = rng.normal(1000, 0.03, size=(60, 200)).astype(dtype)
    if layout == "view":
        grid = grid.view(grid.dtype.newbyteorder()).copy().view(dtype)
    options = {
        "transposed": {"filters": TransposeCodec(order=(1, 0))},
        "shards": {"shards": grid.shape},
    }.get(layout, {})
    codecs = [Crc32cCodec()] * (layout == "checked") + [hc.zarr.HcCodec()]
    serializer = BytesCodec(endian=endian)
    array = zarr.create_array(
        "z",
        shape=grid.shape,
        dtype=dtype,
        chunks=grid.shape,
        serializer=serializer,
        compressors=codecs,
        **options,
    )
    array[...] = grid
    assert np.array_equal(zarr.open_array("z"), grid)
    chunk = Path("z/c/0/0").read_bytes()
    assert len(chunk) < 0.42 * grid.nbytes
    if layout != "checked":
        # The index of a shard of one chunk has two numbers and a checksum.
        frame = io.BytesIO(chunk[:-20] if layout == "shards" else chunk)
        assert np.array_equal(hc.open_array(frame), grid.T if layout == "transposed" else grid)
