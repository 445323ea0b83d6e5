"""Transposing, and merging with members removed, against Python's sets."""

import io
import tracemalloc
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caps import assert_capped
from many_sets import stored
from midset import Collection, LimitError
from midset._collection import parts
from midset._collection.pairs import growing
from midset._collection.transposing import columns, runs, whole

RANGES = st.builds(lambda first, size: range(first, first + size), *[st.integers(0, 40)] * 2)
MEMBERS = st.frozensets(st.integers(0, 70)) | st.lists(RANGES, max_size=3).map(
    lambda ranges: frozenset().union(*ranges)
)
COUNTED = st.dictionaries(st.integers(0, 70), st.integers(1, 3) | st.integers(1, 2**50))


def opened(sets, **options):
    return Collection.from_bytes(stored(sets, **options))


def transposed(collection):
    collection.transpose(file := io.BytesIO())
    return Collection.from_bytes(file.getvalue())


def merged(inputs, **options):
    Collection.merge(file := io.BytesIO(), inputs, **options)
    return Collection.from_bytes(file.getvalue())


def counts_of(c):
    return [dict(zip(c[i], c.counts(i).tolist(), strict=True)) for i in range(len(c))]


def shrink(patch, batch):
    """Small batches, so that small collections take every way that large ones do."""
    read = Collection._parts
    patch.setattr(Collection, "_parts", lambda self, _=0, counts=True: read(self, batch, counts))
    for module in parts, growing, runs:
        patch.setattr(module, "BATCH", batch)
    patch.setattr(columns, "PILE", batch)
    patch.setattr(columns, "_STRIP_BITS", 2)
    patch.setattr(columns, "_IN_MEMORY", 2 * batch)


@given(st.lists(MEMBERS, max_size=30), st.sampled_from([3, 20, 1000]), st.booleans(), st.data())
def test_each_id_gets_the_positions_that_hold_it(sets, batch, by_runs, data):
    keys = data.draw(st.none() | st.permutations(range(len(sets))))
    source = opened(sets, keys=keys, reorder=data.draw(st.booleans()))
    sets = [set(each) for each in source]
    with pytest.MonkeyPatch.context() as patch:
        shrink(patch, batch)
        patch.setattr(whole, "_MEMBERS_PER_BYTE", 0 if by_runs else 10**9)
        patch.setattr(whole, "_MEMBERS_PER_ID", 0)
        result = transposed(source)
    end = max(set().union(*sets), default=-1) + 1
    assert list(result) == [{i for i, each in enumerate(sets) if x in each} for x in range(end)]
    assert list(transposed(result)) == sets and not hasattr(result, "by_key")


@given(st.lists(COUNTED, max_size=12), st.sampled_from([3, 1000]), st.booleans())
def test_counts_follow_their_cells(sets, batch, reorder):
    source = opened(sets, counts=True, universe=72, reorder=reorder)
    with pytest.MonkeyPatch.context() as patch:
        shrink(patch, batch)
        result = transposed(source)
    assert counts_of(result) == [{i: s[x] for i, s in enumerate(sets) if x in s} for x in range(72)]


def test_a_reordered_graph_is_transposed_in_the_users_ids():
    names = np.random.default_rng(0).permutation(600)
    graph = [[]] * 600
    for node in range(600):
        graph[names[node]] = names[node // 20 * 20 : node // 20 * 20 + 20 - node % 3].tolist()
    source = opened(graph, reorder=True, block=32)
    assert source.nbytes < opened(graph, block=32).nbytes
    result = transposed(source)
    assert list(result) == [{i for i in range(600) if x in graph[i]} for x in range(len(result))]
    assert result.block == 32


def test_the_shape_is_turned():
    sparse = pytest.importorskip("scipy.sparse")
    matrix = sparse.csr_array(([True], ([1], [2])), shape=(4, 9))
    turned = transposed(opened(matrix)).to_scipy()
    assert turned.shape == (9, 4) and (turned != matrix.T).nnz == 0


def test_a_file_of_format_1():
    old = Collection.open(Path(__file__).parents[1] / "golden/collection/own-ends.collection")
    back = transposed(transposed(old))
    assert list(back) == list(old)


def test_ids_that_are_names_are_refused_and_a_vast_universe_is_not():
    with pytest.raises(LimitError, match="by= the members"):
        transposed(opened([[2**40]]))
    assert list(transposed(opened([[1]], universe=2**64))) == [set(), {0}]


def test_memory_is_bounded_even_if_one_id_is_in_every_set(monkeypatch):
    shrink(monkeypatch, 1 << 15)
    monkeypatch.setattr(columns, "_STRIP_BITS", 6)

    def peak(sets):
        values = np.random.default_rng(0).integers(10**5, size=(sets, 10), dtype=np.uint32)
        values[:, 0] = 7
        Collection.write(file := io.BytesIO(), values)
        source = Collection.from_bytes(file.getvalue())
        members = source.sizes().sum()
        tracemalloc.start()
        try:
            for part in whole.transposed(source._open, source._parts, source.nbytes, None).parts:
                members -= len(part.values) if isinstance(part, parts.Batch) else part.count
            assert members == 0
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(300_000) < 1.3 * peak(100_000)


def test_runs_stay_runs():
    """Expanded, the first of these would take a minute, and the others 4 GB or more."""
    made = "(lambda call, f: (call(f), Collection.from_bytes(f.getvalue()))[1])({}, BytesIO())"
    shifted, tall = "Collection.from_bytes(data[0])", "Collection.from_bytes(data[1])"
    calls = {
        f"lambda f: Collection.merge(f, [{shifted}] * 2, remove=[5000])": 3000 * (10**6 - 1),
        f"lambda f: Collection.write(f, {shifted}, block=64)": 3000 * 10**6,
        f"lambda f: Collection.write(f, {shifted}, keys=range(3000, 0, -1))": 3000 * 10**6,
        f"{tall}.transpose": 20_000 * 20_000,
    }
    data = stored(range(i, i + 10**6) for i in range(3000)), stored([range(20_000)] * 20_000)
    expected = {f"int({made.format(call)}.sizes().sum())": n for call, n in calls.items()}
    assert_capped(expected, data, seconds=20)


@given(
    st.lists(st.dictionaries(st.sampled_from("abcd"), COUNTED), min_size=1, max_size=4),
    MEMBERS | st.just({3, 2**64 - 1}),
    st.sampled_from([3, 1000]),
    st.booleans(),
)
def test_a_merge_adds_counts_up_and_leaves_members_out(inputs, remove, batch, counts):
    totals = {key: Counter() for key in sorted(set().union(*inputs))}
    for each in inputs:
        for key, members in each.items():
            totals[key].update({x: n for x, n in members.items() if x not in remove})
    collections = [opened(each, counts=counts) for each in inputs]
    with pytest.MonkeyPatch.context() as patch:
        shrink(patch, batch)
        result = merged(collections, remove=remove)
    assert result.by_key == {key: set(each) for key, each in totals.items()}
    assert counts_of(result) == list(totals.values()) if counts else not result.has_counts


def test_what_a_merge_refuses_leaves_no_file(tmp_path):
    plain, heavy = opened([[1]]), opened([{1: 2**63 - 1}], counts=True)
    with pytest.raises(ValueError, match="input 1 has counts and input 0 has none"):
        Collection.merge(tmp_path / "x", [plain, heavy])
    for many in [heavy] * 2, [heavy] * 3, [heavy, opened([{2: 1}], counts=True)]:
        with pytest.raises(LimitError):
            Collection.merge(tmp_path / "x", many)
    with pytest.raises(ValueError, match="value -1 at position 0"):
        Collection.merge(tmp_path / "x", [plain], remove=[-1])
    assert not list(tmp_path.iterdir())
