"""The stream that a merge makes, from inputs cut into parts in every way."""

from dataclasses import dataclass
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from many_sets import keys_in
from midset import MidSet
from midset._collection.keys.table import encode_keys
from midset._collection.merging.keys import unite_keys
from midset._collection.merging.union import common_universe, merged
from midset._collection.parts import Batch
from midset._sets.values import as_source

SETS = st.frozensets(st.integers(0, 12), max_size=6) | st.frozensets(
    st.sampled_from([0, 5, 2**32 - 1, 2**32, 2**64 - 1])
)


def batch_of(sets):
    values = [value for each in sets for value in sorted(each)]
    dtype = np.uint64 if max(values, default=0) >> 32 else np.uint32
    return Batch(np.cumsum([0, *map(len, sets)], dtype=np.int64), np.array(values, dtype))


@dataclass
class Input:
    """A collection whose parts the test chooses."""

    parts: list
    keys: object = None
    nbytes: int = 0
    universe: int | None = None
    _columns: int | None = None
    has_counts: bool = False

    @property
    def _keys(self):
        if self.keys is None:
            return None
        return keys_in(encode_keys(self.keys), len(self.keys))

    def __getitem__(self, index):
        return sets_of(self.parts)[index]

    def _parts(self, batch):
        return self.parts


def sets_of(parts):
    sets = []
    for part in parts:
        if not isinstance(part, Batch):
            sets.append(MidSet._from_source(part, None, None))
            continue
        assert (part.offsets[0], part.offsets[-1]) == (0, len(part.values))
        for i in range(len(part)):
            members = part.values[part.offsets[i] : part.offsets[i + 1]]
            sets.append(MidSet(members))
            assert members.tolist() == list(sets[-1])
    return sets


def cut(draw, sets, keys=None):
    parts = []
    while sets:
        size = draw(st.sampled_from([1, 2, 3, 6, -1, 0]))  # -1 for a source
        parts.append(as_source(sets[0]) if size < 0 else batch_of(sets[:size]))
        sets = sets[abs(size) :]
    return Input(parts, keys, nbytes=draw(st.integers(0, 9)))


@given(st.data(), st.lists(st.lists(SETS, max_size=8), min_size=1, max_size=5))
def test_by_position(data, inputs):
    intake = merged([cut(data.draw, sets) for sets in inputs])
    rows = range(max(map(len, inputs)))
    expected = [set().union(*(sets[i] for sets in inputs if i < len(sets))) for i in rows]
    assert (sets_of(intake.parts), intake.keys) == (expected, None)


def as_keys(keys):
    if keys and isinstance(keys[0], str):
        return keys
    return np.array(keys, np.int64 if keys and keys[0] < 0 else np.uint64)


@pytest.mark.parametrize(
    "pool",
    [
        ["", "\0", "a", "ab", "b", "é", "\ud800", "\uffff", "\U00010000"],
        [-(2**63), -1, 0, 1, 2, 2**53, 2**53 + 1, 2**63 - 1],
        [0, 1, 2, 3, 2**63, 2**64 - 2, 2**64 - 1],
    ],
    ids=["strings", "signed", "unsigned"],
)
@given(st.data())
def test_by_key(pool, data):
    inputs = data.draw(
        st.lists(st.dictionaries(st.sampled_from(pool), SETS), min_size=1, max_size=4)
    )
    intake = merged(
        [
            cut(data.draw, [each[key] for key in sorted(each)], as_keys(sorted(each)))
            for each in inputs
        ]
    )
    keys = sorted(set().union(*inputs))
    expected = [set().union(*(each.get(key, ()) for each in inputs)) for key in keys]
    assert sets_of(intake.parts) == expected
    assert Input([], intake.keys())._keys.between(0, 99) == keys


@given(st.sets(st.integers(0, 400), max_size=8))
def test_a_few_strings_among_many(numbers):
    many, few = [f"{i:03}" for i in range(1, 400, 2)], sorted(f"{i:03}" for i in numbers)
    keys, holders = unite_keys(many, few)
    assert keys == sorted({*many, *few})
    assert holders.tolist() == [(key in many) + 2 * (key in few) for key in keys]


def test_huge_runs_stay_unexpanded():
    runs = [range(2**50), range(2**49, 2**51)]
    inputs = [Input([as_source(run)]) for run in runs] + [Input([batch_of([{2**60}])])]
    [union] = sets_of(merged(inputs).parts)
    assert (union._count, union[-2], union[-1]) == (2**51 + 1, 2**51 - 1, 2**60)


def test_untouched_parts_pass_through():
    parts = [batch_of([{1}, {2}]), as_source(range(99)), batch_of([{3}, {4}])]
    large, small = Input(parts, list("abcde"), nbytes=9), Input([batch_of([{7}])], ["e"])
    result = list(merged([small, large]).parts)
    assert [a is b for a, b in zip(result, parts, strict=True)] == [True, True, False]


def test_the_inputs_are_read_only_as_needed():
    endless = [Input(batch_of([{i}]) for i in count(start)) for start in (0, 100)]
    assert sets_of([next(iter(merged(endless).parts))]) == [{0, 100}]


def test_a_bound_holds_only_if_every_input_has_one():
    bounded = [Input([], universe=5, _columns=9), Input([], universe=7, _columns=0)]
    assert (common_universe(bounded), merged(bounded).columns) == (7, 9)
    bounded.append(Input([]))
    assert (common_universe(bounded), merged(bounded).columns) == (None, None)


def test_an_input_with_no_keys_in_it_suits_either_kind():
    intake = merged([Input([], []), Input([batch_of([{1}])], np.array([-4], np.int64))])
    assert intake.keys().tolist() == [-4]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([], "no collections"),
        ([None, ["a"]], "input 1 has keys and input 0 has none"),
        ([[], None], "input 0 has keys and input 1 has none"),
        ([np.array([1], np.int64), ["a"]], "input 1 has string keys and input 0 has integer keys"),
        ([np.array([-1], np.int64), np.array([2**63], np.uint64)], "fit no one 64-bit type"),
    ],
)
def test_inputs_that_do_not_go_together(keys, message):
    with pytest.raises(ValueError, match=message):
        merged([Input([], each) for each in keys])
