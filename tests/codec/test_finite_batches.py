"""FiniteCode over arrays of pairs and over the runs of a bitarray, against the single calls."""

import numpy as np
import pytest
from bitarray import bitarray, frozenbitarray
from hypothesis import given
from hypothesis import strategies as st

from midset import BitReader, BitWriter, CorruptDataError, FiniteCode, LimitError


def one_by_one(code, values, bounds):
    return sum(map(code.codeword, values, bounds), bitarray())


@given(st.data(), st.sampled_from([1, 5, 2**31 + 1, 2**62]))
def test_arrays_code_as_single_calls_do(data, m):
    code, writer = FiniteCode(m), BitWriter()
    bounds = data.draw(st.lists(st.integers(0, min(100 * m, 2**64 - 1))))
    values = [data.draw(st.integers(0, n)) for n in bounds]
    assert code.write_many(writer, values, bounds) == writer.position
    assert writer.bits() == one_by_one(code, values, bounds)
    assert code.length_many(values, bounds).tolist() == list(map(code.length, values, bounds))
    reader = BitReader(writer.bits())
    decoded = code.read_many(reader, bounds)
    assert (decoded.tolist(), decoded.dtype) == (values, np.uint64)
    assert reader.position == writer.position


@pytest.mark.parametrize(
    "wrap",
    [
        iter,
        lambda numbers: np.array(numbers, np.int8),
        lambda numbers: np.array(numbers, ">u8"),
        lambda numbers: np.array(numbers[::-1], np.uint64)[::-1],
        lambda numbers: np.frombuffer(b"x" + np.uint64(numbers).tobytes(), np.uint64, offset=1),
    ],
)
def test_arrays_of_any_kind(wrap):
    code, writer, values, bounds = FiniteCode(3), BitWriter(), [0, 9, 4], [0, 20, 4]
    code.write_many(writer, wrap(values), wrap(bounds))
    assert writer.bits() == one_by_one(code, values, bounds)


@pytest.mark.parametrize(
    ("values", "bounds", "error", "message"),
    [
        ([1, 7], [5, 6], ValueError, r"values\[1\] must be from 0 to 6, not 7"),
        (np.array([1, -1]), [5, 6], ValueError, r"values\[1\] .* not -1"),
        ([1, 2], np.array([5.0, 6.0]), TypeError, r"bounds\[0\] must be an integer"),
        (np.zeros((2, 2), int), [5, 6], TypeError, "integer"),
        (np.ma.array([1, 2], mask=[0, 1]), [5, 6], TypeError, r"values\[1\]"),
        ([1, 2], [5], ValueError, "2 values but 1 bounds"),
        ([1, 2**63, 2**63], [5, 2**63, 2**63], LimitError, "limit"),
    ],
)
def test_a_refused_array_adds_nothing(values, bounds, error, message):
    writer = BitWriter()
    with pytest.raises(error, match=message):
        FiniteCode(1).write_many(writer, values, bounds)
    assert writer.position == 0


@given(
    st.lists(st.integers(0, 130), min_size=1),
    st.integers(1, 40),
    st.integers(0, 1),
    st.sampled_from(["big", "little"]),
)
def test_each_run_is_bounded_by_what_remains(runs, m, common, endian):
    code, writer = FiniteCode(m), BitWriter()
    bits = frozenbitarray(str(1 - common).join(str(common) * run for run in runs), endian=endian)
    bounds = [len(bits) - sum(runs[:at]) - at for at in range(len(runs))]
    assert code.write_runs(writer, bits, common) == writer.position
    assert writer.bits() == one_by_one(code, runs, bounds)
    reader = BitReader(writer.bits())
    assert code.read_runs(reader, len(bits), common) == bits
    assert reader.position == writer.position


def test_runs_need_a_bitarray():
    with pytest.raises(TypeError, match="bitarray, not list"):
        FiniteCode(2).write_runs(BitWriter(), [0, 1])


@pytest.mark.parametrize(("method", "argument"), [("read_many", [9] * 99), ("read_runs", 10**6)])
def test_reading_past_the_end_moves_nothing(method, argument):
    reader = BitReader(b"ab", 3)
    with pytest.raises(CorruptDataError, match="ends at bit 16"):
        getattr(FiniteCode(2), method)(reader, argument)
    assert reader.position == 3
