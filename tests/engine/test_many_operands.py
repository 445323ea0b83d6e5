"""Algebra on more sets than one pass takes, in each mix of sizes, against NumPy."""

from functools import reduce

import numpy as np
import pytest

from midset import MidSet
from midset._engine.decoder.stored import Stored
from midset._engine.query import algebra
from strategies import TOP


def scattered(random, count, size, span):
    return [np.unique(random.integers(span, size=size)) for _ in range(count)]


def shards(random, count, size):
    """Each reaches a little into the next, or else stops short of it. They come in no order."""
    reach = random.choice([2 * size, 4 * size], count)
    parts = [3 * size * k + np.unique(random.integers(reach[k], size=size)) for k in range(count)]
    return [parts[k] for k in random.permutation(count)]


def runs(random, count, span):
    starts = random.integers(span, size=(count, 300, 1))
    return [np.unique(each + np.arange(20)) for each in starts]


MIXES = {
    "a giant among tiny sets": lambda r: (
        scattered(r, 1, 10**5, 10**6) + scattered(r, 3000, 3, 10**6)
    ),
    "every size": lambda r: [scattered(r, 1, 2**k, 10**6)[0] for k in range(17) for _ in range(3)],
    "short shards": lambda r: shards(r, 1500, 400),
    "long shards": lambda r: [*shards(r, 30, 9000), np.empty(0, np.int64)],
    "shards under a sparse set": lambda r: shards(r, 40, 900) + scattered(r, 1, 9000, 10**5),
    "runs and members": lambda r: runs(r, 30, 10**6) + shards(r, 30, 900),
}


@pytest.mark.parametrize(("start", "universe"), [(0, None), (0, 2**32), (2**63, None), (5, TOP)])
@pytest.mark.parametrize("mix", MIXES)
def test_a_union_and_a_difference_of_any_mix(mix, start, universe):
    arrays = [
        each.astype(np.uint64) + np.uint64(start) for each in MIXES[mix](np.random.default_rng(1))
    ]
    sets, either = [MidSet(each, universe) for each in arrays], np.unique(np.concatenate(arrays))
    assert np.array_equal(MidSet.union(*sets).to_numpy(), either)
    for step in (1, 50, 5000):
        first = np.arange(0, 10**6, step, dtype=np.uint64) + np.uint64(start)
        left = MidSet(first).difference(*sets).to_numpy()
        assert np.array_equal(left, first[~np.isin(first, either)])


def test_a_union_of_more_long_sets_than_a_pass_takes():
    sets = [MidSet(range(k * 5000, k * 5000 + 15_000, 3)) for k in range(1100)]
    mask = np.zeros(1103 * 5000, bool)
    for k in range(1100):
        mask[k * 5000 : k * 5000 + 15_000 : 3] = True
    assert MidSet.union(*sets) == MidSet(mask)


def test_an_intersection_that_grows_in_pieces_with_each_set():
    holes = range(1, 3000 * 7, 7)
    sets = [MidSet(range(10**12)) - MidSet([hole]) for hole in holes]
    assert MidSet.intersection(*sets) == MidSet(range(10**12)) - MidSet(holes)


@pytest.mark.parametrize("keep", [0.5, 0.99])
def test_an_intersection_of_many_sets_that_shrinks(keep):
    masks = np.random.default_rng(2).random((100, 20_000)) < keep
    assert MidSet.intersection(*map(MidSet, masks)) == MidSet(reduce(np.logical_and, masks))


def test_a_difference_whose_other_sets_are_too_many_members_for_one_set():
    others = [MidSet(range(k * 2**58, (k + 1) * 2**58 - 1)) for k in range(64)] * 2
    others.append(MidSet(range(0, 10**4, 2)))
    assert MidSet(range(2**59)).difference(*others) == {2**58 - 1, 2**59 - 1}


@pytest.mark.parametrize("dtype", [np.uint32, np.uint64])
@pytest.mark.parametrize("count", [0, 1, 2, 4, 5, 6, 999])
def test_a_set_that_holds_its_members_uncompressed_answers_as_any_other(count, dtype):
    members = np.cumsum(np.random.default_rng(count).integers(1, 4, count)).astype(dtype)
    held, expected = Stored.__new__(Stored), MidSet(members, block=4)
    held._open_members(members, 2)
    assert np.array_equal(held._decode(0, count), members)
    other = MidSet(range(3, 2000, 7))
    for operation in (algebra.INTERSECTION, algebra.UNION, algebra.DIFFERENCE):
        for first, second in [(held, other), (other, held)]:
            operands = [expected if each is held else each for each in (first, second)]
            found = algebra.combine(first, second, operation).list_runs()
            assert found == algebra.combine(*operands, operation).list_runs()
