import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hc_codec as hc

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and timers")


def in_threads(work, count=4):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def test_threads_share_an_array_and_a_checkpoint(tokens):
    hc.save("a.hc", tokens)
    hc.save_file({"tokens": tokens}, "m.hc")
    lazy, file = hc.open_array("a.hc"), hc.safe_open("m.hc")

    def read(thread):
        for start in range(thread, len(tokens), 5000):
            window = np.s_[start : start + 99]
            assert np.array_equal(lazy[window], tokens[window])
            assert np.array_equal(file.get_slice("tokens")[window], tokens[window])

    in_threads(read)


def test_threads_share_a_file_and_lose_no_record():
    records = [bytes([thread]) * 5000 for thread in range(4)]
    with hc.open("a.hc", "wb") as writer:
        in_threads(lambda thread: [writer.write(records[thread]) for _ in range(500)])
    with hc.open("a.hc") as reader:
        parts = in_threads(lambda _: list(iter(lambda: reader.read(5000), b"")))
    assert sorted(record for part in parts for record in part) == sorted(records * 500)


def test_an_input_that_changes_meanwhile_gives_a_sound_frame(tokens):
    changing, is_done = tokens.copy(), threading.Event()

    def scribble():
        while not is_done.is_set():
            np.add(changing, 12345, out=changing)

    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        for _ in range(20):
            assert len(hc.decompress(hc.compress(changing))) == tokens.nbytes
    finally:
        is_done.set()
        thread.join()


@pytest.mark.parametrize("repeats", [1, 2])
def test_an_out_that_changes_meanwhile_does_not_reach_the_decoder(rng, repeats):
    # A decoder turns big-endian numbers round where they lie.
    values = rng.integers(-3, 4, 640_000 * repeats).cumsum().astype(">i8")
    frame, out, is_done = hc.compress(values), np.empty_like(values), threading.Event()

    firsts = out.view("u1")[::64]

    def scribble():
        while not is_done.is_set():
            firsts[:] = 255

    thread = threading.Thread(target=scribble)
    thread.start()
    try:
        for _ in range(12):
            hc.decompress_into(frame, out)
            assert np.array_equal(*(a.view("u1").reshape(-1, 64)[:, 1:] for a in (out, values)))
    finally:
        is_done.set()
        thread.join()


@pytest.mark.parametrize("repeats", [4, 16])
@pytest.mark.parametrize("direction", ["compress", "decompress"])
def test_the_gil_is_released(tokens, direction, repeats):
    data = tokens.tobytes() * repeats
    call, data = getattr(hc, direction), data if direction == "compress" else hc.compress(data)
    go, has_run = threading.Event(), []
    thread = threading.Thread(target=lambda: has_run.append(go.wait()))
    thread.start()
    call(data)
    interval = sys.getswitchinterval()
    # The other thread now runs only if this one lets go.
    sys.setswitchinterval(1000)
    try:
        go.set()
        assert any(call(data) and has_run for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@contextlib.contextmanager
def interrupted(is_under_way):
    """Expects Ctrl-C's exception, which a timer raises as soon as it may."""

    def handler(number, frame):
        if is_under_way(frame):
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, handler)
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


@posix
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_decompressing(tokens, threads):
    # Pages that are never written cost no memory.
    out = np.zeros((5000, len(tokens)), np.uint16)
    frames = hc.compress(tokens) * len(out)
    with interrupted(lambda _: out[0, 0] != 0):
        hc.decompress_into(frames, out, threads=threads)
    assert out[-1, -1] == 0


@posix
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_compressing(threads):
    zeros, sightings = np.zeros(4 << 30, np.uint8), []

    def is_under_way(frame):
        # Signals that wait for the end of a call are handled once.
        sightings.append(frame.f_code is hc.compress.__code__)
        return sum(sightings) == 2

    with interrupted(is_under_way):
        hc.compress(zeros, threads=threads)


def _check_in_child(lazy, tokens, writer):
    assert np.array_equal(lazy[1000:2000], tokens[1000:2000])
    data = tokens.tobytes() * 20
    assert hc.decompress(hc.compress(data, threads=2), threads=2) == data
    writer.close()


@posix
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_goes_on_where_threads_have_run(tokens):
    hc.save("a.hc", np.tile(tokens, 20), threads=2)
    lazy = hc.open_array("a.hc")
    assert lazy[7] == tokens[7]
    with hc.open("log.hc", "wb") as writer:
        writer.write(b"once")
        fork = multiprocessing.get_context("fork")
        child = fork.Process(target=_check_in_child, args=(lazy, tokens, writer))
        child.start()
        child.join(120)
        child.kill()
    assert child.exitcode == 0
    with hc.open("log.hc") as reader:
        assert reader.read() == b"once"
