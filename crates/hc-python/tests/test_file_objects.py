"""Arrays and checkpoints in file objects, and on a server."""

import gzip
import io
import json
import os
import pickle
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import fsspec
import numpy as np
import pytest
import safetensors.numpy

import hc_codec as hc


class RangeHandler(BaseHTTPRequestHandler):
    """Serves the working folder, and notes the bytes of each answer."""

    def do_HEAD(self):
        path = Path(self.path.lstrip("/"))
        whole = range(path.stat().st_size if path.is_file() else 0)
        first, last = self.headers.get("Range", f"0-{len(whole)}").split("=")[-1].split("-")
        part = whole[int(first) : int(last) + 1]
        self.server.answers.append(len(part) if self.command == "GET" else 0)
        self.send_response(404 if not whole else 206 if "Range" in self.headers else 200)
        self.send_header("Content-Length", str(len(part)))
        self.end_headers()
        if part and self.command == "GET":
            with path.open("rb") as file:
                file.seek(part.start)
                self.wfile.write(file.read(len(part)))

    do_GET = do_HEAD

    def log_message(self, *arguments):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), RangeHandler)
        self.answers = []

    def open(self, name, **options):
        return fsspec.filesystem("http").open(
            f"http://127.0.0.1:{self.server_port}/{name}", **options
        )

    def cost(self):
        """The requests and the bytes since the last call."""
        answers, self.answers = self.answers, []
        return len(answers), sum(answers)


@pytest.fixture
def server():
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(3)
    rows = {"a": 700, "b": 3000, "c": 700, "d": 5}
    return {name: rng.standard_normal((count, 1000), "f4") for name, count in rows.items()}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("save", [hc.save_file, safetensors.numpy.save_file])
def test_a_tensor_costs_a_few_requests_and_its_own_bytes(server, model, save, threads):
    save(model, "m")
    share = Path("m").stat().st_size / sum(tensor.nbytes for tensor in model.values())
    file = hc.safe_open(server.open("m"), threads=threads)
    requests, size = server.cost()
    assert requests <= 4
    assert size < 20_000
    for name in "bca":
        assert np.array_equal(file.get_tensor(name), model[name])
        requests, size = server.cost()
        # A thread that gets ahead of the first fetches from its own place on.
        assert requests <= 2 + threads
        assert size < 1.01 * share * model[name].nbytes
    assert np.array_equal(file.get_slice("b")[1000:1010], model["b"][1000:1010])
    assert server.cost()[0] <= 2
    assert np.array_equal(file.get_slice("b")[:, 7], model["b"][:, 7])
    assert server.cost()[0] <= 5


def test_a_batch_of_windows_costs_its_blocks(server, rng):
    tokens = np.minimum(rng.zipf(1.3, 3_000_000), 50_000).astype("u2")
    hc.save("a", tokens, small_blocks=True)
    lazy = hc.open_array(server.open("a"))
    # The first batch also fetches the tables.
    for most_requests, most_bytes in [(20, 300_000), (12, 160_000)]:
        starts = rng.integers(len(tokens) - 1025, size=12)
        assert np.array_equal(lazy.windows(starts, 1025), [tokens[at:][:1025] for at in starts])
        requests, size = server.cost()
        assert requests <= most_requests
        assert size < most_bytes
    starts = 1_000_000 + 1024 * rng.permutation(64)
    assert np.array_equal(lazy.windows(starts, 1025), [tokens[at:][:1025] for at in starts])
    requests, size = server.cost()
    assert requests == 1
    assert size < 64 * 2048 * 0.75
    assert lazy.count([1, 2]) == np.sum((tokens[:-1] == 1) & (tokens[1:] == 2))
    assert server.cost()[0] == 1


def test_a_cache_that_the_caller_chose_is_used(server, tokens):
    hc.save("a", tokens)
    file = server.open("a", cache_type="all")
    server.cost()
    assert np.array_equal(hc.open_array(file)[::5000], tokens[::5000])
    assert server.cost() == (0, 0)


def test_a_remote_array_pickles_and_a_missing_file_is_fsspec_s_error(server, tokens):
    hc.save("a", tokens)
    lazy = pickle.loads(pickled := pickle.dumps(hc.open_array(server.open("a"))))
    assert len(pickled) < 2000
    assert np.array_equal(lazy[:9], tokens[:9])
    Path("a").rename("b")
    with pytest.raises(Exception, match="404"):
        lazy[200_000:]
    Path("b").rename("a")
    assert np.array_equal(lazy[200_000:], tokens[200_000:])


class Trickle:
    """The least that a file needs, and one that gives less than it is asked for."""

    def __init__(self, data):
        self._file = io.BytesIO(data)

    def read(self, size):
        return self._file.read(min(size, 5000))

    def seek(self, *place):
        self._file.seek(*place)

    def tell(self):
        return self._file.tell()


def in_zip(data):
    with zipfile.ZipFile("z.zip", "w") as archive:
        archive.writestr("a", data)
    return zipfile.ZipFile("z.zip").open("a")


def in_gzip(data):
    Path("a.gz").write_bytes(gzip.compress(data, 1))
    return gzip.open("a.gz")


def on_disk(data):
    Path("a").write_bytes(data)
    return Path("a").open("rb")


def by_fsspec(data):
    Path("a").write_bytes(data)
    return fsspec.filesystem("file").open("a")


@pytest.mark.parametrize("opener", [io.BytesIO, Trickle, in_zip, in_gzip, on_disk, by_fsspec])
def test_threads_and_arrays_share_any_seekable_file(tokens, opener):
    file = opener(hc.compress(tokens, small_blocks=True))
    file.read(9)
    arrays = hc.open_array(file), hc.open_array(file)
    starts = range(0, len(tokens), 7001)
    with ThreadPoolExecutor(4) as pool:
        parts = pool.map(lambda at: arrays[at % 2][at : at + 7001], starts)
        assert np.array_equal(np.concatenate(list(parts)), tokens)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.parametrize("opener", [io.BytesIO, Trickle, on_disk, by_fsspec, in_gzip])
def test_a_forked_child_reads_on_or_says_why_not(tokens, opener):
    lazy = hc.open_array(opener(hc.compress(tokens)))
    if (child := os.fork()) == 0:
        status = 1
        try:
            status = 0 if np.array_equal(lazy[:], tokens) else 1
        except ValueError as error:
            status = 2 if "after the fork" in str(error) else 1
        finally:
            os._exit(status)
    assert np.array_equal(lazy[:], tokens)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == (2 if opener is in_gzip else 0)


def test_what_cannot_be_read_by_position_is_refused(tokens):
    frame = hc.compress(tokens)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe, os.fdopen(writing, "wb"):
        for file, error in [
            (pipe, io.UnsupportedOperation),
            (io.StringIO(), TypeError),
            (7, TypeError),
        ]:
            for read in (hc.open_array, hc.safe_open):
                with pytest.raises(error):
                    read(file)
    for data in (b"", frame[:-1], b"plain"):
        with pytest.raises(hc.HcError):
            hc.open_array(io.BytesIO(data))
    lazy = hc.open_array(file := io.BytesIO(frame))
    file.truncate(len(frame) // 2)
    with pytest.raises(hc.HcError):
        lazy[:]
    file.close()
    with pytest.raises(ValueError, match="closed"):
        lazy[:]


def test_hc_open_serves_as_a_compression_of_fsspec():
    fsspec.compression.register_compression("hc", hc.open, "hc", force=True)
    with fsspec.open("a.txt.hc", "wt", compression="infer") as file:
        file.write("line\n" * 999)
    assert hc.decompress(Path("a.txt.hc").read_bytes()) == b"line\n" * 999
    with fsspec.open("a.txt.hc", "rt", compression="infer") as file:
        assert file.readlines() == ["line\n"] * 999


INDEX = "model.safetensors.index.json"


def shard(model, folder, suffixes=("", ".hc")):
    """As huggingface_hub names the files, and as `hc` renames them."""
    Path(folder).mkdir()
    weight_map = {}
    for number, (names, suffix) in enumerate(zip(["da", "cb"], suffixes, strict=True), 1):
        name = f"model-{number:05}-of-00002.safetensors"
        save = hc.save_file if suffix else safetensors.numpy.save_file
        save({key: model[key] for key in names}, f"{folder}/{name}{suffix}", {"format": "np"})
        weight_map |= dict.fromkeys(names, name)
    Path(folder, INDEX).write_text(json.dumps({"metadata": {}, "weight_map": weight_map}))
    return Path(folder, INDEX)


@pytest.fixture
def small(model):
    return {name: tensor[:40] for name, tensor in model.items()}


def assert_loads(expected, file, **options):
    found = hc.load_file(file, **options)
    assert sorted(found) == sorted(expected)
    assert all(np.array_equal(found[name], expected[name]) for name in expected)


def test_an_index_stands_for_its_shards(small, monkeypatch):
    index = shard(small, "m")
    assert_loads(small, index)
    with index.open("rb") as file:
        assert_loads(small, file)
    with hc.safe_open(index) as file:
        monkeypatch.chdir("m")
        assert (file.keys(), file.offset_keys()) == ([*"abcd"], [*"adbc"])
        assert file.metadata() == {"format": "np"}
        assert np.array_equal(file.get_slice("c")[3, ::2], small["c"][3, ::2])
        with pytest.raises(hc.HcError, match="no tensor 'e'"):
            file.get_tensor("e")


def test_a_folder_that_the_command_compressed_loads_and_may_be_a_base(small, command):
    old, new = shard(small, "old", ("", "")), shard(small | {"d": -small["d"]}, "new", ("", ""))
    command("-r", "--rm", "old")
    assert_loads(small, f"{old}.hc")
    for path in sorted(Path("new").glob("*.safetensors")):
        command("--rm", path, "--base", f"old/{path.name}.hc")
    assert_loads(small | {"d": -small["d"]}, new, base=f"{old}.hc")
    with pytest.raises(hc.HcError, match="base"):
        hc.load_file(new)


def test_only_the_shard_that_is_needed_is_fetched(server, small):
    shard(small, "m")
    next(Path("m").glob("*00001-of*")).unlink()
    file = hc.safe_open(server.open(f"m/{INDEX}"))
    assert np.array_equal(file.get_tensor("b"), small["b"])
    assert server.cost()[0] <= 12
    with pytest.raises(FileNotFoundError, match="00001-of"):
        file.get_tensor("a")


@pytest.mark.parametrize(
    "name",
    ["../x", "a/../../x", "/x", "..\\x", "C:x", "%2e%2e/x", "file://x", ".. /x", "", "a\0", 7],
)
def test_no_name_leads_out_of_the_folder(name):
    Path("m").mkdir()
    hc.save_file({"w": np.ones(1)}, "x")
    Path("m", INDEX).write_text(json.dumps({"weight_map": {"w": name}}))
    with pytest.raises(hc.HcError, match="within its folder"):
        hc.safe_open(Path("m", INDEX))


@pytest.mark.parametrize(
    "text",
    ["", "[]", "{}", "[" * 99_999, '{"weight_map": ["x"]}', '{"weight_map": {"v": ["x"]}}']
    + [json.dumps({"weight_map": dict.fromkeys(names, "x")}) for names in ("v", "uvw")],
    ids=lambda text: text[:40],
)
def test_an_index_that_is_flawed_or_disagrees_with_a_shard_is_refused(text):
    hc.save_file({"v": np.ones(1), "w": np.ones(1)}, "x")
    Path(INDEX).write_text(text)
    with pytest.raises(hc.HcError, match="the index"):
        hc.load_file(INDEX)
