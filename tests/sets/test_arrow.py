"""Arrow columns, checked row by row against `compress`."""

import subprocess
import sys
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from midset import CorruptDataError, LimitError, MidSequence, MidSet, compress
from strategies import TOP, any_sets, blocks, real_sets, small_sets

pa = pytest.importorskip("pyarrow")

from midset.arrow import compress_column, decompress_column  # noqa: E402

CELLS, SETS = pa.large_binary(), pa.large_list(pa.uint64())
INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
ROWS = [[5, 1, 5], None, [0, 1, 127], [9, 9, 9], None, [2, 4, 8]]


def newer(name):
    """A type that only the later releases of pyarrow can cast."""
    if int(pa.__version__.split(".")[0]) < 18:
        pytest.skip(f"this pyarrow is too old for {name}")
    return getattr(pa, name)


def cells_of(rows, **options):
    return [None if row is None else compress(row, **options) for row in rows]


def sets_of(rows):
    return [None if row is None else sorted(set(row)) for row in rows]


def check(column, rows, **options):
    cells = compress_column(column, **options)
    cells.validate(full=True)
    assert (cells.type, cells.to_pylist()) == (CELLS, cells_of(rows, **options))
    restored = decompress_column(cells)
    restored.validate(full=True)
    assert (restored.type, restored.to_pylist()) == (SETS, sets_of(rows))
    return cells, restored


@st.composite
def any_rows(draw):
    """Null, or a set: in order, or shuffled with repeats."""
    row = draw(real_sets(longest=600) | any_sets | small_sets | st.none())
    if row and draw(st.booleans()):
        random = Random(draw(st.integers(0, 99)))
        row = row + random.choices(row, k=random.randint(0, 3))
        random.shuffle(row)
    return row


@given(
    st.lists(any_rows(), max_size=8),
    st.sampled_from([None, TOP]),
    st.none() | blocks,
    st.sampled_from([None, None, "flat", "bursty"]),
)
def test_each_cell_is_what_compress_gives(rows, universe, block, model):
    check(pa.array(rows, SETS), rows, universe=universe, block=block, model=model)


@pytest.mark.parametrize("size", [127, 128, 129, 70_000])
def test_rows_out_of_order_at_each_size(simd, size):
    rows = [Random(size).sample(range(9 * size), size), [3, 2], list(range(size, 0, -1))]
    check(pa.array(rows, pa.list_(pa.int32())), rows)


@pytest.mark.parametrize("integer", INTEGERS)
def test_every_integer_type_up_to_its_largest_value(integer):
    rows = [*ROWS, [], [int(np.iinfo(integer).max), 0]]
    check(pa.array(rows, pa.list_(pa.type_for_alias(integer))), rows)


@pytest.mark.parametrize("kind", ["list_", "large_list", "fixed", "list_view", "large_list_view"])
def test_every_slice_of_every_kind_of_list(kind):
    if kind == "fixed":
        column = pa.array(ROWS, pa.list_(pa.int16(), 3))
    else:
        column = pa.array(ROWS, (newer(kind) if "view" in kind else getattr(pa, kind))(pa.int16()))
    for start in range(len(ROWS) + 1):
        for stop in range(start, len(ROWS) + 1):
            check(column[start:stop], ROWS[start:stop])


@pytest.mark.parametrize("kind", ["binary", "large_binary", "binary_view"])
def test_every_slice_of_every_kind_of_binary(kind):
    rows = [*ROWS, [], [i * i for i in range(99)], None, [TOP - 1]]
    column = pa.array(cells_of(rows), (newer(kind) if "view" in kind else getattr(pa, kind))())
    for start in range(len(rows) + 1):
        for stop in range(start, len(rows) + 1):
            assert decompress_column(column[start:stop]).to_pylist() == sets_of(rows[start:stop])


@pytest.mark.parametrize("chunks", [[], [[]], [ROWS, [], [None], ROWS[2:]]])
def test_chunks_are_kept(chunks):
    column = pa.chunked_array(chunks, pa.list_(pa.int8()))
    for result in check(column, [row for chunk in chunks for row in chunk]):
        assert [len(chunk) for chunk in result.chunks] == [len(chunk) for chunk in chunks]


def test_what_lies_under_a_null_is_ignored():
    nulls = pa.array([False, True, False])
    lists = pa.ListArray.from_arrays([0, 1, 3, 4], [7, -1, None, 2], mask=nulls)
    check(lists, [[7], None, [2]])

    _, *buffers = pa.array([compress([7]), b"not a set", compress([2])]).buffers()
    cells = pa.Array.from_buffers(pa.binary(), 3, [pa.py_buffer(bytes([0b101])), *buffers])
    assert decompress_column(cells).to_pylist() == [[7], None, [2]]


@pytest.mark.parametrize("rows", [[], [None, None], [[], None]])
def test_a_column_with_no_value_to_infer_a_type_from(rows):
    check(pa.array(rows), rows)
    assert decompress_column(pa.array(cells_of(rows))).type == SETS


def test_a_pandas_column():
    pd = pytest.importorskip("pandas")
    check(pd.Series(ROWS), ROWS)
    check(pd.Series(ROWS, dtype=pd.ArrowDtype(pa.list_(pa.int8()))), ROWS)
    assert decompress_column(pd.Series(cells_of(ROWS))).to_pylist() == sets_of(ROWS)


def test_a_polars_column():
    pl = pytest.importorskip("polars")
    check(pl.Series(ROWS), ROWS)
    check(pl.Series([[2**63], None], dtype=pl.List(pl.Int128)), [[2**63], None])
    assert decompress_column(pl.Series(cells_of(ROWS))).to_pylist() == sets_of(ROWS)


def test_rows_that_arrow_has_no_type_for():
    pd = pytest.importorskip("pandas")
    rows = [[2**63], None, MidSet([4]), range(2**40), None, {TOP - 1, 0}, np.array([False, True])]
    assert compress_column(pd.Series(rows)).to_pylist() == cells_of(rows)
    assert compress_column(pd.Series([[1], np.nan, pd.NA])).null_count == 2
    with pytest.raises(ValueError, match="row 2: value None at position 1"):
        compress_column([range(2**40), None, [1, None]])


def test_a_stored_sequence_keeps_its_repeats():
    assert decompress_column([bytes(MidSequence([1, 1, 4]))]).to_pylist() == [[1, 1, 4]]


@pytest.mark.parametrize(
    ("value", "why"),
    [(-3, r"outside \[0, 2\*\*64\)"), (None, "not an integer"), (128, "outside the universe")],
)
def test_a_bad_value_is_named_with_its_row(value, why):
    second = pa.array([[-1], [], None, [], [4, value]], pa.list_(pa.int64()))[1:]
    with pytest.raises(ValueError, match=f"row 9: value {value} at position 1 is {why}"):
        compress_column(pa.chunked_array([pa.array(ROWS), second]), universe=128)


def test_a_damaged_cell_is_named_with_its_row():
    cell = compress([i * i for i in range(40)])
    flips = [cell[:i] + bytes([cell[i] ^ 4]) + cell[i + 1 :] for i in range(len(cell))]
    for damaged in [*flips, *(cell[:i] for i in range(len(cell))), cell + b"\0"]:
        with pytest.raises(CorruptDataError, match=r"^row 3: "):
            decompress_column(pa.chunked_array([[cell, None], [cell, damaged, cell]]))


def test_offsets_outside_the_data_are_refused():
    offsets = pa.py_buffer(np.array([0, 99, 4], np.int64))
    column = pa.Array.from_buffers(CELLS, 2, [None, offsets, pa.py_buffer(b"abcd")])
    with pytest.raises(ValueError, match="offsets"):
        decompress_column(column)


def test_max_count_is_for_all_the_rows_together():
    ten = compress(range(10))
    column = pa.chunked_array([[ten], [None, ten, ten]])
    for max_count in (30, TOP):
        assert len(decompress_column(column, max_count)) == 4
    with pytest.raises(LimitError, match="row 3: 30 members"):
        decompress_column(column, 29)
    with pytest.raises(LimitError, match="row 1: "):
        decompress_column([ten, compress(range(2**62))])
    with pytest.raises(ValueError, match="negative"):
        decompress_column(column, -1)


@pytest.mark.parametrize("function", [compress_column, decompress_column])
@pytest.mark.parametrize("column", [[1], ["a"], [[1.5]], [[True]], [[[1]]], [{"a": 1}], b"ab", 7])
def test_a_column_of_another_type_is_refused(function, column):
    with pytest.raises(TypeError):
        function(column)


@pytest.mark.parametrize("option", [{"universe": -1}, {"block": 3}, {"model": "none"}])
def test_options_are_checked_even_with_no_rows(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        compress_column([], **option)


def test_pyarrow_is_optional():
    script = """
import sys, midset
assert "pyarrow" not in sys.modules
sys.modules["pyarrow"] = None
import midset.arrow
"""
    errors = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "ImportError: midset.arrow needs pyarrow: pip install 'midset[arrow]'" in errors
