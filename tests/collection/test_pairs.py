"""Grouping unsorted pairs, with piles so small that every test spills and merges."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from intakes import items_of, sets_of
from midset import Collection
from midset._collection.intake.door import take_in
from midset._collection.pairs import checking as pairs_reading
from midset._collection.pairs import columns as pairs_columns
from midset._collection.pairs import grouping as pairs
from midset._collection.pairs import growing
from midset._collection.pairs import sorting as pairs_sorting
from midset._collection.parts import Batch
from midset._host.progress import followed_by
from strategies import TOP


@pytest.fixture(autouse=True, scope="module")
def small_piles():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pairs_reading, "PILE", 16)
        patch.setattr(pairs_sorting, "PAGE", 2)
        patch.setattr(pairs_sorting, "ROUND", 3)
        patch.setattr(pairs_columns, "_CHUNK", 7)
        patch.setattr(growing, "BATCH", 5)
        patch.setattr(pairs, "BATCH", 5)
        yield


def grouped(keys, ids):
    groups = {}
    for key, member in zip(keys, ids, strict=True):
        groups.setdefault(key, set()).add(member)
    return [(key, sorted(groups[key])) for key in sorted(groups)]


KEYS = [
    st.integers(-3, 3),
    st.integers(-(2**63), 2**63 - 1),
    st.integers(0, 3) | st.integers(TOP - 3, TOP - 1),
    st.integers(2**63 - 3, 2**63 + 3),
    st.text("a\0é\U0001f600", max_size=2),
]
IDS = [st.integers(0, 30), st.integers(0, 30) | st.integers(0, TOP - 1)]


@pytest.mark.parametrize("keys", KEYS)
@given(st.data(), st.sampled_from(IDS), st.integers(0, 70), st.integers(1, 2))
def test_any_pairs(keys, data, ids, count, threads):
    by, members = (data.draw(st.lists(x, min_size=count, max_size=count)) for x in (keys, ids))
    assert items_of(take_in(iter(members), by=by, threads=threads)) == grouped(by, members)


@given(st.lists(st.tuples(st.integers(0, 3) | st.integers(0, 40), st.integers(0, 50)), max_size=80))
def test_every_node_has_a_set(edges):
    array = np.array(edges, np.int64).reshape(-1, 2)
    intake = pairs.numbered(((each[:, 0], each[:, 1]) for each in np.array_split(array, 5)), None)
    nodes = array.max(initial=-1) + 1
    assert intake.columns == nodes
    assert sets_of(intake) == [sorted({b for a, b in edges if a == node}) for node in range(nodes)]


@pytest.mark.parametrize("edge", [([2**40], [1]), ([1], [TOP - 1])])
def test_ids_that_are_too_sparse_to_be_node_numbers(edge):
    with pytest.raises(pairs.SparseIdsError):
        pairs.numbered([edge], None)


def test_a_negative_node_names_its_row():
    with pytest.raises(ValueError, match=r"^row 2: value -1 is outside"):
        pairs.numbered([([1], [1]), (np.array([1, -1]), [1, 1])], None)


def test_columns_of_every_library():
    pa, pl, pd = map(pytest.importorskip, ["pyarrow", "polars", "pandas"])
    ids = [(7 * i) % 11 + 2**60 for i in range(40)]
    makers = [
        np.array,
        pa.array,
        lambda x: pa.chunked_array([pa.array(part).dictionary_encode() for part in (x[:3], x[3:])]),
        pl.Series,
        lambda x: pd.Series(x, index=range(len(x))[::-1]),
        lambda x: pd.Series(x, dtype="category"),
        lambda x: pd.array(x),
    ]
    for keys in ([i % 3 - 1 for i in range(40)], list("abcde" * 8)):
        for make in makers:
            assert items_of(take_in(make(ids), by=make(keys))) == grouped(keys, ids)
            with pytest.raises(TypeError, match=r"^row 39: the key"):
                take_in(ids, by=make([*keys[:-1], None]))
            with pytest.raises(TypeError, match=r"^row 39: value"):
                take_in(make([*range(39), None]), by=keys)
    words = pl.Series(keys, dtype=pl.Categorical)
    for column in (words, words.to_arrow()):
        assert items_of(take_in(ids, by=column)) == grouped(keys, ids)


@pytest.mark.parametrize(
    ("keys", "ids", "message"),
    [
        (range(9), range(8), "row 8: there is a key and no id"),
        (range(7), np.arange(8), "row 7: there is an id and no key"),
        ([1] * 7 + ["a"], range(8), "row 7: the key is 'a'"),
        (["a"] * 7 + [1], range(8), "row 7: the key is 1"),
        ([-1] * 8 + [2**63], range(9), "row 8: the key is 9223372036854775808"),
        ([2**63] * 7 + [1, -1], range(9), "row 8: the key is -1"),
        (np.array([1.0]), [1], "row 0: the key is 1.0"),
        (np.array([True]), [1], "row 0: the key is True"),
        (range(9), np.arange(7, -2, -1), "row 8: value -1 is outside"),
        (range(11), range(11), "row 10: value 10 is outside the universe"),
    ],
)
def test_a_bad_row_is_named(keys, ids, message):
    with pytest.raises((TypeError, ValueError), match=f"^{message}"):
        take_in(ids, by=keys, universe=10)


def test_a_set_that_went_to_disk_is_written(tmp_path):
    ids = np.random.default_rng(0).permutation(3000) * 3
    keys = np.where(ids < 30, ids, 7)
    Collection.write(tmp_path / "sets", ids, by=keys)
    with Collection.open(tmp_path / "sets") as sets:
        items = [(key, list(members)) for key, members in sets.by_key.items()]
    assert items == grouped(keys.tolist(), ids.tolist())


def test_chunks_may_share_their_buffers():
    def refilled():
        keys, ids = np.empty(2, np.int64), np.empty(2, np.uint32)
        for i in range(3):
            keys[:], ids[:] = i, (i, 9)
            yield keys, ids

    assert items_of(pairs.keyed(refilled(), None)) == [(i, [i, 9]) for i in range(3)]


@pytest.mark.parametrize("keys", [1, 100])
def test_memory_is_bounded_even_if_one_key_has_it_all(keys, tmp_path, monkeypatch):
    monkeypatch.setattr(pairs_reading, "PILE", 20_000)
    monkeypatch.setattr(pairs_sorting, "PAGE", 250)
    monkeypatch.setattr(pairs, "BATCH", 20_000)
    monkeypatch.setattr(growing, "BATCH", 20_000)
    ids, heard = np.random.default_rng(0).permutation(10**6).astype(np.int64), []
    chunks = ((each % keys, each) for each in np.split(ids, 200))
    tracemalloc.start()
    try:
        with followed_by(lambda *news: heard.append(news)):
            parts = pairs.keyed(chunks, str(tmp_path)).parts
            count = sum(len(p.values) if isinstance(p, Batch) else p.count for p in parts)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert count == len(ids) and peak < ids.nbytes / 2
    assert heard == sorted(heard) and heard[0][1] == 0 and heard[-1][1] == heard[-1][2]
    assert not list(tmp_path.iterdir())
