"""A collection that is read in parts, through a file object."""

import gzip
import io
import mmap
import os
import pickle
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from format1 import in_format_1
from many_sets import stored
from midset import Collection, CorruptDataError
from midset._collection.reading import files
from midset._format.constants import REGION
from midset._host.disk.editions import open_to_read
from readers import OF_COLLECTIONS, counted_rows, rows
from sources import Watched

COUNT = 60_000


@cache
def table():
    """Short sets with a few long ones, which fill some twenty regions."""
    random = np.random.default_rng(0)
    sizes = random.integers(0, 12, COUNT)
    sizes[::10_000] = 50_000
    offsets = np.append(0, sizes.cumsum())
    gaps = random.integers(1, 2**11, offsets[-1]).cumsum()
    return offsets, gaps - np.repeat(np.append(0, gaps)[offsets[:-1]], sizes)


def key(kind, i):
    """The integers come in runs, and so take that layout."""
    return f"{i:06}{i * i % 9973}" if kind is str else i // 9 * 1000 + i % 9 + i // 9 % 7 * 100


@cache
def large(kind=None, block=128, counts=False):
    offsets, values = table()
    keys = kind and [key(kind, i) for i in range(COUNT)]
    return stored(values, None, block, offsets=offsets, keys=keys, counts=counts and values % 5 + 1)


def members(i):
    offsets, values = table()
    return values[offsets[i] : offsets[i + 1]].tolist()


SMALL = [[1, 5, 9], [], list(range(0, 9000, 7)), [5, 9, 2**40], list(range(3000))] * 3
FORMS = {
    "format 1": lambda: in_format_1(SMALL),
    "format 2": lambda: stored(SMALL),
    "keys": lambda: stored({f"{i:02}": each for i, each in enumerate(SMALL)}),
    "an order": lambda: stored(SMALL, reorder=True),
    "counts": lambda: stored(SMALL, counts=True),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("reader", OF_COLLECTIONS)
def test_every_call_in_every_format(form, reader):
    assert OF_COLLECTIONS[reader](Collection.open(Watched(FORMS[form]()))) == SMALL


@pytest.mark.parametrize("block", [2, 128, 4096])
def test_all_the_sets_come_in_few_reads(block):
    c = Collection.open(file := Watched(large(block=block)))
    assert all(map(np.array_equal, c.to_csr(), table()))
    assert len(file.reads) <= 8
    assert file.moved < 1.01 * c.nbytes


@pytest.mark.parametrize("kind", [None, str, int])
def test_one_set_takes_a_few_regions(kind):
    for i in (1, 31_007, COUNT - 1):
        c = Collection.open(file := Watched(large(kind)))
        assert list(c.by_key[key(kind, i)] if kind else c[i]) == members(i)
        assert file.moved < (7 if kind else 4) * REGION < c.nbytes / 2


@pytest.mark.parametrize("kind", [str, int])
def test_all_the_keys(kind):
    by_key = Collection.open(Watched(large(kind))).by_key
    assert list(by_key) == [key(kind, i) for i in range(COUNT)]
    assert [by_key.position(key(kind, i)) for i in range(0, COUNT, 61)] == [*range(0, COUNT, 61)]


def test_neighbours_share_a_read_and_others_are_passed_over():
    c, wanted = Collection.open(file := Watched(large())), [*range(9_000, 22_000, 3), 55_000]
    c.members(35_000)
    file.reads.clear()
    assert rows(c, rows=wanted) == list(map(members, wanted))
    assert len(file.reads) <= 3
    assert 4 * REGION < file.moved < c.nbytes / 2


@pytest.mark.parametrize(
    "call",
    [Collection.sizes, list, lambda c: c[5000:45_000], lambda c: c.union(), Collection.verify],
)
def test_other_calls_on_many_sets_take_few_reads(call):
    call(c := Collection.open(file := Watched(large())))
    assert len(file.reads) <= 9 < c.nbytes // REGION


def test_the_counts_of_a_few_sets():
    c = Collection.open(file := Watched(large(counts=True)))
    assert counted_rows(c, rows=[40_001]) == [[x % 5 + 1 for x in members(40_001)]]
    assert file.moved < 7 * REGION
    assert np.array_equal(c.to_csr(counts=True)[2], table()[1] % 5 + 1)


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(files, "CACHE_SIZE", 3 * REGION)
    monkeypatch.setattr(files, "LONGEST_READ", 2 * REGION)
    c = Collection.open(file := Watched(large()))
    assert [len(each) for each in c] == np.diff(table()[0]).tolist()
    assert all(map(np.array_equal, c.to_csr(threads=3), table()))
    assert sum(len(each.data) for each in c._open.body._readings.values()) <= 3 * REGION
    assert max(map(len, file.reads)) == 2 * REGION


def test_a_short_read_is_continued():
    file = Watched(large(str))
    file.fault = lambda data: data[:5000]
    c = Collection.open(file)
    assert all(map(np.array_equal, c.to_csr(), table()))
    assert list(c.by_key[key(str, 77)]) == members(77)


def fail(_):
    raise TimeoutError("the line is down")


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (fail, TimeoutError),
        (lambda data: None, BlockingIOError),
        (lambda data: data + b"more", OSError),
        (lambda data: len(data), TypeError),
        (lambda data: b"", CorruptDataError),
        (lambda data: data[::-1], CorruptDataError),
    ],
)
def test_whichever_read_fails_is_an_error_and_can_be_tried_again(fault, error):
    def ask():
        return list(c.by_key[key(str, 45_678)]), rows(c, rows=[20_000, 3])

    c = Collection.open(file := Watched(large(str)))
    opening, expected = len(file.reads), ask()
    assert expected == (members(45_678), [members(20_000), members(3)])
    for failing in range(opening, len(file.reads)):
        c = Collection.open(file := Watched(large(str)))
        file.fault = lambda data, f=file, k=failing: fault(data) if len(f.reads) == k + 1 else data
        with pytest.raises(error):
            ask()
        assert ask() == expected


@pytest.mark.parametrize("engine", ["compiled", "python"])
@pytest.mark.parametrize("change", ["cut", "replaced"])
def test_a_file_that_changes_under_the_reader(tmp_path, change, engine):
    (path := tmp_path / "sets").write_bytes(large())
    with path.open("r+b", buffering=0) as file:
        c = Collection.open(file)
        assert rows(c, rows=[1], engine=engine) == [members(1)]
        file.seek(0)
        file.write(large(block=4096)) if change == "replaced" else file.truncate(5 * REGION)
        with pytest.raises(CorruptDataError):
            c.to_csr(engine=engine, rows=[40_001])
        assert rows(c, rows=[1], engine=engine) == [members(1)]  # as it was when it was opened


@pytest.mark.parametrize("size", [10, -1])
def test_verify_reads_the_file_and_not_the_cache(size):
    c = Collection.open(file := Watched(data := stored(SMALL)))
    c.verify()
    file.truncate(size % len(data))
    with pytest.raises(CorruptDataError, match="cut or replaced"):
        c.verify()


def test_the_file_stays_the_callers(tmp_path):
    (path := tmp_path / "sets").write_bytes(large())
    with path.open("rb") as file:
        Collection.open(file).close()
        c = Collection.open(file)
        again = pickle.loads(pickle.dumps(Collection.open(file)))
    assert again.members(7).tolist() == members(7)
    with pytest.raises(ValueError, match="closed file"):
        c.members(7)


def test_a_file_object_guards_against_a_lost_update(tmp_path):
    Collection.write(path := tmp_path / "sets", [[1]])
    with open_to_read(path) as file:
        old = Collection.open(file)
        Collection.write(path, [[1, 2]])
        with pytest.raises(OSError, match="has changed since it was read"):
            Collection.merge(path, [old])


def test_other_kinds_of_file(tmp_path):
    (path := tmp_path / "sets.gz").write_bytes(gzip.compress(stored(SMALL)))
    with gzip.open(path) as file:  # whose descriptor has other bytes
        assert rows(Collection.open(file)) == SMALL
    out, into = os.pipe()
    os.write(into, stored([[4, 2]]))
    os.close(into)
    with open(out, "rb") as pipe:
        assert rows(Collection.open(pipe)) == [[2, 4]]
    with pytest.raises(TypeError, match="'rb'"):
        Collection.open(io.StringIO())
    for data in (b"", b"\xb0", stored(SMALL)[:9], stored(SMALL)[:-1]):
        with pytest.raises(CorruptDataError):
            Collection.open(io.BytesIO(data))


def test_a_failed_open_holds_no_file(tmp_path, monkeypatch):
    mappings, original = [], mmap.mmap
    (path := tmp_path / "sets").write_bytes(stored(SMALL)[:-1])
    monkeypatch.setattr(mmap, "mmap", lambda *a, **k: mappings.append(m := original(*a, **k)) or m)
    with pytest.raises(CorruptDataError) as caught:
        Collection.open(path)
    assert caught.value and [each.closed for each in mappings] == [True]


@pytest.mark.parametrize("long_every", [1, 2, 700])
def test_an_index_in_the_runs_layout(long_every):
    """Stretches of entries with one set each make runs of first sets."""
    sizes = np.where(np.arange(3000) // 40 % 2 | (np.arange(3000) % long_every == 0), 90, 1)
    offsets, random = np.append(0, sizes.cumsum()), np.random.default_rng(1)
    values = np.concatenate([random.integers(1, 2**20, size).cumsum() for size in sizes])
    c = Collection.open(Watched(stored(values, offsets=offsets)))
    expected = [values[a:b].tolist() for a, b in pairwise(offsets)]
    assert [c.members(i).tolist() for i in reversed(range(3000))] == expected[::-1]
