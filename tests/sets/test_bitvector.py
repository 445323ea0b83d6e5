"""A set as a bit vector, against plain lists."""

from bisect import bisect_right
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset import LimitError, MidSequence, MidSet
from platforms import size
from strategies import TOP, blocks, sets, universes

MOST = 2**63 - 1


@st.composite
def cases(draw):
    members = draw(sets)
    universe = draw(universes(members)) or None
    return members, universe, MidSet(members, universe, draw(blocks))


def runs_of(members):
    held = set(members)
    starts = [member for member in members if member - 1 not in held]
    return starts, [member + 1 for member in members if member + 1 not in held]


def listed(runs):
    return tuple(each.tolist() for each in runs)


def near(values, count=30):
    chosen = Random(0).sample(values, min(count, len(values))) + values[:1] + values[-1:]
    return [value + step for value in chosen for step in (-1, 0, 1)]


@given(cases())
def test_next_absent(case):
    members, universe, midset = case
    held, end = set(members), universe or TOP
    for value in [*near(members), -5, 0, end - 1, end, TOP, 2**70]:
        expected = max(value, 0)
        while expected in held:
            expected += 1
        assert midset.next_absent(value) == (expected if expected < end else None)


@given(cases())
def test_select_absent(case):
    members, universe, midset = case
    count = (universe or TOP) - len(members)
    heights = [member - rank for rank, member in enumerate(members)]
    ranks = [i for i in [*near(heights), 0, count // 2, count - 1] if 0 <= i < count]
    answers = [midset.select_absent(i) for i in ranks]
    assert not set(answers) & set(members)
    assert [answer - bisect_right(members, answer) for answer in answers] == ranks
    assert midset.select_absent_many(ranks).tolist() == answers
    if universe:
        assert [midset.select_absent(i - count) for i in ranks] == answers
        assert midset.select_absent_many([i - count for i in ranks]).tolist() == answers
    for i in (count, TOP, -count - 1 if universe else -1):
        with pytest.raises(IndexError, match=f"index {i} is out of range"):
            midset.select_absent(i)
        with pytest.raises(IndexError, match=f"index {i} at position 0"):
            midset.select_absent_many([i])


@pytest.mark.parametrize("universe", [None, 3000])
@pytest.mark.parametrize("block", [2, 16])
@pytest.mark.parametrize("run", [1, 9])
def test_every_non_member(universe, block, run):
    mask = np.repeat(np.random.default_rng(0).random(3000) < 0.6, run)[:3000]
    midset, zeros = MidSet(mask, universe, block), np.flatnonzero(~mask).tolist()
    assert [midset.select_absent(i) for i in range(len(zeros))] == zeros
    assert midset.select_absent_many(range(len(zeros))).tolist() == zeros
    assert list(midset.complement(3000)) == zeros


def test_a_batch_keeps_its_shape():
    answers = MidSet([1, 2, 5], 8).select_absent_many(np.array([[4, 0], [-2, 1]], np.int8))
    assert (answers.tolist(), answers.dtype) == ([[7, 0], [6, 3]], np.uint32)


@given(cases(), st.data())
def test_complement(case, data):
    members, universe, midset = case
    bound = data.draw(st.sampled_from([universe or 0, TOP, MOST, *near(members)]))
    bound = min(max(bound, 0), TOP)
    starts, stops = runs_of([member for member in members if member < bound])
    gaps = [(a, b) for a, b in zip([0, *stops], [*starts, bound], strict=True) if a < b]
    if sum(stop - start for start, stop in gaps) > MOST:
        with pytest.raises(LimitError):
            midset.complement(bound)
        return
    result = midset.complement() if bound == universe else midset.complement(bound)
    assert list(zip(*listed(result.runs()), strict=True)) == gaps
    assert result.universe == (bound or None)


def test_a_complement_needs_a_universe():
    with pytest.raises(ValueError, match="no universe"):
        MidSet([1]).complement()
    with pytest.raises(ValueError, match="universe is -1"):
        MidSet([1]).complement(-1)


@given(cases(), st.data())
def test_shift(case, data):
    members, universe, midset = case
    least, most = (-members[0], TOP - 1 - members[-1]) if members else (-(2**70), 2**70)
    offset = data.draw(st.sampled_from([least, most, 0]) | st.integers(least, most))
    moved = [member + offset for member in members]
    kept = universe if universe and max(moved, default=0) < universe else None
    assert bytes(midset.shift(offset)) == bytes(MidSet(moved, kept, midset._block))
    for too_far in (least - 1, most + 1) if members else ():
        with pytest.raises(ValueError, match="outside"):
            midset.shift(too_far)


@given(cases())
def test_runs(case):
    members, universe, midset = case
    starts, stops = midset.runs()
    assert listed((starts, stops)) == runs_of(members)
    assert stops.dtype == (object if TOP - 1 in members else np.uint64)
    assert bytes(MidSet.from_runs(starts, stops, universe, midset._block)) == bytes(midset)


@given(
    st.lists(st.tuples(st.integers(0, 59), st.integers(0, 12))),
    st.sampled_from([0, 2**32 - 30, 2**63 - 30, TOP - 60]),
)
def test_runs_may_be_unsorted_empty_and_overlapping(pairs, base):
    starts = [base + start for start, _ in pairs]
    stops = [base + min(start + length, 60) for start, length in pairs]
    expected = sorted(set().union(*map(range, starts, stops)))
    assert bytes(MidSet.from_runs(iter(starts), iter(stops))) == bytes(MidSet(expected))


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([1, 2], [3]), ValueError, "2 starts and 1 stops"),
        (([1, 5], [3, 4]), ValueError, "run 1 stops at 4, before its start at 5"),
        (([-1], [3]), ValueError, "starts: value -1"),
        (([1], [TOP + 1]), ValueError, "stops: value"),
        (([1], [float(TOP)]), TypeError, "stops: value"),
        ((np.array([True]), [3]), TypeError, "Booleans"),
        (([1, 2], [3, 11], 10), ValueError, r"run 1 leaves the universe \[0, 10\)"),
        (([0], [TOP]), LimitError, "at most"),
        (([0, 2**63], [2**62, 2**63 + 2**62]), LimitError, "at most"),
    ],
)
def test_bad_runs(arguments, error, message):
    with pytest.raises(error, match=message):
        MidSet.from_runs(*arguments)


def test_too_many_runs_are_refused():
    assert len(MidSet(range(100)).runs(max_count=1)[0]) == 1
    with pytest.raises(LimitError, match="50 runs"):
        MidSet(range(0, 100, 2)).runs(max_count=49)


def test_long_runs_are_never_expanded():
    midset = MidSet.from_runs([5, 2**63 + 7], [2**62, 2**63 + 2**62], 2**63 + 2**62 + 3)
    assert midset.next_absent(5) == midset.select_absent(5) == 2**62
    assert midset.index(2**63 + 7) == 2**62 - 5
    assert listed(midset.shift(2**62).runs()) == ([2**62 + 5, 2**63 + 2**62 + 7], [2**63, TOP])
    assert size(midset.complement()) == 2**62 + 15
    assert midset.complement().complement() == midset


def test_more_runs_than_are_held_in_memory():
    evens = MidSet(range(0, 2**21 + 10, 2), 2**21 + 10)
    odds = MidSet(range(1, 2**21 + 10, 2), 2**21 + 10)
    assert bytes(evens.complement()) == bytes(evens.shift(1)) == bytes(odds)
    assert np.array_equal(evens.runs()[1], odds.to_numpy())


@given(cases(), st.integers(-50, 50), st.integers(-50, 5000))
def test_index(case, start, stop):
    members, _, midset = case
    for value in [*near(members, 5), 2.0, 2.5, -1, TOP, "2", None]:
        for bounds in ((), (start,), (start, stop), (-TOP, TOP)):
            try:
                expected = members.index(value, *bounds)
            except ValueError:
                with pytest.raises(ValueError, match="is not in the set"):
                    midset.index(value, *bounds)
            else:
                assert midset.index(value, *bounds) == expected


def test_a_sequence_is_no_bit_vector():
    assert not hasattr(MidSequence([1, 1]), "select_absent")
