"""Each engine reads the collections that the other writes, and they answer alike."""

from itertools import product
from random import Random

import numpy as np
import pytest

from fuzz.building import built
from fuzz.seeds import collection, similar_sets
from midset import BitWriter, Collection, CorruptDataError, LimitError, compress, decompress
from midset._codec.fields import write_number
from midset._coder.collection import catalogue
from midset._coder.collection.reader import PlainReader
from midset._coder.collection.writer import Choices, Document, write_plain
from readers import READERS, rows

SETS = [*similar_sets(Random(1), 38, range(40)), list(range(40)), []]
SHUFFLED = Random(2).sample(range(40), 40)
KEYS = {
    "none": None,
    "unsigned": [3 * n for n in range(40)],
    "signed": list(range(-20, 20)),
    "strings": sorted(f"é{n * n}" for n in range(40)),
}
CHOICES = {
    "defaults": (2, Choices()),
    "short bundles": (2, Choices(shift=3, longest=6, pivot="number")),
    "ids": (2, Choices(order=SHUFFLED)),
    "graph": (2, Choices(order=SHUFFLED, is_graph=True, pivot="number")),
    "sets": (3, Choices(set_order=SHUFFLED, longest=20)),
    "both": (3, Choices(set_order=SHUFFLED, order=SHUFFLED[::-1], pivot="number")),
}


def in_python(data):
    reader = PlainReader(data)
    found = dict(reader.every_set())
    return [found[position].tolist() for position in range(reader.sets)], reader.keys


@pytest.mark.parametrize("keys", KEYS.values(), ids=KEYS)
@pytest.mark.parametrize(("version", "choices"), CHOICES.values(), ids=CHOICES)
def test_what_the_plain_writer_writes(keys, version, choices):
    data = write_plain(Document(SETS, 50, keys=keys), choices)
    assert data[4] == version
    assert in_python(data) == (SETS, keys)
    for read in READERS["collection"].values():
        assert read(data) == SETS
    assert keys is None or list(Collection.from_bytes(data).by_key) == keys


@pytest.mark.parametrize("sets", [[], [[]], [[2**64 - 1], [0, 2**63]]], ids=repr)
def test_the_plain_writer_at_the_edges(sets):
    data = write_plain(Document(sets), Choices())
    assert READERS["collection"]["verify"](data) == in_python(data)[0] == sets


@pytest.mark.parametrize("keys", KEYS.values(), ids=KEYS)
@pytest.mark.parametrize(("block", "reorder"), [*product([2, 128, 4096], [False, True])])
def test_what_the_compiled_writer_writes(keys, block, reorder):
    sets = [*SETS[:-1], list(range(0, 6000, 3))]
    given = sets if keys is None else dict(zip(keys, sets, strict=True))
    assert in_python(collection(given, block=block, reorder=reorder)) == (sets, keys)


def outcome(opened, engine, max_count, wanted):
    try:
        return [
            (each.dtype, each.tolist()) for each in opened.to_csr(max_count, engine, rows=wanted)
        ]
    except (LimitError, IndexError) as error:
        return type(error), str(error)


@pytest.mark.parametrize("sets", [SETS, [[1], [2**40, 2**41], range(2**50)]], ids=["short", "huge"])
def test_the_engines_have_the_same_limits(sets):
    opened = Collection.from_bytes(collection(sets))
    for question in product([0, 1, 5, 9999], [None, [], [0], [1, 0, 1, 1], [2, -1], [99]]):
        assert outcome(opened, "python", *question) == outcome(opened, "compiled", *question)


def test_both_engines_check_the_regions_that_they_read_and_no_others():
    random = Random(3)
    data = bytearray(collection([[5], *(random.sample(range(2**62), 2000) for _ in range(12))]))
    data[70_000] ^= 1
    opened = Collection.from_bytes(data)
    for engine in ("compiled", "python"):
        assert rows(opened, engine=engine, rows=[0]) == [[5]]
        with pytest.raises(CorruptDataError, match="region 1"):
            rows(opened, engine=engine)


def test_an_unknown_section_says_to_upgrade(monkeypatch):
    def with_a_later_tag(writer: BitWriter, number):
        write_number(writer, 77 if number is catalogue.Section.SET_ORDER else number)

    pieces = built(SETS, set_order=SHUFFLED)
    monkeypatch.setattr(catalogue, "write_number", with_a_later_tag)
    for read in (Collection.from_bytes, PlainReader):
        with pytest.raises(CorruptDataError, match=r"tag 77.*upgrade midset"):
            read(pieces.joined())


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_neither_engine_takes_a_buffer_with_gaps(engine):
    with pytest.raises(ValueError, match="contiguous"):
        decompress(np.frombuffer(compress([1, 5]), np.uint8).repeat(2)[::2], engine=engine)
