"""Bases for similar sets that lie far apart: bundles that run on, an order of sets, and reach."""

import io
from collections import Counter

import numpy as np
import pytest

from many_sets import stored
from midset import Collection
from midset._collection.parts import BATCH


def families(kinds, count, size=60, universe=10**6, seed=0):
    """Each set is nearly one of so many kinds, which come in no order."""
    random = np.random.default_rng(seed)
    models = random.integers(0, universe, (kinds, size), np.uint64)
    return [
        np.unique(np.append(model, random.integers(0, universe, 1, np.uint64)))
        for model in models[random.integers(0, kinds, count)]
    ]


def opened(sets, **options):
    collection = Collection.from_bytes(stored(sets, **options))
    collection.verify()
    return collection


def assert_holds(collection, sets, engine="compiled"):
    offsets, values = collection.to_csr(engine=engine)
    assert np.diff(offsets).tolist() == list(map(len, sets))
    assert np.array_equal(values, np.concatenate(sets))
    for position in range(len(sets) - 1, 0, -37):
        assert np.array_equal(collection.members(position), sets[position])


def test_a_bundle_runs_on_only_while_bases_pay():
    alike, unlike = families(1, 320, size=300), families(10**4, 320, size=300)
    together, apart = opened(alike), opened(unlike)
    assert together._open.catalogue.census.entries < 15
    assert apart._open.catalogue.census.entries > 300
    assert together.nbytes < apart.nbytes / 15
    assert together._version == 2
    assert_holds(together, alike)


@pytest.mark.parametrize("universe", [10**6, 2**64])
@pytest.mark.parametrize(("block", "reach"), [(256, 15), (512, 31), (1024, 63), (4096, 255)])
def test_the_reach_follows_the_block(block, reach, universe):
    sets = families(20, 600, size=2, universe=universe)
    collection = opened(sets, block=block)
    assert collection._open.catalogue.reach == reach
    assert collection._version == (2 if reach == 15 else 3)
    assert_holds(collection, sets)
    assert_holds(collection, sets, "python")


def test_a_base_is_found_at_the_very_end_of_the_reach():
    models = families(10**5, 256, size=4)
    within, beyond = (opened(models[:period] * 4, block=4096) for period in (255, 256))
    assert within.nbytes < beyond.nbytes / 2
    assert_holds(within, models[:255] * 4)


@pytest.mark.parametrize("options", [{"block": 4096}, {"reorder": True}])
def test_sets_that_gain_nothing_stay_in_format_2(options):
    sets = families(10**5, 500, size=10, universe=10**4)
    assert opened(sets, **options)._version == 2


@pytest.mark.parametrize("block", [128, 4096])
def test_reordering_moves_sets_that_are_no_graph(block):
    sets = families(400, 4000, size=30, universe=2000)
    plain, moved = opened(sets, block=block), opened(sets, block=block, reorder=True)
    assert moved._ordering in ("sets", "ids and sets")
    assert moved.nbytes < plain.nbytes / 1.5
    assert_holds(moved, sets)


@pytest.mark.parametrize("options", [{"block": 2048}, {"reorder": True}])
def test_threads_change_no_byte(options):
    sets = families(100, 3000)
    assert stored(sets, threads=3, **options) == stored(sets, **options)


@pytest.mark.parametrize("key", [lambda i: 7 * i, lambda i: i - 99, "{:04}".format])
def test_keys_and_counts_stay_with_their_sets(key):
    random = np.random.default_rng(1)
    sets = [*families(50, 300, size=30), np.arange(0, 9000, 3), np.arange(0), *families(50, 300)]
    given = {
        key(i): Counter({member: int(random.integers(1, 9)) for member in members.tolist()})
        for i, members in enumerate(sets)
    }
    moved = opened(given, counts=True, reorder=True)
    assert moved._ordering in ("sets", "ids and sets")
    assert list(moved.by_key) == list(given)
    for i, (name, counter) in enumerate(given.items()):
        assert list(moved.by_key[name]) == list(counter)
        assert moved.counts(i).tolist() == list(counter.values())
    assert stored(moved) == stored(given, counts=True)


def test_a_huge_set_keeps_its_position_among_sets_that_move():
    sets = families(100, 2000, universe=BATCH // 2)
    sets[5] = np.arange(BATCH + 9, dtype=np.uint64)
    plain, moved = opened(sets), opened(sets, reorder=True)
    assert moved._ordering == "sets"
    assert moved[5] == plain[5]
    assert np.array_equal(moved.intersection_sizes(sets[0]), plain.intersection_sizes(sets[0]))
    assert stored(moved) == stored(plain)


def test_a_merge_keeps_the_reach():
    sets, file = families(40, 2000, size=80), io.BytesIO()
    far = opened(sets, block=4096)
    Collection.merge(file, [far, far])
    merged = Collection.from_bytes(file.getvalue())
    assert merged._open.catalogue.reach == 255
    assert_holds(merged, sets)
