"""Collections: many sets in one file."""

import copy
import io
import pickle
from itertools import accumulate
from random import Random

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

import midset
from many_sets import stored
from midset import Collection, MidSet
from strategies import GAPS, TOP, blocks, sets, shaped, universes


def assert_holds(collection, lists):
    assert [list(each) for each in collection] == lists
    flat = [x for each in lists for x in each]
    for engine in ("compiled", "python"):
        offsets, values = collection.to_csr(engine=engine)
        assert offsets.tolist() == list(accumulate(map(len, lists), initial=0))
        assert values.tolist() == flat
        assert values.dtype == (np.uint64 if max(flat, default=0) >= 2**32 else np.uint32)
    collection.verify()


def postings(count):
    random = Random(count)
    sizes = [min(int(random.paretovariate(0.7)), 1500) - 1 for _ in range(count)]
    return [shaped(random.choice(["uniform", "runs"]), n, n, random.randrange(999)) for n in sizes]


@given(st.lists(sets, max_size=6), blocks, st.data())
def test_round_trip(lists, block, data):
    universe = data.draw(universes(sorted(x for each in lists for x in each)))
    collection = Collection.from_bytes(stored(iter(lists), universe, block))
    assert_holds(collection, lists)
    assert collection.universe == (universe or None)


@pytest.mark.parametrize("universe", [None, 10**6])
def test_many_short_sets_are_smaller_together(universe, simd):
    lists = postings(1500)
    collection = Collection.from_bytes(stored(lists, universe))
    assert_holds(collection, lists)
    assert collection.nbytes < sum(len(midset.compress(each, universe)) - 5 for each in lists)


def test_sets_that_cross_regions(tmp_path):
    lists = [shaped(shape, 16_000, 1) for shape in GAPS]
    Collection.write(tmp_path / "sets", lists)
    with Collection.open(tmp_path / "sets") as collection:
        assert collection.nbytes == (tmp_path / "sets").stat().st_size > 2 * 2**16
        assert [list(collection[-i]) for i in range(1, len(lists) + 1)] == lists[::-1]
    assert [path.name for path in tmp_path.iterdir()] == ["sets"]


@pytest.mark.parametrize("lists", [[], [[]], [[], [0], []]])
def test_it_indexes_as_a_list_does(lists):
    collection = Collection.from_bytes(stored(lists))
    assert_holds(collection, lists)
    assert len(collection) == len(lists)
    assert collection[::-1] == list(reversed(collection)) == [set(each) for each in lists[::-1]]
    if lists:
        assert collection[-1] == collection[np.int64(len(lists) - 1)] == set(lists[-1])
    for index in (len(lists), -len(lists) - 1):
        with pytest.raises(IndexError):
            collection[index]


def test_csr_arrays_give_the_same_file():
    lists = postings(200)
    data = stored(lists)
    offsets, values = Collection.from_bytes(data).to_csr()
    assert stored(values, offsets=offsets) == data
    assert stored(values.tolist(), offsets=offsets.tolist()) == data


@pytest.mark.parametrize("offsets", [[], [1, 3], [0, 2], [0, 2, 1, 3]])
def test_offsets_that_would_lose_values(offsets):
    with pytest.raises(ValueError, match="offsets must rise"):
        stored([1, 2, 3], offsets=offsets)


def test_each_set_may_have_any_form_and_is_not_expanded():
    forms = [range(2**40), bitarray("0101"), MidSet([7]), {3, 1}, np.array([2, 2])]
    collection = Collection.from_bytes(stored(forms))
    assert list(collection) == [MidSet(range(2**40)), {1, 3}, {7}, {1, 3}, {2}]
    assert collection.nbytes < 100
    with pytest.raises(midset.LimitError, match="max_count"):
        collection.to_csr()


def test_a_bad_value_names_its_set():
    with pytest.raises(ValueError, match="set 1: value 10 at position 0"):
        stored([[1], [10]], 10)
    with pytest.raises(TypeError, match="set 0: "):
        stored([1, 2])
    with pytest.raises(midset.LimitError):
        stored([range(2**62)] * 2, TOP)


def test_a_set_stands_alone_and_outlives_its_collection(tmp_path):
    lists = postings(300)
    longest = lists.index(max(lists, key=len))
    Collection.write(tmp_path / "sets", lists, 10**6)
    with Collection.open(tmp_path / "sets") as collection:
        taken, members, others = collection[longest], iter(collection[longest]), iter(collection)
        next(others)
    (tmp_path / "sets").write_bytes(b"")
    assert list(taken) == list(members) == lists[longest]
    assert bytes(taken) == bytes(MidSet(lists[longest], 10**6))
    assert pickle.loads(pickle.dumps(taken)) == taken
    for use in (lambda: collection[0], collection.to_csr, lambda: next(others)):
        with pytest.raises(ValueError, match="closed"):
            use()


def test_a_file_can_be_rewritten_from_itself(tmp_path):
    Collection.write(tmp_path / "sets", [[1, 2], [3]])
    with Collection.open(tmp_path / "sets") as old:
        Collection.write(tmp_path / "sets", (each | {9} for each in old))
        assert list(old) == [{1, 2}, {3}]
    assert list(Collection.open(tmp_path / "sets")) == [{1, 2, 9}, {3, 9}]


def test_the_wrong_reader_says_which_is_right(tmp_path):
    with pytest.raises(midset.CorruptDataError, match="Collection"):
        midset.decompress(stored([[1]]))
    with pytest.raises(midset.CorruptDataError, match="single set"):
        Collection.from_bytes(midset.compress([1]))
    (tmp_path / "empty").touch()
    with pytest.raises(midset.CorruptDataError, match="not a midset collection"):
        Collection.open(tmp_path / "empty")


class Noted:
    __slots__ = ("note",)


class Moved(Collection, Noted):
    def __iter__(self):
        return (each.shift(1) for each in super().__iter__())


def written(sets):
    Collection.write(file := io.BytesIO(), sets)
    return file.getvalue()


@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, lambda c: pickle.loads(pickle.dumps(c))]
)
def test_a_subclass_keeps_its_attributes_and_its_own_view_of_the_sets(again):
    moved = Moved.from_bytes(written([[1, 2], [3]]))
    moved.note, moved.name = "in a slot", "in the dict"
    assert moved.members(1).tolist() == [3]
    other = again(moved)
    assert (other.note, other.name, list(other)) == ("in a slot", "in the dict", [{2, 3}, {4}])
    assert written(other) == written([[2, 3], [4]])


def test_by_key_is_there_only_with_keys_and_follows_its_collection():
    assert not hasattr(Collection.from_bytes(written([[1]])), "by_key")
    with Collection.from_bytes(written({"a": [1]})) as keyed:
        by_key = keyed.by_key
        assert pickle.loads(pickle.dumps(by_key)) == {"a": {1}}
        assert keyed.members(0).tolist() == [1]
    for call in (lambda: "a" in by_key, lambda: keyed.members(0)):
        with pytest.raises(ValueError, match="closed"):
            call()


def test_a_raw_file_that_takes_a_little_at_a_time_gets_it_all():
    class Trickle(io.RawIOBase):
        taken = b""

        def writable(self):
            return True

        def write(self, data):
            self.taken += bytes(data[:7])
            return len(data[:7])

    Collection.write(file := Trickle(), [range(0, 900, 7), [5]])
    assert (file.taken, file.closed) == (written([range(0, 900, 7), [5]]), False)
    with pytest.raises(TypeError, match="give a path or a binary file"):
        Collection.write(b"path", [[1]])


def test_a_boolean_array_keeps_its_shape():
    pytest.importorskip("scipy")
    assert Collection.from_bytes(written(np.eye(2, 5, dtype=bool))).to_scipy().shape == (2, 5)
