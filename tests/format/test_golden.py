"""What a release has stored opens for ever, and docs/format.md tells the truth."""

import json
import re
from pathlib import Path

import pytest
from bitarray import bitarray

import midset
from midset._coder.bitvector.stored import decode_vector
from midset._coder.bundle import Reading, Writing, read_short_set, write_short_set
from midset._coder.collection.counts import CountsHead, encode_sheet, read_sheet
from midset._coder.collection.envelope import version_of
from midset._coder.collection.format1 import OldPlainReader
from midset._coder.collection.reader import PlainReader
from midset._format.contexts import CONTEXTS, RuleTable
from midset._format.models import BUILT_IN

GOLDEN = Path(__file__).parents[1] / "golden"
FORMAT = Path(__file__).parents[2] / "docs" / "format.md"


def golden(suffix, folders="*"):
    paths = sorted(GOLDEN.glob(f"{folders}/*.{suffix}"))
    assert paths
    return pytest.mark.parametrize(
        "path", paths, ids=lambda path: f"{path.parent.name}/{path.stem}"
    )


def as_range(word):
    first, last, step = re.fullmatch(r"(\d+)(?:-(\d+))?(?:/(\d+))?", word).groups()
    return range(int(first), int(last or first) + 1, int(step or 1))


def runs_beside(path):
    lines = (path.parent / "members.txt").read_text("utf-8").splitlines()
    return [[as_range(word) for word in line.split()] for line in lines]


def members_beside(path):
    return [[x for run in runs for x in run] for runs in runs_beside(path)]


def assert_opens(kind, path):
    data, [runs] = path.read_bytes(), runs_beside(path)
    opened = kind.from_bytes(data)
    assert opened.rank(2**64) == sum(run.stop - run.start for run in runs)
    assert all(run[0] in opened and run[-1] in opened for run in runs)
    if opened.rank(2**64) < 10**6:
        [members] = members_beside(path)
        assert midset.decompress(data).tolist() == members
        assert midset.decompress(data, engine="python").tolist() == members


@golden("set")
def test_sets(path, simd):
    assert_opens(midset.MidSet, path)


@golden("sequence")
def test_sequences(path, simd):
    assert_opens(midset.MidSequence, path)


@golden("collection")
def test_collections(path, simd):
    lists = members_beside(path)
    with midset.Collection.open(path) as collection:
        collection.verify()
        assert [list(each) for each in collection] == lists
        assert [collection.members(i).tolist() for i in range(len(lists))] == lists
        assert collection.sizes().tolist() == [len(each) for each in lists]
        assert collection.to_csr()[1].tolist() == [x for s in lists for x in s]


@golden("collection")
def test_collections_in_pure_python(path):
    data, keys = path.read_bytes(), path.parent / "keys.json"
    reader = (OldPlainReader if version_of(data) == 1 else PlainReader)(data)
    found = {position: members.tolist() for position, members in reader.every_set()}
    assert found == dict(enumerate(members_beside(path)))
    assert reader.keys == (json.loads(keys.read_text("utf-8")) if keys.exists() else None)


@golden("collection", "format[23]-*")
def test_what_collections_hold_besides_their_sets(path):
    collection, keys = midset.Collection.open(path), path.parent / "keys.json"
    catalogue = collection._open.catalogue
    later = {"reach": catalogue.reach, "tags": list(catalogue.tagged)}
    assert json.loads((path.parent / "facts.json").read_text("utf-8"))[path.stem] == {
        "universe": collection.universe,
        "columns": collection._columns,
        "pivot": catalogue.pivot,
        "ordering": catalogue.ordering,
        **(later if path.parent.name.startswith("format3") else {}),
    }
    assert (collection._keys is not None) == keys.exists()
    if keys.exists():
        expected = dict(zip(json.loads(keys.read_text("utf-8")), members_beside(path), strict=True))
        assert list(collection.by_key) == list(expected)
        assert {key: list(collection.by_key[key]) for key in expected} == expected


def counts_in(line):
    words = (word.partition("*") for word in line.split())
    return [int(count) for count, _, times in words for _ in range(int(times or 1))]


@golden("collection", "format3-*")
def test_counts(path, simd):
    collection, listing = midset.Collection.open(path), path.parent / "counts.txt"
    assert collection.has_counts == listing.exists()
    if collection.has_counts:
        counts = list(map(counts_in, listing.read_text(encoding="utf-8").splitlines()))
        reader = PlainReader(path.read_bytes())
        assert [reader.counts_at(i) for i in range(len(counts))] == counts
        assert [collection.counts(i).tolist() for i in range(len(counts))] == counts
        assert collection.to_csr(counts=True)[2].tolist() == [x for each in counts for x in each]


@golden("bits")
def test_embedded_sets(path, simd):
    [members], (start, universe) = members_beside(path), map(int, re.findall(r"\d+", path.stem))
    reader = midset.BitReader(path.read_bytes(), start)
    assert midset.read_set(reader, len(members), universe).tolist() == members


@golden("vector")
def test_bit_vectors(path, simd):
    data, [runs] = path.read_bytes(), runs_beside(path)
    vector = midset.BitVector.from_bytes(data)
    members = midset.MidSet.from_runs([run[0] for run in runs], [run[-1] + 1 for run in runs])
    length = int(path.stem.rpartition("-")[2])
    assert (vector._length, midset.MidSet(vector)) == (length, members)
    ends = [x for run in runs for x in (run[0], run[-1])]
    ranks = members.rank_many(ends)
    assert vector.rank_many(ends).tolist() == ranks.tolist()
    assert vector.select_many(ranks).tolist() == ends
    assert sum(count for _, count in decode_vector(data, length)) == vector.count()
    if vector.count() < 10**6:
        assert midset.decompress(data, engine="python").tolist() == list(members)


def test_the_bit_vector_that_is_worked_by_hand():
    text = FORMAT.read_text(encoding="utf-8")
    section = text.split("## A bit vector worked by hand")[1].split("\n## ")[0]
    given, stored = re.findall(r"^    ([0-9a-f ]+)$", section, re.MULTILINE)
    bits = bitarray("".join(re.findall(r"^\| `([01 ]+)` \|", section, re.MULTILINE)))
    data = bytes.fromhex(stored)
    assert (bits.tobytes() + bytes(3), len(bits) % 8) == (data[:-4], 0)
    vector = midset.BitVector.from_bytes(data)
    assert (vector, vector.rank(45)) == (bitarray(given), 10)
    assert midset.decompress(data, engine="python").tolist() == list(bitarray(given).search(1))


@pytest.mark.parametrize("engine", ["compiled", "python"])
def test_the_example_that_is_worked_by_hand(engine):
    section = FORMAT.read_text("utf-8").split("## A set worked by hand")[1].split("\n## ")[0]
    members = [int(x) for x in re.search(r"\{([\d, ]+)\}", section)[1].split(",")]
    bits = bitarray("".join(re.findall(r"^\| `([01 ]+)` \|", section, re.MULTILINE)))
    data = bytes.fromhex(re.search(r"^    ([0-9a-f ]+)$", section, re.MULTILINE)[1])
    assert bits.tobytes() == data[:-4]
    assert len(bits) == 8 * len(data[:-4])
    assert midset.decompress(data, engine=engine).tolist() == members


def test_the_page_lists_the_built_in_models():
    rows = re.findall(r"^\| (\d) \| (\w+) \| ([\d ]+) \|$", FORMAT.read_text("utf-8"), re.MULTILINE)
    listed = [(int(number), name, tuple(map(int, rules.split()))) for number, name, rules in rows]
    assert listed == [(number, *model) for number, model in enumerate(BUILT_IN.items())]


def test_the_bundle_that_is_worked_by_hand():
    section = FORMAT.read_text("utf-8").split("## A bundle worked by hand")[1]
    sets = [[int(x) for x in text.split(",")] for text in re.findall(r"\{([\d, ]+)\}", section)]
    bits = bitarray("".join(re.findall(r"^\| `([01 ]+)` \|", section, re.MULTILINE)))
    table, writer = RuleTable(99, bytes([56]) * CONTEXTS), midset.BitWriter()
    source, bundle = Reading(midset.BitReader(bits), table), []
    for back, pivot in enumerate([10, 11]):
        write_short_set(Writing(writer, table), sets[back], bundle, back, pivot)
        bundle.append(read_short_set(source, bundle, pivot))
    assert (bundle, writer.bits()) == (sets, bits)


def test_the_sheet_that_is_worked_by_hand():
    section = FORMAT.read_text(encoding="utf-8").split("## A sheet worked by hand")[1]
    section = section.split("\n## ")[0]
    counts = [int(x) for x in re.search(r"counts ([\d, ]+)\.", section)[1].split(",")]
    data = bitarray("".join(re.findall(r"^\| `([01 ]+)` \|", section, re.MULTILINE))).tobytes()
    assert encode_sheet(counts, 8) == data
    assert read_sheet(data, len(counts), CountsHead(16, 8, max(counts), sum(counts), 0)) == counts
