"""Every call that reads many sets gives what plain lists give, in both formats."""

import copy
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from format1 import in_format_1
from many_sets import related, stored
from midset import Collection, LimitError, MidSet
from midset._collection.parts import Batch
from midset._collection.writing import sections as writing
from midset._collection.writing import spool


def rows_of(offsets, values):
    return [values[start:stop].tolist() for start, stop in pairwise(offsets)]


def mixed(seed, count, largest=10**5):
    """Short sets, with some at either side of the limit for a bundle."""
    random = Random(seed)
    sets = related(random, count, largest, 30)
    for size in (1024, 1025, 3000) if count and largest > 10**4 else ():
        sets[random.randrange(count)] = sorted(random.sample(range(10**4), size))
    return sets


@pytest.fixture
def small_segments(monkeypatch):
    """Gives a little data many segments and landmarks, and sends most of it to the spool's file."""
    monkeypatch.setattr(spool, "SEGMENT", 300)
    monkeypatch.setattr(spool, "_IN_MEMORY", 5000)
    monkeypatch.setattr(writing, "_LANDMARK_BITS", 500)


@given(
    seed=st.integers(),
    count=st.integers(0, 90),
    largest=st.sampled_from([0, 50, 10**5, 2**64 - 1]),
    block=st.sampled_from([2, 16, 128, 4096]),
    write=st.sampled_from([stored, stored, in_format_1]),
    threads=st.integers(1, 3),
)
def test_every_call(seed, count, largest, block, write, threads, small_segments):
    sets, random = mixed(seed, count, largest), Random(seed)
    c = Collection.from_bytes(write(sets, None, block))
    assert rows_of(*c.to_csr(threads=threads)) == [list(each) for each in c] == sets
    assert c.sizes().dtype == np.int64
    assert c.sizes().tolist() == [len(each) for each in sets]
    rows = [
        random.randrange(-count, count)
        for _ in range(random.choice([0, 3, 2 * count]) * bool(count))
    ]
    wanted = [sets[row] for row in rows]
    assert [c.members(row).tolist() for row in rows] == wanted
    assert rows_of(*c.to_csr(rows=rows, threads=threads)) == wanted
    query = {-1, "a", *(x for each in sets[::3] for x in each[::2])}
    assert c.intersection_sizes(query).tolist() == [len(query & set(each)) for each in sets]
    parts = c._parts(random.choice([10, 5000]))
    assert sum(len(part) if isinstance(part, Batch) else 1 for part in parts) == count
    c.verify()


def test_the_python_engine_picks_rows_too():
    sets = mixed(0, 50)
    c = Collection.from_bytes(stored(sets))
    assert rows_of(*c.to_csr(engine="python", rows=[7, 3, 3])) == [sets[7], sets[3], sets[3]]


def test_the_bytes_depend_on_neither_the_threads_nor_the_form(small_segments):
    sets = mixed(1, 800)
    data = stored(sets)
    c = Collection.from_bytes(data)
    offsets, values = c.to_csr()
    assert len(c._open.landmarks()) > 10
    assert stored(values, offsets=offsets, threads=3) == data
    assert stored(values.astype(np.uint64), offsets=offsets) == data
    assert stored(map(MidSet, sets), threads=2) == stored(c) == data


def test_huge_sets_stay_unexpanded_among_short_ones():
    sets = [[1, 2], range(5, 2**40), [], [2, 2**41], range(2**62)]
    c = Collection.from_bytes(stored(sets))
    assert c.sizes().tolist() == [2, 2**40 - 5, 0, 2, 2**62]
    assert c.intersection_sizes(range(2, 2**39)).tolist() == [1, 2**39 - 5, 0, 1, 2**39 - 2]
    assert rows_of(*c.to_csr(rows=[3, 0])) == [[2, 2**41], [1, 2]]
    assert stored(c) == stored(sets)
    c.verify()
    for expand in (lambda: c.members(1), lambda: c.to_csr(rows=[0, 4, 4]), c.to_scipy):
        with pytest.raises(LimitError, match="max_count"):
            expand()


def test_max_count_counts_each_repeat_of_a_row():
    c = Collection.from_bytes(stored([[1, 2, 3], range(50)]))
    assert len(c.to_csr(6, rows=[0, 0])[1]) == 6
    with pytest.raises(LimitError):
        c.to_csr(5, rows=[0, 0])
    with pytest.raises(LimitError):
        c.members(0, 2)


def test_bad_arguments():
    c = Collection.from_bytes(stored([[1], [2]]))
    for call in (lambda: c.members(2), lambda: c.members(-3), lambda: c.to_csr(rows=[0, 2])):
        with pytest.raises(IndexError, match="2 sets"):
            call()
    with pytest.raises(TypeError, match="by_key"):
        c["term"]
    with pytest.raises(TypeError, match="no keys"):
        _ = c.by_key
    with pytest.raises(ValueError, match="threads"):
        c.to_csr(threads=0)


def test_threads_share_a_collection():
    sets = mixed(2, 300)
    c, rows = Collection.from_bytes(stored(sets)), Random(0).choices(range(300), k=3000)
    with ThreadPoolExecutor(4) as pool:
        assert [each.tolist() for each in pool.map(c.members, rows)] == [sets[i] for i in rows]


@pytest.mark.parametrize("shape", [(0, 0), (3, 0), (0, 4), (40, 70)])
def test_a_matrix_gets_its_pattern_and_shape_back(shape):
    sparse = pytest.importorskip("scipy.sparse")
    cells = np.random.default_rng(0).integers(-1, 2, shape)
    cells[:, -5:] = cells[-5:] = 0
    back = Collection.from_bytes(stored(sparse.coo_array(cells))).to_scipy()
    assert isinstance(back, sparse.csr_array)
    assert (back.dtype, back.shape) == (bool, shape)
    assert np.array_equal(back.toarray(), cells != 0)


def test_the_width_of_sets_as_a_matrix():
    pytest.importorskip("scipy")
    assert Collection.from_bytes(stored([[1], [2**40]])).to_scipy().shape == (2, 2**40 + 1)
    assert Collection.from_bytes(in_format_1([[1], [3]], 10)).to_scipy().shape == (2, 10)
    with pytest.raises(OverflowError, match="SciPy"):
        Collection.from_bytes(stored([[2**63]])).to_scipy()


def test_a_collection_travels_as_its_path(tmp_path, monkeypatch):
    sets = mixed(3, 200)
    monkeypatch.chdir(tmp_path)
    Collection.write("sets", sets)
    c = Collection.open("sets")
    os.chdir(tmp_path.parent)
    sent = pickle.dumps(c)
    assert len(sent) < 500 < c.nbytes
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert pool.submit(Collection.members, c, 9).result().tolist() == sets[9]
    Collection.write(tmp_path / "sets", sets[::-1])
    with pytest.raises(ValueError, match="has changed"):
        pickle.loads(sent)
    assert list(copy.copy(c)[9]) == sets[9]


def test_a_collection_in_memory_travels_as_its_bytes():
    c = Collection.from_bytes(stored({"a": [1, 2]}))
    assert dict(pickle.loads(pickle.dumps(c)).by_key) == {"a": {1, 2}}
    c.close()
    with pytest.raises(ValueError, match="closed"):
        pickle.dumps(c)
