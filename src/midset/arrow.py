"""Arrow columns: lists of integers to compressed sets, and back."""

from collections.abc import Iterator
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from midset._codec.foreign import list_chunks
from midset._sets.csr import in_order, naming_rows
from midset._sets.options import number_of, shift_of
from midset._sets.rows import decode_cells, encode_cells
from midset._sets.values import (
    DEFAULT_MAX_COUNT,
    Unsigned,
    as_array,
    as_max_count,
    as_universe,
    as_unsigned,
    check_universe,
)

try:
    import pyarrow as pa
except ImportError as _cause:
    raise ImportError(
        "midset.arrow needs pyarrow: pip install 'midset[arrow]'", name="pyarrow"
    ) from _cause

__all__ = ["compress_column", "decompress_column"]

# The widest types, whatever the data: every batch gets the same schema, and none can overflow.
_CELLS = pa.large_binary()
_SETS = pa.large_list(pa.uint64())

# Types go by name, because the older releases of pyarrow do not have the views.
_LISTS = ("list", "large_list", "fixed_size_list", "list_view", "large_list_view")
_BINARIES = ("binary", "large_binary", "binary_view")


def compress_column(
    column: Any,
    universe: SupportsIndex | None = None,
    block: SupportsIndex | None = None,
    model: str | None = None,
) -> "pa.Array | pa.ChunkedArray":
    """A column of integer lists as `large_binary`: each cell is `midset.compress` of its row.

    Null rows stay null, and a chunked column keeps its chunks. The options are those of
    `midset.compress`, and hold for every row.
    """
    universe, forced = as_universe(universe), number_of(model)
    shift = None if block is None else shift_of(block)
    column = _as_arrow(column, _SETS)
    if str(column.type).partition("<")[0] not in _LISTS or not (
        pa.types.is_integer(column.type.value_type) or pa.types.is_null(column.type.value_type)
    ):
        raise TypeError(f"the column must hold lists of integers, and its type is {column.type}")
    results = []
    for first_row, batch, valid in _batches(column):
        offsets, values = _flattened(batch, first_row, universe)
        offsets, data = encode_cells(values, offsets, valid, first_row, universe, shift, forced)
        results.append(_assembled(_CELLS, valid, [offsets, data]))
    return _shaped_like(column, results, _CELLS)


def decompress_column(
    column: Any, max_count: SupportsIndex = DEFAULT_MAX_COUNT
) -> "pa.Array | pa.ChunkedArray":
    """A binary column of compressed sets as `large_list<uint64>`, with its nulls and chunks.

    A damaged cell raises `CorruptDataError`. More than `max_count` members, in all the rows
    together, raise `LimitError` before room is made for them.
    """
    limit = as_max_count(max_count)
    column = _as_arrow(column, _CELLS)
    if str(column.type) not in _BINARIES:
        raise TypeError(f"the column must be binary, and its type is {column.type}")
    results, spent = [], 0
    for first_row, batch, valid in _batches(column):
        data, offsets = _laid_out(batch)
        offsets, members = decode_cells(data, offsets, valid, first_row, spent, limit)
        results.append(_assembled(_SETS, valid, [offsets], [pa.array(members)]))
        spent += len(members)
    return _shaped_like(column, results, _SETS)


def _as_arrow(column: Any, if_untyped: "pa.DataType") -> "pa.Array | pa.ChunkedArray":
    """A pandas partition that is empty or all null has no type to infer, and is still welcome."""
    if isinstance(column, str | bytes | bytearray):
        raise TypeError(f"the column must be an Arrow array, not {type(column).__name__}")
    if not isinstance(column, pa.Array | pa.ChunkedArray):
        column = pa.array(column)
    return column.cast(if_untyped) if pa.types.is_null(column.type) else column


def _batches(column: Any) -> Iterator[tuple[int, "pa.Array", NDArray[np.bool_]]]:
    """Each chunk, between the number of its first row and the mask of its rows that are valid."""
    first_row = 0
    for batch in column.chunks if isinstance(column, pa.ChunkedArray) else [column]:
        yield first_row, batch, batch.is_valid().to_numpy(zero_copy_only=False)
        first_row += len(batch)


def _flattened(
    batch: "pa.Array", first_row: int, universe: int | None
) -> tuple[NDArray[np.int64], Unsigned]:
    """The offset of each row, and the values of those that are not null: checked, and in order."""
    [(offsets, flat, _)] = list_chunks(batch)
    try:
        with naming_rows(offsets, "row {}".format, first_row):
            values = as_unsigned(as_array(flat))
            check_universe(values, universe)
    except TypeError as null:  # the column's type is right, so it is a value that is wrong
        raise ValueError(*null.args) from None
    return in_order(offsets, values)


def _laid_out(batch: "pa.Array") -> tuple[Any, NDArray[np.int64]]:
    """The bytes of the cells, and the offset of each. Only a column of views is copied."""
    if not len(batch):  # it need not have any buffers
        return b"", np.zeros(1, np.int64)
    batch = batch.cast(_CELLS)
    _, offsets, data = batch.buffers()
    return data or b"", np.frombuffer(offsets, np.int64, len(batch) + 1, 8 * batch.offset)


def _assembled(
    kind: "pa.DataType", valid: NDArray[np.bool_], parts: list[Any], children: Any = None
) -> "pa.Array":
    bitmap = None if valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))
    buffers = [bitmap, *map(pa.py_buffer, parts)]
    return pa.Array.from_buffers(kind, len(valid), buffers, children=children)


def _shaped_like(column: Any, results: list["pa.Array"], kind: "pa.DataType") -> Any:
    return pa.chunked_array(results, kind) if isinstance(column, pa.ChunkedArray) else results[0]
