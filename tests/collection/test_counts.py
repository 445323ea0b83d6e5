"""Counts are stored in step with the members, and come back by every way out."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from fuzz.building import built
from fuzz.seeds import collection, similar_sets
from midset import Collection, LimitError
from midset._collection.parts import Counted

SETS = [*similar_sets(Random(1), 37, range(40)), list(range(40)), [], [7]]
SHUFFLED = Random(2).sample(range(40), 40)


def counts_for(sets, most, seed=0):
    random = Random(seed)
    return [[random.choice([1, 1, random.randint(1, most)]) for _ in each] for each in sets]


def counted_rows(opened, **options):
    offsets, values, counts = opened.to_csr(counts=True, **options)
    assert np.array_equal(values, opened.to_csr(**options)[1])
    return [counts[start:stop].tolist() for start, stop in pairwise(offsets)]


def assert_has(opened, counts, engines=("compiled", "python")):
    opened.verify()
    assert opened.has_counts
    everywhere = list(range(len(counts)))
    some = Random(0).choices(everywhere, k=min(len(counts), 50))
    for positions in (everywhere[:3000], some):
        assert [opened.counts(i).tolist() for i in positions] == [counts[i] for i in positions]
    for engine in engines:
        assert counted_rows(opened, engine=engine) == counts
        assert counted_rows(opened, engine=engine, rows=some) == [counts[i] for i in some]
    assert counted_rows(opened, threads=3) == counts
    assert counted_rows(opened, threads=3, rows=everywhere[::-1]) == counts[::-1]
    pieces = [
        piece
        for part in opened._parts(10)
        for piece in (part.counts if isinstance(part, Counted) else [part.counts])
    ]
    assert [x for piece in pieces for x in piece.tolist()] == [x for each in counts for x in each]


@pytest.mark.parametrize("most", [1, 9, 2**31, 2**54])
@pytest.mark.parametrize("sheet_shift", [0, 1, 4, 16])
@pytest.mark.parametrize(
    "choices",
    [{}, {"order": SHUFFLED, "graph": True}, {"order": SHUFFLED, "set_order": SHUFFLED[::-1]}],
    ids=["plain", "graph", "both orders"],
)
def test_what_the_plain_writer_writes(most, sheet_shift, choices):
    counts = counts_for(SETS, most)
    pieces = built(SETS, block=8, counts=counts, sheet_shift=sheet_shift, **choices)
    opened = Collection.from_bytes(pieces.joined())
    assert_has(opened, counts)
    assert opened.counts(0).dtype == (np.uint64 if most > 2**32 else np.uint32)


def test_one_sets_counts_go_by_position_as_its_members_do():
    opened = Collection.from_bytes(built([[1, 2], [5]], counts=[[3, 4], [9]]).joined())
    assert opened.counts(-1).tolist() == opened.counts(np.int8(1)).tolist() == [9]
    for index, error in [(2, IndexError), (-3, IndexError), ("a", TypeError), (0.0, TypeError)]:
        with pytest.raises(error):
            opened.counts(index)
    with pytest.raises(LimitError):
        opened.counts(0, max_count=1)
    opened.close()
    with pytest.raises(ValueError, match="closed"):
        opened.counts(0)


def test_a_file_without_counts_says_so():
    opened = Collection.from_bytes(collection([[1, 2]]))
    assert not opened.has_counts
    with pytest.raises(ValueError, match="no counts"):
        opened.counts(0)
    for engine in ("compiled", "python"):
        with pytest.raises(ValueError, match="no counts"):
            opened.to_csr(engine=engine, counts=True)


def test_the_matrix_has_the_counts_for_cells():
    pytest.importorskip("scipy")
    pieces = built([[0, 2], [], [1]], columns=4, counts=[[3, 2**40], [], [1]])
    matrix = Collection.from_bytes(pieces.joined()).to_scipy()
    assert matrix.dtype == np.int64
    assert matrix.toarray().tolist() == [[3, 0, 2**40, 0], [0] * 4, [0, 1, 0, 0]]


def test_threads_can_share_a_collection():
    counts = counts_for(SETS, 99)
    opened = Collection.from_bytes(built(SETS, counts=counts, sheet_shift=3).joined())
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda i: opened.counts(i).tolist(), SHUFFLED * 20))
    assert found == [counts[i] for i in SHUFFLED * 20]
