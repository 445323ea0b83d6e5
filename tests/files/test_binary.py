""".npy, .docs and Roaring files, to midset and back."""

import gzip
import io
import lzma
import sys
from pathlib import Path

import numpy as np
import pytest

import midset
from command_line import (
    SAMPLES,
    as_docs,
    failure,
    files,
    in_empty_folder,  # noqa: F401
    output,
    store,
    values_of,
)

needs_samples = pytest.mark.skipif(
    not (SAMPLES / "corpora").is_dir() or not (SAMPLES / "roaring-spec").is_dir(),
    reason="MIDSET_SAMPLES names no folder that holds corpora/ and roaring-spec/",
)


@pytest.fixture
def pyroaring():
    return pytest.importorskip("pyroaring")


def as_npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def exported(values, format):
    return output(f"decompress --to {format}", stdin=midset.compress(values))


@pytest.mark.parametrize("dtype", ["u1", "i2", "<u4", ">u4", "i8", ">u8"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_npy_of_any_integer_type(dtype, pack):
    data = pack(as_npy(np.array([100, 0, 7, 100], dtype)))
    assert values_of(output("compress", stdin=data)) == [0, 7, 100]


def test_a_npy_mask_gives_positions():
    assert values_of(output("compress", stdin=as_npy([False, False, True, True]))) == [2, 3]
    assert values_of(output("compress", stdin=as_npy([]))) == []


@pytest.mark.parametrize(
    ("values", "dtype"),
    [
        ([], "u4"),
        ([0, 2**32 - 1], "u4"),
        ([1, 2**63 + 1], "u8"),
        (range(2**32 - 300_000, 2**32 + 1), "u8"),
    ],
)
def test_numpy_loads_what_is_written(values, dtype):
    array = np.load(io.BytesIO(exported(values, "npy")))
    assert array.dtype == f"<{dtype}"
    assert array.tolist() == list(values)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (as_npy([1.0]), "holds float64"),
        (as_npy(np.array([1], object)), "holds object"),
        (as_npy([[1, 2]]), "shape (1, 2)"),
        (as_npy([3, -1, 5]), "-1, at position 1, is negative"),
        (as_npy([-1, 5]), '"Negative ids"'),
        (as_npy([1, 2, 3])[:-1], "cut short, after 2 of 3"),
        (as_npy([1]).replace(b"(1,), }" + b" " * 17, b"(%d,), }" % 10**17), "cut short"),
        (as_npy([1]) + as_npy([2]), "more after the array"),
        (as_npy([1])[:30], "header is damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_npy_file_that_is_no_set_is_explained(data, message):
    assert message in failure("compress", stdin=data)


@pytest.mark.parametrize(
    ("universe", "lists"),
    [
        (1000, [[], [0], [], range(0, 900, 3), []]),
        (2**32 - 1, [[2**32 - 2]]),
        (10, []),
        (0, [[], []]),
    ],
)
def test_a_docs_file_comes_back_byte_for_byte(universe, lists):
    original = as_docs(universe, lists)
    stored = output("compress", stdin=original)
    assert values_of(stored) == [list(ids) for ids in lists]
    assert output("decompress --to docs", stdin=stored) == original


@needs_samples
@pytest.mark.parametrize("name", ["clueweb1k-docs", "uscensus2000", "wikileaks-noquotes"])
def test_a_real_docs_file_comes_back_byte_for_byte(name):
    path = SAMPLES / "corpora" / f"{name}.docs.xz"
    output("compress -o corpus.midset", path)
    output("decompress corpus.midset -o corpus.docs")
    assert Path("corpus.docs").read_bytes() == lzma.decompress(path.read_bytes())


def test_sets_without_a_universe_get_the_smallest():
    assert exported([3, 9], "docs") == as_docs(10, [[3, 9]])
    stored = output("compress --from lines", stdin=b"7\n\n2\n")
    assert output("decompress --to docs", stdin=stored) == as_docs(8, [[7], [], [2]])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (as_docs(9, [[1], [2, 3]])[:-4], "in.docs: list 1 is cut short"),
        (as_docs(9, [[], [], [3, 2]]), "in.docs: list 2 is not sorted"),
    ],
)
def test_a_broken_docs_file_leaves_no_output(data, message):
    Path("in.docs").write_bytes(data)
    assert message in failure("compress in.docs")
    assert files() == ["in.docs"]


@pytest.mark.parametrize("name", ["out.docs", "out.roaring"])
def test_a_wide_value_is_not_cut_to_32_bits(name):
    store("in.midset", [1, 2**32 + 5])
    assert str(2**32 + 5) in failure(f"decompress in.midset -o {name}")
    assert files() == ["in.midset"]


@pytest.mark.parametrize(
    "values",
    [[], [0], range(0, 8192, 2), range(0, 8194, 2), range(65536), range(2**32 - 3, 2**32)],
    ids=len,
)
@pytest.mark.parametrize("format", ["roaring", "roaring64"])
def test_roaring_round_trips_both_ways(pyroaring, values, format):
    kind = pyroaring.BitMap if format == "roaring" else pyroaring.BitMap64
    assert list(kind.deserialize(exported(values, format))) == list(values)
    assert values_of(output("compress", stdin=kind(list(values)).serialize())) == list(values)


@pytest.mark.parametrize("values", [[1, 2**63 + 1, 2**64 - 1], range(2**64 - 3, 2**64)])
def test_roaring_holds_the_largest_values(pyroaring, values):
    assert values_of(output("compress", stdin=exported(values, "roaring64"))) == list(values)


@needs_samples
@pytest.mark.parametrize(
    ("name", "count", "largest", "total"),
    [
        ("bitmapwithoutruns", 200_100, 799_999, 120004750000),
        ("bitmapwithruns", 200_100, 799_999, 120004750000),
        ("bitmap64", 1_032_769, 2**48, 4576943345919712),
        ("portable_bitmap64", 188_424, 4_295_557_118, 404677942915082),
    ],
)
def test_the_samples_of_the_roaring_specification(pyroaring, name, count, largest, total):
    values = midset.decompress(output("compress -c", SAMPLES / "roaring-spec" / f"{name}.bin"))
    assert (len(values), values[-1], values.sum(dtype=np.uint64)) == (count, largest, total)


@pytest.mark.parametrize("format", ["roaring", "roaring64"])
def test_a_roaring_file_must_be_whole_and_alone(pyroaring, format):
    data = exported([1, 5, *range(70000, 70100)], format)
    for size in range(len(data)):
        assert "Roaring" in failure("compress --from roaring", stdin=data[:size])
    assert "more after" in failure("compress", stdin=data + data)


def test_a_missing_pyroaring_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyroaring", None)
    assert "midset[roaring]" in failure("decompress --to roaring", stdin=midset.compress([1]))


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("ids", b";0;1\n", [0, 1]),  # It starts as a Roaring bitmap with runs does.
        ("ids.csv", "编号\n5\n".encode("gbk"), [5]),  # It starts as stored data does.
        ("ids.txt", as_npy([5]), [5]),
        ("IDS.JSONL.GZ", gzip.compress(b"[5]\n[6]\n"), [[5], [6]]),
    ],
    ids=range(4),
)
def test_name_and_content_together_tell_the_format(name, data, expected):
    Path(name).write_bytes(data)
    assert values_of(output(f"compress -c {name}")) == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"PK\x03\x04\0", "as CSV"), (b"\x04\x22\x4d\x18\0", "lz4 -dc"), (bytes(100), "not text")],
    ids=range(3),
)
def test_other_formats_are_named(data, message):
    assert message in failure("compress", stdin=data)


@pytest.mark.parametrize("format", ["roaring", "roaring64"])
def test_every_kind_of_container_is_read_beside_long_runs(pyroaring, format):
    base = 2**40 * (format == "roaring64")
    values = [
        0,
        65535,
        *range(65536, 131072, 3),
        131071,
        *range(base + 2**20, base + 2**20 + 10**6),
    ]
    stored = midset.compress(values)
    assert output("compress", stdin=output(f"decompress --to {format}", stdin=stored)) == stored
