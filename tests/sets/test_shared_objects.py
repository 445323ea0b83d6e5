"""Threads that share a set get right answers. Those that misuse a stream or an iterator get an
error or some order. Most of this can fail only where there is no GIL."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import chain
from threading import Barrier

import numpy as np
import pytest
from bitarray import bitarray

from midset import BitReader, BitWriter, FiniteCode, MidSet, read_set, write_set

THREADS = 4
CODE = FiniteCode(4)


@pytest.fixture(autouse=True)
def _switch_often():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def at_once(work):
    barrier = Barrier(THREADS)

    def start(number):
        barrier.wait()
        return work(number)

    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(start, range(THREADS)))


def test_sets_that_are_opened_at_once_are_never_taken_for_each_other():
    """A thread's cache knows a block by its set's serial number."""
    stored = [bytes(MidSet(range(k, 3000, 7))) for k in range(THREADS)]
    opened = at_once(lambda k: [MidSet.from_bytes(stored[k]) for _ in range(4000)])

    def ask(_):
        for group in zip(*opened, strict=True):
            assert [(each[200], each[201]) for each in group] == [
                (1400 + k, 1407 + k) for k in range(THREADS)
            ]

    at_once(ask)


def test_a_shared_writer_has_every_write_whole():
    writer = BitWriter()

    def write(k):
        for _ in range(1500):
            writer.write(k, 8)
            writer.write_balanced(k, 256)
            writer.write_golomb(k, 128)
            FiniteCode(128).write(writer, k, 1000)
            FiniteCode(128).write_many(writer, [k, k], [1000, 1000])
        return len(writer.bits())

    assert all(length % 8 == 0 for length in at_once(write))
    assert np.bincount(np.frombuffer(writer.bits(), np.uint8)).tolist() == [9000] * THREADS


def test_sets_and_runs_that_are_written_at_once_read_back():
    members, bits = list(range(5, 3000, 11)), bitarray("0001001" * 50)
    sets, runs = BitWriter(), BitWriter()
    at_once(
        lambda _: [
            (write_set(sets, members, 3000), CODE.write_runs(runs, bits)) for _ in range(100)
        ]
    )
    first, second = BitReader(sets.bits()), BitReader(runs.bits())
    for _ in range(100 * THREADS):
        assert read_set(first, len(members), 3000).tolist() == members
        assert CODE.read_runs(second, len(bits)) == bits


def test_a_shared_reader_gives_no_bits_twice():
    count = 30_000
    reader = BitReader(np.arange(count, dtype=">u2").tobytes())
    sixteen_bits = FiniteCode(2**15)

    def read(_):
        found = []
        while reader.position < 16 * count:
            with suppress(ValueError, RuntimeError):
                found.append(reader.read(16))
                found.append(reader.read_balanced(2**16))
                found.append(sixteen_bits.read(reader, 2**20))
                found += sixteen_bits.read_many(reader, [2**20] * 3).tolist()
        return found

    assert sorted(chain(*at_once(read))) == list(range(count))


@pytest.mark.parametrize("iterate", [iter, reversed, lambda each: each.iter_from(0)])
def test_a_shared_iterator_gives_each_member_once(iterate):
    members = range(0, 300_000, 3)
    iterator = iterate(MidSet(members))

    def take(_):
        found = []
        while True:
            with suppress(ValueError):
                for member in iterator:
                    found.append(member)
                return found

    assert sorted(chain(*at_once(take))) == list(members)
