"""The HDF5 filter, under three HDF5s: h5py's, netCDF4's, and that of the system's tools."""

import doctest
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import hc_codec as hc
from hc_codec.hdf5 import FILTER_ID, PLUGIN_PATH, Hc
from test_docs import PACKAGE, blocks

PAGE = PACKAGE.parents[1] / "docs" / "hdf5.md"
needs_tools = pytest.mark.skipif(
    not all(map(shutil.which, ["h5dump", "h5repack", "nccopy"])), reason="no tools of HDF5"
)


def run(*arguments, check=True):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"HDF5_PLUGIN_PATH": PLUGIN_PATH, "PATH": path}
    done = subprocess.run(arguments, env=environment, capture_output=True, text=True)
    assert not (check and done.returncode), done.stderr
    return done


def keeps_a_filter_s_message():
    """Later releases drop it."""
    return " 1.10." in run("h5dump", "--version").stdout


@pytest.fixture
def file():
    # Without a cache, every read goes through the filter.
    with h5py.File("a.h5", "w", rdcc_nbytes=0) as opened:
        yield opened


@pytest.fixture
def grid(rng):
    """Each step along a row has 4 bits, of the 32."""
    return rng.integers(0, 16, (90, 400)).cumsum().reshape(90, 400).astype(">i4")


@pytest.fixture
def declared(command):
    """The dtype and shape that a dataset's first frame records, as the command reads them."""

    def read(dataset):
        skipped, frame = dataset.id.read_direct_chunk((0,) * dataset.ndim)
        assert not skipped
        Path("chunk.hc").write_bytes(frame)
        info = json.loads(command("info", "--json", "chunk.hc"))
        return info["dtype"], info["shape"]

    return read


def test_the_page_s_examples_give_what_it_shows():
    text = blocks(PAGE, "pycon")
    examples = doctest.DocTestParser().get_doctest(text, {}, PAGE.name, None, 0)
    assert tuple(doctest.DocTestRunner().run(examples)) == (0, text.count(">>> "))


@needs_tools
def test_the_page_s_commands_run():
    test_the_page_s_examples_give_what_it_shows()
    assert "(7,6): 43" in run("sh", "-ec", blocks(PAGE, "sh")).stdout
    for name, level in [("level9.h5", 9), ("grid.nc", 3)]:
        with h5py.File(name) as file, h5py.File("plain.h5") as plain:
            assert file["x"].id.get_create_plist().get_filter_by_id(FILTER_ID)[1][0] == level
            assert np.array_equal(file["x"], plain["x"])
            assert file["x"].id.get_storage_size() < plain["x"].id.get_storage_size() / 10


PADDED = {"names": ["b", "a"], "formats": ["<f8", "u1"], "offsets": [8, 1], "itemsize": 20}


@pytest.mark.parametrize(
    ("dtype", "name", "more_axes"),
    [
        *((it, it, []) for it in ["uint8", "int8", "uint16", "int32", "uint64", "int64"]),
        *((it, it, []) for it in ["float16", "float32", "float64", ">i2", ">u4", ">f8"]),
        (bool, "int8", []),
        (h5py.enum_dtype({"on": 1}, ">u2"), ">u2", []),
        ("complex64", "float32,float32", []),
        ("(2,3)>f4", ">f4", [6]),
        ("<i4,>f8,(3,)u2,S5", "int32,>f8,3uint16,5uint8", []),
        (PADDED, "uint8,uint8,6uint8,float64,4uint8", []),
        ([("t", "i8"), ("in", "i1,f4", 2)], "int64,int8,float32,int8,float32", []),
    ],
)
def test_a_frame_is_told_the_type_and_the_chunk(file, declared, rng, dtype, name, more_axes):
    dataset = file.create_dataset("x", (50, 33), np.dtype(dtype), chunks=(20, 16), **Hc())
    noise = rng.integers(0, 2, (50, 33, dataset.dtype.itemsize), np.uint8)
    stored = dataset.id.get_type()
    dataset.id.write(h5py.h5s.ALL, h5py.h5s.ALL, noise, stored)
    back = np.empty_like(noise)
    dataset.id.read(h5py.h5s.ALL, h5py.h5s.ALL, back, stored)
    assert np.array_equal(back, noise)
    assert declared(dataset) == (name, [20, 16, *more_axes])
    assert hc.decompress(Path("chunk.hc").read_bytes()) == noise[:20, :16].tobytes()


def test_bfloat16_is_told_from_float16(file, declared):
    bfloat16 = h5py.h5t.IEEE_F32LE.copy()
    bfloat16.set_fields(15, 7, 8, 0, 7)
    bfloat16.set_size(2)
    bfloat16.commit(file.id, b"bfloat16")
    dataset = file.create_dataset("x", (64,), file["bfloat16"], **Hc())
    dataset[:] = np.arange(64, dtype="f4")
    assert declared(dataset) == ("bfloat16", [64])


@pytest.mark.parametrize(
    "values",
    [
        np.array([b"one", b"three"] * 500),
        np.array([b"one", b"three"] * 500, h5py.string_dtype()),
        np.array([(1, b"one"), (3, b"three")] * 500, [("n", "i2"), ("s", h5py.string_dtype())]),
        np.arange(1000, dtype=np.longdouble),
        np.ones(300, ",".join(["i2,f4"] * 50)),
        np.ones(30, ",".join(["i2,f4"] * 550)),
    ],
    ids=["text", "variable", "variable member", "long double", "wide", "too wide"],
)
def test_other_types_are_compressed_too(values):
    with h5py.File("a.h5", "w", libver="latest") as file:
        file.create_dataset("x", data=values, chunks=values.shape, compression=Hc())
    with h5py.File("a.h5") as file:
        assert file["x"][:].tolist() == values.tolist()
        skipped, frame = file["x"].id.read_direct_chunk((0,))
        assert not skipped
        assert len(frame) < len(hc.decompress(frame)) / 2


def test_a_grid_takes_its_entropy_and_less_than_with_gzip(file, grid):
    ours = file.create_dataset("x", data=grid, chunks=(45, 400), **Hc())
    gzip = file.create_dataset("y", data=grid, chunks=(45, 400), compression=9, shuffle=True)
    assert ours.id.get_storage_size() < min(grid.nbytes * 0.135, gzip.id.get_storage_size())


def test_the_level_reaches_the_encoder(file):
    text = np.frombuffer(PAGE.with_name("format.md").read_bytes()[:30_000], "S10")
    made = [file.create_dataset(None, data=text, chunks=text.shape, **Hc(it)) for it in (1, 19, 1)]
    low, high, again = (dataset.id.get_storage_size() for dataset in made)
    assert high < low == again


@pytest.mark.parametrize(
    "others", [{"shuffle": True}, {"fletcher32": True}, {"scaleoffset": 0}], ids=str
)
def test_it_works_among_other_filters_and_as_a_dataset_grows(file, grid, others):
    dataset = file.create_dataset("x", data=grid, maxshape=(None, 400), **others, **Hc())
    dataset.resize(100, axis=0)
    dataset[95, 7] = 5
    assert np.array_equal(dataset[:90], grid)
    assert dataset[90:].sum() == 5
    assert dataset.id.read_direct_chunk((0, 0))[0] == 0


def test_a_copy_with_other_chunks_and_another_type_is_described_anew(file, grid, declared):
    first = file.create_dataset("x", data=grid, chunks=(45, 400), **Hc())
    values = first.id.get_create_plist().get_filter_by_id(FILTER_ID)[1]
    copy = file.create_dataset(
        "y", data=grid, dtype="f8", chunks=(9, 40), compression=FILTER_ID, compression_opts=values
    )
    assert declared(copy) == ("float64", [9, 40])
    assert np.array_equal(copy, grid)


@pytest.mark.parametrize(("values", "why"), [((20,), "from 1 to 19"), ((3, 1), "a newer hc")])
def test_an_unknown_setting_makes_no_dataset(file, values, why):
    with pytest.raises(ValueError, match=why):
        file.create_dataset("x", (9,), "i4", compression=FILTER_ID, compression_opts=values)
    assert "x" not in file
    with pytest.raises(ValueError, match="from 1 to 19"):
        Hc(level=0)


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda it: it[:900] + bytes([it[900] ^ 1]) + it[901:], "checksum mismatch"),
        (lambda it: it[:-1], "truncated"),
        (lambda it: bytes(len(it)), "not an hc frame"),
        (lambda it: hc.compress(b"short"), "has 5 bytes, and those of its dataset 72000"),
        (lambda it: it + it, "has 144000 bytes"),
    ],
)
def test_a_damaged_chunk_is_an_error_and_spoils_no_other(file, grid, spoil, why):
    dataset = file.create_dataset("x", data=grid, chunks=(45, 400), **Hc())
    dataset.id.write_direct_chunk((0, 0), spoil(dataset.id.read_direct_chunk((0, 0))[1]))
    with pytest.raises(OSError, match=r"filter returned failure|hc: "):
        dataset[0]
    assert np.array_equal(dataset[45:], grid[45:])
    file.close()
    if shutil.which("h5dump"):
        refused = run("h5dump", "--enable-error-stack", "a.h5", check=False)
        assert refused.returncode == 1
        assert why in refused.stderr or not keeps_a_filter_s_message()


def test_the_golden_file_opens():
    grid = np.add.outer(np.arange(60), np.arange(50) ** 2)
    records = np.rec.fromarrays([grid.ravel(), grid.ravel() / 4], ">i4,<f8")
    with h5py.File(Path(__file__).with_name("golden.h5")) as file:
        assert np.array_equal(file["grid"], grid)
        assert np.array_equal(file["records"], records)
        assert np.array_equal(file["shuffled"], grid)
        stored = file["grid"].id.get_create_plist().get_filter_by_id(459)[1]
    # Level 9; 3,000 bytes; two axes, 30 and 50; and one big-endian int16.
    assert stored == (9, 0, 0, 0, 3000, int.from_bytes([2, 30, 50, 32 + 16 + 3], "little"))


def test_noise_has_checksums_too(file, rng):
    dataset = file.create_dataset("x", data=np.frombuffer(rng.bytes(5000), "u1"), **Hc())
    skipped, frame = dataset.id.read_direct_chunk((0,))
    assert not skipped
    assert frame.startswith(hc.compress(b"")[:4])


@needs_tools
def test_h5dump_reads_what_h5py_wrote(file, grid):
    records = np.rec.fromarrays([grid[0], grid[1] / 4], "<i4,<f8")
    file.create_dataset("x", data=grid, chunks=(32, 300), **Hc())
    file.create_dataset("records", data=records, **Hc())
    file.close()
    for name, values in [("x", grid), ("records", records)]:
        run("h5dump", "-d", name, "-b", "FILE", "-o", "dump", "a.h5")
        assert Path("dump").read_bytes() == values.tobytes()


@needs_tools
def test_h5repack_describes_records(file, grid, declared):
    records = np.rec.fromarrays([grid.ravel(), grid.ravel() / 4], ">i4,<f8")
    file["x"] = records
    file.close()
    run("h5repack", "-l", "CHUNK=9000", "-f", f"UD={FILTER_ID},0,1,3", "a.h5", "b.h5")
    with h5py.File("b.h5") as packed:
        assert declared(packed["x"]) == (">i4,float64", [9000])
        assert np.array_equal(packed["x"], records)


@needs_tools
def test_xarray_reads_what_nccopy_wrote_and_the_other_way_round(grid, declared):
    import xarray

    grid = grid.astype("i4")
    data = xarray.Dataset({"x": (("row", "column"), grid)})
    data.to_netcdf("ours.nc", engine="h5netcdf", encoding={"x": {**Hc(), "chunksizes": (9, 400)}})
    run("nccopy", "-F", "none", "ours.nc", "plain.nc")
    run("nccopy", "-c", "row/45,column/400", "-F", f"x,{FILTER_ID},5", "plain.nc", "theirs.nc")
    for name, rows in [("ours.nc", 9), ("theirs.nc", 45)]:
        with h5py.File(name) as file:
            assert declared(file["x"]) == ("int32", [rows, 400])
    assert xarray.load_dataset("theirs.nc", engine="h5netcdf").equals(data)


# netCDF4 has no argument for a filter that it does not know, so its C library is called.
TWO_HDF5S = """
import ctypes, h5py, netCDF4, numpy as np

grid = np.arange(6000).reshape(60, 100)
define = ctypes.CDLL(netCDF4._netCDF4.__file__).nc_def_var_filter
with h5py.File("a.h5", "w") as first, netCDF4.Dataset("b.nc", "w") as second:
    first.create_dataset("x", data=grid, dtype="u2", chunks=(10, 100), compression=459)
    axes = [second.createDimension(*axis) for axis in [("row", 60), ("column", 100)]]
    variable = second.createVariable("x", "f4", axes, chunksizes=(30, 50), fletcher32=True)
    assert define(second._grpid, variable._varid, 459, ctypes.c_size_t(0), None) == 0
    variable[:] = grid
    first.create_dataset("y", data=grid, dtype="i8", chunks=(20, 100), compression=459)
assert np.array_equal(netCDF4.Dataset("a.h5")["y"][:], grid)
assert np.array_equal(netCDF4.Dataset("b.nc")["x"][:], grid)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="a DLL gives no name of those that it uses")
def test_one_process_may_hold_two_hdf5s(declared):
    run(sys.executable, "-c", TWO_HDF5S)
    with h5py.File("a.h5") as first, h5py.File("b.nc") as second:
        assert declared(first["x"]) == ("uint16", [10, 100])
        assert declared(second["x"]) == ("float32", [30, 50])
        assert declared(first["y"]) == ("int64", [20, 100])


def test_the_folder_is_found_without_h5py():
    job = (
        "import sys; sys.modules['h5py'] = None; import hc_codec as hc; print(hc.hdf5.PLUGIN_PATH)"
    )
    assert run(sys.executable, "-c", job).stdout.strip() == PLUGIN_PATH
