"""Counts and keys, from every form in which `write` takes them."""

from collections import Counter
from decimal import Decimal
from itertools import accumulate, chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from many_sets import stored
from midset import Collection, InputWarning, LimitError, MidSequence, MidSet
from midset._collection import parts
from midset._collection.intake import sets as intake_sets
from midset._collection.keys import checking as key_checking
from midset._collection.pairs import checking, columns, grouping, growing, sorting

pytestmark = pytest.mark.filterwarnings("error::midset.InputWarning")

IDS = st.integers(0, 9) | st.sampled_from([2**32, 2**64 - 1])
ROWS = st.lists(st.lists(st.tuples(IDS, st.integers(0, 3) | st.just(2**40))), max_size=8)
KEYS = st.sampled_from([st.integers(-2, 4), st.integers(0, 2**64 - 1), st.text("ab", max_size=2)])


@pytest.fixture(autouse=True, scope="module")
def small_batches():
    with pytest.MonkeyPatch.context() as patch:
        for module in parts, intake_sets, grouping, growing:
            patch.setattr(module, "BATCH", 6)
        patch.setattr(checking, "PILE", 8)
        patch.setattr(sorting, "PAGE", 2)
        patch.setattr(sorting, "ROUND", 3)
        patch.setattr(columns, "_CHUNK", 5)
        patch.setattr(key_checking, "_SORTED_AT_ONCE", 4)
        patch.setattr(key_checking, "_SAMPLED", 2)
        yield


def written(*arguments, **options):
    """Each set as a dict of counts, under its key if it has one."""
    c = Collection.from_bytes(stored(*arguments, **options))
    sets = [dict(zip(c[i], c.counts(i).tolist(), strict=True)) for i in range(len(c))]
    return dict(zip(c.by_key, sets, strict=True)) if hasattr(c, "by_key") else sets


def added(cells):
    totals = Counter()
    for member, count in cells:
        totals[member] += count
    return +totals


def columns_of(rows):
    ids, counts = ([[cell[k] for cell in row] for row in rows] for k in (0, 1))
    return ids, counts, [*accumulate(map(len, rows), initial=0)]


@given(ROWS)
def test_counts_add_up_in_every_form(rows):
    ids, counts, offsets = columns_of(rows)
    flat, expected = [*chain(*ids)], list(map(added, rows))
    assert written(flat, offsets=offsets, counts=np.array([*chain(*counts)], float)) == expected
    assert written(ids, counts=counts) == written(expected, counts=True) == expected
    repeats = list(map(Counter, ids))
    assert written(flat, offsets=offsets, counts=True) == repeats
    assert written(iter(ids), counts=True) == repeats
    assert written([np.array(each, np.uint64) for each in ids], counts=True) == repeats


@given(ROWS, KEYS, st.data())
def test_the_rows_of_one_key_unite(rows, kind, data):
    keys = data.draw(st.lists(kind, min_size=len(rows), max_size=len(rows)))
    ids, counts, _ = columns_of(rows)
    cells = {
        key: [*chain(*(r for k, r in zip(keys, rows, strict=True) if k == key))] for key in keys
    }
    assert written(ids, by=keys, counts=counts) == {key: added(c) for key, c in cells.items()}
    by, flat = [k for k, row in zip(keys, rows, strict=True) for _ in row], [*chain(*ids)]
    used = {key: each for key, each in cells.items() if each}
    assert written(flat, by=by, counts=chain(*counts)) == {k: added(c) for k, c in used.items()}
    repeats = {key: Counter(member for member, _ in each) for key, each in used.items()}
    assert written(iter(flat), by=by, counts=True) == repeats


@pytest.mark.filterwarnings("ignore:each row was read as ids")
@given(st.data(), KEYS)
def test_keys_go_with_sets_of_any_form(data, kind):
    sets = data.draw(st.dictionaries(kind, st.lists(IDS) | st.just(range(5, 2000)), max_size=9))
    rows, keys = list(sets.values()), list(sets)
    offsets = [*accumulate(map(len, rows), initial=0)]
    assert stored(iter(rows), keys=keys) == stored(rows, by=iter(keys)) == stored(sets)
    # The writer may fit other rules to a range than to a list of its members.
    listed = stored({key: list(row) for key, row in sets.items()})
    assert stored([*chain(*rows)], offsets=offsets, keys=keys) == listed
    assert Collection.from_bytes(listed).by_key == Collection.from_bytes(stored(sets)).by_key
    assert written(rows, keys=keys, counts=True) == written(sets, counts=True)


def test_forms_without_repeats_count_each_member_once():
    sets = [range(2000), MidSet([3]), np.array([False, True]), MidSequence([4, 4]), {7: 2, 8: 0}]
    expected = [dict.fromkeys(range(2000), 1), {3: 1}, {1: 1}, {4: 2}, {7: 2}]
    assert written(sets, counts=True) == expected


@pytest.mark.parametrize("form", ["coo", "csr", "csc", "lil", "dok", "bsr", "dia"])
@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float32])
def test_a_matrix_gives_its_values(form, dtype):
    sparse = pytest.importorskip("scipy.sparse")
    dense = np.random.default_rng(0).integers(3, size=(6, 5)).astype(dtype)
    matrix = sparse.coo_array(dense).asformat(form)
    back = Collection.from_bytes(stored(matrix, counts=True)).to_scipy()
    assert np.array_equal(back.toarray(), dense)
    with pytest.warns(InputWarning, match="counts=True keeps them"):
        assert stored(matrix) == stored(matrix, counts=False)
    stored(matrix / 4)
    stored(matrix.astype(bool).astype(dtype))


def test_list_columns_have_lists_of_counts():
    pa, pl = pytest.importorskip("pyarrow"), pytest.importorskip("polars")
    table = pl.DataFrame({"key": ["b", "a", "b"], "id": [5, 1, 2], "n": [2.0, 3.0, 4.0]})
    lists = table.group_by("key").agg("id", "n")
    expected = {"a": {1: 3}, "b": {2: 4, 5: 2}}
    assert written(table["id"], by=table["key"], counts=table["n"]) == expected
    assert written(lists["id"], by=lists["key"], counts=lists["n"]) == expected
    ids, counts = pa.chunked_array([[[1], [2, 3]], [[4]]]), [[[5]], [[6, 7], [8]]]
    for column in pa.chunked_array(counts), counts[0] + counts[1]:
        assert written(ids, counts=column) == [{1: 5}, {2: 6, 3: 7}, {4: 8}]
    with pytest.raises(ValueError, match="set 1: there are 1 counts for 2 values"):
        stored(ids, counts=pa.array([[5], [6], [7, 8]]))
    with pytest.raises(ValueError, match="row 1: the count is null"):
        stored([1, 2], by=[0, 0], counts=pa.array([1, None]))


def test_a_collection_keeps_its_counts_unless_told():
    sets = {"a": {1: 3}, "b": dict.fromkeys(range(9), 2)}
    c = Collection.from_bytes(stored(sets, counts=True))
    assert written(c) == written(c.by_key) == written(c, 9, reorder=True) == sets
    plain = Collection.from_bytes(stored(c, counts=False))
    assert not plain.has_counts and written(plain, counts=True)["a"] == {1: 1}


def test_counts_that_may_have_been_meant_get_a_note():
    with pytest.warns(InputWarning, match="Counter") as notes:
        stored([Counter([1, 1]), Counter([2, 2])])
    assert len(notes) == 1 and notes[0].filename.endswith("many_sets.py")
    stored([Counter([1, 1])], counts=False)
    with pytest.warns(InputWarning, match="a set is a dict"):
        stored({"cat": {1: 3, 5: 1}})
    stored([{1: 1}, {1: None}, {1: {"weight": 3}}, {}])
    with pytest.warns(InputWarning, match="csr_array"):
        assert written(np.array([[3, 3, 5]]), counts=True) == [{3: 2, 5: 1}]


def test_a_series_of_counts_is_not_taken_for_ids_in_silence():
    ids = pytest.importorskip("pandas").Series([7, 7, 9])
    with pytest.warns(InputWarning, match="to_dict"):
        stored([ids.value_counts()], counts=True)
    assert written([ids.value_counts().to_dict(), ids[1:]], counts=True) == [
        {7: 2, 9: 1},
        {7: 1, 9: 1},
    ]


BAD = [-1, 1.5, None, float("nan"), float("inf"), Decimal("0.5"), np.float32(-2)]


@pytest.mark.parametrize(
    ("bad", "error"),
    [*((each, ValueError) for each in BAD), ("2", TypeError), (2**63, LimitError)],
)
def test_a_bad_count_is_named_by_its_place(bad, error):
    counts = [1] * 8 + [bad]
    is_plain = isinstance(bad, float) or bad == -1
    for column in counts, np.array(counts, None if is_plain else object):
        with pytest.raises(error, match="set 2, position 1: the count is"):
            stored(range(9), offsets=[0, 4, 7, 9], counts=column)
        with pytest.raises(error, match="row 8: the count is"):
            stored(range(9), by=[0] * 9, counts=column)
    with pytest.raises(error, match="set 'b', member 5: the count is"):
        stored({"a": [1], "b": {4: 1, 5: bad}}, counts=True)
    if is_plain:
        matrix = pytest.importorskip("scipy.sparse").csr_array(np.array([[1, 0], [0, bad]]))
        with pytest.raises(error, match="row 1, column 1: the count is"):
            stored(matrix, counts=True)


@pytest.mark.parametrize(
    ("sets", "options", "error", "message"),
    [
        ([1, 2], {"offsets": [0, 2], "counts": [1]}, ValueError, "1 counts for 2 values"),
        ([1, 2], {"by": [0, 0], "counts": [1]}, ValueError, "row 1: .* differ in length"),
        ([1], {"by": [0], "counts": [1] * 9}, ValueError, "row 1: .* differ in length"),
        ([1], {"by": [0], "counts": "n"}, TypeError, "column of counts itself"),
        ([1], {"offsets": [0, 1], "counts": 1}, TypeError, "True, False or a column"),
        ([[1, 2]], {"counts": [1, 2]}, TypeError, "goes with offsets= or by="),
        ({"a": [1]}, {"counts": [[1]]}, TypeError, "pass counts=True"),
        ([1] * 3, {"offsets": [0, 3], "counts": [2**63 - 1] * 3}, LimitError, "add up"),
        ([1] * 3, {"by": [0] * 3, "counts": [2**63 - 1] * 3}, LimitError, "add up"),
        ([{1: 2**62}, {1: 2**62}], {"counts": True}, LimitError, "at most"),
        ([[1], [2]], {"keys": ["a", "a"]}, ValueError, "the key 'a' occurs twice"),
        ([[1], [2]], {"keys": [1]}, ValueError, "1 keys for 2 sets"),
        ([[1], [2]], {"keys": [3, 2, 1]}, ValueError, "3 keys for 2 sets"),
        ([[1], [2]], {"keys": [1, None]}, TypeError, "row 1: the key is null"),
        ([[1]], {"keys": [1], "by": [1]}, TypeError, "keys or by, not both"),
        ({1: [1]}, {"keys": [1]}, TypeError, "keys of its own"),
    ],
)
def test_what_is_refused_leaves_no_file(sets, options, error, message, tmp_path):
    with pytest.raises(error, match=message):
        Collection.write(tmp_path / "x", sets, **options)
    assert not list(tmp_path.iterdir())


def test_long_sets_of_one_key_unite_unexpanded():
    sets = [range(2**40), [2**50], [1], range(5, 2**41), range(2000)]
    united = Collection.from_bytes(stored(sets, by=[9, 9, 3, 9, 1]))
    assert united.sizes().tolist() == [2000, 1, 2**41 + 1]


def test_to_look_at_the_first_id_uses_nothing_up():
    class Progress:
        """As a progress bar around a generator: it is no iterator, but can be read only once."""

        rows = iter([4, 5])

        def __iter__(self):
            yield from self.rows

    assert written(Progress(), by=[0, 0], counts=True) == {0: {4: 1, 5: 1}}
