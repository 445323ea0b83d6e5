"""Set algebra, against `set`."""

import copy
import operator
import pickle
from functools import reduce
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset import MidSet
from platforms import size
from strategies import GAPS, TOP, blocks, sets, shaped, small_sets, universes

OPERATORS = [operator.and_, operator.or_, operator.sub, operator.xor]
COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]

overlapping = st.builds(
    shaped, st.sampled_from(sorted(GAPS)), st.integers(0, 2000), st.integers(0, 9), st.just(0)
)


@st.composite
def opened(draw, members):
    return MidSet(members, draw(universes(members)), draw(blocks))


@st.composite
def pairs(draw):
    first = draw(sets | overlapping)
    near = st.builds(lambda cut: first[cut], st.slices(len(first))).map(sorted)
    second = draw(near | sets | overlapping)
    return draw(st.permutations([first, second]))


@given(pairs(), st.data())
def test_two_sets(pair, data):
    (a, b), (x, y) = (data.draw(opened(each)) for each in pair), map(set, pair)
    for operation in OPERATORS:
        assert list(operation(a, b)) == sorted(operation(x, y))
    for comparison in COMPARISONS:
        assert comparison(a, b) == comparison(x, y)
    assert a.isdisjoint(b) == x.isdisjoint(y)
    assert a.intersection_size(b) == len(x & y)
    assert a.jaccard(b) == (len(x & y) / len(x | y) if x | y else 1.0)


@given(small_sets, small_sets)
def test_builtin_sets_on_either_side(first, second):
    a, x, y = MidSet(first), set(first), frozenset(second)
    for operation in OPERATORS + COMPARISONS:
        assert operation(a, y) == operation(x, y)
        assert operation(y, a) == operation(y, x)
    assert isinstance(y | a, MidSet)


@given(st.lists(small_sets | overlapping, min_size=1, max_size=7))
def test_many_sets_and_any_iterable(lists):
    first, *rest = lists
    for name in ("intersection", "union", "difference"):
        expected = getattr(set(first), name)(*rest)
        assert getattr(MidSet(first), name)(*map(iter, rest)) == expected
        assert getattr(MidSet, name)(*map(MidSet, lists)) == expected
    for name in ("issubset", "issuperset", "isdisjoint", "symmetric_difference"):
        assert getattr(MidSet(first), name)(lists[-1]) == getattr(set(first), name)(lists[-1])


def test_strangers_matter_only_where_they_would_be_members():
    a, mixed = MidSet([1, 2, 3]), {2.0, 3, "a", -1, TOP}
    assert (a & mixed, a - mixed, a.intersection_size(iter(mixed))) == ({2, 3}, {1}, 2)
    assert a.issubset([1, 2, 3, "a"])
    assert a.issuperset([1.0])
    assert not a.issuperset(iter([1, "a"]))
    assert a.intersection(range(-(10**30), 3)) == {1, 2}
    assert a.difference(range(3, -(10**30), -2)) == {2}
    with pytest.raises((TypeError, ValueError), match="position"):
        a | mixed


@pytest.mark.parametrize("kind", [set, frozenset])
def test_strangers_stay_in_a_difference_from_them(kind):
    left = kind({-1, 1, 2.0, "a", 7}) - MidSet([1, 2])
    assert left == {-1, "a", 7} and type(left) is kind


@pytest.mark.parametrize("values", [range(-1, 2), range(3, -2, -2), range(TOP - 1, TOP + 1)])
def test_a_range_that_leaves_the_words_is_no_subset(values):
    a = MidSet([0, 1, 2, 3, TOP - 1])
    assert not a.issuperset(values)
    assert a.intersection(values) == set(a).intersection(values)


def test_a_range_of_strangers_alone_or_of_nothing():
    a = MidSet([0, 1])
    assert a.isdisjoint(range(-9, -2)) and not a.issuperset(range(-9, -2))
    assert a.issuperset(range(-2, -9)) and a.issuperset(range(5, 9, -1))


def test_a_failing_iterable_is_not_taken_for_an_empty_one():
    with pytest.raises(ValueError, match="invalid literal"):
        MidSet([1]).isdisjoint(map(int, ["2", "x"]))


def test_booleans_are_members_as_in_a_frozenset():
    a = MidSet([1])
    assert np.True_ in a and True in a and np.False_ not in a
    assert a.intersection([np.True_]) == a & {True} == {1}


class Tagged(MidSet):
    pass


class Slotted(MidSet):
    __slots__ = ("__unset", "tag")


@pytest.mark.parametrize("kind", [Tagged, Slotted])
def test_a_subclass_keeps_its_attributes(kind):
    a = kind([1, 2])
    a.tag = [hash(a)]
    for twin in (a.copy(), copy.copy(a), copy.deepcopy(a), pickle.loads(pickle.dumps(a))):
        assert (type(twin), twin, twin.tag) == (kind, a, a.tag)
    assert copy.copy(a).tag is a.tag is not copy.deepcopy(a).tag
    assert type(a.copy()) is kind and a.copy() == MidSet([1, 2]).copy() == a


@pytest.mark.parametrize("operation", [*OPERATORS, operator.le, operator.gt])
@pytest.mark.parametrize("other", [None, [1], 1])
def test_operators_take_only_sets(operation, other):
    with pytest.raises(TypeError):
        operation(MidSet([1]), other)


def test_huge_runs():
    whole, part, few = MidSet(range(2**40)), MidSet(range(2**39, 2**41)), MidSet([5, 2**50])
    assert whole & part == MidSet(range(2**39, 2**40))
    assert whole | part == MidSet(range(2**41))
    assert size(whole ^ part) == 2**39 + 2**40
    assert list((whole - few)[4:6]) == [4, 6]
    assert whole.jaccard(part) == 0.25


def test_a_union_past_the_limit_on_members():
    quarters = [MidSet(range(k * 2**62, (k + 1) * 2**62)) for k in range(2)]
    with pytest.raises(midset.LimitError):
        reduce(operator.or_, quarters)


def test_a_result_keeps_the_universe_that_still_holds_it():
    a = MidSet([1, 2], universe=10)
    assert ((a | {9}).universe, (a | {10}).universe, a[1:].universe) == (10, None, 10)


def test_intersection_decodes_only_the_blocks_it_needs():
    members = shaped("uniform", 50_000)
    data = bytearray(bytes(MidSet(members)))
    large = MidSet.from_bytes(data)
    data[len(data) // 3 : len(data) // 2] = bytes(len(data) // 2 - len(data) // 3)
    with pytest.raises(midset.CorruptDataError):
        large.to_numpy()
    ends = members[:300] + members[-300:]
    assert list(large & MidSet(ends)) == ends
    assert large.contains_many(ends).all()


@pytest.mark.parametrize("operation", [operator.or_, operator.xor, operator.sub])
def test_a_result_that_is_too_large_to_hold_is_still_right(operation):
    evens, others = np.zeros((2, 2_600_000), bool)
    evens[::2] = True
    others[shaped("uniform", 3000)] = others[100_000:400_000] = others[-3:] = True
    result = operation(MidSet(evens, block=4096), MidSet(others))
    expected = evens & ~others if operation is operator.sub else operation(evens, others)
    assert np.array_equal(result.to_mask(len(expected)), expected)


@pytest.mark.parametrize("far", [9, 2**32 - 1, 2**32, 2**40, TOP - 1])
@pytest.mark.parametrize("name", ["difference", "intersection", "union"])
def test_many_operands_of_which_any_may_be_empty(name, far):
    choices = [[], [1], [far], [1, 2, far], [*range(5), far - 1, far]]
    for first, *others in product(choices, repeat=4):
        expected = getattr(set(first), name)(*others)
        assert list(getattr(MidSet(first), name)(*others)) == sorted(expected)
