"""`reorder=True` changes the size of a file, and no answer."""

import io
import lzma
import os
import pickle
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midset import Collection

CORPORA = Path(os.environ.get("MIDSET_SAMPLES", Path(__file__).parents[3] / "shared"), "corpora")


def written(sets, **options):
    file = io.BytesIO()
    Collection.write(file, sets, **options)
    return file.getvalue()


def table(random, ids):
    """Sets that are unions of teams: some empty, some short, and some long."""
    team = random.integers(0, 12, len(ids))
    shares = random.choice([0, 0.1, 0.5, 0.8], (40, 1))
    return [ids[chosen[team]] for chosen in random.random((40, 12)) < shares]


def graph(random, nodes=600):
    """Each node points to most of its own team. Some point nowhere, and nothing points to some."""
    team, reached = random.integers(0, 30, nodes), random.random(nodes) < 0.9
    rows = (team[:, None] == team) & (random.random((nodes, nodes)) < 0.9) & reached
    rows[random.random(nodes) < 0.1] = False
    return [np.flatnonzero(row) for row in rows]


def copies(random):
    """Sets of a few kinds in no order, with a long and an empty one among them."""
    kinds = [np.unique(random.integers(0, 5000, 40)) for _ in range(40)]
    sets = [kinds[kind] for kind in random.integers(0, 40, 400)]
    return [*sets[:99], np.arange(7, 4000, 2), np.arange(0), *sets[99:]]


SHAPES = {
    "table": lambda random: table(random, np.arange(1500)),
    "unused ids": lambda random: table(random, np.unique(random.integers(5, 10**6, 1500))),
    "wide ids": lambda random: table(random, np.unique(random.integers(0, 2**64, 1500, np.uint64))),
    "graph": graph,
    "copies": copies,
}
KEYS = {
    "none": lambda sets: sets,
    "numbers": lambda sets: {3 * i - 50: each for i, each in enumerate(sets)},
    "strings": lambda sets: {str(i): each for i, each in enumerate(sets)},
}


def described(*arrays):
    return [(array.dtype, array.tolist()) for array in arrays]


def answers(collection, rows, query):
    collection.verify()
    merged = io.BytesIO()
    Collection.merge(merged, [collection, collection])
    yield repr(collection), collection.universe, merged.getvalue(), written(collection)
    yield [(list(each), each.universe) for each in collection]
    yield [list(collection[i]) for i in rows], [list(each) for each in collection[-9::4]]
    yield described(*map(collection.members, rows))
    yield described(collection.sizes(), collection.intersection_sizes(query))
    yield described(*collection.to_csr(), *collection.to_csr(rows=rows, threads=2))
    yield described(*pickle.loads(pickle.dumps(collection)).to_csr(rows=rows[:1]))
    yield list(collection.union(rows)), list(collection.intersection(rows[:2]))
    yield described(collection.overlaps(rows), collection.contains_pairs(rows[:4], query[:4]))
    if collection._keys is not None:
        yield [(key, list(collection.by_key[key])) for key in list(collection.by_key)[:9]]
    if find_spec("scipy") and collection.to_csr()[1].dtype == np.uint32:
        matrix = collection.to_scipy()
        yield matrix.shape, described(matrix.indptr, matrix.indices)


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=settings.default.max_examples // 15)
@given(st.integers(0, 999), st.sampled_from(sorted(KEYS)), st.booleans(), st.sampled_from([8, 128]))
def test_every_call_answers_as_without_it(shape, seed, keys, bounded, block):
    random = np.random.default_rng(seed)
    sets = SHAPES[shape](random)
    members = np.concatenate(sets).tolist()
    options = {"universe": min(max(members) + 4, 2**64) if bounded else None, "block": block}
    plain = Collection.from_bytes(written(KEYS[keys](sets), **options))
    small = Collection.from_bytes(written(KEYS[keys](sets), reorder=True, **options))
    assert small._ordering != "declined"
    assert small.nbytes < plain.nbytes
    rows = random.integers(-len(sets), len(sets), 8).tolist()
    query = [*members[::37], 0, 1, 2, 2**64 - 1]
    for got, expected in zip(answers(small, rows, query), answers(plain, rows, query), strict=True):
        assert got == expected


@pytest.mark.parametrize("shape", ["unused ids", "graph", "copies"])
def test_the_python_engine_reads_it_too(shape):
    sets = SHAPES[shape](np.random.default_rng(0))
    small = Collection.from_bytes(written(sets, reorder=True))
    assert small._ordering != "declined"
    assert np.array_equal(small.to_csr(engine="python")[1], np.concatenate(sets))


def test_the_rows_of_a_graph_move_and_threads_change_nothing():
    rows = graph(np.random.default_rng(0), 1500)
    data = written(rows, reorder=True)
    assert Collection.from_bytes(data)._ordering == "graph"
    assert written(rows, reorder=True, threads=3) == data


@pytest.mark.parametrize(
    "sets", [[], [[]], [[0]], [[2**64 - 1], []], [range(2**40)], [range(5, 9000)] * 3]
)
def test_an_order_that_does_not_pay_is_left_out(sets):
    data = written(sets, reorder=True)
    assert Collection.from_bytes(data)._ordering == "declined"
    assert len(data) == len(written(sets))


@pytest.mark.skipif(not CORPORA.is_dir(), reason="MIDSET_SAMPLES names no folder with corpora/")
@pytest.mark.parametrize(
    ("name", "options", "bits"),
    [
        ("graph-facebook", {"reorder": True}, 6.75),
        ("census-income", {"reorder": True}, 0.68),
        ("colours-16s", {"reorder": True}, 2.00),
        ("genotypes-1kg", {"reorder": True}, 0.78),
        ("genotypes-1kg", {"block": 4096}, 0.68),
        ("cnr-2000", {"block": 4096}, 1.85),
    ],
)
def test_the_size_of_real_data(name, options, bits):
    words = np.frombuffer(lzma.decompress((CORPORA / f"{name}.docs.xz").read_bytes()), "<u4")
    sets, at = [], 2
    while at < len(words):
        sets.append(words[at + 1 : at + 1 + int(words[at])])
        at += 1 + len(sets[-1])
    assert 8 * len(written(sets, **options)) <= bits * sum(map(len, sets))
