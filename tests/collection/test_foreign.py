"""Other libraries' objects are read exactly, or refused, and what is passed over gets a note."""

import numpy as np
import pytest

from many_sets import stored
from midset import Collection, InputWarning, MidSet
from midset._collection.intake import matrices

pd, pl, pa, sparse = map(pytest.importorskip, ["pandas", "polars", "pyarrow", "scipy.sparse"])
pytestmark = pytest.mark.filterwarnings("error::midset.InputWarning")

LISTS = pa.array([[2, 1], [], [7]])


def opened(*arguments, **options):
    return Collection.from_bytes(stored(*arguments, **options))


@pytest.mark.parametrize("users", [["b", "a", "b"], [9, 4, 9], [1, 0, 1]])
def test_an_index_that_holds_keys(users):
    series = pd.DataFrame({"user": users, "item": [1, 2, 3]}).groupby("user")["item"].agg(list)
    for each in series, series.astype(pd.ArrowDtype(LISTS.type)):
        with pytest.warns(InputWarning, match="keys=series.index"):
            assert list(opened(each)) == [{2}, {1, 3}]
        expected = {users[1]: {2}, users[0]: {1, 3}}
        assert opened(each, keys=each.index).by_key == expected
        assert opened(each, by=each.index).by_key == expected
    assert stored(series.reset_index(drop=True)) == stored(series.to_list())


def test_a_dense_matrix_of_0_and_1():
    matrix = sparse.csr_matrix([[0, 1, 1], [1, 0, 0]])
    dense = matrix.toarray()
    for each in matrix.todense(), dense, np.asfortranarray(dense), dense.tolist(), list(dense):
        with pytest.warns(InputWarning, match=r"astype\(bool\)"):
            assert list(opened(each)) == [{0, 1}, {0, 1}]
    with pytest.warns(InputWarning, match=r"astype\(bool\)"):
        stored(np.diag([3, 4, 5]))
    assert list(opened(dense.astype(bool))) == [{1, 2}, {0}]
    for quiet in [[0, 1], [0, 1]], [[0], [1]], [[5, 0, 2], [1, 1, 9]]:
        assert stored(np.array(quiet)) == stored(quiet)


@pytest.mark.parametrize("key", ["horse", 5, np.int64(5), b"horse"])
def test_a_key_is_not_looked_for_among_the_sets(key):
    index = opened({"horse": [5]})
    for call in index.__contains__, index.index, index.count:
        with pytest.raises(TypeError, match="by_key"):
            call(key)
    with pytest.raises(TypeError, match="by_key"):
        index["horse"]
    assert {5} in index and {6} not in index and (index.index({5}), index.count({5})) == (0, 1)


@pytest.mark.parametrize(
    ("entries", "total"),
    [
        (np.ones(256, np.uint8), 256),
        (np.full(4, 64, np.int8), 256),
        (np.ones(3, bool), 3),
        (np.array([2**24, 1], np.float32), 2**24 + 1),
        (np.full(2, 2**31, np.uint32), 2**32),
        (np.array([2**62, 2**62, -(2**62), 1]), 2**62 + 1),
        (np.array([2**62, -(2**62)]), 0),
        (np.full(2, 2**63, np.uint64), None),
        (np.full(2, -(2**63)), None),
    ],
)
@pytest.mark.parametrize("most_for_scipy", [0, 1000])
def test_the_entries_of_one_cell_add_up_exactly(entries, total, most_for_scipy, monkeypatch):
    monkeypatch.setattr(matrices, "_MOST_FOR_SCIPY", most_for_scipy)
    zeros, shape = np.zeros(len(entries), int), (1, 3)
    for matrix in (
        sparse.coo_array((entries, (zeros, zeros + 2)), shape),
        sparse.csr_array((entries, zeros + 2, [0, len(entries)]), shape),
        sparse.csc_array((entries, zeros, [0, 0, 0, len(entries)]), shape),
    ):
        assert list(opened(matrix, counts=False)) == [set() if total == 0 else {2}]
        if total:
            assert opened(matrix, counts=True).counts(0).tolist() == [total]


def test_a_large_matrix_is_sorted_by_row_to_the_same_effect(monkeypatch):
    rows, columns, data = np.random.default_rng(0).integers(40, size=(3, 900))
    matrix = sparse.coo_array((data, (rows, columns)), (50, 45))
    expected = stored(matrix, counts=True)
    monkeypatch.setattr(matrices, "_MOST_FOR_SCIPY", 0)
    assert stored(matrix, counts=True) == stored(matrix.tocsc(), counts=True) == expected


@pytest.mark.parametrize("fill", [0, 3])
def test_a_sparse_array_is_not_rounded(fill):
    members = [fill, 2**62 + 1, fill, 2**64 - 1]
    array = pd.arrays.SparseArray(np.array(members, np.uint64), fill_value=fill)
    for each in array, pd.Series(array):
        assert MidSet(each) == set(members)
        assert opened(each, by=each).by_key == {key: {key} for key in members}


def test_periods_are_not_integers():
    periods = pa.array(pd.period_range("2020-01", periods=2, freq="M").array)
    lists = pa.ListArray.from_arrays([0, 2], periods)
    calls = [
        lambda: MidSet(periods),
        lambda: MidSet(pa.chunked_array([periods])),
        lambda: MidSet(pd.Series(periods, dtype=pd.ArrowDtype(periods.type))),
        lambda: MidSet(Capsule(periods)),
        lambda: stored([1, 2], by=periods),
        lambda: stored(lists),
    ]
    if hasattr(pl, "Extension"):
        calls.append(lambda: MidSet(pl.from_arrow(pa.table({"p": periods}))["p"]))
    for call in calls:
        with pytest.raises(TypeError, match=r"pandas\.period"):
            call()


def test_by_beside_a_column_of_lists():
    lists = pl.DataFrame({"k": ["b", "a", "b"], "id": [5, 1, 2]}).group_by("k").agg("id")
    for table in lists, lists.to_arrow(), lists.to_pandas(), lists.to_dict(as_series=False):
        assert opened(table["id"], by=table["k"]).by_key == {"a": {1}, "b": {2, 5}}
    assert opened(LISTS, by=[5, 3, 5]).by_key == {3: set(), 5: {1, 2, 7}}


class Capsule:
    def __init__(self, array):
        self._array = array

    def __arrow_c_array__(self, requested_schema=None):
        return self._array.__arrow_c_array__(requested_schema)


class CapsuleStream:
    def __init__(self, array):
        self._chunks = pa.chunked_array([array[:1], array[1:]])

    def __arrow_c_stream__(self, requested_schema=None):
        return self._chunks.__arrow_c_stream__(requested_schema)


class Tagged(pa.ExtensionType):
    def __init__(self, storage):
        super().__init__(storage, "example.tagged")

    def __arrow_ext_serialize__(self):
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, storage, serialized):
        return cls(storage)


def extended(array):
    return pa.ExtensionArray.from_storage(Tagged(array.type), array)


def run_ends(array):
    return pa.RunEndEncodedArray.from_arrays(pa.array(range(1, len(array) + 1), pa.int32()), array)


def viewed(array):
    if not hasattr(pa, "string_view"):
        pytest.skip("this pyarrow has no views")
    return pa.array(array.to_pylist(), pa.string_view()) if array.type == pa.string() else array


@pytest.mark.parametrize(
    "dress",
    [
        Capsule,
        CapsuleStream,
        extended,
        run_ends,
        viewed,
        lambda array: run_ends(viewed(array)),
        lambda array: pa.chunked_array([extended(viewed(array))]),
    ],
)
def test_arrow_columns_in_any_dress(dress):
    ids, keys = pa.array([3, 2**62 + 1, 3]), pa.array(["b", "a", "b"])
    assert MidSet(dress(ids)) == {3, 2**62 + 1}
    assert MidSet([3]).contains_many(dress(ids)).tolist() == [True, False, True]
    assert opened(dress(ids), by=dress(keys)).by_key == {"a": {2**62 + 1}, "b": {3}}
    assert stored(dress(LISTS)) == stored(LISTS)
    assert opened(LISTS[:2], keys=dress(keys[:2])).by_key == {"a": set(), "b": {1, 2}}
    assert opened([0, 1, 2], offsets=[0, 3], counts=dress(ids)).counts(0)[1] == 2**62 + 1
    with pytest.raises(TypeError, match="row 1: the key is null"):
        stored(ids, by=dress(pa.array(["b", None, "b"])))
    with pytest.raises(TypeError, match="row 2: value None"):
        stored(dress(pa.array([1, 2, None])), by=keys)
    with pytest.raises(TypeError, match="set 1: it is null"):
        stored(dress(pa.array([[1], None])))


def test_a_stream_of_rows_is_a_table():
    with pytest.raises(TypeError, match="a table could be read in several ways"):
        stored(CapsuleStream(pa.array([{"a": 1}, {"a": 2}])))
