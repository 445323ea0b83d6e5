"""Other Cython modules, built against the installed package, that cimport midset.capi."""

import importlib
import os
import shutil
import subprocess
import sys
from bisect import bisect_left
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

import midset
from format1 import in_format_1
from fuzz import building
from midset import (
    BitReader,
    BitVector,
    Collection,
    CorruptDataError,
    FiniteCode,
    MidSequence,
    MidSet,
)
from platforms import PROBES
from strategies import TOP, blocks, sequences, sets, shaped, universes
from vectors import masks

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "from_cython.pyx"

words = st.integers(0, TOP - 1)


def built(source, tmp_path_factory):
    """The module, built as a user would build it: with no include path and no view of cython/."""
    folder = PROBES
    if not folder:
        pytest.importorskip("Cython")
        folder = tmp_path_factory.mktemp(source.stem)
        shutil.copy(source, folder)
        installed = str(Path(midset.__file__).parent.parent)
        subprocess.run(
            [sys.executable, "-m", "Cython.Build.Cythonize", "-i", source.name],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": installed, "CFLAGS": "-O0 -g0"},
            check=True,
        )
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module(source.stem)


@pytest.fixture(scope="module")
def probe(tmp_path_factory):
    return built(ROOT / "tests" / "engine" / "capi_probe.pyx", tmp_path_factory)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return built(EXAMPLE, tmp_path_factory)


def test_the_example_works(example):
    assert example.count_common(MidSet(range(0, 900, 6)), MidSet(range(0, 900, 4))) == 900 // 12

    code, members, out = FiniteCode(8), [3, 3, 20, 77, 100], bytearray(16)
    bits = example.write_gaps(code, MidSequence(members), 100, out)
    reader = BitReader(out)
    for last, value in pairwise([0, *members]):
        assert code.read(reader, 100 - last) == value - last
    assert reader.position == bits


def test_the_example_searches_a_graph(example, tmp_path):
    ring = [[(i - 1) % 600, (i + 1) % 600] for i in range(600)]
    Collection.write(tmp_path / "graph", [*ring, [0]])
    found = example.distances(Collection.open(tmp_path / "graph"), 0)
    assert found.tolist() == [*(min(i, 600 - i) for i in range(600)), -1]

    Collection.write(tmp_path / "no graph", [[7]])
    with pytest.raises(IndexError):
        example.distances(Collection.open(tmp_path / "no graph"), 0)


def test_the_manual_shows_the_example():
    page = (ROOT / "docs" / "embedding.md").read_text(encoding="utf-8")
    assert f"```cython\n{EXAMPLE.read_text(encoding='utf-8')}```" in page


@st.composite
def codewords(draw):
    """A code, a value and its bound, with at most a few hundred leading ones."""
    m = draw(st.integers(1, 9) | st.integers(1, TOP - 1) | st.integers(TOP // 2 - 2, TOP // 2 + 2))
    code = FiniteCode(m, draw(st.integers(m + 1, 2 * m)))
    most = min(300 * m, TOP - 1)
    bound = draw(st.integers(0, most) | st.sampled_from([0, m, most, TOP - 1]))
    value = draw(st.integers(0, min(bound, most)) | st.just(min(bound, most)))
    return code, value, bound


@given(codewords(), st.integers(0, 20), st.sampled_from([0x00, 0xFF, 0xA5]))
def test_a_write_changes_the_bits_of_its_codeword_and_no_others(probe, codeword, start, fill):
    code, value, bound = codeword
    bits = code.codeword(value, bound)
    stop = start + len(bits)
    size = (stop + 7) // 8
    memory = bytearray([fill] * (size + 16))
    expected = bitarray(buffer=memory.copy(), endian="big")
    expected[start:stop] = bits

    coder = probe.Coder(code, start)
    coder.write(memory, size, value, bound)
    assert (memory, coder.position) == (expected.tobytes(), stop)
    assert coder.length(value, bound) == len(bits)

    coder.position = start
    assert (coder.read(bytes(memory[:size]), bound), coder.position) == (value, stop)


def test_the_largest_word_is_a_result_and_not_an_error(probe):
    largest = TOP - 1
    assert probe.Coder(FiniteCode(1)).length(largest, largest) == largest
    assert probe.Coder(FiniteCode(largest)).read(b"\xff", largest) == largest
    assert probe.select(MidSet([largest]), 0) == largest


@pytest.mark.parametrize(
    ("start", "value"), [(0, 16), (15, 1), (16, 0), (17, 0), (TOP - 1, 0), (8, TOP - 1)]
)
def test_a_write_that_does_not_fit_changes_nothing(probe, start, value):
    coder, memory = probe.Coder(FiniteCode(1), start), bytearray(b"abcd")
    with pytest.raises(ValueError, match="no room"):
        coder.write(memory, 2, value, TOP - 1)
    assert (memory, coder.position) == (b"abcd", start)


@pytest.mark.parametrize("start", [0, 15, 16, 17, TOP - 1])
def test_a_read_past_the_end_is_an_error(probe, start):
    coder = probe.Coder(FiniteCode(1), start)
    with pytest.raises(CorruptDataError, match="ends at bit 16"):
        coder.read(b"\xff\xff", TOP - 1)
    assert coder.position == start


def test_a_value_above_its_bound_is_an_error(probe):
    coder = probe.Coder(FiniteCode(4))
    with pytest.raises(ValueError, match="above its bound"):
        coder.length(7, 6)
    with pytest.raises(ValueError, match="above its bound"):
        coder.write(bytearray(8), 8, 7, 6)


def check_queries(probe, stored, members, extra):
    step = len(members) // 40 + 1
    for index in [*range(0, len(members), step), *range(len(members))[-1:]]:
        assert probe.select(stored, index) == members[index]
    near = {(member + delta) % TOP for member in members[::step] for delta in (-1, 0, 1)}
    for value in near | {0, TOP - 1, extra}:
        rank = bisect_left(members, value)
        successor = members[rank] if rank < len(members) else None
        assert probe.ask(stored, value) == (len(members), successor == value, rank, successor)
    for index in (len(members), TOP - 1):
        with pytest.raises(IndexError, match="out of range"):
            probe.select(stored, index)


@given(st.data(), sets, blocks, words)
def test_queries_on_a_set_agree_with_bisect(probe, data, members, block, extra):
    check_queries(probe, MidSet(members, data.draw(universes(members)), block), members, extra)


@given(sequences(), blocks, words)
def test_queries_on_a_sequence_agree_with_bisect(probe, members, block, extra):
    check_queries(probe, MidSequence(members, block=block), members, extra)


def test_queries_on_a_set_from_a_collection(probe, tmp_path):
    members = list(range(5, 3000, 7))
    Collection.write(tmp_path / "sets", [[1], members])
    check_queries(probe, Collection.open(tmp_path / "sets")[1], members, 12)


def test_a_handle_comes_only_from_the_right_type(probe):
    with pytest.raises(TypeError, match="FiniteCode, not MidSet"):
        probe.Coder(MidSet())
    with pytest.raises(TypeError, match="MidSequence, not NoneType"):
        probe.select(None, 0)


def test_a_null_handle_is_an_error(probe):
    with pytest.raises(ValueError, match="NULL"):
        probe.Coder(None).read(b"a", 1)
    with pytest.raises(ValueError, match="NULL"):
        probe.ask(None, 0)
    with pytest.raises(ValueError, match="NULL"):
        probe.decode(None, 0, 0, bytearray(8))
    with pytest.raises(ValueError, match="NULL"):
        probe.Cursor(None).next()
    with pytest.raises(ValueError, match="NULL"):
        probe.Cursor(None).seek(1)
    with pytest.raises(ValueError, match="NULL"):
        probe.Sets(None).size(0)


@st.composite
def opened(draw):
    kind, members = draw(
        st.tuples(st.just(MidSet), sets) | st.tuples(st.just(MidSequence), sequences())
    )
    return kind(members, draw(universes(members)), draw(blocks)), members


def unused(words):
    return bytearray(b"\xff" * 8 * words)


def words_in(memory):
    return memoryview(memory).cast("Q").tolist()


@given(opened(), st.data())
def test_a_range_of_ranks_fills_its_room_and_no_more(probe, case, data):
    stored, members = case
    start, stop = sorted(data.draw(st.integers(0, len(members))) for _ in range(2))
    out = unused(stop - start + 1)
    probe.decode(stored, start, stop, out)
    assert words_in(out) == [*members[start:stop], TOP - 1]
    for ranks in [(0, len(members) + 1), (1, 0), (TOP - 1, TOP - 1)]:
        with pytest.raises(IndexError, match="out of range"):
            probe.decode(stored, *ranks, out)


@given(opened(), st.sampled_from([0, 0.02, 0.5, 1]), st.sampled_from([3, 50, 1500]))
def test_a_cursor_gives_each_member_once_and_skips_forwards(probe, case, skips, reach):
    (stored, members), random = case, Random(0)
    cursor, rank = probe.Cursor(stored), 0
    while rank < len(members):
        if random.random() < skips:
            near = members[min(max(rank + random.randint(-2, reach), 0), len(members) - 1)]
            value = min(max(near + random.randint(-1, 1), 0), TOP - 1)
            found, rank = cursor.seek(value), bisect_left(members, value, rank)
        else:
            found = cursor.next()
        assert found == (members[rank] if rank < len(members) else None)
        rank += 1
    assert (cursor.next(), cursor.seek(0), cursor.seek(TOP - 1), cursor.next()) == (None,) * 4


@given(opened())
def test_batches_go_on_from_where_the_cursor_is(probe, case):
    stored, members = case
    cursor = probe.Cursor(stored)
    cursor.next()
    assert [member for batch in iter(cursor.batch, []) for member in batch] == members[1:]


def test_a_cursor_skips_within_a_huge_run(probe):
    cursor = probe.Cursor(MidSet(range(5, 2**62)))
    assert [cursor.next(), cursor.seek(2**61), cursor.next()] == [5, 2**61, 2**61 + 1]


def test_a_cursor_skips_damage_or_stops_at_it_for_good(probe):
    members = shaped("uniform", 50_000)
    data = bytearray(bytes(MidSet(members)))
    stored = MidSet.from_bytes(data)
    data[len(data) // 3 : len(data) // 2] = bytes(len(data) // 2 - len(data) // 3)
    assert probe.Cursor(stored).seek(members[-9]) == members[-9]
    cursor = probe.Cursor(stored)
    for move in (lambda: list(iter(cursor.next, None)), cursor.next, lambda: cursor.seek(0)):
        with pytest.raises(CorruptDataError):
            move()


@pytest.mark.parametrize("form", ["format 1", "format 2", "reordered"])
def test_threads_read_the_sets_of_a_collection(probe, tmp_path, form):
    random = Random(1)
    hidden = random.sample(range(900), 900)
    lists = [[]] * 900
    for i, node in enumerate(hidden):
        size = random.choice([0, 1, 5, 12]) if i % 100 else 700
        lists[node] = sorted(hidden[(i + step) % 900] for step in range(size))
    if form == "format 1":
        (tmp_path / "sets").write_bytes(in_format_1(lists))
    else:
        Collection.write(tmp_path / "sets", lists, reorder=form == "reordered")
    with Collection.open(tmp_path / "sets") as collection:
        readers = [probe.Sets(collection) for _ in range(3)]

    def read_all(sets):
        assert len(sets) == len(lists)
        for position in [*hidden, *range(900)]:
            members = lists[position]
            out = unused(len(members) + 1)
            assert sets.size(position) == sets.read(position, out, len(members)) == len(members)
            assert words_in(out) == [*members, TOP - 1]

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(read_all, readers))


def test_a_set_that_is_not_there_or_does_not_fit_is_an_error(probe, tmp_path):
    Collection.write(tmp_path / "sets", [[1, 2, TOP - 1]])
    with Collection.open(tmp_path / "sets") as collection:
        sets, out = probe.Sets(collection), unused(3)
    with pytest.raises(ValueError, match="room for 2"):
        sets.read(0, out, 2)
    assert out == unused(3)
    for position in (1, TOP - 1):
        with pytest.raises(IndexError, match="out of range"):
            sets.read(position, out, 3)
    with pytest.raises(ValueError, match="closed"):
        probe.Sets(collection)
    with pytest.raises(TypeError, match="Collection, not list"):
        probe.Sets([])


# A compiled module refuses to load unless it finds each of these, to the letter.
RELEASED = {
    "code_write": (
        "int (struct midset_code const *, uint8_t *, uint64_t, uint64_t *, uint64_t, uint64_t)"
    ),
    "contains": "int (struct midset_sorted const *, uint64_t)",
    "successor": "int (struct midset_sorted const *, uint64_t, uint64_t *)",
    "as_code": "struct midset_code const *(PyObject *)",
    "as_sorted": "struct midset_sorted const *(PyObject *)",
    "code_length": "uint64_t (struct midset_code const *, uint64_t, uint64_t)",
    "code_read": (
        "uint64_t (struct midset_code const *, uint8_t const *, uint64_t, uint64_t *, uint64_t)"
    ),
    "length": "uint64_t (struct midset_sorted const *)",
    "rank": "uint64_t (struct midset_sorted const *, uint64_t)",
    "select": "uint64_t (struct midset_sorted const *, uint64_t)",
}


def test_the_released_functions_keep_their_signatures():
    exported = importlib.import_module("midset.capi").__pyx_capi__
    assert {name: repr(exported[name]).split('"')[1] for name in RELEASED} == RELEASED


def test_the_counts_of_a_collection(probe):
    lists, counts = [[1, 4], [], [0, 2, 3], [4]], [[7, 1], [], [2**40, 1, 3], [2]]
    pieces = building.built(lists, counts=counts, sheet_shift=1, set_order=[2, 0, 3, 1])
    with Collection.from_bytes(pieces.joined()) as collection:
        sets = probe.Sets(collection)
    for position in (2, 0, 1, 2, 3):
        out = unused(len(counts[position]) + 1)
        assert sets.read_counts(position, out, 3) == len(counts[position])
        assert words_in(out) == [*counts[position], TOP - 1]
    with pytest.raises(ValueError, match="room for 2"):
        sets.read_counts(2, unused(2), 2)
    with pytest.raises(IndexError):
        sets.read_counts(4, unused(3), 3)
    with pytest.raises(ValueError, match="no counts"):
        probe.Sets(Collection.from_bytes(in_format_1(lists))).read_counts(0, unused(3), 3)


@given(st.data(), sets, words)
def test_predecessor_and_select_absent_agree_with_python(probe, data, members, extra):
    held = MidSet(members, data.draw(universes(members)))
    absent = (held.universe or TOP) - len(members)
    for number in {0, extra, TOP - 1, *members[::40], *(member // 2 for member in members[::40])}:
        assert probe.predecessor(held, number) == held.predecessor(number)
        if number < absent:
            assert probe.select_absent(held, number) == held.select_absent(number)
        else:
            with pytest.raises(IndexError):
                probe.select_absent(held, number)


def test_select_absent_stops_at_the_universe(probe, tmp_path):
    Collection.write(tmp_path / "sets", [[1], []], universe=3)
    for held in (*Collection.open(tmp_path / "sets"), MidSet([], 3), MidSet([1], 3)):
        assert probe.select_absent(held, 2 - len(held)) == 2
        with pytest.raises(IndexError):
            probe.select_absent(held, 3 - len(held))
    with pytest.raises(TypeError, match="MidSequence"):
        probe.select_absent(MidSequence([1]), 0)


@given(masks(most_runs=1200))
def test_a_vector_agrees_with_a_bitarray(probe, bits):
    held = probe.Bits(BitVector(bits))
    assert (held.length(), held.rank(len(bits))) == (len(bits), bits.count())
    for x in range(0, len(bits), len(bits) // 50 + 1):
        assert held.get(x) == (bits[x], bits[x], bits.count(1, 0, x))
        assert held.rank(x) == bits.count(1, 0, x)
        assert held.select(bits.count(bits[x], 0, x), bits[x]) == x


def test_a_vector_refuses_what_is_out_of_range(probe):
    held = probe.Bits(BitVector([1], 3))
    calls = [(held.get, 3), (held.rank, 4), (held.rank, TOP - 1)]
    for call, *arguments in [*calls, (held.select, 1, 1), (held.select, 2, 0)]:
        with pytest.raises(IndexError, match="out of range"):
            call(*arguments)
    with pytest.raises(ValueError, match="0 or 1"):
        held.select(0, 2)
    with pytest.raises(ValueError, match="NULL"):
        probe.Bits(None).rank(0)
    with pytest.raises(TypeError, match="BitVector, not MidSet"):
        probe.Bits(MidSet())
