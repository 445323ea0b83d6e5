"""Whatever midset writes comes back through a pipe that has no name."""

import gzip
import struct
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import midset
from command_line import (
    as_docs,
    failure,
    in_empty_folder,  # noqa: F401
    output,
    values_of,
)
from midset._cli.writers import FORMATS

NEEDS = {"roaring": "pyroaring", "roaring64": "pyroaring", "parquet": "pyarrow"}
NEEDS |= {"mtx": "scipy", "npz": "scipy"}
LIMITS = {"docs": 2**32 - 1, "roaring": 2**32, "mtx": 2**63 - 1, "npz": 2**63 - 1, "edges": 2**12}
# As text these could be a set or a table, so they are read only when they are asked for.
ASKED_FOR = {"ranges", "range-lines", "edges"}
OF_MANY = {"range-lines", "edges", "docs", "mtx", "npz"}

stretches = st.builds(
    lambda start, step, count: range(start, start + step * count, step),
    st.integers(0, 2**64) | st.integers(0, 2000),
    st.sampled_from([1, 2, 1000, 2**16, 2**32]),
    st.integers(0, 200),
)
sets = st.lists(stretches, max_size=3).map(lambda parts: {x for part in parts for x in part})


def needs(format):
    if format in NEEDS and not find_spec(NEEDS[format]):
        pytest.skip(f"needs {NEEDS[format]}")


def exported(values, format):
    needs(format)
    return output(f"decompress --to {format}", stdin=midset.compress(values))


def read(data, options=""):
    return values_of(output(f"compress {options}", stdin=data))


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=settings().max_examples // 4)
@given(sets)
@example(set())
@example({1, 234})
def test_any_set_comes_back_from_any_format(format, values):
    values = sorted({value % LIMITS.get(format, 2**64) for value in values})
    back = read(exported(values, format), f"--from {format}" * (format in ASKED_FOR))
    if format == "edges":
        assert back == ([values] + [[]] * values[-1] if values else [])
    else:
        assert back == ([values] if format in OF_MANY else values)


@pytest.mark.parametrize("count", [1, 0xB0, 0xB1, 0xBF, 12346, 12347, 0x8B1F])
def test_the_count_of_a_wide_bitmap_may_look_like_another_format(count):
    values = [i << 32 for i in range(count)]
    assert read(exported(values, "roaring64")) == values


def test_a_narrow_bitmap_may_start_as_a_wide_one_does():
    values = [*range(0, 2 * 12348, 2), *(i << 16 for i in range(1, 40))]
    values += range(40 << 16, (40 << 16) + 100)
    data = exported(values, "roaring")
    assert read(data) == read(data, "--from roaring") == read(data, "--from roaring64") == values


@pytest.mark.parametrize("lead", range(0xB0, 0xC0))
@pytest.mark.parametrize("count", [1, 200_000])
def test_text_may_start_with_the_byte_that_stored_data_does(lead, count):
    data = bytes([lead]) + b"\xe0\xba\xc5\n" + b"123456\n" * count
    assert read(data) == [123456]


def test_long_stored_data_is_not_taken_for_text():
    values = np.random.default_rng(0).integers(0, 2**64, 200_000, np.uint64)
    data = midset.compress(values)
    assert len(data) > 2**20
    assert output("compress", stdin=data) == data


BITMAP = struct.pack("<IIHHIH", 12346, 1, 0, 0, 16, 5)
VECTOR = struct.pack("<IQI", 1681511377, 1, 0) + BITMAP


@pytest.mark.parametrize(
    "data",
    [
        b"\1" + struct.pack(">I", len(VECTOR)) + VECTOR + bytes(4),
        struct.pack(">?II", True, 1, 0) + BITMAP,
        struct.pack(">?II", False, 1, 0) + BITMAP,
        struct.pack(">?I", True, 0),
    ],
    ids=["Delta Lake", "Java, signed", "Java, unsigned", "Java, empty"],
)
def test_a_relative_of_roaring_is_not_taken_for_a_docs_file(data):
    message = failure("compress", stdin=data)
    assert "not recognised" in message
    assert "docs" not in message


def test_a_docs_file_that_starts_well_is_named_in_its_error():
    assert "list 1 is cut short" in failure("compress", stdin=as_docs(9, [[1], [2, 3]])[:-4])


def test_the_option_comes_before_the_name_and_the_name_before_the_contents():
    Path("a.npy").write_bytes(gzip.compress(b"5\n"))
    assert "not a .npy file" in failure("compress -c a.npy")
    assert values_of(output("compress -c a.npy --from text")) == [5]
