"""Every query on a MidSet and a MidSequence, against `bisect` on a list."""

import copy
import pickle
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Sequence, Set
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import islice
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset import MidSequence, MidSet
from platforms import size
from strategies import TOP, blocks, sequences, sets, shaped, small_sets, universes


def probes(members, count=40):
    picked = Random(0).sample(members, min(count, len(members))) + members[:2] + members[-2:]
    return [-1, 0, 2**32, TOP - 1, TOP, *(x + step for x in picked for step in (-1, 0, 1))]


def assert_answers_like(opened, members, values):
    count = len(members)
    assert len(opened) == count
    assert list(opened) == opened.to_numpy().tolist() == members
    assert list(reversed(opened)) == members[::-1]
    for x in values:
        left, right = bisect_left(members, x), bisect_right(members, x)
        assert (x in opened) == (left < right)
        assert opened.rank(x) == left
        assert opened.successor(x) == (members[left] if left < count else None)
        assert opened.predecessor(x) == (members[right - 1] if right else None)
        if left < count:
            assert opened[left] == opened[left - count] == members[left]
    ranks = [bisect_left(members, x) for x in values]
    assert opened.rank_many(values).tolist() == ranks
    assert opened.contains_many(values).tolist() == [x in opened for x in values]
    indices = [rank - count * (rank % 2) for rank in ranks if rank < count]
    assert opened.select_many(indices).tolist() == [members[i] for i in indices]


@given(sets, blocks, st.data())
def test_sets(members, block, data):
    opened = MidSet(members, data.draw(universes(members)), block)
    assert_answers_like(opened, members, probes(members))


@given(sequences(), blocks, st.data())
def test_sequences(values, block, data):
    opened = MidSequence(values, data.draw(universes(values)), block)
    assert_answers_like(opened, values, probes(values))
    for x in probes(values, 10):
        assert opened.bisect_left(x) == bisect_left(values, x)
        assert opened.bisect_right(x) == bisect_right(values, x)
        assert opened.count(x) == values.count(x)
        if x in values:
            assert opened.index(x) == values.index(x)


@pytest.mark.parametrize("block", [2, 8, 128])
@pytest.mark.parametrize("layout", ["plain", "runs"])
@pytest.mark.parametrize("ends", ["own", "tight", "loose"])
def test_counts_around_a_whole_number_of_blocks(block, layout, ends, simd):
    for count in [*range(max(block - 3, 1), block + 3), 16 * block - 1, 16 * block + 1]:
        members = shaped("uniform", count, start=3 * (ends != "tight"))
        if layout == "runs":
            members = [9 * x + i for x in members for i in range(5)]
        universe = {"own": None, "tight": members[-1] + 1, "loose": members[-1] + 9}[ends]
        opened = MidSet(members, universe, block)
        assert count < 8 or opened._layout == layout
        assert_answers_like(opened, members, probes(members, 140))


@given(sets, blocks, st.data())
def test_ranges_slices_and_iteration_from_a_value(members, block, data):
    opened = MidSet(members, data.draw(universes(members)), block)
    start, stop = (data.draw(st.sampled_from(probes(members))) for _ in range(2))
    inside = [x for x in members if start <= x < stop]
    assert opened.count_between(start, stop) == len(inside)
    assert list(opened.between(start, stop)) == inside
    assert list(opened.iter_from(start)) == [x for x in members if x >= start]
    assert list(opened.iter_from(stop, reverse=True)) == [x for x in members[::-1] if x <= stop]
    cut = data.draw(st.slices(len(members)).filter(lambda cut: (cut.step or 1) > 0))
    assert list(opened[cut]) == members[cut]


@given(sequences(), st.data())
def test_slices_of_a_sequence_keep_repeats(values, data):
    cut = data.draw(st.slices(len(values)).filter(lambda cut: (cut.step or 1) > 0))
    assert MidSequence(values, block=8)[cut] == MidSequence(values[cut])


def test_what_cannot_be_a_member_is_not_one():
    opened = MidSet([5, 10])
    strangers = [-1, 10.5, "a", None, [5], 2**32 + 5, TOP + 5, float("nan"), float("inf"), 5j]
    assert not any(value in opened for value in strangers)
    assert all(value in opened for value in [5.0, np.int8(5), np.float32(10), Fraction(10, 2)])


def test_neighbours_at_the_ends_and_between_runs():
    opened = MidSet([*range(10, 200), *range(500, 700)])
    assert (opened.predecessor(9), opened.predecessor(10**30)) == (None, 699)
    assert (opened.successor(300), opened.successor(700)) == (500, None)
    assert next(opened.iter_from(300)) == 500
    assert next(opened.iter_from(300, reverse=True)) == 199


def test_bad_questions():
    opened = MidSet([1, 2, 3])
    for index in (3, -4, 10**30):
        with pytest.raises(IndexError):
            opened[index]
        with pytest.raises(IndexError, match="position 1"):
            opened.select_many([0, index])
    for ask in (opened.rank, opened.successor, opened.__getitem__):
        with pytest.raises(TypeError):
            ask(1.5)
    for keys in ([1, 1.5], np.array([1.5]), np.array([True])):
        with pytest.raises(TypeError):
            opened.contains_many(keys)
    with pytest.raises(ValueError, match="reversed"):
        opened[::-1]


def test_batches_keep_the_shape_and_take_any_integer_type():
    opened = MidSet([1, 5, 2**40])
    keys = np.array([[5, -3], [0, 100]], np.int8)
    assert opened.contains_many(keys).tolist() == [[True, False], [False, False]]
    assert opened.rank_many(keys).tolist() == [[1, 0], [0, 2]]
    assert opened.select_many(np.array([[2], [0]], np.uint8)).tolist() == [[2**40], [1]]
    assert opened.rank_many(x for x in (9, 2)).tolist() == [2, 1]
    assert opened.contains_many([]).shape == MidSet().select_many([]).shape == (0,)


def test_runs_answer_without_being_expanded():
    opened = MidSet(range(7, 2**40))
    assert (size(opened), opened.rank(2**39), opened[-1]) == (2**40 - 7, 2**39 - 7, 2**40 - 1)
    assert list(islice(reversed(opened), 2)) == [2**40 - 1, 2**40 - 2]
    assert opened[3:] == opened.between(10, TOP) == MidSet(range(10, 2**40))
    assert hash(opened) == hash(MidSet(opened, TOP, 4))
    assert repr(opened) == f"<MidSet of {2**40 - 7:,}: 7, 8, 9, ..., {2**40 - 2}, {2**40 - 1}>"
    with pytest.raises(midset.LimitError):
        opened.to_numpy()


@given(sets, blocks, st.data())
def test_equal_sets_are_equal_and_hash_as_a_frozenset(members, block, data):
    one, frozen = MidSet(members), frozenset(members)
    other = MidSet(members, data.draw(universes(members)), block)
    for each in (other, pickle.loads(pickle.dumps(other)), copy.deepcopy(other)):
        assert each == one == frozen == each
        assert hash(each) == hash(frozen)
        assert each.universe == other.universe
    assert one != MidSet([*members[1:], 12345678901234])


def test_equality_with_other_things():
    opened = MidSet([1, 2])
    assert (opened == None) is False  # noqa: E711
    assert opened != [1, 2]
    assert opened != MidSequence([1, 2]) != MidSequence([1, 1])
    assert hash(MidSequence([1, 1, 2])) == hash(MidSequence([1, 1, 2], 9, 2))
    assert isinstance(opened, Set)
    assert isinstance(MidSequence(), Sequence)


@given(small_sets | st.just([*range(3, 50), 70]), st.none() | st.just(77))
def test_bitmaps(members, universe):
    opened = MidSet(members, universe)
    bits, mask = opened.to_bitarray(), opened.to_mask()
    assert len(bits) == len(mask) == (universe or max(members, default=-1) + 1)
    assert list(bits.search(1)) == np.flatnonzero(mask).tolist() == members
    assert MidSet(opened.to_bitarray(100)) == MidSet(mask) == opened


def test_a_bitmap_must_hold_the_members():
    with pytest.raises(ValueError, match="need 10 bits"):
        MidSet([9]).to_mask(9)
    with pytest.raises(midset.LimitError):
        MidSet([2**60]).to_bitarray()


def test_from_bytes_holds_the_buffer_and_copies_nothing():
    members = shaped("uniform", 20_000)
    buffer = bytearray(bytes(MidSet(members)))
    opened = MidSet.from_bytes(buffer)
    with pytest.raises(BufferError):
        buffer.append(0)
    assert bytes(opened) == buffer
    assert midset.decompress(buffer).tolist() == np.asarray(opened).tolist() == members
    assert 0 < 8 * (opened.nbytes - len(buffer)) <= 0.6 * len(members)
    assert sys.getsizeof(opened) > opened.nbytes
    del opened
    buffer.append(0)


def test_each_class_opens_only_its_own_bytes():
    with pytest.raises(ValueError, match=r"MidSequence\.from_bytes"):
        MidSet.from_bytes(bytes(MidSequence([1, 1])))
    with pytest.raises(ValueError, match=r"MidSet\.from_bytes"):
        MidSequence.from_bytes(midset.compress([1]))


@pytest.mark.parametrize("values", [[1, 5, 4], np.array([1, 5, 4]), range(5, 0, -1)])
def test_a_sequence_refuses_to_decrease(values):
    with pytest.raises(ValueError, match=r"value 4 at position \d is below"):
        MidSequence(values)


def test_index_within_a_part_of_a_sequence():
    opened = MidSequence([1, 2, 2, 2, 3])
    assert (opened.index(2, 2), opened.index(2, -2)) == (2, 3)
    with pytest.raises(ValueError, match="not in"):
        opened.index(2, 0, 1)


def test_threads_share_a_set_and_iterators_are_independent():
    members = shaped("clusters", 20_000)
    opened, keys = MidSet(members), probes(members, 300)

    def ask(_):
        batch = opened.rank_many(keys).tolist()
        return [opened.rank(x) for x in keys], batch, len(opened & opened[::3]), list(opened)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(16))) == [ask(0)] * 16
    assert list(zip(opened, opened, strict=True)) == [(x, x) for x in members]
