"""Algebra on sets that are long enough for each way of combining them, against NumPy."""

from functools import cache, reduce
from itertools import product

import numpy as np
import pytest

from midset import LimitError, MidSequence, MidSet
from midset._engine.query import algebra
from platforms import size
from strategies import TOP

SPAN = 300_000
OPERATIONS = {
    algebra.INTERSECTION: np.logical_and,
    algebra.UNION: np.logical_or,
    algebra.DIFFERENCE: np.greater,
    algebra.SYMMETRIC_DIFFERENCE: np.logical_xor,
}


def scattered(share, seed):
    return np.random.default_rng(seed).random(SPAN) < share


def in_runs(length, gap, seed):
    count = 2 * SPAN // (length + gap) + 2
    means = np.resize([gap, length], count)
    lengths = np.random.default_rng(seed).geometric(1 / means)
    return np.resize(np.repeat(np.arange(count) % 2 == 1, lengths), SPAN)


@cache
def masks(seed):
    """Sets of each density and layout."""
    return [
        *(scattered(share, seed) for share in (1 / 8, 1 / 40, 1 / 900, 1 / 30_000)),
        *(in_runs(*shape, seed) for shape in [(9, 2), (2, 70), (6, 3000), (9000, 9000)]),
        scattered(1 / 12, seed) & in_runs(4000, 20_000, seed + 9),
    ]


def opened(mask, start=0, **options):
    return MidSet(np.flatnonzero(mask).astype(np.uint64) + np.uint64(start), **options)


def assert_combines(sets, masks, operation, start=0):
    result = MidSet._from_source(algebra.combine_all(sets, operation), None, 1024)
    expected = np.flatnonzero(reduce(OPERATIONS[operation], masks))
    assert np.array_equal(result.to_numpy() - np.uint64(start), expected)
    if len(sets) == 2:
        assert algebra.result_size(*sets, operation) == len(expected)
        assert algebra.result_is_empty(*sets, operation) == (len(expected) == 0)


def assert_every_pair_combines(start, first_options, second_options):
    firsts = [(opened(mask, start, **first_options), mask) for mask in masks(1)]
    seconds = [(opened(mask, start, **second_options), mask) for mask in masks(2)]
    for (a, x), (b, y), operation in product(firsts, seconds, OPERATIONS):
        assert_combines([a, b], [x, y], operation, start)


def test_pairs_of_narrow_sets(simd):
    assert_every_pair_combines(2**32 - SPAN, {"block": 32, "universe": 2**32}, {})


@pytest.mark.parametrize("universe", [None, TOP], ids=["counted from their start", "64 bits"])
def test_pairs_of_wide_sets(universe):
    assert_every_pair_combines(TOP - SPAN, {"universe": universe}, {"block": 16})


@pytest.mark.parametrize("universe", [None, TOP])
@pytest.mark.parametrize(
    "picked", [range(9), [1, 2, 3], [2, 3, 5], [3, 6, 7], [4, 0, 7], [7, 2, 1]]
)
def test_many_sets(simd, picked, universe):
    for copies in (1, 4):
        chosen = [each[i] for each in map(masks, range(copies)) for i in picked]
        sets = [opened(mask, universe=universe, block=32) for mask in chosen]
        for operation in (algebra.UNION, algebra.INTERSECTION, algebra.DIFFERENCE):
            assert_combines(sets, chosen, operation)


def test_sets_that_are_equal_or_nearly_so(simd):
    for mask in masks(3):
        fewer = mask & ~scattered(1 / 5000, 4)
        for pair, operation in product([(mask, mask), (mask, fewer)], OPERATIONS):
            assert_combines([opened(each) for each in pair], pair, operation)


def test_members_whose_density_changes_along_the_way(simd):
    """The parts of a list then run out at different times, and so does the other list."""
    random = np.random.default_rng(5)
    for _ in range(150):
        shares = random.choice([0, 1 / 200, 1 / 20, 1 / 3], (2, 6))
        pair = random.random((2, 3000)) < np.repeat(shares, 500, axis=1)
        pair[1] |= pair[0] & (random.random(3000) < random.choice([0, 1 / 2, 1]))
        for operation in OPERATIONS:
            assert_combines([opened(each) for each in pair], pair, operation)


def test_a_chain_of_very_many_sets_needs_no_deep_stack():
    first, others = MidSet([1, 2, 3]), [MidSet([2, 3, 5, 7, 9])] * 50_000
    assert first.intersection(*others) == {2, 3}
    assert first.difference(*others) == {1}
    assert first.union(*others) == {1, 2, 3, 5, 7, 9}


def test_a_union_of_every_word_is_past_the_limit():
    parts = [MidSet(range(k * 2**62, min(k * 2**62 + 2**63 - 1, TOP))) for k in range(4)]
    with pytest.raises(LimitError):
        MidSet.union(*parts)


def test_a_run_of_every_32_bit_value():
    whole = MidSet(range(2**32), universe=2**32)
    assert whole.intersection_size(whole) == 2**32
    assert size(whole - MidSet([0, 2**32 - 1])) == 2**32 - 2


def test_operands_that_make_no_sense_are_refused():
    some = MidSet([1])
    for sets, operation in [([], algebra.UNION), ([some] * 3, algebra.SYMMETRIC_DIFFERENCE)]:
        with pytest.raises(ValueError, match="does not take"):
            algebra.combine_all(sets, operation)
    with pytest.raises(TypeError, match="only sets"):
        algebra.combine_all([some, MidSequence([1, 1])], algebra.UNION)
