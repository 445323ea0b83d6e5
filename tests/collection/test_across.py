"""The calls across a collection's sets, against Python's sets, in every format and order."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from bitarray import bitarray
from hypothesis import given, settings
from hypothesis import strategies as st

from format1 import in_format_1
from fuzz.building import built
from many_sets import related, stored
from midset import Collection, LimitError, MidSet
from midset._collection.across import combining, overlaps
from strategies import GAPS, TOP, shaped


def opened(sets, *arguments, **options):
    return Collection.from_bytes(stored(sets, *arguments, **options))


def shuffled(items, random):
    return random.sample(list(items), len(items))


def _with_ids_in_order(lists, random):
    ids = {member for each in lists for member in each}
    return built(lists, order=shuffled(ids, random)).joined() if ids else stored(lists)


WRITERS = {
    "format 1": lambda lists, random: in_format_1(lists),
    "format 2": lambda lists, random: stored(lists, block=random.choice([2, 128, 4096])),
    "a universe": lambda lists, random: stored(lists, TOP),
    "ids in order": _with_ids_in_order,
    "sets in order": lambda lists, random: built(
        lists, set_order=shuffled(range(len(lists)), random)
    ).joined(),
}


@st.composite
def families(draw, longest):
    """Short and long sets that have members in common."""
    random = Random(draw(st.integers(0, 999)))
    shape, start = (
        draw(st.sampled_from(sorted(GAPS))),
        draw(st.sampled_from([0, 2**32 - 900, None])),
    )
    pool = shaped(shape, longest)
    pool = [member + (TOP - 1 - pool[-1] if start is None else start) for member in pool]

    def one():
        if random.random() < 0.3:
            return pool[random.randrange(longest // 4) :][: random.randrange(longest + 1)]
        share = random.choice([0, 0.002, 0.02, 0.6, 1])
        return [member for member in pool if random.random() < share]

    return [one() for _ in range(draw(st.integers(1, 7)))]


def assert_answers_as_sets_do(c, lists, rows, others, random):
    sets = [set(each) for each in lists]
    chosen = [sets[row] for row in rows]
    times = Counter(member for each in chosen for member in each)
    for least in {1, 2, 3, len(rows) + 1}:
        expected = sorted(member for member, count in times.items() if count >= least)
        assert list(c.union(rows, at_least=least)) == expected
    if rows:
        assert list(c.intersection(rows)) == sorted(set.intersection(*chosen))
    assert c.overlaps(rows).tolist() == [[len(a & b) for b in chosen] for a in chosen]
    expected = [[len(a & sets[other]) for other in others] for a in chosen]
    assert c.overlaps(rows, others, threads=random.choice([1, 3])).tolist() == expected
    assert c.sizes(rows=rows).tolist() == [len(each) for each in chosen]

    known = sorted(set().union(*sets)) or [0]
    for count in (1, 300):
        values = [random.choice(known) + random.choice([-1, 0, 0, 1]) for _ in range(count)]
        shared = c.intersection_sizes(values, rows=rows)
        assert shared.tolist() == [len(each.intersection(values)) for each in chosen]
        asked = random.choices(range(-len(sets), len(sets)), k=count)
        expected = [value in sets[row] for row, value in zip(asked, values, strict=True)]
        assert c.contains_pairs(asked, values).tolist() == expected


@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=25)
@given(data=st.data(), lists=families(60) | families(2200), seed=st.integers(0, 99))
def test_every_call_answers_as_sets_do(writer, data, lists, seed):
    random, positions = Random(seed), st.lists(st.integers(-len(lists), len(lists) - 1), max_size=9)
    c = Collection.from_bytes(WRITERS[writer](lists, random))
    assert_answers_as_sets_do(c, lists, data.draw(positions), data.draw(positions), random)
    assert c.shape == (len(lists), max((each[-1] + 1 for each in lists if each), default=0))


def test_a_graph_whose_nodes_have_moved():
    random = Random(1)
    lists = related(random, 200, 180, 30)
    c = Collection.from_bytes(built(lists, order=shuffled(range(200), random), graph=True).joined())
    assert_answers_as_sets_do(c, lists, random.choices(range(200), k=40), range(200), random)


@pytest.mark.parametrize("density", [1 / 16, 1, np.inf])
def test_dense_sparse_and_run_sets_in_many_windows_and_folds(monkeypatch, simd, density):
    monkeypatch.setattr(overlaps, "_DENSITIES", [density])
    monkeypatch.setattr(combining, "BATCH", 3000)
    monkeypatch.setattr(combining, "_MOST_HELD", 20_000)
    random = np.random.default_rng(3)
    masks = random.random((24, 200_000)) < np.resize([0.5, 0.03, 0.006, 0.001, 0.97], 24)[:, None]
    masks[:6] = np.repeat(random.random((6, 400)) < 0.5, 500, axis=1)
    masks[6:9] = np.repeat(random.random((3, 20_000)) < 0.05, 10, axis=1)
    c, depth = opened(masks), masks.sum(axis=0)
    shared = (masks.astype(np.float32) @ masks.T.astype(np.float32)).astype(np.int64)
    assert np.array_equal(c.overlaps(threads=2), shared)
    assert np.array_equal(c.overlaps(slice(3, 15), slice(None, None, -2)), shared[3:15, ::-2])
    for least in (1, 2, 8, 11):
        assert c.union(at_least=least) == MidSet(depth >= least)
    sparse = [11, 12, 13, 16, 17, 18]
    assert c.union(sparse, at_least=2) == MidSet(masks[sparse].sum(axis=0) >= 2)
    assert c.intersection([0, 9, 10, 14, 19]) == MidSet(masks[[0, 9, 10, 14, 19]].all(axis=0))


def test_more_short_sets_than_one_batch_holds():
    offsets = np.arange(0, 2_400_001, 8)
    values = np.sort(np.random.default_rng(4).integers(10**5, size=(300_000, 8)), axis=1) * 8
    values = (values + np.arange(8)).ravel()
    c, times = opened(values, offsets=offsets), np.bincount(values.astype(np.intp))
    assert c.union() == MidSet(times >= 1)
    assert c.union(at_least=7) == MidSet(times >= 7)
    assert not c.intersection()
    assert c.contains_pairs(range(300_000), values[3::8]).all()
    assert c.intersection_sizes(range(0, 10**6, 8)).tolist() == [1] * 300_000
    assert c.overlaps(None, [7]).sum() == times[values[56:64]].sum()


def test_runs_stay_runs():
    length = 2**50
    c = opened([range(i * 10, i * 10 + length) for i in range(100)])
    assert c.union() == MidSet(range(990 + length))
    assert c.union(at_least=3) == MidSet(range(20, 970 + length))
    assert c.intersection() == MidSet(range(990, length))
    apart = 10 * abs(np.subtract.outer(np.arange(100, dtype=np.int64), np.arange(100)))
    assert np.array_equal(c.overlaps(), length - apart)
    assert c.intersection_sizes(range(length)).tolist() == (length - apart[0]).tolist()
    assert c.contains_pairs([0, 1, 1], [length, length, 9]).tolist() == [False, True, False]


def test_a_result_of_every_value_is_past_the_limit():
    c = opened([range(k * 2**60, (k + 1) * 2**60) for k in (0, 15)])
    assert c.union([0, 1, 1], at_least=2) == MidSet(range(15 * 2**60, TOP))
    with pytest.raises(LimitError):
        MidSet._from_source(
            combining.union_of(
                [MidSet(range(k * 2**62, (k + 1) * 2**62)) for k in range(4)] * 2, 2
            ),
            None,
            None,
        )


LISTS = [[1, 5], [], [5, 7], [0, 5, 9]]


@pytest.mark.parametrize(
    ("rows", "positions"),
    [
        (slice(1, None), [1, 2, 3]),
        (slice(None, 99, 2), [0, 2]),
        (slice(None, None, -1), [3, 2, 1, 0]),
        (range(-1, -4, -2), [3, 1]),
        (range(2, 3, 2**70), [2]),
        (range(2**70, 2**70), []),
        ([True, False, False, True], [0, 3]),
        (np.array([False, False, True, True]), [2, 3]),
        (bitarray("1010"), [0, 2]),
        (MidSet([0, 3]), [0, 3]),
        (np.array([3, 0, 3], np.uint8), [3, 0, 3]),
        ((), []),
    ],
)
def test_each_form_of_rows(rows, positions):
    c, chosen = opened(LISTS), [LISTS[i] for i in positions]
    assert c.sizes(rows=rows).tolist() == [len(each) for each in chosen]
    assert c.intersection_sizes([5], rows=rows).tolist() == [5 in each for each in chosen]
    assert c.contains_pairs(rows, [5] * len(chosen)).tolist() == [5 in each for each in chosen]
    assert c.union(rows) == set().union(*chosen)
    assert c.overlaps(rows, slice(None)).shape == (len(chosen), 4)
    for engine in ("compiled", "python"):
        assert c.to_csr(engine=engine, rows=rows)[1].tolist() == [
            x for each in chosen for x in each
        ]


def test_rows_of_a_matrix_keep_its_width():
    sparse = pytest.importorskip("scipy.sparse")
    assert opened(LISTS).to_scipy(rows=[2, 0]).shape == (2, 10)
    assert Collection.from_bytes(in_format_1(LISTS)).to_scipy(rows=[1]).shape == (1, 10)
    matrix = sparse.csr_array(np.array([[0, 2, 0, 0], [3, 0, 1, 0]]))
    c = opened(matrix, counts=True)
    assert c.shape == (2, 4) and opened(LISTS, 50).shape == (4, 50)
    assert c.to_scipy(rows=[1, 1]).toarray().tolist() == [[3, 0, 1, 0]] * 2


@pytest.mark.parametrize("rows", [[4], [-5], [2**70], range(5), range(-5, 0), [True], bitarray(5)])
def test_a_position_out_of_range_is_an_index_error(rows):
    c = opened(LISTS)
    for call in (
        c.union,
        c.intersection,
        c.overlaps,
        lambda rows: c.overlaps([0], rows),
        lambda rows: c.contains_pairs(rows, [1] * len(rows)),
        lambda rows: c.sizes(rows=rows),
        lambda rows: c.intersection_sizes([1], rows=rows),
        lambda rows: c.to_csr(rows=rows),
    ):
        with pytest.raises(IndexError):
            call(rows)


def test_other_arguments_that_are_refused():
    c = opened(LISTS)
    with pytest.raises(ValueError, match="2 rows but 1 values"):
        c.contains_pairs([0, 1], [5])
    with pytest.raises(ValueError, match="the mask has 2 items"):
        c.union([True, False])
    with pytest.raises(ValueError, match="at_least is 0"):
        c.union(at_least=0)
    with pytest.raises(ValueError, match="one set or more"):
        c.intersection([])
    for rows in (["cat"], [1.0], 1):
        with pytest.raises(TypeError):
            c.union(rows)
    assert not c.union(at_least=2**70)
    assert c.overlaps(max_count=16).shape == (4, 4)
    with pytest.raises(LimitError, match="max_count"):
        c.overlaps(max_count=15)
    with pytest.raises(LimitError):
        c.overlaps(np.zeros(10**6, int))


def test_results_have_the_universe_and_the_block_and_outlive_the_file():
    with opened([range(0, 9000, 3), [4]], 10_000, 16) as c:
        results = c.union(), c.intersection([0]), c.union(at_least=2)
    assert {(each.universe, each._block) for each in results} == {(10_000, 16)}
    assert [len(each) for each in results] == [3001, 3000, 0]


def test_a_collection_of_no_sets():
    c = opened([])
    assert (c.shape, c.union(), c.overlaps().shape) == ((0, 0), set(), (0, 0))
    assert len(c.contains_pairs([], [])) == len(c.intersection_sizes([1])) == 0


WORDS = st.text("ab\0é\U0010ffff\ud800", max_size=4)


@given(st.sets(WORDS, max_size=200), WORDS)
def test_a_prefix_is_the_range_of_the_keys_that_start_so(keys, prefix):
    found = opened(dict.fromkeys(keys, ())).by_key.prefix(prefix)
    assert isinstance(found, range)
    assert list(found) == [i for i, key in enumerate(sorted(keys)) if key.startswith(prefix)]


def test_only_strings_are_prefixes():
    with pytest.raises(TypeError, match="keys are integers"):
        opened({1: [2]}).by_key.prefix("1")
    with pytest.raises(TypeError, match="must be a string"):
        opened({"a": [2]}).by_key.prefix(b"a")
