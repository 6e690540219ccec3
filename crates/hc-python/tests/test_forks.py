"""After a fork, whatever reads a file goes on, and whatever cannot be shared raises."""

import io
import os
import signal
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


def in_child(work):
    if (child := os.fork()) == 0:
        # A child that hangs is ended.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(30)
        try:
            work()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 0


@pytest.mark.parametrize("mode", ["wb", "wt"])
def test_a_child_cannot_write_to_its_parent_s_file_or_spoil_it(mode):
    # Enough to leave some segments in the file's buffer.
    data = "a" * 3_000_000 if mode == "wt" else b"a" * 3_000_000

    def work():
        with pytest.raises(ValueError, match=r"closed|fork"):
            file.write(data[:600])
        file.close()

    with hc.open("a.hc", mode) as file:
        file.write(data)
        file.write(data[:5])
        in_child(work)
    assert hc.decompress(Path("a.hc").read_bytes()) == b"a" * 3_000_005


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("is_path", [True, False])
def test_parent_and_child_both_read_on(tokens, threads, is_path):
    data = tokens.tobytes() * 30
    Path("a.hc").write_bytes(frame := hc.compress(data, dtype="uint8"))

    def read_on():
        assert file.read() == data[1000:]
        file.close()

    with hc.open("a.hc" if is_path else io.BytesIO(frame), threads=threads) as file:
        file.read(1000)
        in_child(read_on)
        read_on()


def test_a_pipe_that_another_thread_is_reading_raises():
    class Stalled(io.RawIOBase):
        def read(self, size):
            has_begun.set()
            may_end.wait()
            return next(pieces, b"")

    def work():
        with pytest.raises(ValueError, match="fork"):
            file.read(1)
        file.close()

    has_begun, may_end, pieces = threading.Event(), threading.Event(), iter([hc.compress(b"a")])
    with hc.open(Stalled()) as file:
        thread = threading.Thread(target=file.read)
        thread.start()
        has_begun.wait()
        try:
            in_child(work)
        finally:
            may_end.set()
            thread.join()


def test_a_checkpoint_and_an_array_that_threads_are_reading_serve_a_child(rng):
    # Large tables, which a thread takes long to prepare while others would wait.
    tokens = np.minimum(rng.zipf(1.1, 300_000), 65_000).astype("u2")
    hc.save_file(dict.fromkeys("abcdef", tokens), "m.hc")
    hc.save("a.hc", tokens)

    def read():
        assert all(np.array_equal(tensor, lazy) for tensor in file.get_tensors().values())

    for step in range(20):
        file, lazy = hc.safe_open("m.hc", threads=2), hc.open_array("a.hc")
        thread = threading.Thread(target=file.get_tensors)
        thread.start()
        time.sleep(step / 4000)
        in_child(read)
        thread.join()
