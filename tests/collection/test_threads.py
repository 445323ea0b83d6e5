"""Threads that share one collection. These bite hardest on free-threaded Python."""

import gc
import io
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from random import Random
from threading import Barrier

import numpy as np
import pytest

from many_sets import related, stored
from midset import Collection
from midset._collection.reading import files
from midset._format.constants import REGION
from readers import rows
from sources import Watched

THREADS = 4
OPENERS = {"buffer": Collection.from_bytes, "file": lambda data: Collection.open(io.BytesIO(data))}


@cache
def sets():
    found = related(Random(0), 6000, 2**23, 200)
    found[::500] = [list(range(k, 2**18, 97 + k)) for k in range(len(found[::500]))]
    return found


@cache
def data(**options):
    return stored({f"{i:05}": each for i, each in enumerate(sets())}, **options)


def together(work, threads=THREADS):
    start = Barrier(threads)

    def run(number):
        start.wait()
        return work(Random(number))

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(run, range(threads)))


@pytest.mark.parametrize("options", [{}, {"reorder": True}, {"block": 4096}, {"counts": True}])
@pytest.mark.parametrize("opener", OPENERS)
def test_every_first_read_at_once(opener, options, monkeypatch):
    monkeypatch.setattr(files, "CACHE_SIZE", 2 * REGION)

    def work(random):
        for i in random.choices(range(len(c)), k=60):
            assert c.members(i).tolist() == list(c[i]) == list(c.by_key[f"{i:05}"]) == sets()[i]
            assert not c.has_counts or c.counts(i).tolist() == [1] * len(sets()[i])
        some = random.choices(range(len(c)), k=300)
        assert rows(c, rows=some) == [sets()[i] for i in some]

    for _ in range(3):
        c = OPENERS[opener](data(**options))
        together(work)


def test_more_threads_than_a_walker_has_berths():
    c, sizes = Collection.from_bytes(data()), list(map(len, sets()))
    assert together(lambda _: [len(c.members(i)) for i in range(1000)], 40) == [sizes[:1000]] * 40


def test_threads_read_each_region_once():
    c = Collection.open(file := Watched(data()))
    together(lambda _: c.to_csr())
    assert file.moved < 1.05 * c.nbytes


def test_collections_that_share_a_file_object():
    file = io.BytesIO(data())
    assert together(lambda _: rows(Collection.open(file))) == [sets()] * THREADS


@pytest.mark.parametrize("opener", OPENERS)
def test_closing_while_others_read(opener):
    def work(random):
        with suppress(ValueError):
            for i in random.choices(range(len(sets())), k=100):
                assert c.members(i).tolist() == sets()[i]
                if random.random() < 0.05:
                    c.close()
        c.close()

    for _ in range(20):
        c = OPENERS[opener](data())
        contents = weakref.ref(c._open)
        together(work)
        with pytest.raises(ValueError, match="closed"):
            c.members(0)
    gc.collect()
    assert contents() is None


@pytest.mark.parametrize("of", [iter, lambda c: iter(c.by_key), lambda c: reversed(c.by_key)])
def test_an_iterator_that_is_shared_gives_each_item_once(of):
    c = Collection.from_bytes(data())
    items = of(c)

    def work(_):
        count = 0
        while True:
            with suppress(ValueError):  # It is in use by another thread.
                if next(items, None) is None:
                    return count
                count += 1

    assert sum(together(work)) == len(c)


def test_a_read_from_within_a_read():
    """A file object is the caller's code, and may use the collection that is reading it."""
    c, other = Collection.open(file := Watched(data())), np.array(sets()[1])
    c.members(1)
    file.reads.clear()
    file.fault = lambda data: data if np.array_equal(c.members(1), other) else b""
    assert [c.members(i).tolist() for i in (3001, 5999)] == [sets()[3001], sets()[5999]]
    assert file.reads
