"""A signal stops each long call from inside its compiled loop, and the call's memory is freed."""

import ctypes
import gc
import itertools
import os
import signal
import threading
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest
from bitarray import bitarray

from many_sets import stored
from midset import BitReader, BitWriter, Collection, FiniteCode, MidSet
from midset._host.interrupts import abandon_when


@cache
def long_set():
    """It is small, and slow to decode."""
    return MidSet(range(0, 2**23, 3), block=4)


# Each would take seconds at least.
CALLS = {
    "compress a range": lambda: MidSet(range(0, 2**32, 3)),
    "compress an iterator": lambda: MidSet(itertools.repeat(1, 10**8)),
    "hash": lambda: hash(MidSet(range(2**32))),
    "union": lambda: MidSet.union(*[long_set()] * 400),
    "intersection": lambda: MidSet.intersection(*[long_set()] * 400),
    "difference": lambda: MidSet(range(1, 2**23, 96)).difference(*[long_set()] * 400),
}


class Stopped(Exception):
    pass


@contextmanager
def signal_soon(handler):
    """It needs no GIL to come. Windows has no alarm, so there a timer's thread calls Python's C."""
    number = signal.SIGINT if os.name == "nt" else signal.SIGALRM
    before = signal.signal(number, handler)
    if os.name == "nt":
        timer = ctypes.windll.winmm.timeSetEvent(30, 1, ctypes.pythonapi.PyErr_SetInterrupt, 0, 0)
    else:
        signal.setitimer(signal.ITIMER_REAL, 0.03)
    try:
        yield
    finally:
        if os.name == "nt":
            ctypes.windll.winmm.timeKillEvent(timer)
        else:
            signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(number, before)


def stop(call):
    """Returns the files of the frames that the signal came through."""

    def handler(number, frame):
        raise Stopped

    with pytest.raises(Stopped) as caught, signal_soon(handler):
        call()
    return [str(entry.path) for entry in caught.traceback]


def bytes_in_use():
    """By glibc's count, or 0 without it."""

    class Counts(ctypes.Structure):
        _fields_ = [("each", ctypes.c_size_t * 10)]

    gc.collect()
    report = None if os.name == "nt" else getattr(ctypes.CDLL(None), "mallinfo2", None)
    if report is None:
        return 0
    report.restype = Counts
    counts = report().each
    return counts[4] + counts[7]  # mapped apart, and in the heap


def assert_stops(call):
    assert any(path.endswith((".pyx", ".pxd")) for path in stop(call))
    assert_frees(call)


def assert_frees(call):
    stop(call)
    before = bytes_in_use()
    stop(call)
    assert bytes_in_use() - before < 100_000


@pytest.mark.parametrize("name", CALLS)
def test_a_long_call_stops(name):
    long_set()
    assert_stops(CALLS[name])


def test_the_calls_across_a_collection_stop():
    """They work in steps, so the signal may as well come between two compiled loops."""
    c = Collection.from_bytes(stored([long_set()] * 2, block=4))
    assert_frees(lambda: c.union([0, 1] * 50, at_least=50))
    c = Collection.from_bytes(stored(np.arange(64_000).reshape(8000, 8) % 9))
    assert_frees(lambda: c.overlaps(range(4000), range(4000, 8000)))


def test_a_stream_is_as_it_was_after_a_long_call_is_stopped():
    code, writer, reader = FiniteCode(1), BitWriter(), BitReader(bytes(10**8), 3)
    writer.write(5, 3)
    bits = bitarray(10**9)
    assert_stops(lambda: code.write_runs(writer, bits, common=1))
    assert_stops(lambda: code.read_runs(reader, 7 * 10**8))
    assert (writer.position, reader.position) == (3, 3)


def test_a_helper_thread_stops_when_it_is_abandoned():
    event, errors = threading.Event(), []

    def work():
        abandon_when(event)
        try:
            MidSet(range(0, 2**32, 3))
        except KeyboardInterrupt as error:
            errors.append(error)

    thread = threading.Thread(target=work)
    thread.start()
    event.set()
    thread.join()
    assert errors
