"""Single queries give the same answers whether or not the thread has their block decoded."""

from bisect import bisect_left
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset import CorruptDataError, MidSequence, MidSet
from strategies import blocks, sequences, sets, shaped, universes


def assert_answers(opened, members, i):
    value = members[i]
    assert opened()[i] == value
    for sought in (value - 1, value, value + 1):
        rank = bisect_left(members, sought)
        assert opened().rank(sought) == rank
        assert opened().successor(sought) == (members[rank] if rank < len(members) else None)


@given(sets.map(lambda s: (MidSet, s)) | sequences().map(lambda s: (MidSequence, s)), st.data())
def test_a_first_query_and_scans_either_way(case, data):
    kind, members = case
    stored = bytes(kind(members, data.draw(universes(members)), data.draw(blocks)))
    places, kept = range(len(members)), kind.from_bytes(stored)
    for i in [*places[:5], *places[:: len(members) // 50 + 1], *places[-5:]]:
        assert_answers(lambda: kind.from_bytes(stored), members, i)
    for i in [*places[:400], *places[:-400:-1]]:
        assert_answers(lambda: kept, members, i)


@pytest.mark.parametrize("shape", ["uniform", "runs", "bursts", "outliers"])
def test_a_first_query_at_every_place_of_a_block(simd, shape):
    members = shaped(shape, 1500 if shape == "runs" else 300)
    stored = bytes(MidSet(members))
    for i in range(len(members)):
        assert_answers(lambda: MidSet.from_bytes(stored), members, i)


def test_sets_with_blocks_of_every_length_take_turns():
    random = Random(0)
    lists = [shaped(("uniform", "bursts", "dense")[k % 3], 9000, k) for k in range(24)]
    cases = [(MidSet(each, block=2 << k % 12), each) for k, each in enumerate(lists)]
    for _ in range(4000):
        opened, members = random.choice(cases)
        assert_answers(lambda s=opened: s, members, random.randrange(0, 9000, 1499))


def test_a_new_set_in_the_memory_of_an_old_one():
    for start in range(50):
        opened = MidSet(range(start, 3000, 3))
        assert [opened[i] for i in range(4)] == list(range(start, start + 12, 3))
        del opened


def test_a_block_that_was_used_lately_is_not_decoded_again():
    members = shaped("uniform", 50_000)
    data = bytearray(bytes(MidSet(members)))
    opened = MidSet.from_bytes(data)
    assert [opened[25_000], opened[25_001]] == members[25_000:25_002]
    data[:] = bytes(len(data))
    assert opened[25_003] == members[25_003]
    assert opened.rank(members[25_005]) == 25_005
    with pytest.raises(CorruptDataError):
        opened.to_numpy()
