"""The forms in which `Collection.write` takes many sets."""

import enum
import tracemalloc
from collections import Counter
from io import BytesIO
from itertools import accumulate

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

from intakes import items_of, sets_of
from midset import Collection, MidSequence, MidSet, find_order
from midset._collection import parts as collection_parts
from midset._collection.intake import sets as intake_sets
from midset._collection.intake.door import take_in
from midset._collection.parts import Batch
from strategies import TOP

ROWS = [[5, 1, 5], [], [7], list(range(99, 0, -1)) * 2, [], [0, 2]]
SETS = [sorted(set(row)) for row in ROWS]


@pytest.fixture(autouse=True, scope="module")
def small_batches():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(collection_parts, "BATCH", 4)
        patch.setattr(intake_sets, "BATCH", 100)
        yield


@given(st.lists(st.lists(st.integers(0, 60) | st.integers(0, TOP - 1), max_size=60), max_size=9))
def test_rows_in_any_order_with_any_repeats(rows):
    expected = [sorted(set(row)) for row in rows]
    flat = np.array([x for row in rows for x in row], np.uint64)
    offsets, before = list(accumulate(map(len, rows), initial=0)), flat.copy()
    assert sets_of(take_in(flat, offsets=offsets)) == sets_of(take_in(iter(rows))) == expected
    assert np.array_equal(flat, before)


def test_sorted_csr_is_viewed():
    values = np.array([1, 2, 0, 5, 6, 7, 8, 9], np.int32)
    parts = list(take_in(values, offsets=np.array([0, 2, 2, 3, 8], np.int32)).parts)
    assert [len(part) for part in parts] == [3, 1]
    assert all(np.shares_memory(part.values, values) for part in parts)


@pytest.mark.parametrize("size", [3, 80, 150, 2000])
@pytest.mark.parametrize("as_mask", [False, True])
def test_sets_may_share_one_buffer(size, as_mask):
    sets = [list(range(first, 5 * size, 5)) for first in range(5)]

    def refilled():
        buffer = np.empty(5 * size, bool) if as_mask else np.empty(size, np.uint64)
        for members in sets:
            buffer[:] = np.isin(range(5 * size), members) if as_mask else members
            yield buffer

    Collection.write(file := BytesIO(), refilled())
    assert [list(each) for each in Collection.from_bytes(file.getvalue())] == sets
    assert np.array_equal(find_order(refilled()), find_order(sets))


def test_only_short_sets_are_expanded():
    short = [range(9, 0, -4), bitarray("011"), MidSet([4]), MidSequence([2, 2]), np.ones(2, bool)]
    assert sets_of(take_in(short)) == [[1, 5, 9], [1, 2], [4], [2], [0, 1]]
    long = [range(2**40), ~bitarray(5000), MidSet(range(2**50)), np.ones(2000, bool)]
    parts = list(take_in([[1], *long, [2]]).parts)
    assert [isinstance(part, Batch) for part in parts] == [True, *[False] * 4, True]
    assert [part.count for part in parts[1:-1]] == [2**40, 5000, 2**50, 2000]


def test_an_iterable_is_not_held():
    tracemalloc.start()
    try:
        count = sum(map(len, take_in([i, i + 1] for i in range(20_000)).parts))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count == 20_000 and peak < 50_000


def test_a_dense_array_has_a_set_in_each_row():
    grid = np.array([[3, 1, 1], [0, 2, 4]])
    for form in (grid, np.asfortranarray(grid), grid.astype(object), np.ma.array(grid)):
        assert sets_of(take_in(form)) == [[1, 3], [0, 2, 4]]
    assert sets_of(take_in(grid > 1)) == [[0], [1, 2]]
    assert sets_of(take_in(np.empty((2, 0), int))) == [[], []]
    with pytest.raises(TypeError, match=r"set 1: .*null"):
        take_in(np.ma.masked_equal(grid, 4))


def test_list_columns():
    pa, pl, pd = map(pytest.importorskip, ["pyarrow", "polars", "pandas"])
    padded = pa.array([[9], *ROWS, None], pa.list_(pa.int8()))
    columns = [
        padded[1:-1],
        pa.array(ROWS, pa.large_list(pa.uint64())),
        pa.chunked_array([padded[1:3], padded[:0], padded[3:-1]]),
        pl.Series(ROWS),
        pl.concat([pl.Series([[9], *ROWS[:2]])[1:], pl.Series(ROWS[2:])], rechunk=False),
        pd.Series(ROWS),
        pd.Series(ROWS, dtype=pd.ArrowDtype(padded.type)),
    ]
    for column in columns:
        assert sets_of(take_in(column)) == SETS
        with pytest.raises(ValueError, match="set 3: value 99 at position 0 is outside"):
            sets_of(take_in(column, universe=99))
    pairs = [[9, 9], [2, 1], [3, 3]]
    for column in (
        pa.array(pairs, pa.list_(pa.int32(), 2)),
        pl.Series(pairs, dtype=pl.Array(pl.UInt8, 2)),
    ):
        assert sets_of(take_in(column[1:])) == [[1, 2], [3]]
    for make in (pa.array, pl.Series, pd.Series, lambda x: pa.chunked_array([x[:1], x[1:]])):
        with pytest.raises(TypeError, match="set 2: "):
            sets_of(take_in(make([[1], [], None])))
        with pytest.raises(TypeError, match="set 2: value None at position 1"):
            sets_of(take_in(make([[1], [], [2, None]])))


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("form", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
def test_a_sparse_matrix_gives_its_nonzero_columns(form, kind):
    make = getattr(pytest.importorskip("scipy.sparse"), f"{form}_{kind}")
    dense = np.random.default_rng(0).integers(-1, 2, (6, 8)) * np.array([0.5] * 7 + [0])
    intake = take_in(make(dense))
    assert intake.columns == 8
    assert sets_of(intake) == [np.flatnonzero(row).tolist() for row in dense]


@pytest.mark.filterwarnings("ignore::midset.InputWarning")
def test_cells_that_come_to_zero_are_no_members_and_the_matrix_is_left_alone():
    sparse = pytest.importorskip("scipy.sparse")
    data, columns = [2, 7, -2, 0, 1, 1, 1], [3, 1, 3, 0, 4, 2, 4]
    rows = sparse.csr_array((data, columns, [0, 3, 4, 7]))
    cells = sparse.coo_array((data, ([0, 0, 0, 1, 2, 2, 2], columns)))
    assert sets_of(take_in(rows)) == sets_of(take_in(cells)) == [[1], [], [2, 4]]
    assert rows.data.tolist() == cells.data.tolist() == data
    assert rows.indices.tolist() == cells.col.tolist() == columns
    with pytest.raises(ValueError, match="set 2: value 4"):
        sets_of(take_in(rows, universe=3))


class Colour(str, enum.Enum):
    RED = "red"


@pytest.mark.parametrize(
    "keys",
    [[], ["b", "", "\U0001f600", "\uffff", "a\0", "a"], [3, -(2**63), 2**63 - 1], [TOP - 1, 0]],
)
def test_a_mapping_comes_in_the_order_of_its_keys(keys):
    mapping = {key: [number] for number, key in enumerate(keys)}
    assert items_of(take_in(mapping)) == sorted(mapping.items())


def test_keys_become_plain():
    assert items_of(take_in({np.int8(2): [1], np.uint64(1): []})) == [(1, []), (2, [1])]
    keys = take_in({Colour.RED: [], np.str_("a"): []}).keys()
    assert keys == ["a", "red"] and set(map(type, keys)) == {str}


@pytest.mark.parametrize(
    "keys",
    [
        *(["a", bad] for bad in (None, 1, b"b", float("nan"))),
        *([2, bad] for bad in (None, "a", True, np.True_, 1.0, (1,), TOP, -(2**63) - 1)),
        [-1, 2**63],
        [2**63, -1],
    ],
)
def test_a_bad_key_names_its_row(keys):
    with pytest.raises((TypeError, ValueError), match="row 1: the key"):
        take_in({key: [1] for key in keys})
    with pytest.raises((TypeError, ValueError), match="row 1: the key"):
        take_in([5, 6], by=keys)


def test_a_bad_value_names_its_set_and_its_place_there():
    for bad in (-1, 10):
        for given_as, name in [
            (dict(sets=[[1]] * 120 + [[], [3, bad, 1]]), "121"),
            (dict(sets=np.array([1, 1, 1, 1, 1, 3, bad]), offsets=[0, 5, 5, 7]), "2"),
            (dict(sets=[1, 3, bad], offsets=[0, 1, 3]), "1"),
            (dict(sets={"b": [3, bad], "a": []}), "'b'"),
        ]:
            with pytest.raises(ValueError, match=f"^set {name}: value {bad} at position 1 is out"):
                sets_of(take_in(**given_as, universe=10))


@pytest.mark.parametrize("last", [[5000], range(5001)])
def test_an_intake_passes_through_and_is_held_to_the_universe(last):
    intake = take_in([[1], range(2000), last])
    assert take_in(intake) is intake
    with pytest.raises(ValueError, match="set 2: value 5000"):
        sets_of(take_in(intake, universe=5000))


@pytest.mark.parametrize(
    "arguments",
    [
        dict(sets=[1], offsets=[0, 1], by=[1]),
        dict(sets=[1], by="k"),
        dict(sets={1, 2}, by=[1, 2]),
        dict(sets=np.ones(2, bool), by=[1, 2]),
        dict(sets=bitarray("11"), offsets=[0, 2]),
        dict(sets=[], offsets=np.array([True])),
        dict(sets=""),
        dict(sets=b""),
        dict(sets=7),
    ],
)
def test_what_is_not_many_sets(arguments):
    with pytest.raises(TypeError):
        take_in(**arguments)


@pytest.mark.parametrize("kind", [frozenset, tuple, MidSet])
def test_a_mapping_whose_keys_are_sets_is_an_iterable_of_them(kind):
    file = BytesIO()
    Collection.write(file, Counter(map(kind, [[1, 2], [7], [1, 2]])))
    assert list(Collection.from_bytes(file.getvalue())) == [{1, 2}, {7}]
    with pytest.raises(TypeError, match="keys must be strings or integers"):
        Collection.write(file, {(1, 2): [5]})
