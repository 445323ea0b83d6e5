"""Counts are stored in step with the members, and come back by every way out."""

import io
from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np
import pytest

from fuzz.building import Pieces, built
from fuzz.seeds import any_counts, collection, similar_sets
from midset import Collection, CorruptDataError, LimitError
from midset._coder.collection.counts import encode_counts_index, read_counts_index
from midset._coder.collection.reader import PlainReader
from midset._collection.parts import Batch, Counted, Intake, sliced
from midset._sets.values import as_source
from readers import counted_rows, rows

SETS = [*similar_sets(Random(1), 37, range(40)), list(range(40)), [], [7]]
SHUFFLED = Random(2).sample(range(40), 40)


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
    counts = any_counts(Random(0), SETS, most)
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
    counts = any_counts(Random(0), SETS, 99)
    opened = Collection.from_bytes(built(SETS, counts=counts, sheet_shift=3).joined())
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda i: opened.counts(i).tolist(), SHUFFLED * 20))
    assert found == [counts[i] for i in SHUFFLED * 20]


def batch_of(sets, counts):
    offsets = np.cumsum([0, *map(len, sets)], dtype=np.int64)
    flat = (np.array([x for each in lists for x in each], np.uint64) for lists in (sets, counts))
    return Batch(offsets, *flat)


def written(*parts, **options):
    return collection(Intake(parts, has_counts=True), **options)


@pytest.mark.parametrize("most", [3, 2**44])
def test_several_sheets(most, simd):
    random = Random(most)
    sets = similar_sets(random, 5000, range(300))
    sets[17], sets[4000] = list(range(0, 3 * 2**16, 3)), list(range(25_000))
    counts = any_counts(random, sets, most)
    opened = Collection.from_bytes(written(batch_of(sets, counts)))
    assert_has(opened, counts, engines=["compiled"])
    assert rows(opened) == sets


@pytest.mark.parametrize("length", [1, 2, 2**16, 2**16 + 1])
def test_the_python_coder_reads_the_edges_of_a_sheet(length):
    sets = [[], list(range(length - 1)), [9], []]
    counts = any_counts(Random(length), sets, 5)
    reader = PlainReader(data := written(batch_of(sets, counts)))
    assert [reader.counts_at(position) for position in range(4)] == counts
    assert_has(Collection.from_bytes(data), counts, engines=["compiled"])


@pytest.mark.parametrize("sets", [[], [[]], [[]] * 2000], ids=len)
def test_counts_without_members(sets):
    assert_has(Collection.from_bytes(written(batch_of(sets, sets))), sets)


def test_the_bytes_depend_neither_on_the_parts_nor_on_the_threads(monkeypatch):
    monkeypatch.setattr("midset._collection.writing.counts.BATCH", 50_000)
    sets = [list(range(size)) for size in (3, 40_000, 0, 511, 70_000, 1, 2, 600)]
    whole = batch_of(sets, any_counts(Random(4), sets, 9))
    singles = [sliced(whole, i, i + 1) for i in range(len(sets))]
    pieces = [Counted(as_source(each.values), np.array_split(each.counts, 3)) for each in singles]
    assert written(whole) == written(*singles, threads=3) == written(*pieces)


def test_counts_come_through_an_order_and_a_copy():
    random = Random(5)
    groups = [sorted(random.sample(range(4000), 60)) for _ in range(30)]
    sets = [sorted(random.sample(random.choice(groups), 40)) for _ in range(900)]
    counts = any_counts(random, sets, 7)
    plain = Collection.from_bytes(written(batch_of(sets, counts)))
    ordered = Collection.from_bytes(collection(plain, reorder=True))
    assert ordered.nbytes < plain.nbytes
    assert rows(ordered) == sets
    assert_has(ordered, counts, engines=["compiled"])


@pytest.mark.parametrize("length", [2, 4, 2**16])
def test_the_limit_of_the_total(length, tmp_path):
    sets, share = [list(range(length))], 2**63 // length
    most = [[share] * (length - 1) + [share - 1]]
    assert_has(Collection.from_bytes(written(batch_of(sets, most))), most, engines=["compiled"])
    for count in (share, 2**63 - 1):
        intake = Intake([batch_of(sets, [[count] * length])], has_counts=True)
        with pytest.raises(LimitError, match="add up"):
            Collection.write(tmp_path / "sets", intake)
    assert not list(tmp_path.iterdir())


def test_one_sets_counts_are_read_without_the_others():
    class Metered(io.BytesIO):
        moved = 0

        def read(self, size=-1):
            self.moved += len(data := super().read(size))
            return data

        def readinto(self, buffer):
            self.moved += (size := super().readinto(buffer))
            return size

    counts = np.random.default_rng(0).integers(1, 2**16, (2000, 1000), np.uint32)
    offsets = np.arange(0, counts.size + 1, 1000, dtype=np.int64)
    values = np.tile(np.arange(1000, dtype=np.uint32), 2000)
    file = Metered(written(Batch(offsets, values, counts.ravel())))
    opened = Collection.open(file)
    assert np.array_equal(opened.counts(1234), counts[1234])
    assert 0 < file.moved < opened.nbytes / 8
    assert np.array_equal(opened.to_csr(counts=True, threads=2)[2], counts.ravel())


def test_marks_with_fewer_than_no_members_before_them():
    pieces = Pieces.of(built([[]] * 3000 + [[5]], counts=[[]] * 3000 + [[2]]).joined())
    index = read_counts_index(pieces.counts_index, pieces.catalogue)
    index.members_before[1:-1] = -1
    forged = pieces._replace(counts_index=encode_counts_index(index)).joined()
    with pytest.raises(CorruptDataError):
        Collection.from_bytes(forged).counts(2900)
