"""Other Cython modules, built against the installed package, that cimport midset.capi."""

import importlib
import os
import shutil
import subprocess
import sys
from bisect import bisect_left
from itertools import pairwise
from pathlib import Path

import pytest
from bitarray import bitarray
from hypothesis import given
from hypothesis import strategies as st

import midset
from midset import BitReader, Collection, CorruptDataError, FiniteCode, MidSequence, MidSet
from strategies import TOP, blocks, sequences, sets, universes

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "gaps.pyx"

words = st.integers(0, TOP - 1)


def built(source, tmp_path_factory):
    """The module, built as a user would build it: with no include path and no view of cython/."""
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
def gaps(tmp_path_factory):
    return built(EXAMPLE, tmp_path_factory)


def test_the_example_works(gaps):
    assert gaps.count_common(MidSet(range(0, 900, 6)), MidSet(range(0, 900, 4))) == 900 // 12

    code, members, out = FiniteCode(8), [3, 3, 20, 77, 100], bytearray(16)
    bits = gaps.write_gaps(code, MidSequence(members), 100, out)
    reader = BitReader(out)
    for last, value in pairwise([0, *members]):
        assert code.read(reader, 100 - last) == value - last
    assert reader.position == bits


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
